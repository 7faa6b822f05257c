//! Places: the parts of variables, buffers and values that expressions read and write.

use std::rc::Rc;

use super::Lowering;
use super::cell::{Cell, scalar_of};
use super::resource::Memory;
use crate::front::hlsl::fault::{FaultKind, Result, fail};
use crate::front::hlsl::intrinsics::Form;
use crate::front::hlsl::program::{Kind, Node, VariableId};
use crate::front::hlsl::types::Type;
use crate::{Op, Scalar, Value};

pub struct Place {
    root: Root,
    /// The array indices that are not known, each with the components in one element.
    indices: Vec<(Value, usize)>,
    /// The components that are meant if those indices are all zero. There are several choices,
    /// each with its condition, where the index of a row or a component is not known.
    choices: Vec<(Cell, Selection)>,
    /// Whether a cast lies between it and its root, so that its arrays are not the root's.
    is_recast: bool,
}

enum Root {
    Variable(VariableId),
    /// A uniform's numbers, or an element of a structured buffer.
    Memory(Memory),
    Value(Rc<Vec<Cell>>, Type),
}

enum Selection {
    From(usize),
    Listed(Vec<usize>),
}

impl Selection {
    fn get(&self, position: usize) -> usize {
        match self {
            Self::From(start) => start + position,
            Self::Listed(components) => components[position],
        }
    }

    fn skip(&self, count: usize) -> Self {
        match self {
            Self::From(start) => Self::From(start + count),
            Self::Listed(components) => Self::Listed(components[count..].to_vec()),
        }
    }

    fn take(&self, count: usize) -> Vec<usize> {
        (0..count).map(|position| self.get(position)).collect()
    }
}

const ALWAYS: Cell = Cell::Constant(Scalar::Bool, u32::MAX);

impl Place {
    fn whole(root: Root) -> Self {
        Self {
            root,
            indices: Vec::new(),
            choices: vec![(ALWAYS, Selection::From(0))],
            is_recast: false,
        }
    }

    fn narrowed(mut self, narrow: impl Fn(&Selection) -> Selection) -> Self {
        self.choices.iter_mut().for_each(|choice| choice.1 = narrow(&choice.1));
        self
    }
}

