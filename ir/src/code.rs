//! Statements and expressions.
//!
//! The four invocations of a pixel quad run in step, and a block runs if any of them enters it.
//! A [`Let`](Action::Let) is computed for all four, entered or not, while every other statement
//! acts only for those that entered. So a derivative under a varying branch is well defined, and
//! is the expected one whenever its operand comes from inputs, or from variables that were stored
//! before the branch. In a compute shader, each four invocations in the order of their local
//! indices are such a quad.

use smallvec::SmallVec;

use crate::{
    Address, AtomicOp, AtomicTarget, BufferId, Components, FunctionId, InputId, Location, Op,
    OutputId, SamplerId, Scalar, TextureId, Type, Value, VariableId,
};

/// Statements that run in order.
pub type Block = Vec<Statement>;

/// The operands of an expression.
pub type Operands = SmallVec<[Value; 4]>;

/// An action, and the source that it came from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statement {
    /// What it does.
    pub action: Action,
    /// Where it was written.
    pub location: Location,
}

impl From<Action> for Statement {
    fn from(action: Action) -> Self {
        Self { action, location: Location::default() }
    }
}

/// What a [`Statement`] does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// Defines a value.
    Let(Value, Expression),
    /// Writes the value's components, in order, to the given components of a place.
    Store(Place, Components, Value),
    /// Gives a variable its initial contents again.
    Reset(VariableId),
    /// Calls a function. Results reach only the invocations that return them and are zero in the
    /// others, unless the function's one `Return` is its last statement: that acts like a `Let`.
    Call {
        /// The callee.
        function: FunctionId,
        /// One for each parameter.
        arguments: Vec<Value>,
        /// The values that this defines, one for each result.
        results: Vec<Value>,
    },
    /// Runs one of two blocks. Where a quad takes both, `accept` comes first.
    If {
        /// A `bool`.
        condition: Value,
        /// Runs if it is true.
        accept: Block,
        /// Runs if it is false.
        reject: Block,
    },
    /// Runs `body` and then `continuing`, again and again until a `Break` or `Return`.
    Loop {
        /// The main part.
        body: Block,
        /// Where `Continue` goes. It may `Break` but not `Continue`, and does not see the body's
        /// values.
        continuing: Block,
    },
    /// Runs the case that lists the selector, else the default case if there is one.
    Switch {
        /// An `i32` or `u32`.
        selector: Value,
        /// The cases, which a quad runs in this order.
        cases: Vec<Case>,
    },
    /// Leaves the innermost loop or switch.
    Break,
    /// Goes to the innermost loop's `continuing` block.
    Continue,
    /// Leaves the function with its results.
    Return(Vec<Value>),
    /// Drops all of this pixel's outputs. It runs on as a helper for its neighbours' derivatives.
    Discard,
    /// Makes a vertex of a geometry shader's outputs.
    Emit,
    /// Ends a geometry shader's current strip.
    Cut,
    /// Writes a value, which is not `bool`, to adjacent words of a writable buffer. Each word past
    /// the end of the bound range is dropped.
    Write(Address, Value),
    /// Writes one texel of a writable texture, converted to its format as a colour target's is.
    WriteTexel {
        /// The texture.
        texture: TextureId,
        /// Integers, the layer last.
        coordinate: Value,
        /// Four components of the texture's scalar type.
        value: Value,
    },
    /// Reads a word and replaces it, as one step.
    Atomic {
        /// The value that this defines: the old word, with the type of `value`. It is zero for an
        /// invocation for which the statement does not act.
        result: Value,
        /// How the new word is made.
        op: AtomicOp,
        /// The word.
        target: AtomicTarget,
        /// An `i32` or `u32`.
        value: Value,
    },
    /// Waits for the rest of a compute shader's workgroup, which then sees all that it wrote.
    /// Invocations that have ended are not waited for. It is an error, found as the shader runs,
    /// if any other does not come to this statement.
    Barrier,
    /// Keeps the invocation's earlier reads and writes ahead of its later ones, as seen from other
    /// workgroups and pixels.
    Fence,
}

/// One arm of a [`Switch`](Action::Switch).
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    /// The selector bits that lead here.
    pub labels: Vec<u32>,
    /// Whether unlisted selectors lead here too.
    pub is_default: bool,
    /// The code.
    pub body: Block,
    /// Whether the end of the body goes on into the next case, rather than out of the switch.
    pub falls_through: bool,
}

/// Something that can be written.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Place {
    /// A variable, with an integer index if it is an array. An index out of range writes nothing.
    Variable(VariableId, Option<Value>),
    /// An output.
    Output(OutputId),
}

