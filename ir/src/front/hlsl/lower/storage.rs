//! The IR's variables that hold an HLSL variable: one for each vector and each row of a matrix,
//! with all the array dimensions around it flattened into one.

use std::rc::Rc;

use super::Lowering;
use super::cell::Cell;
use crate::front::hlsl::fault::Result;
use crate::front::hlsl::program::VariableId;
use crate::front::hlsl::types::Type;
use crate::{Action, Builder, Expression, Op, Place, Value};

#[derive(Default)]
pub struct Storage {
    /// One for each component. An object has none.
    addresses: Vec<Option<Address>>,
    variables: Vec<crate::VariableId>,
}

#[derive(Clone, Copy)]
struct Address {
    variable: crate::VariableId,
    element: Option<u32>,
    lane: u8,
}

impl Storage {
    fn new(builder: &mut Builder, name: &str, ty: &Type) -> Self {
        let mut storage = Self::default();
        storage.add(builder, &name[..name.floor_char_boundary(64)], ty, None, 0);
        storage
    }

    /// Adds a part that is an (element, length) of the arrays around it, and whose first variable
    /// is the one numbered `next`. Gives the number after its last.
    fn add(
        &mut self,
        builder: &mut Builder,
        name: &str,
        ty: &Type,
        array: Option<(u32, u32)>,
        next: usize,
    ) -> usize {
        match ty {
            Type::Numeric(numeric) => {
                let (rows, columns) = numeric.shape.extent();
                for row in next..next + usize::from(rows) {
                    if row == self.variables.len() {
                        let ty = numeric.base.scalar().vector(columns);
                        self.variables.push(builder.add_variable(name, ty, array.map(|it| it.1)));
                    }
                    let (variable, element) = (self.variables[row], array.map(|it| it.0));
                    self.addresses
                        .extend((0..columns).map(|lane| Some(Address { variable, element, lane })));
                }
                next + usize::from(rows)
            }
            Type::Array(element, length) => {
                let (outer, total) = array.unwrap_or((0, 1));
                let position = |index| Some((outer * length + index, total * length));
                (0..*length)
                    .fold(next, |_, index| self.add(builder, name, element, position(index), next))
            }
            Type::Struct(structure) => structure.fields.iter().fold(next, |next, field| {
                self.add(builder, &format!("{name}.{:.64}", field.name), &field.ty, array, next)
            }),
            Type::Void | Type::Object(_) => {
                self.addresses.extend(vec![None; ty.size()]);
                next
            }
        }
    }

    /// Groups the `wanted` positions in `components` by the vector that they lie in.
    fn vectors(
        &self,
        components: &[usize],
        wanted: impl Fn(usize) -> bool,
    ) -> Vec<Vec<(usize, Address)>> {
        let positions = (0..components.len()).filter(|&position| wanted(position));
        let all: Vec<_> =
            positions.filter_map(|it| Some((it, self.addresses[components[it]]?))).collect();
        let together = |a: &(_, Address), b: &(_, Address)| {
            (a.1.variable, a.1.element) == (b.1.variable, b.1.element)
        };
        all.chunk_by(together).map(<[_]>::to_vec).collect()
    }
}

impl Lowering<'_> {
    pub(super) fn storage_of(&mut self, id: VariableId) -> Result<Rc<Storage>> {
        if !self.storage.contains_key(&id) {
            let storage = self.allocate(&self.program[id].name, &self.program[id].ty)?;
            self.storage.insert(id, storage.into());
        }
        Ok(self.storage[&id].clone())
    }

    fn allocate(&mut self, name: &str, ty: &Type) -> Result<Storage> {
        self.spend(ty.measure().weight).map(|()| Storage::new(&mut self.builder, name, ty))
    }

    /// New storage with a value in it.
    pub(super) fn spill(&mut self, cells: &[Cell], ty: &Type) -> Result<Rc<Storage>> {
        let storage = self.allocate("indexed", ty)?;
        self.write(&storage, &[], &Vec::from_iter(0..cells.len()), cells);
        Ok(storage.into())
    }

    /// Storage that starts with these cells and never changes, if they are all constants.
    pub(super) fn table(
        &mut self,
        cells: &Rc<Vec<Cell>>,
        ty: &Type,
        variable: Option<VariableId>,
    ) -> Result<Option<Rc<Storage>>> {
        if let Some((_, table)) = self.tables.get(&Rc::as_ptr(cells)) {
            return Ok(Some(table.clone()));
        }
        self.spend(cells.len() / 16)?;
        if cells.iter().any(|cell| cell.constant().is_none()) {
            return Ok(None);
        }
        let table =
            Rc::new(self.allocate(variable.map_or("table", |id| &self.program[id].name), ty)?);
        for (cell, address) in cells.iter().zip(&table.addresses) {
            if let (Cell::Constant(_, bits), Some(address)) = (cell, address) {
                self.builder.module_mut().variables[address.variable.index()].initial.push(*bits);
            }
        }
        self.tables.insert(Rc::as_ptr(cells), (cells.clone(), table.clone()));
        Ok(Some(table))
    }

    /// `start`, plus each index times its factor.
    pub(super) fn linear(&mut self, start: u32, terms: &[(Value, u32)]) -> Value {
        let mut sum = (start > 0 || terms.is_empty()).then(|| self.builder.u32(start));
        for &(mut term, factor) in terms {
            if factor != 1 {
                let factor = self.builder.u32(factor);
                term = self.builder.apply(Op::Mul, &[term, factor]);
            }
            sum = Some(sum.map_or(term, |sum| self.builder.apply(Op::Add, &[sum, term])));
        }
        sum.unwrap_or_else(|| self.builder.u32(0))
    }

    /// The element of its variable that a component lies in, once the indices are applied.
    fn element_of(
        &mut self,
        storage: &Storage,
        indices: &[(Value, usize)],
        component: usize,
    ) -> Option<Value> {
        let element = |component: usize| storage.addresses[component].and_then(|it| it.element);
        let first = element(component)?;
        let term =
            |&(index, stride): &(Value, usize)| Some((index, element(component + stride)? - first));
        Some(self.linear(first, &indices.iter().filter_map(term).collect::<Vec<_>>()))
    }

    /// Loads those of `cells` that are unknown. Each is the one of `components` in its position.
    pub(super) fn fetch(
        &mut self,
        storage: &Storage,
        indices: &[(Value, usize)],
        components: &[usize],
        cells: &mut [Cell],
    ) -> Result<()> {
        for vector in storage.vectors(components, |position| cells[position] == Cell::Unknown) {
            let (first, address) = vector[0];
            let element = self.element_of(storage, indices, components[first]);
            let value = self.builder.define(Expression::Variable(address.variable, element));
            vector
                .iter()
                .for_each(|(position, address)| cells[*position] = Cell::Lane(value, address.lane));
        }
        if cells.contains(&Cell::Unknown) {
            self.unresolved("the resource that a variable holds")
        } else {
            Ok(())
        }
    }

    pub(super) fn write(
        &mut self,
        storage: &Storage,
        indices: &[(Value, usize)],
        components: &[usize],
        cells: &[Cell],
    ) {
        for vector in storage.vectors(components, |position| !cells[position].is_undefined()) {
            let (first, address) = vector[0];
            let place = Place::Variable(
                address.variable,
                self.element_of(storage, indices, components[first]),
            );
            let value = self.gather(&vector.iter().map(|it| cells[it.0]).collect::<Vec<_>>());
            self.builder.push(Action::Store(
                place,
                vector.iter().map(|it| it.1.lane).collect(),
                value,
            ));
        }
    }
}
