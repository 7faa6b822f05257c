//! The syntax tree: what the parser found, with no names resolved and no types known.

use std::rc::Rc;

use super::types::{Base, Order};
use crate::{Location, Op, Slot};

/// Which compiler a file was written for, as its spellings show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dialect {
    #[default]
    Fxc,
    /// It has register spaces or `ConstantBuffer<T>`, which came with shader model 5.1.
    Dxc,
    /// It has `[[vk::...]]` attributes or subpass inputs, so it is meant for DXC's SPIR-V.
    Vulkan,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub location: Location,
}

/// A name, perhaps with the namespaces or structures that hold it.
#[derive(Debug)]
pub struct Path {
    /// Whether it starts with `::`.
    pub is_absolute: bool,
    pub qualifiers: Vec<Name>,
    pub name: Name,
}

macro_rules! modifiers {
    ($($modifier:ident = $keyword:literal,)*) => {
        /// A keyword that can stand before a type.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Modifier {
            $($modifier,)*
        }

        impl Modifier {
            pub fn named(word: &str) -> Option<Self> {
                match word {
                    $($keyword => Some(Self::$modifier),)*
                    _ => None,
                }
            }

            pub fn keyword(self) -> &'static str {
                match self { $(Self::$modifier => $keyword,)* }
            }
        }
    };
}

modifiers! {
    Const = "const",
    RowMajor = "row_major",
    ColumnMajor = "column_major",
    Unsigned = "unsigned",
    Unorm = "unorm",
    Snorm = "snorm",
    Precise = "precise",
    Static = "static",
    Uniform = "uniform",
    Extern = "extern",
    Volatile = "volatile",
    Shared = "shared",
    GroupShared = "groupshared",
    GloballyCoherent = "globallycoherent",
    Inline = "inline",
    Export = "export",
    In = "in",
    Out = "out",
    InOut = "inout",
    Linear = "linear",
    Centroid = "centroid",
    NoInterpolation = "nointerpolation",
    NoPerspective = "noperspective",
    Sample = "sample",
    Point = "point",
    Line = "line",
    Triangle = "triangle",
    LineAdjacency = "lineadj",
    TriangleAdjacency = "triangleadj",
}

#[derive(Debug)]
pub struct TypeName {
    /// The `[[vk::...]]` attributes of the declaration that it starts.
    pub attributes: Vec<Attribute>,
    pub modifiers: Vec<Modifier>,
    pub specifier: Specifier,
    pub location: Location,
}

impl TypeName {
    pub fn has(&self, modifier: Modifier) -> bool {
        self.modifiers.contains(&modifier)
    }
}

#[derive(Debug)]
pub enum Specifier {
    Void,
    Named(Path),
    /// A keyword, with what stands in its angle brackets: `vector<float, 3>`, `Texture2D`.
    Template {
        name: Name,
        element: Option<Box<TypeName>>,
        sizes: Vec<Expression>,
    },
    Struct {
        name: Option<Name>,
        bases: Vec<Path>,
        members: Vec<Declaration>,
    },
    Interface(Name),
}

#[derive(Debug)]
pub enum Declaration {
    Variables(TypeName, Vec<Declarator>),
    Typedef(TypeName, Vec<Declarator>),
    Function(Box<Function>),
    Buffer(Buffer),
    Namespace(Name, Vec<Declaration>),
    Effect(Effect),
}

/// A `cbuffer` or a `tbuffer`.
#[derive(Debug)]
pub struct Buffer {
    pub attributes: Vec<Attribute>,
    pub name: Name,
    pub is_texture: bool,
    pub bindings: Bindings,
    pub members: Vec<Declaration>,
}

/// A group of techniques, a technique or a pass.
#[derive(Debug)]
pub struct Effect {
    pub name: Option<Name>,
    pub annotations: Vec<Declaration>,
    pub members: Vec<Effect>,
    /// The values that a pass gives to states.
    pub states: Vec<Expression>,
}

/// One name of a declaration, with all that follows it.
#[derive(Debug)]
pub struct Declarator {
    pub path: Path,
    /// Array dimensions, outermost first.
    pub sizes: Vec<Option<Expression>>,
    pub bindings: Bindings,
    /// The values in each of the state blocks that stand for an initialiser.
    pub state_blocks: Vec<Vec<Expression>>,
    pub initializer: Option<Expression>,
    /// The `#pragma pack_matrix` in force at its end.
    pub order: Option<Order>,
}

