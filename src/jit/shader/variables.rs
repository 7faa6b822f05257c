//! Where each variable lives, and how it is read and written.

use std::ops::Range;

use super::{Lowering, Value};
use crate::ir::{Variable, VariableId};
use crate::jit::abi::MAX_BATCH;
use crate::jit::lanes::{Address, Int, Vector};

/// Larger arrays are always in memory.
const MOST_CELLS: u32 = 256;
/// A computed index picks among this many elements quicker than it can address memory.
const MOST_CHOICES: u32 = 4;
const VECTOR: usize = 16;

#[derive(Clone, Copy)]
pub enum Storage<'c> {
    /// A cell for each component, from this one on.
    Cells(usize),
    /// It is never written, so it stays its initial bits.
    Constant,
    /// A vector for each component. After the array come an element of zeros for reads out of
    /// range, and one that takes the writes that must not happen.
    Memory(Address<'c>),
}

fn length(variable: &Variable) -> u32 {
    variable.length.unwrap_or(1)
}

fn words(variable: &Variable) -> usize {
    length(variable) as usize * usize::from(variable.ty.width)
}

fn initial(variable: &Variable, word: usize) -> u32 {
    variable.initial.get(word).copied().unwrap_or(0)
}

impl<'c> Lowering<'c, '_> {
    pub(super) fn declare(&mut self, id: VariableId, is_written: bool) -> Storage<'c> {
        let (code, variable) = (self.code, &self.module[id]);
        if !is_written {
            return Storage::Constant;
        }
        if words(variable) <= MOST_CELLS as usize && !self.plan.in_memory.contains(&id) {
            let values = (0..words(variable)).map(|word| code.int(initial(variable, word)));
            return Storage::Cells(self.cells.add(values, self.plan.is_exact));
        }
        let bytes = (words(variable) + 2 * usize::from(variable.ty.width)) * VECTOR;
        let memory =
            code.scratch(bytes * MAX_BATCH).indexed(code.quad_number(), bytes).without_index();
        self.fill(variable, memory, words(variable) + usize::from(variable.ty.width));
        Storage::Memory(memory)
    }

    /// Gives the first words of an array in memory their initial bits.
    fn fill(&self, variable: &Variable, memory: Address<'c>, words: usize) {
        let (code, active) = (self.code, self.cells.active());
        let table = code.table([&variable.initial[..], &[0]].concat());
        code.repeat(code.scalar(words as i64), code.scalar(1), |word| {
            let bits: Int =
                table.indexed(word.min_unsigned(variable.initial.len() as i64), 4).splat();
            let place = memory.indexed(word, VECTOR);
            place.store(active.select(bits, place.vector()));
        });
    }

    pub(super) fn reset(&mut self, id: VariableId) {
        let variable = &self.module[id];
        match self.storage[id.index()] {
            Storage::Cells(first) => (0..words(variable)).for_each(|word| {
                self.cells.set(first + word, self.code.int(initial(variable, word)))
            }),
            Storage::Constant => {}
            Storage::Memory(memory) => self.fill(variable, memory, words(variable)),
        }
    }

    /// The cells of a variable's component, or of all its components.
    pub(super) fn cells_of(
        &self,
        id: VariableId,
        component: Option<u8>,
    ) -> std::iter::StepBy<Range<usize>> {
        let variable = &self.module[id];
        let cells = match self.storage[id.index()] {
            Storage::Cells(first) => {
                first + usize::from(component.unwrap_or(0))..first + words(variable)
            }
            _ => 0..0,
        };
        cells.step_by(component.map_or(1, |_| variable.ty.width.into()))
    }

    pub(super) fn read(&mut self, id: VariableId, index: Int<'c>) -> Value<'c> {
        let (code, variable) = (self.code, &self.module[id]);
        let width = usize::from(variable.ty.width);
        let storage = self.storage[id.index()];
        let word = |this: &Self, word: usize| match storage {
            Storage::Cells(first) => this.cells.get(first + word),
            Storage::Constant => code.int(initial(variable, word)),
            Storage::Memory(memory) => memory.at(word * VECTOR).vector(),
        };
        let each = |read: &dyn Fn(usize) -> Int<'c>| {
            std::array::from_fn(|at| if at < width { read(at) } else { code.int(0) })
        };
        match (index.constant(), storage) {
            (Some(index), _) if index >= length(variable) => [code.int(0); 4],
            (Some(index), _) => each(&|component| word(self, index as usize * width + component)),
            (None, Storage::Memory(memory)) => {
                let offsets =
                    self.lane_offsets(index.min_unsigned(length(variable)), variable).lanes();
                each(&|component| memory.at(component * VECTOR).gather(offsets, 1))
            }
            (None, _) => {
                let bits = |at: usize| {
                    if let Storage::Constant = storage {
                        Some(initial(variable, at))
                    } else {
                        word(self, at).constant()
                    }
                };
                if let Some(mut table) =
                    (0..words(variable)).map(bits).collect::<Option<Vec<u32>>>()
                {
                    table.extend([0; 4]);
                    let (table, first) =
                        (code.table(table), index.min_unsigned(length(variable)) * width as u32);
                    return each(&|component| table.at(component * 4).gather(first.lanes(), 4));
                }
                let choices = self.choices(id);
                each(&|component| {
                    let element =
                        |at: u32| index.eq(at).keep(word(self, at as usize * width + component));
                    choices.clone().map(element).fold(code.int(0), |all, element| all | element)
                })
            }
        }
    }

    pub(super) fn write(&mut self, id: VariableId, index: Int<'c>, component: u8, value: Int<'c>) {
        let variable = &self.module[id];
        let word = |element: u32| {
            element as usize * usize::from(variable.ty.width) + usize::from(component)
        };
        match (index.constant(), self.storage[id.index()]) {
            (Some(index), _) if index >= length(variable) => {}
            (_, Storage::Constant) => {}
            (Some(index), Storage::Cells(first)) => self.cells.set(first + word(index), value),
            (None, Storage::Cells(first)) => {
                for element in self.choices(id) {
                    let cell = first + word(element);
                    self.cells.set(cell, index.eq(element).select(value, self.cells.get(cell)));
                }
            }
            (Some(index), Storage::Memory(memory)) => {
                let place = memory.at(word(index) * VECTOR);
                place.store(self.cells.active().select(value, place.vector()));
            }
            (None, Storage::Memory(memory)) => {
                let is_wanted = self.cells.active() & index.lt_unsigned(length(variable));
                let element = (index | !is_wanted.bits()).min_unsigned(length(variable) + 1);
                memory.at(word(0) * VECTOR).scatter(self.lane_offsets(element, variable), value);
            }
        }
    }

    fn lane_offsets(&self, element: Int<'c>, variable: &Variable) -> Int<'c> {
        element * (u32::from(variable.ty.width) * VECTOR as u32) + self.code.ints([0, 4, 8, 12])
    }

    /// The elements that a computed index picks among. Many make the next plan use memory instead.
    fn choices(&mut self, id: VariableId) -> Range<u32> {
        let length = length(&self.module[id]);
        if length > MOST_CHOICES && !self.plan.is_final() {
            self.next_plan.in_memory.insert(id);
            return 0..1;
        }
        0..length
    }
}
