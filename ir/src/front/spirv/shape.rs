//! SPIR-V's types. They are called shapes here, since a [`Type`] is one of the IR's.

use std::rc::Rc;

use super::binary::Id;
use super::fault::Result;
use crate::{Dimension, Scalar, Type, limits};

/// A type, and its measures. Those saturate.
pub struct Shape {
    /// What its names and decorations are filed under.
    pub id: Id,
    pub kind: Kind,
    pub depth: u32,
    pub size: Size,
}

/// How much of each kind a type holds.
#[derive(Clone, Copy, Default)]
pub struct Size {
    /// Scalars and vectors.
    pub leaves: u32,
    /// The same with each array and matrix counted as one element.
    pub variables: u32,
    /// Components.
    pub words: u32,
}

pub enum Kind {
    Void,
    /// A scalar too.
    Vector(Type),
    Matrix {
        column: Rc<Shape>,
        columns: u32,
    },
    /// The length of a runtime array is 0.
    Array {
        element: Rc<Shape>,
        length: u32,
    },
    Struct(Vec<Field>),
    /// With or without a sampler.
    Image(Image),
    Sampler,
    Pointer(Rc<Shape>),
}

pub struct Field {
    pub shape: Rc<Shape>,
    /// What the fields before it hold.
    pub start: Size,
}

#[derive(Clone, Copy)]
pub struct Image {
    /// As the IR sees it.
    pub dimension: Dimension,
    pub scalar: Scalar,
    pub role: Role,
    /// Whether it says that it is for comparisons.
    pub is_depth: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Sampled,
    Storage,
    /// A storage cube or an array of them, whose faces are the layers of a 2D array.
    StorageCube {
        is_array: bool,
    },
    /// An input attachment, which is read at the pixel's own position.
    Attachment,
}

impl Size {
    fn plus(self, other: Self) -> Self {
        Self {
            leaves: self.leaves.saturating_add(other.leaves),
            variables: self.variables.saturating_add(other.variables),
            words: self.words.saturating_add(other.words),
        }
    }

    fn repeated(self, count: u32) -> Self {
        let leaves = self.leaves.saturating_mul(count);
        Self { leaves, words: self.words.saturating_mul(count), ..self }
    }
}

impl Kind {
    pub fn structure(members: Vec<Rc<Shape>>) -> Self {
        let mut end = Size::default();
        let field = |shape: Rc<Shape>| {
            let start = end;
            end = end.plus(shape.size);
            Field { shape, start }
        };
        Self::Struct(members.into_iter().map(field).collect())
    }
}

impl Shape {
    pub fn new(id: Id, kind: Kind) -> Result<Rc<Self>> {
        let (inner_depth, size) = match &kind {
            Kind::Vector(ty) => (0, Self::vector(*ty).size),
            Kind::Matrix { column: element, columns: length } | Kind::Array { element, length } => {
                (element.depth, element.size.repeated(*length))
            }
            Kind::Struct(fields) => {
                let depth = fields.iter().map(|field| field.shape.depth).max();
                let size = fields.last().map(|last| last.start.plus(last.shape.size));
                (depth.unwrap_or(0), size.unwrap_or_default())
            }
            Kind::Pointer(target) => (target.depth, Size::default()),
            Kind::Void | Kind::Image(_) | Kind::Sampler => (0, Size::default()),
        };
        // The IR's layouts do not count a matrix's columns, nor a pointer.
        if inner_depth > limits::LAYOUT_NESTING + 1 {
            fail!("types nest deeper than the limit of {}", limits::LAYOUT_NESTING);
        }
        Ok(Rc::new(Self { id, kind, depth: inner_depth + 1, size }))
    }

    /// A scalar or vector that the module need not have declared.
    pub fn vector(ty: Type) -> Rc<Self> {
        let size = Size { leaves: 1, variables: 1, words: ty.width.into() };
        Rc::new(Self { id: 0, kind: Kind::Vector(ty), depth: 1, size })
    }

    /// Its type in the IR, if it is a scalar or vector.
    pub fn ty(&self) -> Result<Type> {
        match self.kind {
            Kind::Vector(ty) => Ok(ty),
            _ => fail!("the type %{} is not a scalar or vector", self.id),
        }
    }

    /// The number of columns, elements or members of an aggregate that can be a value.
    pub fn part_count(&self) -> Result<u32> {
        match &self.kind {
            Kind::Array { length: 0, .. } => fail!("a runtime array cannot be used as a whole"),
            Kind::Matrix { columns: count, .. } | Kind::Array { length: count, .. } => Ok(*count),
            Kind::Struct(fields) => Ok(fields.len() as u32),
            Kind::Pointer(_) => fail!("variable pointers are not supported"),
            Kind::Image(_) | Kind::Sampler => {
                fail!("images and samplers as data are not supported")
            }
            Kind::Void | Kind::Vector(_) => fail!("the type %{} has no parts", self.id),
        }
    }

    /// The shape of a column, an element or a member.
    pub fn part(&self, position: u32) -> Result<&Rc<Self>> {
        match &self.kind {
            Kind::Matrix { column: element, .. } | Kind::Array { element, .. } => Ok(element),
            Kind::Struct(fields) if (position as usize) < fields.len() => {
                Ok(&fields[position as usize].shape)
            }
            _ => fail!("the type %{} has no part {position}", self.id),
        }
    }

    /// What comes before a part of it. The elements of an array share their variables.
    pub fn start_of(&self, position: u32) -> Result<Size> {
        let part = self.part(position)?;
        Ok(match &self.kind {
            Kind::Struct(fields) => fields[position as usize].start,
            _ => Size { variables: 0, ..part.size.repeated(position) },
        })
    }
}
