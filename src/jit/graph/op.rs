//! The operations of a kernel graph: about one machine instruction each.

use super::{BlockId, Node};

/// What a node computes. Vectors are 128 untyped bits, and scalars are 64-bit integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant([u32; 4]),

    // Four floats.
    FloatAdd,
    FloatSub,
    FloatMul,
    FloatDiv,
    Sqrt,
    /// `a < b ? a : b`.
    Lesser,
    /// `a > b ? a : b`.
    Greater,
    Round(Rounding),
    Compare(Comparison),
    /// From signed integers.
    ToFloat,
    /// To signed integers. Values below the range give the least integer, NaN gives that or 0,
    /// and values above the range give anything.
    Truncate,

    // Four integers.
    Add,
    Sub,
    Mul,
    MulHighUnsigned,
    /// Dividing by 0 gives anything.
    DivUnsigned,
    Abs,
    Min,
    Max,
    MinUnsigned,
    MaxUnsigned,
    Equal,
    GreaterThan,
    ShiftLeft(u8),
    ShiftRight(u8),
    ShiftRightSigned(u8),
    /// By counts from 0 to 31, on a processor that has it.
    LaneShift(Shift),

    // Bits.
    And,
    /// `a & !b`.
    AndNot,
    Or,
    Xor,
    /// `mask ? a : b`, where each lane of the mask is all ones or zero.
    Select,
    /// Bytes of two vectors, numbered 0 to 31.
    Shuffle([u8; 16]),
    /// The bytes of `a` that those of `b` number, where 128 gives zero.
    Permute,

    // Eight 16-bit integers.
    ShortAddSaturating,
    ShortSubSaturating,
    ShortMin,
    ShortMax,
    ShortShiftLeft(u8),
    ShortShiftRight(u8),
    /// `(a * b + 16384) >> 15`.
    ShortScale,
    /// The sum of each two adjacent signed products, as four integers.
    ShortDot,
    /// From two vectors of integers, with signed saturation.
    ToShorts,
    /// From two vectors of shorts, with unsigned saturation.
    ToBytes,

    // Scalars.
    Integer(i64),
    Pointer(Pointer),
    /// Which quad of the batch this is.
    QuadNumber,
    /// How many quads a batch has.
    BatchWidth,
    ScalarAdd,
    ScalarMul,
    ScalarAnd,
    ScalarShiftRight,
    ScalarMinUnsigned,
    /// A condition: signed `a < b`.
    ScalarLess,
    /// A condition: whether any bit is set, in any quad of the batch.
    Any,
    /// One lane of a vector, as unsigned.
    Lane(u8),
    /// The same, as signed.
    SignedLane(u8),

    // Memory. An address is two operands, a base and an index.
    Load(Width, Access),
    /// The operands are a base and four indices, each of a 32-bit word.
    Gather(Access),
    /// A vector from two 64-bit halves. The operands are a base and two indices.
    GatherHalves(Access),
    /// The value follows the address. It is a scalar unless the width is [`Width::Vector`].
    Store(Width, Access),
    /// Changes a word, and gives what it was. A scalar value follows the address, and for
    /// [`Update::CompareExchange`] the word to compare with. Every quad runs its own.
    Atomic(Update, Sharing, Access),
    /// Keeps earlier accesses ahead of later ones, as other threads see them.
    Fence,

    /// The operand that matches the edge by which its block was entered.
    Phi(BlockId),
    /// An operand of a phi that nothing will look at.
    Undefined,
    /// Sets a phi, on the way to its block.
    Move(Node),
    /// Its operand. It saves a phi's value before a move changes it.
    Copy,

    // Pairs of quads. Only a batch has these.
    /// One vector from those of two quads.
    Join,
    /// The same, where each quad has its value in both halves.
    JoinRepeated,
    /// The odd quad's part of a pair.
    HighHalf,
}

/// What an atomic makes of the old word and its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Update {
    Add,
    And,
    Or,
    Xor,
    Min,
    Max,
    MinUnsigned,
    MaxUnsigned,
    Exchange,
    CompareExchange,
}

/// Who can reach the word of an atomic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sharing {
    /// Only this thread, so a plain load and store will do.
    Thread,
    Machine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shift {
    Left,
    Right,
    RightSigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rounding {
    Down,
    Up,
    TowardZero,
    Nearest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    NotLessEqual,
    Unordered,
}

/// The parameters of every kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pointer {
    /// What the caller asks for.
    Call,
    /// Scratch memory: first what the graph reserved, then values that are not in registers.
    Frame,
    /// Constants: first the graph's tables, then its constant vectors.
    Literals,
}

/// What a load or store moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Width {
    U8,
    U16,
    U32,
    U64,
    /// One 32-bit word, into all lanes.
    Splat,
    Vector,
}

/// The constant part of the address `base + (index << shift) + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub memory: Memory,
    pub shift: u8,
    pub offset: i32,
}

/// Who else writes a place, which decides how its accesses may be reordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Memory {
    /// Nobody, during the call. Its loads may move anywhere, so they must always be in bounds.
    ReadOnly,
    /// Only this quad, or only the batch as a whole.
    Private,
    /// Any quad of the batch, so one must store before the next loads.
    Shared,
    /// Any invocation of the shader. Each quad's accesses keep their order, so one that all quads
    /// share waits until each has made its earlier ones.
    Writable,
}

impl Op {
    pub fn is_commutative(self) -> bool {
        use Op::*;
        matches!(self, FloatAdd | FloatMul | Add | Mul | MulHighUnsigned | Equal | And | Or | Xor)
            || matches!(self, Min | Max | MinUnsigned | MaxUnsigned | ScalarAdd | ScalarMul)
    }

    /// Whether it takes floats, and so sees denormals as zero.
    pub fn flushes_operands(self) -> bool {
        use Op::*;
        matches!(self, FloatAdd | FloatSub | FloatMul | FloatDiv | Sqrt | Lesser | Greater)
            || matches!(self, Round(_) | Compare(_) | Truncate)
    }

    pub fn access(self) -> Option<Access> {
        match self {
            Op::Load(_, access) | Op::Store(_, access) => Some(access),
            Op::Gather(access) | Op::GatherHalves(access) | Op::Atomic(.., access) => Some(access),
            Op::Fence => Some(Access { memory: Memory::Writable, shift: 0, offset: 0 }),
            _ => None,
        }
    }

    /// Whether it matters even if nothing uses its result.
    pub fn has_effect(self) -> bool {
        matches!(self, Op::Store(..) | Op::Atomic(..) | Op::Fence)
    }

    /// Whether it gives a vector, rather than a scalar or nothing.
    pub fn gives_vector(self) -> bool {
        use Op::*;
        match self {
            Load(width, _) => matches!(width, Width::Splat | Width::Vector),
            Integer(_) | Pointer(_) | QuadNumber | BatchWidth | Any | Lane(_) | Store(..)
            | Move(_) => false,
            ScalarAdd | ScalarMul | ScalarAnd | ScalarShiftRight => false,
            ScalarMinUnsigned | ScalarLess | SignedLane(_) | Atomic(..) | Fence => false,
            _ => true,
        }
    }

    /// Whether it needs no place in the code, since each use can make it anew.
    pub fn is_free(self) -> bool {
        use Op::*;
        matches!(self, Constant(_) | Integer(_) | Pointer(_) | QuadNumber | BatchWidth | Undefined)
    }
}