impl Declarator {
    /// Whether it has nothing but dimensions and a semantic.
    pub fn is_plain(&self) -> bool {
        self.initializer.is_none()
            && self.state_blocks.is_empty()
            && !self.bindings.has_place()
            && self.bindings.annotations.is_empty()
    }
}

/// What colons and angle brackets attach to a name.
#[derive(Debug, Default)]
pub struct Bindings {
    pub semantic: Option<Name>,
    /// Each with what its square brackets add to it.
    pub registers: Vec<(Register, Option<Expression>)>,
    /// The bytes that `packoffset` gives.
    pub offset: Option<u32>,
    pub annotations: Vec<Declaration>,
}

impl Bindings {
    /// Whether they say where a variable lies.
    pub fn has_place(&self) -> bool {
        !self.registers.is_empty() || self.offset.is_some()
    }
}

#[derive(Clone, Debug)]
pub struct Register {
    /// The stage or profile that it is for, if not for all.
    pub profile: Option<Rc<str>>,
    /// The letter, in lower case. fxc does not read `C` as `c`.
    pub class: char,
    pub index: u32,
    pub space: u32,
    pub location: Location,
}

impl Register {
    pub fn slot(&self) -> Slot {
        Slot { index: self.index, space: self.space }
    }
}

#[derive(Debug)]
pub struct Function {
    pub attributes: Vec<Attribute>,
    pub result: TypeName,
    pub path: Path,
    pub parameters: Vec<(TypeName, Declarator)>,
    pub bindings: Bindings,
    /// The `#pragma pack_matrix` in force for its result.
    pub order: Option<Order>,
    pub body: Option<Vec<Statement>>,
}

#[derive(Debug)]
pub struct Attribute {
    /// With its namespace, as in `vk::location`.
    pub name: Name,
    pub arguments: Vec<Expression>,
}

impl Attribute {
    /// Its name within the namespace `vk`, if it is there.
    pub fn vulkan_name(&self) -> Option<&str> {
        self.name.text.strip_prefix("vk::")
    }
}

#[derive(Debug)]
pub struct Statement {
    pub attributes: Vec<Attribute>,
    pub kind: StatementKind,
    pub location: Location,
}

#[derive(Debug)]
pub enum StatementKind {
    Block(Vec<Statement>),
    Declaration(Declaration),
    Expression(Expression),
    If(Expression, Box<Statement>, Option<Box<Statement>>),
    Loop(Box<Loop>),
    Switch(Expression, Vec<Case>),
    Break,
    Continue,
    Discard,
    Return(Option<Expression>),
}

/// A `for`, `while` or `do` loop.
#[derive(Debug)]
pub struct Loop {
    pub start: Option<Statement>,
    pub condition: Option<Expression>,
    pub step: Option<Expression>,
    pub body: Statement,
    pub tests_first: bool,
}

#[derive(Debug)]
pub struct Case {
    /// `None` is `default`.
    pub labels: Vec<Option<Expression>>,
    pub body: Vec<Statement>,
    pub location: Location,
}

#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub location: Location,
}

/// An operation, and the class of operator that decides its types.
#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Arithmetic(Op),
    Bitwise(Op),
    Shift(Op),
    Comparison(Op),
    Logical(Op),
}

#[derive(Debug)]
pub enum ExpressionKind {
    Number(f64, Base),
    /// The first of some adjacent strings, with its quotes.
    Text(Rc<str>),
    /// `NULL`, or assembly, which is not read.
    Null,
    /// The values in `sampler_state {...}`.
    StateBlock(Vec<Expression>),
    Compile {
        profile: Name,
        function: Path,
        arguments: Vec<Expression>,
    },
    Name(Path),
    Plus(Box<Expression>),
    Unary(Operator, Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    Assign(Option<Operator>, Box<[Expression; 2]>),
    /// `++` or `--`.
    Step {
        op: Op,
        is_postfix: bool,
        target: Box<Expression>,
    },
    Conditional(Box<[Expression; 3]>),
    Comma(Box<[Expression; 2]>),
    Cast {
        ty: Box<TypeName>,
        sizes: Vec<Option<Expression>>,
        operand: Box<Expression>,
    },
    Construct(Box<TypeName>, Vec<Expression>),
    Call(Path, Vec<Expression>),
    Method(Box<Expression>, Name, Vec<Expression>),
    /// `buffer.Load<T>(address)` or `buffer.Store<T>(address, value)`.
    TypedMethod(Box<Expression>, Name, Box<TypeName>, Vec<Expression>),
    Member(Box<Expression>, Name),
    Index(Box<[Expression; 2]>),
    /// An initialiser in braces.
    List(Vec<Expression>),
}
