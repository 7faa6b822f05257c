//! What naga's GLSL and SPIR-V readers lack or get wrong.
//!
//! The readers here turn each such operation into a call of a function with no body. naga passes
//! the call through, and the lowering puts the real operation in its place.

use naga::MathFunction;

use crate::{Op, Scalar};

/// What a call stands for. Its result is converted to the type that the callee declares.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Intrinsic {
    pub function: Function,
    /// How to take integer arguments, where the operation decides that rather than their type.
    pub integers: Option<Scalar>,
}

impl From<Function> for Intrinsic {
    fn from(function: Function) -> Self {
        Self { function, integers: None }
    }
}

/// A function with two results gives them as a structure, or through its last arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Function {
    /// The argument itself.
    Copy,
    Convert(Scalar),
    /// With two arguments, matrices too.
    Apply(Op),
    Math(MathFunction),
    /// Two operations on the same arguments: a result and its carry, borrow or high half.
    Extended(Op, Op),
    /// The remainder with the sign of the divisor.
    Modulo,
    /// Whether any of these comparisons holds, or with `negated`, none.
    Compare {
        any_of: &'static [Op],
        negated: bool,
    },
    /// The selector if it is among `labels`, else `other`.
    Selector {
        labels: Vec<u32>,
        other: u32,
    },
    /// Discards the pixel, which runs on as a helper.
    Demote,
    AtCentroid,
    AtSample,
    AtOffset,
    /// A texture with a sampler.
    Combine,
    /// These take a resource, then an argument or two for each operand that has one.
    Sample(Vec<Operand>),
    Gather(Vec<Operand>),
    Fetch(Vec<Operand>),
    /// The extents and then the layers, perhaps at a level.
    Size,
    Levels,
    Samples,
    LevelOfDetail,
}

/// A part of a texture function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operand {
    /// It may have more components than the texture needs.
    Coordinate,
    Reference,
    /// The reference is this component of the coordinate.
    ReferenceAt(u8),
    /// The coordinate and the reference are divided by the coordinate's last component.
    ProjectedByLast,
    /// The same, by the component after the axes.
    ProjectedByNext,
    Bias,
    /// The mip level, or the sample of a multisampled texture.
    Level,
    Gradients,
    Offset,
    /// An array with an offset for each texel of a gather.
    Offsets,
    Channel,
}
