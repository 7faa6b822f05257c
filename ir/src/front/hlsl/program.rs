//! The checked program: names are resolved, each expression has a type, and each conversion is
//! spelled out.

use std::ops::{Index, Range};
use std::rc::Rc;

use super::fault::{Fault, Result};
use super::intrinsics::Form;
use super::syntax::{Dialect, Register};
use super::types::{Type, Varying};
use crate::front::{Profile, StageKind};
use crate::{Dimension, InputPrimitive, Location, Model, Slot};

/// The constant buffer of the uniforms that are in no other.
pub const GLOBALS: &str = "$Globals";
pub const CONSTANT_BUFFER_SLOTS: u32 = 14;

#[derive(Default)]
pub struct Program {
    pub dialect: Dialect,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// The first is `$Globals`.
    pub buffers: Vec<ConstantBuffer>,
    /// Declares the static variables. It runs before the entry point.
    pub statics: Vec<Statement>,
    /// The target of each assignment, in the order of the source.
    pub writes: Vec<VariableId>,
    /// Whether it calls a function such as `tex2D`, which needs fxc's compatibility mode.
    pub samples_as_legacy: bool,
    /// What is wrong with it, unless it is meant for that mode.
    pub only_in_legacy: Option<Box<Fault>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FunctionId(pub usize);

impl Index<VariableId> for Program {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id.0]
    }
}

impl Index<FunctionId> for Program {
    type Output = Function;

    fn index(&self, id: FunctionId) -> &Function {
        &self.functions[id.0]
    }
}

pub struct Variable {
    pub name: Rc<str>,
    pub ty: Type,
    pub storage: Storage,
    pub is_const: bool,
    /// Whether anything but its declaration gives it a value.
    pub is_written: bool,
    /// The value of a constant, or the default of a uniform.
    pub value: Option<Rc<[f64]>>,
    pub registers: Vec<Register>,
    /// What `[[vk::binding]]` gives in the place of those.
    pub binding: Option<Slot>,
    /// The bytes into its constant buffer, where `packoffset` or `[[vk::offset]]` gives them.
    pub offset: Option<u32>,
    pub location: Location,
}

impl Variable {
    pub fn new(name: Rc<str>, ty: Type, storage: Storage, location: Location) -> Self {
        Self {
            name,
            ty,
            storage,
            is_const: false,
            is_written: false,
            value: None,
            registers: Vec::new(),
            binding: None,
            offset: None,
            location,
        }
    }

    /// Whether it is read from where the caller put it. A uniform that is assigned to is a copy.
    pub fn is_in_buffer(&self) -> bool {
        self.storage == Storage::Uniform && !self.is_written
    }

    /// Those of its registers of one class that are meant for a profile.
    pub fn registers_for(&self, class: char, profile: Profile) -> impl Iterator<Item = &Register> {
        let stage = match profile.stage {
            StageKind::Vertex => "vs",
            StageKind::Geometry => "gs",
            StageKind::Pixel => "ps",
            StageKind::Compute => "cs",
        };
        let model = match profile.model {
            Model::Sm4_0 => "_4_0",
            Model::Sm4_1 => "_4_1",
            Model::Sm5_0 => "_5_0",
        };
        let suits = move |name: &str| {
            name.strip_prefix(stage).is_some_and(|rest| rest.is_empty() || rest == model)
        };
        self.registers
            .iter()
            .filter(move |it| it.class == class && it.profile.as_deref().is_none_or(suits))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    Local,
    Static,
    /// Given by the caller of the shader: constants and resources.
    Uniform,
    GroupShared,
}

#[derive(Clone, Default)]
pub struct ConstantBuffer {
    pub name: Rc<str>,
    /// Whether it is a `tbuffer`.
    pub is_texture: bool,
    pub slot: Option<Slot>,
    pub members: Vec<VariableId>,
    pub location: Location,
}

pub struct Function {
    pub name: Rc<str>,
    /// The object of a method.
    pub this: Option<VariableId>,
    pub parameters: Vec<Parameter>,
    /// What `return` assigns to.
    pub result: VariableId,
    pub varying: Varying,
    pub attributes: Vec<Attribute>,
    /// The code, or what is unsupported in it.
    pub body: Option<Result<Vec<Statement>>>,
    /// Whether it has a `return` besides a last statement.
    pub returns_early: bool,
    /// Whether it is neither static nor a method, and so could be an entry point.
    pub is_exported: bool,
    pub is_called: bool,
}

impl Function {
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|it| it.name.eq_ignore_ascii_case(name))
    }
}

/// An attribute of a function.
pub struct Attribute {
    pub name: Rc<str>,
    /// The values of the arguments that are constant numbers.
    pub arguments: Vec<Option<f64>>,
    pub location: Location,
}

impl Attribute {
    /// The first argument, if it is a number.
    pub fn number(&self) -> Option<f64> {
        *self.arguments.first()?
    }
}

