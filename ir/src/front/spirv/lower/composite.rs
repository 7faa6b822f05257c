//! Builds composites and takes them apart, and turns items into the IR's values and back.

use std::rc::Rc;

use spirv::Op;

use super::Lowerer;
use crate::front::spirv::binary::{Id, split};
use crate::front::spirv::fault::Result;
use crate::front::spirv::item::{Index, Item, Reference};
use crate::front::spirv::shape::{Kind, Shape};
use crate::front::spirv::specialise::joined;
use crate::{Expression, Op as Ir, Scalar, Type, Value};

/// A shuffle's way to say that a component is undefined.
const ANY_COMPONENT: u32 = u32::MAX;

impl Lowerer<'_> {
    /// An item that is a scalar or vector.
    pub fn value(&mut self, item: &Item) -> Result<Value> {
        match (item, item.reference()) {
            (&Item::Value(value), _) => Ok(value),
            (&Item::Literal(ty, bits), _) => Ok(self.builder.define(Expression::Literal(ty, bits))),
            (_, Some(Reference::Contents(path))) => {
                let contents = self.read(path)?;
                self.value(&contents)
            }
            _ => fail!("an operand is not a scalar or vector"),
        }
    }

    /// The same, as a scalar type. In SPIR-V the instruction says whether an integer is signed.
    pub fn value_as(&mut self, item: &Item, scalar: Scalar) -> Result<Value> {
        if let Item::Literal(ty, bits) = *item
            && ty.scalar.is_integer()
            && scalar.is_integer()
        {
            return self.value(&Item::Literal(scalar.vector(ty.width), bits));
        }
        let value = self.value(item)?;
        let found = self.builder.type_of(value).scalar;
        if found != scalar && !(found.is_integer() && scalar.is_integer()) {
            fail!("a value holds {found}, where {scalar} is needed");
        }
        Ok(self.builder.bitcast(scalar, value))
    }

    fn value_of_type(&mut self, item: &Item, ty: Type) -> Result<Value> {
        let value = self.value_as(item, ty.scalar)?;
        let found = self.builder.type_of(value);
        if found != ty {
            fail!("a value is {found}, where {ty} is needed");
        }
        Ok(value)
    }

    pub fn operand(&mut self, id: Id) -> Result<Value> {
        self.value(&self.item(id)?)
    }

    pub fn operand_as(&mut self, id: Id, scalar: Scalar) -> Result<Value> {
        self.value_as(&self.item(id)?, scalar)
    }

    /// The first `N` operands, as one scalar type.
    pub fn operands<const N: usize>(&mut self, ids: &[Id], scalar: Scalar) -> Result<[Value; N]> {
        let mut values = [Value(0); N];
        for (value, id) in values.iter_mut().zip(split::<N>(ids)?.0) {
            *value = self.operand_as(id, scalar)?;
        }
        Ok(values)
    }

    pub fn index(&mut self, id: Id) -> Result<Index> {
        let item = self.item(id)?;
        match item.components() {
            Some(&[position]) => Ok(Index::Fixed(position)),
            _ => self.value_of_type(&item, Type::U32).map(Index::Varying),
        }
    }

    /// Checks a scalar, vector or matrix against its type, and reads it if it is still in memory.
    pub fn conform(&mut self, item: Item, shape: &Rc<Shape>) -> Result<Item> {
        match (&shape.kind, &item) {
            (Kind::Vector(ty), Item::Literal(own, _)) if own == ty => Ok(item),
            (Kind::Vector(ty), _) => self.value_of_type(&item, *ty).map(Item::Value),
            (Kind::Matrix { .. }, _) => {
                self.build(shape, |this, at, column| this.conform(item.part(at)?, column))
            }
            _ => Ok(item),
        }
    }

    /// An aggregate, from a step that makes the part at each position.
    pub fn build(
        &mut self,
        shape: &Rc<Shape>,
        mut part: impl FnMut(&mut Self, u32, &Rc<Shape>) -> Result<Item>,
    ) -> Result<Item> {
        let mut parts = Vec::new();
        for position in 0..shape.part_count()? {
            self.spend(1)?;
            parts.push(part(self, position, shape.part(position)?)?);
        }
        Item::aggregate(shape, parts)
    }

    /// An item of a shape, from a step that makes each of its scalars and vectors in turn.
    pub fn assemble(
        &mut self,
        shape: &Rc<Shape>,
        leaf: &mut dyn FnMut(&mut Self, Type) -> Result<Item>,
    ) -> Result<Item> {
        match shape.kind {
            Kind::Void => Ok(Item::zero(shape)),
            Kind::Vector(ty) => leaf(self, ty),
            _ => self.build(shape, |this, _, part| this.assemble(part, leaf)),
        }
    }

    /// The opposite of [`flatten`](Self::flatten).
    pub fn unflatten(
        &mut self,
        shape: &Rc<Shape>,
        values: &mut dyn Iterator<Item = Value>,
    ) -> Result<Item> {
        self.assemble(shape, &mut |_, _| match values.next() {
            Some(value) => Ok(Item::Value(value)),
            None => fail!("a value does not fit its type"),
        })
    }

    /// Appends the scalars and vectors of an item.
    pub fn flatten(&mut self, item: &Item, shape: &Shape, values: &mut Vec<Value>) -> Result<()> {
        self.spend(1)?;
        match shape.kind {
            Kind::Void => {}
            Kind::Vector(ty) => values.push(self.value_of_type(item, ty)?),
            _ => {
                for position in 0..shape.part_count()? {
                    self.flatten(&item.part(position)?, shape.part(position)?, values)?;
                }
            }
        }
        Ok(())
    }

    /// The instructions that only move components and parts about.
    pub fn composite(
        &mut self,
        op: Op,
        shape: &Rc<Shape>,
        operands: &[u32],
    ) -> Result<Option<Item>> {
        Ok(Some(match (op, operands) {
            (Op::CompositeConstruct, _) => {
                let parts = operands.iter().map(|&id| self.item(id)).collect::<Result<_>>()?;
                self.construct(shape, parts)?
            }
            (Op::CompositeExtract, [whole, path @ ..]) => {
                let whole = self.item(*whole)?;
                path.iter().try_fold(whole, |item, &position| self.extract(&item, position))?
            }
            (Op::CompositeInsert, [part, whole, path @ ..]) => {
                self.insert(&self.item(*whole)?, shape, path, self.item(*part)?)?
            }
            (Op::VectorShuffle, [first, second, picks @ ..]) => {
                self.shuffle(shape, [self.item(*first)?, self.item(*second)?], picks)?
            }
            (Op::VectorExtractDynamic, &[vector, index]) => {
                let vector = self.operand(vector)?;
                let index = self.index(index)?;
                Item::Value(self.component(vector, index))
            }
            (Op::VectorInsertDynamic, &[vector, component, index]) => {
                let [vector, component] =
                    self.operands(&[vector, component], shape.ty()?.scalar)?;
                let index = self.index(index)?;
                Item::Value(self.with_component(vector, index, component))
            }
            (Op::Select, &[condition, accept, reject]) => {
                let condition = self.operand_as(condition, Scalar::Bool)?;
                self.select(condition, &self.item(accept)?, &self.item(reject)?, shape)?
            }
            _ => return Ok(None),
        }))
    }

    fn construct(&mut self, shape: &Rc<Shape>, parts: Vec<Item>) -> Result<Item> {
        let Kind::Vector(ty) = shape.kind else { return Item::aggregate(shape, parts) };
        // Offsets and exponents have to be known for constants.
        if parts.iter().all(|part| part.components().is_some()) {
            return Item::literal(ty, &joined(&parts)?);
        }
        let values = parts.iter().map(|part| self.value_as(part, ty.scalar));
        let values = values.collect::<Result<Vec<_>>>()?;
        Ok(Item::Value(self.builder.compose(&values)))
    }

    fn extract(&mut self, whole: &Item, position: u32) -> Result<Item> {
        let Item::Value(vector) = *whole else { return whole.part(position) };
        if position >= self.builder.type_of(vector).width.into() {
            fail!("the value has no part {position}");
        }
        Ok(Item::Value(self.builder.swizzle(vector, &[position as u8])))
    }

    fn insert(
        &mut self,
        whole: &Item,
        shape: &Rc<Shape>,
        path: &[u32],
        part: Item,
    ) -> Result<Item> {
        let Some((&position, rest)) = path.split_first() else { return Ok(part) };
        let Kind::Vector(ty) = shape.kind else {
            let new = self.insert(&whole.part(position)?, shape.part(position)?, rest, part)?;
            return whole.with_part(shape, position, new, &mut self.budget);
        };
        if position >= ty.width.into() {
            fail!("the value has no part {position}");
        }
        let component =
            |at| if at == position { Ok(part.clone()) } else { self.extract(whole, at) };
        let components = (0..ty.width.into()).map(component).collect::<Result<_>>()?;
        self.construct(shape, components)
    }

    fn shuffle(
        &mut self,
        shape: &Rc<Shape>,
        [first, second]: [Item; 2],
        picks: &[u32],
    ) -> Result<Item> {
        let width = match &first {
            Item::Value(vector) => self.builder.type_of(*vector).width.into(),
            other => other.components().map_or(0, |components| components.len() as u32),
        };
        if let Item::Value(vector) = first
            && picks.iter().all(|&pick| pick < width)
        {
            let picks: Vec<u8> = picks.iter().map(|&pick| pick as u8).collect();
            return Ok(Item::Value(self.builder.swizzle(vector, &picks)));
        }
        let zero = Item::Literal(shape.ty()?.scalar.vector(1), [0; 4]);
        let component = |&pick: &u32| match pick.checked_sub(width) {
            _ if pick == ANY_COMPONENT => Ok(zero.clone()),
            None => self.extract(&first, pick),
            Some(pick) => self.extract(&second, pick),
        };
        let components = picks.iter().map(component).collect::<Result<_>>()?;
        self.construct(shape, components)
    }

    /// A component of a vector. An index out of range gives the first.
    pub fn component(&mut self, vector: Value, index: Index) -> Value {
        let width = self.builder.type_of(vector).width;
        match index {
            Index::Fixed(position) => {
                let position = if position < width.into() { position as u8 } else { 0 };
                self.builder.swizzle(vector, &[position])
            }
            Index::Varying(index) => self.builder.formula([vector, index], |[vector, index]| {
                (1..width).fold(vector.swizzle(&[0]), |others, position| {
                    index.eq(u32::from(position)).select(vector.swizzle(&[position]), others)
                })
            }),
        }
    }

    /// A vector with one component replaced. An index out of range replaces none.
    pub fn with_component(&mut self, vector: Value, index: Index, component: Value) -> Value {
        let width = self.builder.type_of(vector).width;
        let positions = [0, 1, 2, 3].map(|at| if at < width { at.into() } else { 0 });
        let positions =
            self.builder.define(Expression::Literal(Scalar::U32.vector(width), positions));
        let index = self.builder.index_value(index);
        let is_chosen = self.builder.apply(Ir::Eq, &[index, positions]);
        self.builder.apply(Ir::Select, &[is_chosen, component, vector])
    }

    pub fn select(
        &mut self,
        condition: Value,
        accept: &Item,
        reject: &Item,
        shape: &Rc<Shape>,
    ) -> Result<Item> {
        let Kind::Vector(ty) = shape.kind else {
            return self.build(shape, |this, at, part| {
                this.select(condition, &accept.part(at)?, &reject.part(at)?, part)
            });
        };
        let accept = self.value_of_type(accept, ty)?;
        let reject = self.value_of_type(reject, ty)?;
        Ok(Item::Value(self.builder.apply(Ir::Select, &[condition, accept, reject])))
    }
}
