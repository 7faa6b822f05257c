//! Values with operators that record code, so that formulas read as mathematics.

use std::cell::RefCell;
use std::ops;

use crate::{Builder, Op, Scalar, Type, Value};

/// A value, and the builder that operations on it go to.
#[derive(Clone, Copy)]
pub(crate) struct Term<'f> {
    builder: &'f RefCell<&'f mut Builder>,
    value: Value,
}

/// A term, or a Rust number that stands for a literal of its type.
pub(crate) trait Operand: Copy {
    fn value(self, builder: &mut Builder) -> Value;
}

impl Operand for Term<'_> {
    fn value(self, _: &mut Builder) -> Value {
        self.value
    }
}

macro_rules! literals {
    ($($number:ident)*) => {$(
        impl Operand for $number {
            fn value(self, builder: &mut Builder) -> Value {
                builder.$number(self)
            }
        }
    )*};
}

literals!(f32 i32 u32);

impl Builder {
    /// Records a formula of some values.
    pub(crate) fn formula<const N: usize>(
        &mut self,
        operands: [Value; N],
        formula: impl for<'f> FnOnce([Term<'f>; N]) -> Term<'f>,
    ) -> Value {
        self.formulas(operands, |terms| [formula(terms)])[0]
    }

    /// Records a formula with several results.
    pub(crate) fn formulas<const N: usize, const M: usize>(
        &mut self,
        operands: [Value; N],
        formula: impl for<'f> FnOnce([Term<'f>; N]) -> [Term<'f>; M],
    ) -> [Value; M] {
        let builder = &RefCell::new(self);
        formula(operands.map(|value| Term { builder, value })).map(|term| term.value)
    }
}

macro_rules! binary_methods {
    ($($method:ident = $op:ident),*) => {$(
        pub fn $method(self, other: impl Operand) -> Self {
            self.binary(Op::$op, other)
        }
    )*};
}

impl Term<'_> {
    /// The result of any other step of the builder on this value.
    pub fn with(self, step: impl FnOnce(&mut Builder, Value) -> Value) -> Self {
        Self { value: step(&mut self.builder.borrow_mut(), self.value), ..self }
    }

    pub fn ty(self) -> Type {
        self.builder.borrow().type_of(self.value)
    }

    pub fn apply(self, op: Op) -> Self {
        self.with(|builder, value| builder.apply(op, &[value]))
    }

    pub fn binary(self, op: Op, other: impl Operand) -> Self {
        self.with(|builder, value| {
            let other = other.value(builder);
            builder.apply(op, &[value, other])
        })
    }

    binary_methods!(min = Min, max = Max, dot = Dot, eq = Eq, ne = Ne, lt = Lt, gt = Gt, ge = Ge);

    pub fn abs(self) -> Self {
        self.apply(Op::Abs)
    }

    pub fn sqrt(self) -> Self {
        self.apply(Op::Sqrt)
    }

    pub fn select(self, accept: impl Operand, reject: impl Operand) -> Self {
        self.with(|builder, condition| {
            let operands = [condition, accept.value(builder), reject.value(builder)];
            builder.apply(Op::Select, &operands)
        })
    }

    pub fn swizzle(self, components: &[u8]) -> Self {
        self.with(|builder, value| builder.swizzle(value, components))
    }

    /// The nearest value of another type.
    pub fn to(self, scalar: Scalar) -> Self {
        self.with(|builder, value| builder.convert(scalar, value))
    }

    /// The same bits as another type.
    pub fn bits(self, scalar: Scalar) -> Self {
        self.with(|builder, value| builder.bitcast(scalar, value))
    }

    /// This float, negated where the sign bit of `other` is set.
    pub fn times_sign_of(self, other: Self) -> Self {
        (self.bits(Scalar::U32) ^ (other.bits(Scalar::U32) & (1u32 << 31))).bits(Scalar::F32)
    }
}

impl ops::Neg for Term<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.apply(Op::Neg)
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident = $op:ident),*) => {$(
        impl<T: Operand> ops::$operator<T> for Term<'_> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.binary(Op::$op, other)
            }
        }
    )*};
}

/// The operators that also take a float on their left.
macro_rules! arithmetic {
    ($($operator:ident::$method:ident),*) => {$(
        operators!($operator::$method = $operator);

        impl<'f> ops::$operator<Term<'f>> for f32 {
            type Output = Term<'f>;

            fn $method(self, other: Term<'f>) -> Term<'f> {
                other.with(|builder, _| builder.f32(self)).binary(Op::$operator, other)
            }
        }
    )*};
}

arithmetic!(Add::add, Sub::sub, Mul::mul, Div::div);
operators!(BitAnd::bitand = And, BitOr::bitor = Or, BitXor::bitxor = Xor);
operators!(Shl::shl = Shl, Shr::shr = Shr);
