//! Typed values whose operators record nodes of a kernel graph, so that emitters read as
//! mathematics. A vector holds one scalar for each of a quad's four lanes.

mod control;
mod float;
mod int;
mod memory;
mod short;

use std::cell::{RefCell, RefMut};

pub use control::Loop;
pub use float::Float;
pub use int::{Int, Mask};
pub use memory::{Address, Scalar};
pub use short::Shorts;

use super::graph::{Facts, Graph, Node, Op};

/// A graph that is being built.
#[derive(Default)]
pub struct Code {
    graph: RefCell<Graph>,
    has_lane_shifts: bool,
}

/// A node, with the way back to its graph.
#[derive(Clone, Copy)]
pub struct Raw<'c> {
    pub code: &'c Code,
    pub node: Node,
}

impl Code {
    pub fn new(has_lane_shifts: bool) -> Self {
        Self { has_lane_shifts, ..Self::default() }
    }

    pub fn graph(&self) -> RefMut<'_, Graph> {
        self.graph.borrow_mut()
    }

    /// Takes the finished graph. No value of it may be used afterwards.
    pub fn finish(&self) -> Graph {
        self.graph.take()
    }

    fn add(&self, op: Op, operands: &[Node]) -> Raw<'_> {
        Raw { code: self, node: self.graph().add(op, operands) }
    }

    pub fn float(&self, value: f32) -> Float<'_> {
        self.int(value.to_bits()).as_float()
    }

    pub fn floats(&self, lanes: [f32; 4]) -> Float<'_> {
        self.ints(lanes.map(f32::to_bits)).as_float()
    }

    pub fn int(&self, value: u32) -> Int<'_> {
        self.ints([value; 4])
    }

    pub fn ints(&self, lanes: [u32; 4]) -> Int<'_> {
        Int(self.add(Op::Constant(lanes), &[]))
    }

    pub fn mask(&self, value: bool) -> Mask<'_> {
        self.int(if value { !0 } else { 0 }).as_mask()
    }
}

impl<'c> Raw<'c> {
    fn unary(self, op: Op) -> Self {
        self.code.add(op, &[self.node])
    }

    fn binary(self, op: Op, other: Self) -> Self {
        self.code.add(op, &[self.node, other.node])
    }
}

/// 128 bits, however they are read.
pub trait Vector<'c>: Copy {
    fn raw(self) -> Raw<'c>;
    fn from_raw(raw: Raw<'c>) -> Self;

    fn code(self) -> &'c Code {
        self.raw().code
    }

    /// The same bits.
    fn cast<V: Vector<'c>>(self) -> V {
        V::from_raw(self.raw())
    }

    fn bits(self) -> Int<'c> {
        self.cast()
    }

    fn facts(self) -> Facts {
        self.code().graph().facts(self.raw().node)
    }

    /// The bits of every lane, if they are known and equal.
    fn constant(self) -> Option<u32> {
        self.code().graph().splat_bits(self.raw().node)
    }

    /// Whether both are the very same computation.
    fn is(self, other: Self) -> bool {
        self.raw().node == other.raw().node
    }

    /// Lanes of `self`, numbered 0 to 3, and of `other`, 4 to 7.
    fn shuffle(self, other: Self, lanes: [u8; 4]) -> Self {
        self.shuffle_bytes(other, std::array::from_fn(|byte| lanes[byte / 4] * 4 + byte as u8 % 4))
    }

    fn shuffle_bytes(self, other: Self, order: [u8; 16]) -> Self {
        Self::from_raw(self.raw().binary(Op::Shuffle(order), other.raw()))
    }

    fn swizzle(self, lanes: [u8; 4]) -> Self {
        self.shuffle(self, lanes)
    }

    fn broadcast(self, lane: u8) -> Self {
        self.swizzle([lane; 4])
    }

    /// Chosen bytes, or zeros where there is none.
    fn permute(self, order: [Option<u8>; 16]) -> Self {
        let control = self.code().ints(bytemuck::cast(order.map(|byte| byte.unwrap_or(128))));
        Self::from_raw(self.raw().binary(Op::Permute, control.0))
    }
}

/// Exchanges rows and columns.
pub fn transpose<'c, V: Vector<'c>>([a, b, c, d]: [V; 4]) -> [V; 4] {
    let [low_ab, low_cd] = [a.shuffle(b, [0, 4, 1, 5]), c.shuffle(d, [0, 4, 1, 5])];
    let [high_ab, high_cd] = [a.shuffle(b, [2, 6, 3, 7]), c.shuffle(d, [2, 6, 3, 7])];
    [
        low_ab.shuffle(low_cd, [0, 1, 4, 5]),
        low_ab.shuffle(low_cd, [2, 3, 6, 7]),
        high_ab.shuffle(high_cd, [0, 1, 4, 5]),
        high_ab.shuffle(high_cd, [2, 3, 6, 7]),
    ]
}

/// A value of the type `T`, or a Rust number that stands for one.
pub trait Operand<'c, T>: Copy {
    fn record(self, code: &'c Code) -> T;
}

macro_rules! vectors {
    ($($name:ident),*) => {$(
        impl<'c> Vector<'c> for $name<'c> {
            fn raw(self) -> Raw<'c> {
                self.0
            }

            fn from_raw(raw: Raw<'c>) -> Self {
                Self(raw)
            }
        }

        impl<'c> Operand<'c, Self> for $name<'c> {
            fn record(self, _: &'c Code) -> Self {
                self
            }
        }
    )*};
}

vectors!(Float, Int, Mask, Shorts);

/// Implements operators, and methods, that each record one operation on two values of a type.
macro_rules! binary {
    ($ty:ident: operators { $($operator:ident $function:ident $op:ident),* }
        methods { $($(#[$doc:meta])* $method:ident $method_op:expr => $result:ident),* }) => {
        $(impl<'c, T: Operand<'c, Self>> std::ops::$operator<T> for $ty<'c> {
            type Output = Self;

            fn $function(self, other: T) -> Self {
                Self(self.0.binary(Op::$op, other.record(self.0.code).0))
            }
        })*

        impl<'c> $ty<'c> {
            $($(#[$doc])* pub fn $method(self, other: impl Operand<'c, Self>) -> $result<'c> {
                $result(self.0.binary($method_op, other.record(self.0.code).0))
            })*
        }
    };
}

use binary;
