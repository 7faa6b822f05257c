//! What an identifier stands for, and the steps on those that need no code.

use std::rc::Rc;

use smallvec::SmallVec;

use super::binary::Id;
use super::fault::{Budget, Result};
use super::shape::{Kind, Shape};
pub(crate) use crate::builder::library::address::Index;
use crate::{Type, Value};

/// The result of an instruction. The IR has only scalars and vectors, so the rest is kept here.
#[derive(Clone)]
pub enum Item {
    /// A constant scalar or vector. It is defined afresh at each use, so it is never out of scope.
    Literal(Type, [u32; 4]),
    Value(Value),
    /// The columns, elements or members of an aggregate.
    Parts(Rc<Shape>, Rc<[Item]>),
    /// An array or structure of zeros, which may be too large to spell out.
    Zero(Rc<Shape>),
    Reference(Rc<Reference>),
}

/// Something that leads to a variable.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Reference {
    Pointer(Path),
    /// What a pointer leads to, where that cannot change: a resource, or constant data.
    Contents(Path),
    /// An image and a sampler.
    Sampled(Path, Path),
    /// A pointer to the texel of an image at a coordinate.
    Texel(Path, Value),
}

/// A variable, and the indices of an access chain into it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Path {
    pub variable: Id,
    pub indices: SmallVec<[Index; 4]>,
}

impl Path {
    pub fn to(variable: Id) -> Self {
        Self { variable, indices: SmallVec::new() }
    }

    /// The steps that a copy of it counts as.
    pub fn weight(&self) -> u32 {
        self.indices.len() as u32 / 4
    }

    pub fn then(&self, index: Index) -> Result<Self> {
        if self.indices.len() > 2 * crate::limits::LAYOUT_NESTING as usize {
            fail!("there are more indices than any type has levels");
        }
        let mut longer = self.clone();
        longer.indices.push(index);
        Ok(longer)
    }
}

impl Reference {
    /// The steps that a copy of it counts as.
    pub fn weight(&self) -> u32 {
        match self {
            Self::Pointer(path) | Self::Contents(path) | Self::Texel(path, _) => 4 + path.weight(),
            Self::Sampled(image, sampler) => 4 + image.weight() + sampler.weight(),
        }
    }

    /// The computed values that it holds.
    pub fn values_mut(&mut self) -> Vec<&mut Value> {
        let (path, other, coordinate) = match self {
            Self::Pointer(path) | Self::Contents(path) => (path, None, None),
            Self::Sampled(image, sampler) => (image, Some(sampler), None),
            Self::Texel(image, coordinate) => (image, None, Some(coordinate)),
        };
        let indices = [path].into_iter().chain(other).flat_map(|path| &mut path.indices);
        let varying = indices.filter_map(|index| match index {
            Index::Varying(value) => Some(value),
            Index::Fixed(_) => None,
        });
        varying.chain(coordinate).collect()
    }
}

impl From<Reference> for Item {
    fn from(reference: Reference) -> Self {
        Self::Reference(Rc::new(reference))
    }
}

impl Item {
    pub fn zero(shape: &Rc<Shape>) -> Self {
        match &shape.kind {
            Kind::Vector(ty) => Self::Literal(*ty, [0; 4]),
            Kind::Matrix { column, columns } => {
                Self::Parts(shape.clone(), vec![Self::zero(column); *columns as usize].into())
            }
            _ => Self::Zero(shape.clone()),
        }
    }

    /// A constant vector with these components.
    pub fn literal(ty: Type, components: &[u32]) -> Result<Self> {
        if components.len() != ty.width.into() {
            fail!("{ty} cannot be made of {} components", components.len());
        }
        let mut bits = [0; 4];
        bits[..components.len()].copy_from_slice(components);
        let is_truth = |&bits: &u32| bits == 0 || bits == u32::MAX;
        if ty.scalar == crate::Scalar::Bool && !bits.iter().all(is_truth) {
            fail!("{ty} cannot be made of numbers");
        }
        Ok(Self::Literal(ty, bits))
    }

    /// The components of a constant scalar or vector.
    pub fn components(&self) -> Option<&[u32]> {
        match self {
            Self::Literal(ty, bits) => Some(&bits[..ty.width.into()]),
            _ => None,
        }
    }

    pub fn reference(&self) -> Option<&Reference> {
        match self {
            Self::Reference(reference) => Some(reference),
            _ => None,
        }
    }

    /// An aggregate. The parts' own types are checked where they are used: here it matters only
    /// that items nest no deeper than types do.
    pub fn aggregate(shape: &Rc<Shape>, parts: Vec<Self>) -> Result<Self> {
        let count = shape.part_count()?;
        if parts.len() != count as usize {
            fail!("the type %{} has {count} parts, not {}", shape.id, parts.len());
        }
        let is_too_deep = |part: &Self| match part {
            Self::Parts(inner, _) | Self::Zero(inner) => inner.depth >= shape.depth,
            _ => false,
        };
        if parts.iter().any(is_too_deep) {
            fail!("a part does not fit the type %{}", shape.id);
        }
        Ok(Self::Parts(shape.clone(), parts.into()))
    }

    /// A column, an element or a member, or a component of a constant.
    pub fn part(&self, position: u32) -> Result<Self> {
        let found = match self {
            Self::Literal(ty, _) => {
                let bits = self.components().and_then(|all| all.get(position as usize));
                bits.map(|&bits| Self::Literal(ty.scalar.vector(1), [bits, 0, 0, 0]))
            }
            Self::Parts(_, parts) => parts.get(position as usize).cloned(),
            Self::Zero(shape) => Some(Self::zero(shape.part(position)?)),
            Self::Reference(reference) => match &**reference {
                Reference::Contents(path) => {
                    Some(Reference::Contents(path.then(Index::Fixed(position))?).into())
                }
                _ => None,
            },
            Self::Value(_) => None,
        };
        match found {
            Some(part) => Ok(part),
            None => fail!("the value has no part {position}"),
        }
    }

    /// An aggregate of this shape, with one of its parts replaced.
    pub fn with_part(
        &self,
        shape: &Rc<Shape>,
        position: u32,
        part: Self,
        budget: &mut Budget,
    ) -> Result<Self> {
        let count = shape.part_count()?;
        budget.spend(count.saturating_mul(self.reference().map_or(1, Reference::weight)))?;
        let mut parts = (0..count).map(|at| self.part(at)).collect::<Result<Vec<_>>>()?;
        let Some(place) = parts.get_mut(position as usize) else {
            fail!("the value has no part {position}")
        };
        *place = part;
        Self::aggregate(shape, parts)
    }
}