impl Lowering<'_> {
    /// Fails in a way that makes the loops around here try unrolling.
    pub(super) fn unresolved<T>(&self, what: &str) -> Result<T> {
        Err(FaultKind::NotConstant.at(self.at, format!("{what} must be known while compiling")))
    }

    /// Only the target of an assignment is followed through a cast.
    pub(super) fn place(&mut self, node: &Node, is_target: bool) -> Result<Place> {
        self.located(node.location, 0, |this| {
            Ok(Place::whole(match &node.kind {
                Kind::Part(whole, start) => {
                    return Ok(this.place(whole, is_target)?.narrowed(|it| it.skip(*start)));
                }
                Kind::Pick(whole, picks) => {
                    let pick = |it: &Selection| {
                        Selection::Listed(picks.iter().map(|&pick| it.get(pick)).collect())
                    };
                    return Ok(this.place(whole, is_target)?.narrowed(pick));
                }
                Kind::Index(whole, index) => {
                    // As in fxc, the index is evaluated first.
                    let (index, place) = (this.decisive(index)?, this.place(whole, is_target)?);
                    return this.indexed(place, &whole.ty, index, node.ty.size());
                }
                Kind::Recast(whole) if is_target => {
                    return Ok(Place { is_recast: true, ..this.place(whole, true)? });
                }
                Kind::Compose(parts) if is_target => return this.converted(&parts[0]),
                Kind::Sequence(steps) if is_target && let [first @ .., last] = &steps[..] => {
                    first.iter().try_for_each(|step| this.value(step).map(drop))?;
                    return this.place(last, true);
                }
                Kind::Assign(target, value) if is_target => {
                    return this.assign(target, value).map(|(place, _)| place);
                }
                Kind::Variable(id) if this.program[*id].is_in_buffer() => {
                    Root::Memory(this.uniform(*id)?)
                }
                Kind::Variable(id) => Root::Variable(*id),
                Kind::Element(buffer, index) => Root::Memory(this.element(buffer, index)?),
                Kind::Constant(values) => {
                    if !this.constants.contains_key(&values.as_ptr()) {
                        let cells = this.value(node)?;
                        this.constants.insert(values.as_ptr(), cells.into());
                    }
                    Root::Value(this.constants[&values.as_ptr()].clone(), node.ty.clone())
                }
                _ => Root::Value(this.value(node)?.into(), node.ty.clone()),
            }))
        })
    }

    /// What a cast converts. fxc can assign to that only while it has no value.
    fn converted(&mut self, whole: &Node) -> Result<Place> {
        let place = self.place(whole, true)?;
        if !self.load(&place, &whole.ty)?.iter().all(|cell| cell.is_undefined()) {
            fail!(self.at, "a cast that converts a value cannot be assigned to");
        }
        Ok(Place { is_recast: true, ..place })
    }

    fn indexed(
        &mut self,
        mut place: Place,
        whole: &Type,
        index: Cell,
        stride: usize,
    ) -> Result<Place> {
        let length = if let Type::Array(_, length) = whole {
            *length as usize
        } else {
            whole.size() / stride
        };
        if let Cell::Constant(_, index) = index {
            if index as usize >= length {
                let message = format!("the index {} is out of bounds for `{whole}`", index as i32);
                return Err(FaultKind::OutOfBounds.at(self.at, message));
            }
            return Ok(place.narrowed(|it| it.skip(index as usize * stride)));
        }
        if length > 1 && place.is_recast {
            return self.unresolved("the index into a cast that is assigned to");
        } else if length > 1 && whole.numeric().is_none() {
            place.indices.push((self.gather(&[index]), stride));
        } else if length > 1 {
            self.spend(place.choices.len() * length * 4)?;
            for (outer, selection) in std::mem::take(&mut place.choices) {
                for position in 0..length {
                    let compared =
                        [vec![index], vec![Cell::Constant(Scalar::U32, position as u32)]];
                    let mut condition = self.each(Form::Op(Op::Eq), &compared, Scalar::Bool)?;
                    if outer != ALWAYS {
                        condition =
                            self.each(Form::Op(Op::And), &[vec![outer], condition], Scalar::Bool)?;
                    }
                    place.choices.push((condition[0], selection.skip(position * stride)));
                }
            }
        }
        Ok(place)
    }

    pub(super) fn load(&mut self, place: &Place, ty: &Type) -> Result<Vec<Cell>> {
        let mut result = None;
        for (condition, selection) in &place.choices {
            let cells = self.load_components(place, &selection.take(ty.size()), ty)?;
            result = Some(match result {
                Some(others) => self.choose(*condition, cells, others)?,
                None => cells,
            });
        }
        Ok(result.unwrap_or_default())
    }

    /// `accept` where the condition holds, else `reject`. What is undefined gives way to the other.
    fn choose(
        &mut self,
        condition: Cell,
        accept: Vec<Cell>,
        reject: Vec<Cell>,
    ) -> Result<Vec<Cell>> {
        let defined = |a: &[Cell], b: &[Cell]| {
            a.iter().zip(b).map(|(&a, &b)| if a.is_undefined() { b } else { a }).collect()
        };
        let operands =
            [vec![condition; accept.len()], defined(&accept, &reject), defined(&reject, &accept)];
        self.each(Form::Op(Op::Select), &operands, self.scalar(accept[0]))
    }

    fn load_components(
        &mut self,
        place: &Place,
        components: &[usize],
        ty: &Type,
    ) -> Result<Vec<Cell>> {
        let indices = &place.indices;
        if !indices.is_empty() && ty.has_objects() {
            return self.unresolved("the index of a resource");
        }
        let (cells, variable, whole) = match &place.root {
            Root::Memory(memory) => return self.read(memory, indices, components, ty),
            Root::Variable(id) => (self.known.get(id).cloned(), Some(*id), &self.program[*id].ty),
            Root::Value(cells, ty) => (Some(cells.clone()), None, ty),
        };
        let known = |component: &usize| match &cells {
            Some(cells) if indices.is_empty() => cells[*component],
            _ => Cell::Unknown,
        };
        let mut loaded: Vec<Cell> = components.iter().map(known).collect();
        if !loaded.contains(&Cell::Unknown) {
            return Ok(loaded);
        }
        let table = cells
            .as_ref()
            .filter(|_| !indices.is_empty())
            .map(|it| self.table(it, whole, variable));
        let storage = match (table.transpose()?.flatten(), variable) {
            (Some(table), _) => table,
            (_, Some(variable)) => self.storage_of(variable)?,
            _ => self.spill(&cells.unwrap_or_default(), whole)?,
        };
        self.fetch(&storage, indices, components, &mut loaded).map(|()| loaded)
    }

    pub(super) fn assign(&mut self, target: &Node, value: &Node) -> Result<(Place, Vec<Cell>)> {
        let (place, cells) = (self.place(target, true)?, self.value(value)?);
        self.store(&place, &cells, &target.ty).map(|()| (place, cells))
    }

    /// Copies a parameter back to its argument.
    pub(super) fn copy_out(&mut self, target: &Node, cells: Vec<Cell>) -> Result<()> {
        let (place, cells) = (self.place(target, true)?, self.reshape(cells, &target.ty));
        self.store(&place, &cells, &target.ty)
    }

    fn store(&mut self, place: &Place, cells: &[Cell], ty: &Type) -> Result<()> {
        let Root::Variable(id) = place.root else { fail!(self.at, "this cannot be assigned to") };
        // fxc needs the index of a row or a component, and unrolls loops to find it.
        let ([(_, selection)], false) =
            (&place.choices[..], !place.indices.is_empty() && ty.has_objects())
        else {
            return self.unresolved("the index of what is assigned to");
        };
        let (components, storage) = (selection.take(cells.len()), self.storage_of(id)?);
        let (whole, mut cells) = (&self.program[id].ty, cells.to_vec());
        let size = whole.size();
        if place.is_recast {
            self.spend(size)?;
            let kinds = whole.components();
            self.convert(&mut cells, |position| scalar_of(kinds[components[position]]));
        }
        self.write(&storage, &place.indices, &components, &cells);
        self.spend(size / 16)?;
        let known =
            Rc::make_mut(self.known.entry(id).or_insert_with(|| vec![Cell::Unknown; size].into()));
        if place.indices.is_empty() {
            components.iter().zip(cells).for_each(|(&component, cell)| known[component] = cell);
        } else {
            forget_numbers(known);
        }
        Ok(())
    }

    /// Starts a variable afresh with these cells.
    pub(super) fn declare(&mut self, id: VariableId, cells: Vec<Cell>) -> Result<()> {
        self.spend(cells.len())?;
        let storage = self.storage_of(id)?;
        self.write(&storage, &[], &Vec::from_iter(0..cells.len()), &cells);
        self.known.insert(id, cells.into());
        Ok(())
    }

    /// All of a variable that is not a uniform.
    pub(super) fn contents(&mut self, id: VariableId) -> Result<Vec<Cell>> {
        self.load(&Place::whole(Root::Variable(id)), &self.program[id].ty)
    }

    pub(super) fn uniform_contents(&mut self, id: VariableId) -> Result<Vec<Cell>> {
        self.spend(self.program[id].ty.size())?;
        let place = Place::whole(Root::Memory(self.uniform(id)?));
        self.load(&place, &self.program[id].ty)
    }
}

/// Objects have no storage, so they stay.
pub fn forget_numbers(cells: &mut [Cell]) {
    cells
        .iter_mut()
        .filter(|cell| !matches!(cell, Cell::Object(..)))
        .for_each(|cell| *cell = Cell::Unknown);
}
