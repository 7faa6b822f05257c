//! What an expression stands for, and the ways to take data apart and put it together.

use std::rc::Rc;

use super::Lowerer;
use super::memory::Pointer;
use super::resource::Resource;
pub(crate) use crate::builder::library::address::Index;
use crate::front::wgsl::{Result, layout};
use crate::{Error, Expression, Layout, Op, Scalar, Type, Value};

/// The meaning of one of naga's expressions.
#[derive(Clone)]
pub enum Item<'p> {
    /// A constant scalar or vector. It takes no code until it is used, so it is in every scope.
    Literal(Type, [u32; 4]),
    /// A computed scalar or vector.
    Value(Value),
    /// A matrix's columns, an array's elements or a structure's members.
    Parts(&'p Layout, Rc<[Item<'p>]>),
    /// A pointer, or an array or structure that is still in read-only memory.
    Pointer(Pointer<'p>),
    /// A texture, a sampler, or a whole binding array.
    Resource(Resource),
}

impl Index {
    pub fn computed(&mut self) -> Option<&mut Value> {
        match self {
            Self::Varying(index) => Some(index),
            Self::Fixed(_) => None,
        }
    }
}

impl Item<'_> {
    pub fn is_literal(&self) -> bool {
        match self {
            Self::Literal(..) => true,
            Self::Parts(_, parts) => parts.iter().all(Self::is_literal),
            _ => false,
        }
    }

    pub fn is_matrix(&self) -> bool {
        matches!(self, Self::Parts(Layout::Matrix { .. }, _))
    }
}

fn mismatch(expected: &Layout, found: impl std::fmt::Display) -> Error {
    Error::new(format!("expected {}, found {found}", layout::describe(expected)))
}

impl<'p> Lowerer<'p> {
    /// Reads what was left in memory.
    pub fn data(&mut self, item: &Item<'p>) -> Result<Item<'p>> {
        match item {
            Item::Pointer(pointer) => self.read(pointer),
            Item::Resource(_) => Err(Error::new("expected data, found a texture or sampler")),
            _ => Ok(item.clone()),
        }
    }

    pub fn value(&mut self, item: &Item<'p>) -> Result<Value> {
        match self.data(item)? {
            Item::Literal(ty, bits) => Ok(self.builder.define(Expression::Literal(ty, bits))),
            Item::Value(value) => Ok(value),
            other => {
                let found = layout::describe(self.layout_of(&other)?);
                Err(Error::new(format!("expected a scalar or vector, found {found}")))
            }
        }
    }

    pub fn values(&mut self, items: &[Item<'p>]) -> Result<Vec<Value>> {
        items.iter().map(|item| self.value(item)).collect()
    }

    pub fn columns(&mut self, item: &Item<'p>) -> Result<Vec<Value>> {
        match item {
            Item::Parts(Layout::Matrix { .. }, columns) => self.values(columns),
            _ => Err(Error::new("expected a matrix")),
        }
    }

    pub fn matrix(&self, columns: Vec<Value>) -> Result<Item<'p>> {
        let rows = columns.first().map_or(0, |&column| self.builder.type_of(column).width);
        let layout = layout::matrix(columns.len(), rows)?;
        Ok(Item::Parts(layout, columns.into_iter().map(Item::Value).collect()))
    }

    pub fn layout_of(&self, item: &Item<'p>) -> Result<&'p Layout> {
        match *item {
            Item::Literal(ty, _) => Ok(layout::vector(ty)),
            Item::Value(value) => Ok(layout::vector(self.builder.type_of(value))),
            Item::Parts(layout, _) => Ok(layout),
            _ => Err(Error::new("expected data, found a pointer or resource")),
        }
    }

    /// Builds data of a layout from its scalars and vectors, in order.
    pub fn build(
        &mut self,
        layout: &'p Layout,
        leaf: &mut dyn FnMut(&mut Self, Type) -> Result<Item<'p>>,
    ) -> Result<Item<'p>> {
        if let Layout::Vector(ty) = *layout {
            return leaf(self, ty);
        }
        self.spend_on(layout)?;
        let parts = layout::parts(layout).map(|part| self.build(part, leaf));
        Ok(Item::Parts(layout, parts.collect::<Result<_>>()?))
    }

    /// Counts the work of visiting each part of a layout.
    pub fn spend_on(&mut self, layout: &Layout) -> Result<()> {
        if let Layout::Array { length: 0, .. } = layout {
            return Err(Error::new("an unsized array cannot be used whole"));
        }
        self.spend(layout::part_count(layout))
    }

    pub fn zero(&mut self, layout: &'p Layout) -> Result<Item<'p>> {
        self.build(layout, &mut |_, ty| Ok(Item::Literal(ty, [0; 4])))
    }

    /// The scalars and vectors of some data, in order.
    pub fn flatten(&mut self, item: &Item<'p>, values: &mut Vec<Value>) -> Result<()> {
        self.spend(1)?;
        match self.data(item)? {
            Item::Parts(_, parts) => {
                parts.iter().try_for_each(|part| self.flatten(part, values))?
            }
            leaf => values.push(self.value(&leaf)?),
        }
        Ok(())
    }

    /// The inverse of [`flatten`](Self::flatten).
    pub fn unflatten(
        &mut self,
        layout: &'p Layout,
        values: &mut dyn Iterator<Item = Value>,
    ) -> Result<Item<'p>> {
        self.build(layout, &mut |_, _| {
            values.next().map(Item::Value).ok_or_else(|| mismatch(layout, "less"))
        })
    }

    /// The same item, with each value that it holds replaced.
    pub fn map_values(
        &mut self,
        item: &Item<'p>,
        replace: &mut dyn FnMut(&mut Self, Value) -> Value,
    ) -> Result<Item<'p>> {
        Ok(match item {
            Item::Value(value) => Item::Value(replace(self, *value)),
            Item::Parts(layout, parts) => {
                self.spend_on(layout)?;
                let parts = parts.iter().map(|part| self.map_values(part, replace));
                Item::Parts(layout, parts.collect::<Result<_>>()?)
            }
            Item::Pointer(pointer) => {
                let mut pointer = pointer.clone();
                pointer.indices().for_each(|index| *index = replace(self, *index));
                Item::Pointer(pointer)
            }
            &Item::Resource(mut resource) => {
                if let Some(index) = resource.element.as_mut().and_then(Index::computed) {
                    *index = replace(self, *index);
                }
                Item::Resource(resource)
            }
            Item::Literal(..) => item.clone(),
        })
    }

