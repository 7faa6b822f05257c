//! A shader once it is checked: every name is resolved, every expression has a type, and every
//! conversion is spelled out.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use super::fold::{Constant, Operator};
use super::library::{self, Signature};
use super::qualifiers::Qualifiers;
use super::types::Type;
use crate::{Buffer, Components, InputPrimitive, Layout, Location, Op, StageKind};

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Vulkan,
    OpenGl,
    Shadertoy,
}

pub struct Program {
    pub stage: StageKind,
    pub dialect: Dialect,
    /// The layout qualifiers that apply to the shader's inputs as a whole, and to its outputs.
    pub input_settings: Qualifiers,
    pub output_settings: Qualifiers,
    /// Expressions lie in one list, so that the longest chain is dropped without recursion.
    pub nodes: Vec<Node>,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// The declarations of private globals, which run before `main`.
    pub start: Block,
    /// The buffer of the uniforms that are in no block.
    pub loose_uniforms: Buffer,
}

pub struct Variable {
    pub name: Rc<str>,
    pub ty: Type,
    pub storage: Storage,
    pub qualifiers: Qualifiers,
    pub location: Location,
    /// The value of a `const`, if that is a constant expression.
    pub constant: Option<Constant>,
    pub is_used: bool,
    /// Whether anything but its declaration gives it a value.
    pub is_assigned: bool,
    pub is_block: bool,
    /// Whether it is an array with no declared size, which its constant indices give it.
    pub is_growing: bool,
    /// How many elements of a built-in array the shader's indices reach.
    pub reach: Option<u32>,
}

pub enum Storage {
    /// A local or a parameter.
    Local,
    Global,
    Input,
    Output,
    /// A uniform outside any block. If it holds data, this is its place among those.
    Uniform {
        member: Option<usize>,
        binding: u32,
    },
    /// A uniform or storage block, or an array of them. The layout is that of one.
    Block {
        layout: Layout,
        binding: u32,
    },
    Shared(Layout),
}

pub struct Function {
    pub name: Rc<str>,
    pub signature: Signature,
    pub parameters: Vec<VariableId>,
    pub body: Option<Block>,
    pub location: Location,
}

pub type Block = Vec<Statement>;

pub struct Statement {
    pub kind: StatementKind,
    pub location: Location,
}

pub enum StatementKind {
    Evaluate(NodeId),
    Declare(VariableId, Option<NodeId>),
    /// An `if` and each `else if` after it. There is a block for each condition, and one for `else`.
    If {
        conditions: Vec<NodeId>,
        blocks: Vec<Block>,
    },
    Loop {
        body: Block,
        continuing: Block,
    },
    /// The test of a loop.
    BreakUnless(NodeId),
    Switch {
        selector: NodeId,
        cases: Vec<Case>,
    },
    Break,
    Continue,
    Return(Option<NodeId>),
    Discard,
    /// Discards, and goes on as a helper.
    Demote,
}

#[derive(Default)]
pub struct Case {
    pub labels: Vec<u32>,
    pub is_default: bool,
    pub body: Block,
}

/// An expression.
pub struct Node {
    pub kind: Kind,
    pub ty: Type,
    pub location: Location,
    /// Its value, if it is a constant expression.
    pub constant: Option<Constant>,
    /// Roughly the operations that it takes, or `u32::MAX` if it may have effects.
    pub cost: u32,
}

pub enum Kind {
    /// Nothing but its constant.
    Literal,
    Variable(VariableId),
    Field(NodeId, usize),
    Index(NodeId, NodeId),
    Swizzle(NodeId, Components),
    /// The length of an array that a bound buffer decides.
    Length(NodeId),
    Unary(Op, NodeId),
    Binary(Operator, NodeId, NodeId),
    /// A chain of `?:`. There is a choice for each condition, and one for when all are false.
    Conditional {
        conditions: Vec<NodeId>,
        choices: Vec<NodeId>,
    },
    /// An assignment, which `++` and `--` are too.
    Assign {
        target: NodeId,
        operator: Option<Operator>,
        value: NodeId,
        gives_old: bool,
    },
    /// A constructor, a list in braces or an implicit conversion.
    Construct(Vec<NodeId>),
    /// A texture and a sampler.
    Combine(NodeId, NodeId),
    Call(FunctionId, Vec<NodeId>),
    Library(Rc<library::Overload>, Vec<NodeId>),
}

impl Kind {
    pub fn operands(&self) -> Vec<NodeId> {
        match self {
            Self::Literal | Self::Variable(_) => Vec::new(),
            Self::Field(only, _)
            | Self::Swizzle(only, _)
            | Self::Length(only)
            | Self::Unary(_, only) => vec![*only],
            Self::Index(first, second)
            | Self::Binary(_, first, second)
            | Self::Assign { target: first, value: second, .. }
            | Self::Combine(first, second) => vec![*first, *second],
            Self::Conditional { conditions, choices } => [&conditions[..], choices].concat(),
            Self::Construct(all) | Self::Call(_, all) | Self::Library(_, all) => all.clone(),
        }
    }
}

impl Statement {
    pub fn is_return(&self) -> bool {
        matches!(self.kind, StatementKind::Return(_))
    }
}

impl Node {
    pub fn has_effects(&self) -> bool {
        self.cost == u32::MAX
    }
}

impl Variable {
    /// Whether it is an input or output that neither a location nor GLSL itself places.
    pub fn is_matched_by_name(&self) -> bool {
        let first_member = match self.ty.innermost() {
            Type::Struct(structure) => structure.fields.first(),
            _ => None,
        };
        matches!(self.storage, Storage::Input | Storage::Output)
            && self.qualifiers.built_in.is_none()
            && !self.qualifiers.has("location")
            && !first_member.is_some_and(|member| member.qualifiers.has("location"))
    }
}

impl Program {
    pub fn workgroup_size(&self) -> [u32; 3] {
        ["local_size_x", "local_size_y", "local_size_z"]
            .map(|axis| self.input_settings.number(axis).unwrap_or(1))
    }

    pub fn input_primitive(&self) -> Option<InputPrimitive> {
        self.input_settings.pick(&[
            ("points", InputPrimitive::Point),
            ("lines", InputPrimitive::Line),
            ("triangles", InputPrimitive::Triangle),
            ("lines_adjacency", InputPrimitive::LineAdjacency),
            ("triangles_adjacency", InputPrimitive::TriangleAdjacency),
        ])
    }

    pub fn variable_ids(&self) -> impl Iterator<Item = VariableId> + use<> {
        (0..self.variables.len()).map(VariableId)
    }

    /// The variable that an expression names a part of.
    pub fn root(&self, mut node: NodeId) -> Option<VariableId> {
        loop {
            match self[node].kind {
                Kind::Variable(variable) => return Some(variable),
                Kind::Field(base, _) | Kind::Index(base, _) | Kind::Swizzle(base, _) => node = base,
                _ => return None,
            }
        }
    }
}

macro_rules! handles {
    ($($handle:ident: $list:ident -> $item:ty;)*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub struct $handle(pub usize);

        impl Index<$handle> for Program {
            type Output = $item;

            fn index(&self, handle: $handle) -> &$item {
                &self.$list[handle.0]
            }
        }

        impl IndexMut<$handle> for Program {
            fn index_mut(&mut self, handle: $handle) -> &mut $item {
                &mut self.$list[handle.0]
            }
        }
    )*};
}

handles! {
    NodeId: nodes -> Node;
    VariableId: variables -> Variable;
    FunctionId: functions -> Function;
}