/// A computation with no effects. One that reads writable memory sees it as it is when its
/// statement runs. Wherever one takes an integer, `i32` and `u32` both serve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Expression {
    /// A constant, as the bits of each component. Those past the type's width are zero.
    Literal(Type, [u32; 4]),
    /// An operation on each component. A scalar operand stands for a vector of itself.
    Apply(Op, Operands),
    /// The chosen components of a value.
    Swizzle(Value, Components),
    /// The components of several values of one scalar type, end to end.
    Compose(Operands),
    /// The nearest value of another scalar type. Floats become integers by truncating and
    /// saturating, with NaN as 0. `i32` and `u32` keep their bits. True is 1, and all but zero
    /// is true.
    Convert(Scalar, Value),
    /// The same bits as another scalar type. Neither type is `bool`.
    Bitcast(Scalar, Value),
    /// A variable, with an integer index if it is an array. An index out of range reads zero.
    Variable(VariableId, Option<Value>),
    /// An input. In a geometry shader, all but the primitive ID, the instance and the view take
    /// the integer number of a vertex; one out of range reads zero.
    Input(InputId, Option<Value>),
    /// A pixel shader's register input at another point. A constant input comes back as it is.
    Evaluate(InputId, Point),
    /// Adjacent words of a buffer, at `offset + index * stride` bytes. That sum does not wrap,
    /// and each word past the end of the bound buffer reads zero.
    Read {
        /// The buffer.
        buffer: BufferId,
        /// The type of the result, which is not `bool`.
        ty: Type,
        /// A multiple of 4.
        offset: u32,
        /// An integer, taken as unsigned, and the stride: a multiple of 4, and not 0.
        index: Option<(Value, u32)>,
    },
    /// `u32`: the bound buffer's size in bytes.
    BufferSize(BufferId),
    /// A filtered read: four components, or `f32` with a reference. Integers are never blended:
    /// the nearest texel of the nearest level is read, whatever the sampler's filters.
    Sample {
        /// What is read, and where.
        lookup: Lookup,
        /// How the mip level is chosen.
        level: Level,
        /// Texels added on each axis, -8 to 7. Cubes take none.
        offset: [i8; 3],
    },
    /// One channel of the four texels that bilinear filtering would read at the first mip level,
    /// or their four comparisons. For 2D and cube textures and their arrays.
    Gather {
        /// What is read, and where.
        lookup: Lookup,
        /// The channel; red is 0.
        channel: u8,
        /// Two integers: texels added on each axis, of which 6 signed bits count. Cubes take none.
        offset: Option<Value>,
    },
    /// `f32x2`: the level of detail that sampling would use, clamped and then unclamped. The
    /// coordinate has no layer, and there is no reference.
    LevelOfDetail(Lookup),
    /// One texel, with no sampler: four components.
    Load {
        /// The texture.
        texture: TextureId,
        /// Integers, the layer last.
        coordinate: Value,
        /// An integer: the mip level, or the sample of a multisampled texture.
        level: Value,
    },
    /// `u32x4`, as Direct3D's `resinfo`: the extent of each axis at an integer mip level, then the
    /// layers (whole cubes, for a cube array), then zeros; and in w the number of levels.
    TextureSize(TextureId, Value),
    /// `u32`: the samples in each texel of a texture, or with none, in each pixel of the targets.
    SampleCount(Option<TextureId>),
    /// `f32x2`: the offset of a sample, given by an integer, from the centre of a texel, or with
    /// no texture, of a pixel. It is zero for a sample that does not exist.
    SamplePosition(Option<TextureId>, Value),
}

/// A point within a pixel, for [`Evaluate`](Expression::Evaluate).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Point {
    /// The centroid.
    Centroid,
    /// The sample with this integer index, or the centre if there is none.
    Sample(Value),
    /// Two integers: sixteenths of a pixel from the centre, of which 4 signed bits count.
    Offset(Value),
}

/// The operands that all sampling shares.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lookup {
    /// The texture.
    pub texture: TextureId,
    /// The sampler.
    pub sampler: SamplerId,
    /// Floats: normalised axes or a direction, then the layer.
    pub coordinate: Value,
    /// An `f32` that each texel's red is compared with, for a comparison sampler.
    pub reference: Option<Value>,
}

impl Lookup {
    /// A lookup with no reference.
    pub fn new(texture: TextureId, sampler: SamplerId, coordinate: Value) -> Self {
        Self { texture, sampler, coordinate, reference: None }
    }
}

/// How sampling chooses its mip level.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Level {
    /// From the coordinate's coarse derivatives. Pixel shaders only.
    Implicit,
    /// The same, plus an `f32`.
    Bias(Value),
    /// This `f32`.
    Explicit(Value),
    /// From these derivatives in x and y, which have a float for each axis.
    Gradient(Value, Value),
}

impl Expression {
    /// Whether it looks at the other pixels of the quad.
    pub fn takes_derivatives(&self) -> bool {
        match self {
            Self::Apply(op, _) => op.is_derivative(),
            Self::Sample { level, .. } => matches!(level, Level::Implicit | Level::Bias(_)),
            Self::LevelOfDetail(_) => true,
            _ => false,
        }
    }
}

/// Calls `visit` for each statement of `block` and of the blocks within it, in order.
pub fn walk<'a>(block: &'a [Statement], visit: &mut impl FnMut(&'a Statement)) {
    for statement in block {
        visit(statement);
        match &statement.action {
            Action::If { accept: first, reject: second, .. }
            | Action::Loop { body: first, continuing: second } => {
                walk(first, visit);
                walk(second, visit);
            }
            Action::Switch { cases, .. } => cases.iter().for_each(|case| walk(&case.body, visit)),
            _ => {}
        }
    }
}