    /// Data with this very layout, which one that arithmetic made may only resemble.
    pub fn conform(&mut self, item: &Item<'p>, layout: &'p Layout) -> Result<Item<'p>> {
        let item = self.data(item)?;
        match (&item, self.layout_of(&item)?, layout) {
            (_, found, _) if std::ptr::eq(found, layout) => Ok(item),
            (_, Layout::Vector(from), Layout::Vector(to)) if from == to => Ok(item),
            (Item::Parts(_, parts), found, _)
                if std::mem::discriminant(found) == std::mem::discriminant(layout) =>
            {
                self.compose(layout, parts)
            }
            (_, found, _) => Err(mismatch(layout, layout::describe(found))),
        }
    }

    pub fn compose(&mut self, layout: &'p Layout, parts: &[Item<'p>]) -> Result<Item<'p>> {
        if let Layout::Vector(ty) = *layout {
            return self.compose_vector(ty, parts);
        }
        if parts.len() != layout::part_count(layout) as usize {
            return Err(mismatch(layout, format_args!("{} parts", parts.len())));
        }
        self.spend_on(layout)?;
        let parts = parts.iter().zip(layout::parts(layout));
        let parts = parts.map(|(part, layout)| self.conform(part, layout));
        Ok(Item::Parts(layout, parts.collect::<Result<_>>()?))
    }

    fn compose_vector(&mut self, ty: Type, parts: &[Item<'p>]) -> Result<Item<'p>> {
        let (mut pieces, mut width, mut bits) = (Vec::new(), 0, Vec::new());
        for part in parts {
            let Layout::Vector(found) = *self.layout_of(part)? else {
                return Err(Error::new("a vector is made of scalars and vectors"));
            };
            width += usize::from(found.width);
            let piece = self.conform(part, layout::vector(ty.scalar.vector(found.width)))?;
            if let Item::Literal(_, components) = piece {
                bits.extend(&components[..found.width.into()]);
            }
            pieces.push(piece);
        }
        if width != usize::from(ty.width) {
            return Err(mismatch(layout::vector(ty), format_args!("{width} components")));
        }
        if bits.len() == width {
            return Ok(Item::Literal(ty, std::array::from_fn(|at| bits.get(at).map_or(0, |&b| b))));
        }
        let values = self.values(&pieces)?;
        Ok(Item::Value(self.builder.compose(&values)))
    }

    pub fn swizzle(&mut self, item: &Item<'p>, components: &[u8]) -> Result<Item<'p>> {
        if let Item::Literal(ty, bits) = *item
            && components.iter().all(|&component| component < ty.width)
        {
            let pick =
                |at| components.get(at).map_or(0, |&component: &u8| bits[usize::from(component)]);
            let ty = ty.scalar.vector(components.len() as u8);
            return Ok(Item::Literal(ty, std::array::from_fn(pick)));
        }
        let value = self.value(item)?;
        Ok(Item::Value(self.builder.swizzle(value, components)))
    }

    pub fn index(&mut self, item: &Item<'p>) -> Result<Index> {
        if let Item::Literal(Type::I32 | Type::U32, [index, ..]) = *item {
            return Ok(Index::Fixed(index));
        }
        let index = self.value(item)?;
        Ok(Index::Varying(self.builder.convert(Scalar::U32, index)))
    }

    /// A part or a component. An index out of range gives another one, or zero.
    pub fn access(&mut self, item: &Item<'p>, index: Index) -> Result<Item<'p>> {
        match (item, index) {
            (Item::Pointer(pointer), _) => {
                let part = self.step(pointer, index)?;
                if part.is_contents { self.load(&part) } else { Ok(Item::Pointer(part)) }
            }
            (Item::Resource(array), _) => self.resource_element(array.global, index),
            (Item::Parts(layout, parts), Index::Fixed(index)) => {
                let part = parts.get(index as usize).or(parts.last()).cloned();
                part.ok_or_else(|| mismatch(layout, "an index"))
            }
            (Item::Parts(Layout::Matrix { .. }, _), Index::Varying(index)) => {
                let columns = self.columns(item)?;
                Ok(Item::Value(self.choose(&columns, index)))
            }
            (Item::Parts(layout, _), Index::Varying(_)) => self.element(item, layout, index),
            (_, Index::Fixed(index)) => self.swizzle(item, &[index.min(4) as u8]),
            (_, Index::Varying(index)) => {
                let vector = self.value(item)?;
                let width = self.builder.type_of(vector).width;
                let components: Vec<_> =
                    (0..width).map(|at| self.builder.swizzle(vector, &[at])).collect();
                Ok(Item::Value(self.choose(&components, index)))
            }
        }
    }

    fn choose(&mut self, choices: &[Value], index: Value) -> Value {
        (1u32..).zip(&choices[1..]).fold(choices[0], |others, (position, &choice)| {
            self.builder.formula([index, choice, others], |[index, choice, others]| {
                index.eq(position).select(choice, others)
            })
        })
    }

    /// A matrix or vector, with what `path` leads to replaced.
    pub fn replace(
        &mut self,
        whole: &Item<'p>,
        path: &[Index],
        part: &Item<'p>,
    ) -> Result<Item<'p>> {
        let Some((&index, rest)) = path.split_first() else {
            return self.conform(part, self.layout_of(whole)?);
        };
        let old = self.access(whole, index)?;
        let new = self.replace(&old, rest, part)?;
        let (new, index) = (self.value(&new)?, self.builder.index_value(index));
        let update = |this: &mut Self, old: Value, positions: &[u32]| {
            let positions: Vec<_> = positions.iter().map(|&at| this.builder.u32(at)).collect();
            let positions = this.builder.compose(&positions);
            let chosen = this.builder.apply(Op::Eq, &[index, positions]);
            this.builder.apply(Op::Select, &[chosen, new, old])
        };
        if whole.is_matrix() {
            let columns = (0..).zip(self.columns(whole)?);
            let columns = columns.map(|(at, column)| update(self, column, &[at])).collect();
            return self.matrix(columns);
        }
        let vector = self.value(whole)?;
        let positions: Vec<_> = (0..self.builder.type_of(vector).width.into()).collect();
        Ok(Item::Value(update(self, vector, &positions)))
    }
}
