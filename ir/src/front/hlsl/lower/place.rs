//! Places: the parts of variables, buffers and values that expressions read and write.

use std::rc::Rc;

use super::Lowering;
use super::cell::{Cell, scalar_of};
use super::memory::{Memory, Part};
use crate::front::hlsl::fault::{FaultKind, Result, fail};
use crate::front::hlsl::intrinsics::Form;
use crate::front::hlsl::program::{Kind, Node, Storage, VariableId};
use crate::front::hlsl::syntax::Dialect;
use crate::front::hlsl::types::Type;
use crate::{AtomicTarget, Builder, Op, Scalar, Value};

pub struct Place {
    root: Root,
    /// The array indices that are not known, each with the components in one element.
    indices: Vec<(Value, usize)>,
    /// The length of the array that each of those is for.
    lengths: Vec<usize>,
    /// The components that are meant if those indices are all zero. There are several choices,
    /// each with its condition, where the index of a row or a component is not known.
    choices: Vec<(Cell, Selection)>,
    /// Whether a cast lies between it and its root, so that its arrays are not the root's.
    is_recast: bool,
}

#[derive(Clone)]
enum Root {
    Variable(VariableId),
    /// A uniform's numbers, a `groupshared` variable, or what a resource holds.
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
            lengths: Vec::new(),
            choices: vec![(ALWAYS, Selection::From(0))],
            is_recast: false,
        }
    }

    /// Whether its components are adjacent ones of a value in a buffer, which an address can reach.
    fn is_in_buffer(&self) -> bool {
        matches!(&self.root, Root::Memory(memory) if !memory.is_texel())
            && matches!(self.choices[..], [(_, Selection::From(_))])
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
                    return this.indexed(place, &whole.ty, index, node.ty.size(), is_target);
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
                Kind::Variable(id) if this.program[*id].storage == Storage::GroupShared => {
                    Root::Memory(this.shared(*id)?)
                }
                Kind::Variable(id) => Root::Variable(*id),
                Kind::Element(object, position) => {
                    Root::Memory(this.element(object, position, &node.ty)?)
                }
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
        is_target: bool,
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
            place.lengths.push(length);
        } else if length > 1 && is_target && place.is_in_buffer() {
            // Other invocations may write the other components, so only this one can be touched.
            let index = self.gather(&[index]);
            let last = self.builder.u32(length as u32 - 1);
            place.indices.push((self.builder.apply(Op::Min, &[index, last]), stride));
            place.lengths.push(length);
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
            return self.load_resources(place, components, ty);
        }
        let (cells, variable, whole) = match &place.root {
            Root::Memory(memory) => return self.read(Part { memory, indices, components, ty }),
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

    /// Loads resources from an array by indices that are not known.
    fn load_resources(
        &mut self,
        place: &Place,
        components: &[usize],
        ty: &Type,
    ) -> Result<Vec<Cell>> {
        let element = ty.innermost();
        if !self.effort.chooses_late || element.object().is_none() {
            return self.unresolved("the index of a resource");
        }
        // The indices are counted through as the digits of one number, the first being the lowest.
        let (mut shifts, mut terms) = (vec![0], Vec::new());
        for (&(index, stride), &length) in place.indices.iter().zip(&place.lengths) {
            terms.push((index, shifts.len() as u32));
            let shifted = |digit| shifts.iter().map(move |shift| shift + digit * stride);
            shifts = (0..length).flat_map(shifted).collect();
        }
        self.spend(shifts.len() * components.len())?;
        let (index, whole) = (self.linear(0, &terms), Place::whole(place.root.clone()));
        let mut cells = Vec::new();
        for component in components {
            let mut candidates = Vec::new();
            for shift in &shifts {
                let cell = self.load_components(&whole, &[component + shift], element)?[0];
                candidates.push(self.fixed(cell)?);
            }
            cells.push(self.choose_late(index, candidates));
        }
        Ok(cells)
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

    /// Builds an atomic operation on a place that is one word, and gives its value.
    pub(super) fn change(
        &mut self,
        place: &Place,
        ty: &Type,
        build: impl FnMut(&mut Builder, AtomicTarget) -> Value,
    ) -> Result<Value> {
        let (Root::Memory(memory), [(_, selection)]) = (&place.root, &place.choices[..]) else {
            return self.unresolved("the target of an atomic operation");
        };
        let components = &selection.take(1);
        self.with_word(Part { memory, indices: &place.indices, components, ty }, build)
    }

    fn store(&mut self, place: &Place, cells: &[Cell], ty: &Type) -> Result<()> {
        // fxc needs the index of a row or a component, and unrolls loops to find it. DXC does not.
        let can_choose = self.program.dialect > Dialect::Fxc && self.effort.chooses_late;
        if place.choices.len() > 1 && !can_choose || !place.indices.is_empty() && ty.has_objects() {
            return self.unresolved("the index of what is assigned to");
        }
        for (condition, selection) in &place.choices {
            let (components, mut cells) = (selection.take(cells.len()), cells.to_vec());
            if *condition != ALWAYS {
                let old = self.load_components(place, &components, ty)?;
                cells = self.choose(*condition, cells, old)?;
            }
            match &place.root {
                Root::Variable(id) => self.store_variable(*id, place, &components, cells)?,
                Root::Memory(memory) => {
                    let part =
                        Part { memory, indices: &place.indices, components: &components, ty };
                    self.write_memory(part, &cells)?;
                }
                Root::Value(..) => fail!(self.at, "this cannot be assigned to"),
            }
        }
        Ok(())
    }

    fn store_variable(
        &mut self,
        id: VariableId,
        place: &Place,
        components: &[usize],
        mut cells: Vec<Cell>,
    ) -> Result<()> {
        let storage = self.storage_of(id)?;
        let whole = &self.program[id].ty;
        let size = whole.size();
        if place.is_recast {
            self.spend(size)?;
            let kinds = whole.components();
            self.convert(&mut cells, |position| scalar_of(kinds[components[position]]));
        }
        self.write(&storage, &place.indices, components, &cells);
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