pub struct Parameter {
    pub variable: VariableId,
    pub is_input: bool,
    pub is_output: bool,
    pub is_uniform: bool,
    pub default: Option<Rc<[f64]>>,
    pub primitive: Option<InputPrimitive>,
    pub varying: Varying,
}

pub struct Statement {
    pub kind: StatementKind,
    pub location: Location,
}

pub enum StatementKind {
    Declare(VariableId, Option<Expression>),
    Evaluate(Expression),
    If(Expression, Vec<Statement>, Vec<Statement>),
    Loop(Loop),
    Switch(Expression, Vec<Case>),
    Break,
    Continue,
    Return,
}

pub struct Loop {
    /// What must hold before each iteration.
    pub before: Option<Expression>,
    pub body: Vec<Statement>,
    pub step: Option<Expression>,
    /// What must hold after the step, for there to be another iteration.
    pub after: Option<Expression>,
    /// Its part of [`Program::writes`], and the part of that which is its body's.
    pub writes: Range<usize>,
    pub body_writes: Range<usize>,
    pub unrolling: Unrolling,
}

/// What a loop's attributes say.
pub enum Unrolling {
    Forbidden,
    Allowed,
    /// By `[unroll]` with no count.
    Demanded,
    /// By `[unroll(n)]`. The count must turn out to be a constant.
    Limited(Expression),
}

pub struct Case {
    pub labels: Vec<u32>,
    pub is_default: bool,
    pub body: Vec<Statement>,
    pub location: Location,
}

/// A node that two parents share is evaluated twice.
pub type Expression = Rc<Node>;

pub struct Node {
    pub kind: Kind,
    pub ty: Type,
    pub location: Location,
}

impl Node {
    pub fn constant(&self) -> Option<&Rc<[f64]>> {
        match &self.kind {
            Kind::Constant(values) => Some(values),
            _ => None,
        }
    }
}

/// Operands are evaluated from left to right.
pub enum Kind {
    /// Like fxc, the checker computes in double precision.
    Constant(Rc<[f64]>),
    /// A string, or a value that only an effect can use.
    Inert,
    Variable(VariableId),
    /// Adjacent components, from this one on.
    Part(Expression, usize),
    /// The components with these numbers.
    Pick(Expression, Vec<usize>),
    /// An element, row or component.
    Index(Expression, Expression),
    /// What a resource holds at a position: an element of a structured buffer, a writable texel,
    /// the value at a raw buffer's byte address, or all of a `ConstantBuffer<T>`.
    Element(Expression, Expression),
    /// The components of all parts, each converted. One alone is repeated, and any excess dropped.
    Compose(Vec<Expression>),
    /// The first components, unconverted, as another type. It can be assigned to.
    Recast(Expression),
    /// An operator or an intrinsic. Unless it takes whole vectors, its operands have one size.
    Apply(Form, Vec<Expression>),
    /// The dot product of each line of the first with each of the second, for this length of line.
    Product(Expression, Expression, usize),
    Assign(Expression, Expression),
    /// Evaluates all, and gives the last.
    Sequence(Vec<Expression>),
    /// A method's first argument is its object.
    Call(FunctionId, Vec<Argument>),
    Access(Access),
    /// An input at the centroid, at a sample (one integer) or at an offset (two).
    Evaluate(Expression, Option<Expression>),
    DiscardIf(Expression),
    /// Changes a word of memory, and gives what it was. The last operand is the value, and any
    /// before it is what the word is compared with.
    Atomic(Interlocked, Expression, Vec<Expression>),
    Barrier(Barrier),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Interlocked {
    Add,
    And,
    Or,
    Xor,
    Min,
    Max,
    Exchange,
    CompareExchange,
}

#[derive(Clone, Copy)]
pub struct Barrier {
    /// Whether it orders the accesses to `groupshared` variables.
    pub orders_group: bool,
    /// Whether it orders those to unordered access views.
    pub orders_device: bool,
    /// Whether it waits for the rest of the group.
    pub waits: bool,
}

pub struct Argument {
    /// What goes in.
    pub value: Option<Expression>,
    /// Where the parameter is copied afterwards.
    pub target: Option<Expression>,
}

/// A use of a resource or a stream.
pub struct Access {
    pub method: Method,
    pub arguments: Vec<(Role, Expression)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Sample,
    /// Samples the texture of this shape that comes with a Direct3D 9 sampler.
    SampleCombined(Dimension),
    Gather {
        channel: u8,
    },
    LevelOfDetail {
        is_clamped: bool,
    },
    Load,
    /// What `GetDimensions` hands out, in order.
    Dimensions,
    /// Without an object, those of the render targets.
    SampleCount,
    SamplePosition,
    /// Reads a subpass input.
    LoadHere,
    /// Gives a buffer's counter as it was before it grew.
    Increment,
    /// Gives a buffer's counter as it is after it shrank.
    Decrement,
    Append,
    RestartStrip,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Object,
    Sampler,
    Coordinate,
    Reference,
    Bias,
    /// A mip level or a sample.
    Level,
    GradientX,
    GradientY,
    /// A gather can have four.
    Offset,
    Vertex,
}
