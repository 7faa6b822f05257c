//! The table of operations, and the types that each takes and gives.

use crate::{Scalar, Type};

/// The scalar types that an operation's first operand may have.
#[derive(Clone, Copy)]
enum Takes {
    Float,
    Integer,
    Unsigned,
    Signed,
    Number,
    Bits,
    Bool,
    Any,
}

/// How the other operands and the result follow from the first operand.
#[derive(Clone, Copy)]
enum Shape {
    /// All have its type.
    Same,
    /// The operands have its type, and the result has this scalar type.
    To(Scalar),
    /// As `Same`, but the result is one component.
    Reduce,
    /// As `Same`, but operands from this position on are integers of either kind.
    Counts(usize),
    /// It is a condition, and the rest share the result's type.
    Choose,
}

macro_rules! operations {
    ($($(#[$doc:meta])* $op:ident = $name:literal, $arity:literal, $takes:ident, $shape:expr;)*) => {
        /// An operation of [`Apply`](crate::Expression::Apply). The operands' scalar type selects
        /// its float, signed or unsigned form. Integers wrap.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Op {
            $($(#[$doc])* $op,)*
        }

        impl Op {
            /// Every operation.
            pub const ALL: &[Self] = &[$(Self::$op),*];

            /// Its name in the text form.
            pub fn name(self) -> &'static str {
                match self { $(Self::$op => $name,)* }
            }

            /// The number of operands.
            pub fn arity(self) -> usize {
                match self { $(Self::$op => $arity,)* }
            }

            fn signature(self) -> (Takes, Shape) {
                use Shape::*;
                match self { $(Self::$op => (Takes::$takes, $shape),)* }
            }
        }
    };
}

operations! {
    /// `-a`. On a float it flips the sign bit and nothing else.
    Neg = "neg", 1, Number, Same;
    /// `|a|`. On a float it clears the sign bit and nothing else.
    Abs = "abs", 1, Signed, Same;
    /// `a + b`.
    Add = "add", 2, Number, Same;
    /// `a - b`.
    Sub = "sub", 2, Number, Same;
    /// `a * b`.
    Mul = "mul", 2, Number, Same;
    /// `a * b + c`, rounded twice.
    Mad = "mad", 3, Number, Same;
    /// `a / b`. Integers truncate; dividing by 0 gives all ones, and `i32::MIN / -1` wraps.
    Div = "div", 2, Number, Same;
    /// The remainder, with the sign of `a`. Floats: `a - b * trunc(a / b)`. Integers: all ones
    /// if `b` is 0.
    Rem = "rem", 2, Number, Same;
    /// `a < b ? a : b`, but a single NaN gives the other operand.
    Min = "min", 2, Number, Same;
    /// `a > b ? a : b`, but a single NaN gives the other operand.
    Max = "max", 2, Number, Same;
    /// The sum of the components' products, from x on.
    Dot = "dot", 2, Number, Reduce;
    /// `min(max(a, 0), 1)`.
    Saturate = "saturate", 1, Float, Same;
    /// The square root.
    Sqrt = "sqrt", 1, Float, Same;
    /// `1 / sqrt(a)`.
    Rsqrt = "rsqrt", 1, Float, Same;
    /// `1 / a`.
    Rcp = "rcp", 1, Float, Same;
    /// 2 to the power `a`.
    Exp2 = "exp2", 1, Float, Same;
    /// The logarithm to base 2.
    Log2 = "log2", 1, Float, Same;
    /// The sine of `a` radians.
    Sin = "sin", 1, Float, Same;
    /// The cosine of `a` radians.
    Cos = "cos", 1, Float, Same;
    /// Rounds down.
    Floor = "floor", 1, Float, Same;
    /// Rounds up.
    Ceil = "ceil", 1, Float, Same;
    /// Rounds toward zero.
    Trunc = "trunc", 1, Float, Same;
    /// Rounds to the nearest whole number, ties to even.
    Round = "round", 1, Float, Same;
    /// `a - floor(a)`, kept below 1.
    Fract = "fract", 1, Float, Same;
    /// The half float toward zero from `a`, in the low 16 bits.
    F32ToF16 = "f32_to_f16", 1, Float, To(Scalar::U32);
    /// The half float in the low 16 bits.
    F16ToF32 = "f16_to_f32", 1, Unsigned, To(Scalar::F32);
    /// The quad's top right minus its top left.
    DdxCoarse = "ddx_coarse", 1, Float, Same;
    /// The quad's bottom left minus its top left.
    DdyCoarse = "ddy_coarse", 1, Float, Same;
    /// Right minus left, in the pixel's own row.
    DdxFine = "ddx_fine", 1, Float, Same;
    /// Bottom minus top, in the pixel's own column.
    DdyFine = "ddy_fine", 1, Float, Same;
    /// `a == b`.
    Eq = "eq", 2, Any, To(Scalar::Bool);
    /// `a != b`: the one comparison that is true of a NaN.
    Ne = "ne", 2, Any, To(Scalar::Bool);
    /// `a < b`.
    Lt = "lt", 2, Number, To(Scalar::Bool);
    /// `a <= b`.
    Le = "le", 2, Number, To(Scalar::Bool);
    /// `a > b`.
    Gt = "gt", 2, Number, To(Scalar::Bool);
    /// `a >= b`.
    Ge = "ge", 2, Number, To(Scalar::Bool);
    /// `a ? b : c`, bit for bit.
    Select = "select", 3, Bool, Choose;
    /// Whether any component is true.
    Any = "any", 1, Bool, Reduce;
    /// Whether every component is true.
    All = "all", 1, Bool, Reduce;
    /// `!a`, bit by bit.
    Not = "not", 1, Bits, Same;
    /// `a & b`.
    And = "and", 2, Bits, Same;
    /// `a | b`.
    Or = "or", 2, Bits, Same;
    /// `a ^ b`.
    Xor = "xor", 2, Bits, Same;
    /// `a << (b & 31)`.
    Shl = "shl", 2, Integer, Counts(1);
    /// `a >> (b & 31)`, arithmetic for an `i32`.
    Shr = "shr", 2, Integer, Counts(1);
    /// The high half of the 64-bit product.
    MulHigh = "mul_high", 2, Integer, Same;
    /// 1 if `a + b` wraps, else 0.
    Carry = "carry", 2, Unsigned, Same;
    /// 1 if `a - b` wraps, else 0.
    Borrow = "borrow", 2, Unsigned, Same;
    /// The number of set bits.
    CountBits = "count_bits", 1, Integer, Same;
    /// The bits in reverse order.
    ReverseBits = "reverse_bits", 1, Integer, Same;
    /// The index of the lowest set bit, or all ones.
    FirstBitLow = "first_bit_low", 1, Integer, Same;
    /// The index, counted from bit 0, of the highest set bit, or all ones. A negative `i32` is
    /// searched for its highest clear bit.
    FirstBitHigh = "first_bit_high", 1, Integer, Same;
    /// Direct3D's `ubfe` and `ibfe`, with the operands `value, offset, width`.
    ExtractBits = "extract_bits", 3, Integer, Counts(1);
    /// Direct3D's `bfi`, with the operands `base, insert, offset, width`.
    InsertBits = "insert_bits", 4, Integer, Counts(2);
}

impl Takes {
    fn admits(self, scalar: Scalar) -> bool {
        match self {
            Self::Float => scalar == Scalar::F32,
            Self::Integer => scalar.is_integer(),
            Self::Unsigned => scalar == Scalar::U32,
            Self::Signed => matches!(scalar, Scalar::F32 | Scalar::I32),
            Self::Number => scalar != Scalar::Bool,
            Self::Bits => scalar != Scalar::F32,
            Self::Bool => scalar == Scalar::Bool,
            Self::Any => true,
        }
    }
}

impl Op {
    /// Whether it looks at the other pixels of the quad.
    pub fn is_derivative(self) -> bool {
        matches!(self, Self::DdxCoarse | Self::DdyCoarse | Self::DdxFine | Self::DdyFine)
    }

    /// The type that it gives for these operands, if it takes them.
    pub fn result_type(self, operands: &[Type]) -> Option<Type> {
        let (takes, shape) = self.signature();
        let first = operands.first()?.scalar;
        let width = operands.iter().map(|ty| ty.width).max()?;
        let fits = |(position, ty): (usize, &Type)| {
            let scalar_fits = match shape {
                Shape::Counts(from) if position >= from => ty.scalar.is_integer(),
                Shape::Choose if position > 0 => ty.scalar == operands[1].scalar,
                _ => ty.scalar == first,
            };
            scalar_fits && (ty.width == 1 || ty.width == width)
        };
        let valid = operands.len() == self.arity()
            && takes.admits(first)
            && operands.iter().enumerate().all(fits);
        valid.then(|| match shape {
            Shape::Same | Shape::Counts(_) => first.vector(width),
            Shape::To(scalar) => scalar.vector(width),
            Shape::Reduce => first.vector(1),
            Shape::Choose => operands[1].scalar.vector(width),
        })
    }
}
