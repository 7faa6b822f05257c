//! Variables as plain values, under divergent control flow.
//!
//! Each component of a variable is a *cell*, and each construct that lanes can leave early is a
//! *scope*. A store blends with the cell's old value only for the lanes that have left the current
//! scope, and the scope's result is blended once more when it closes. Reads skip those blends,
//! so that a loop counter stays uniform however the lanes diverge.
//!
//! Lanes that are not running thus see arbitrary values. An *exact* cell keeps theirs too, for the
//! shaders whose derivatives could show them.

use crate::jit::lanes::{Code, Int, Mask};

/// The ways to leave a scope early.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Escape {
    Break,
    Continue,
    Return,
}

#[derive(Clone, Copy)]
pub struct Cell<'c> {
    /// Right for the lanes that are running.
    pub fresh: Int<'c>,
    /// Right for all the lanes that entered `scope`.
    pub kept: Int<'c>,
    scope: u32,
    pub is_exact: bool,
}

pub struct Scope<'c> {
    id: u32,
    /// The lanes that entered. The masks below mean nothing in the others.
    entered: Mask<'c>,
    pub running: Mask<'c>,
    /// The lanes that have left, by each [`Escape`].
    pub escaped: [Mask<'c>; 3],
    /// The cells that it has changed, as they were before.
    undo: Vec<(usize, Cell<'c>)>,
}

/// What a closed scope did.
pub struct Outcome<'c> {
    pub changes: Vec<(usize, Int<'c>)>,
    pub escaped: [Mask<'c>; 3],
    /// Whether any lane can have reached its end.
    pub ends: bool,
}

pub struct Cells<'c> {
    code: &'c Code,
    cells: Vec<Cell<'c>>,
    pub scope: Scope<'c>,
    outer: Vec<Scope<'c>>,
    scopes_made: u32,
}

impl<'c> Scope<'c> {
    fn new(code: &'c Code, id: u32, entered: Mask<'c>) -> Self {
        Self {
            id,
            entered,
            running: code.mask(true),
            escaped: [code.mask(false); 3],
            undo: Vec::new(),
        }
    }
}

impl<'c> Cells<'c> {
    pub fn new(code: &'c Code) -> Self {
        let scope = Scope::new(code, 0, code.mask(true));
        Self { code, cells: Vec::new(), scope, outer: Vec::new(), scopes_made: 0 }
    }

    /// Adds cells with these values, and returns the number of the first.
    pub fn add(&mut self, values: impl IntoIterator<Item = Int<'c>>, is_exact: bool) -> usize {
        let (first, scope) = (self.cells.len(), self.scope.id);
        self.cells.extend(values.into_iter().map(|value| Cell {
            fresh: value,
            kept: value,
            scope,
            is_exact,
        }));
        first
    }

    /// Removes the cells from `first` on, which were added in the current scope.
    pub fn remove_from(&mut self, first: usize) {
        self.cells.truncate(first);
    }

    pub fn depth(&self) -> usize {
        self.outer.len()
    }

    /// The lanes that are running.
    pub fn active(&self) -> Mask<'c> {
        self.scope.entered & self.scope.running
    }

    pub fn cell(&self, cell: usize) -> Cell<'c> {
        self.cells[cell]
    }

    pub fn get(&self, cell: usize) -> Int<'c> {
        self.cells[cell].fresh
    }

    /// Replaces both values of a cell, in all lanes.
    pub fn overwrite(&mut self, cell: usize, fresh: Int<'c>, kept: Int<'c>) {
        let old = self.cells[cell];
        if old.scope != self.scope.id {
            self.scope.undo.push((cell, old));
        }
        self.cells[cell] = Cell { fresh, kept, scope: self.scope.id, ..old };
    }

    /// Stores a value for the lanes that are running.
    pub fn set(&mut self, cell: usize, value: Int<'c>) {
        let old = self.cells[cell];
        if old.is_exact {
            let blended = self.active().select(value, old.fresh);
            self.overwrite(cell, blended, blended);
        } else {
            let kept = if old.scope == self.scope.id { old.kept } else { old.fresh };
            self.overwrite(cell, value, self.scope.running.select(value, kept));
        }
    }

    /// Takes over the value that a closed scope left in a cell.
    pub fn adopt(&mut self, cell: usize, value: Int<'c>) {
        if self.cells[cell].is_exact {
            self.overwrite(cell, value, value)
        } else {
            self.set(cell, value)
        }
    }

    /// Opens a scope for the running lanes in which a condition holds.
    pub fn open(&mut self, condition: Mask<'c>) {
        self.scopes_made += 1;
        let inner = Scope::new(self.code, self.scopes_made, self.active() & condition);
        self.outer.push(std::mem::replace(&mut self.scope, inner));
    }

    /// Closes the current scope, and undoes its changes.
    pub fn close(&mut self) -> Outcome<'c> {
        let outer = self.outer.pop().expect("only an opened scope is closed");
        let Scope { running, escaped, undo, .. } = std::mem::replace(&mut self.scope, outer);
        let restore = |(cell, old): (usize, Cell<'c>)| {
            (cell, std::mem::replace(&mut self.cells[cell], old).kept)
        };
        Outcome {
            changes: undo.into_iter().map(restore).collect(),
            escaped,
            ends: running.known() != Some(false),
        }
    }

    /// Takes over a scope that all running lanes entered. Those that left it by `absorbed` go on.
    pub fn resume(&mut self, mut outcome: Outcome<'c>, absorbed: Escape) {
        outcome.changes.iter().for_each(|&(cell, value)| self.adopt(cell, value));
        outcome.escaped[absorbed as usize] = self.code.mask(false);
        self.leave(outcome.escaped);
    }

    /// Makes every running lane leave.
    pub fn escape(&mut self, how: Escape) {
        self.leave(std::array::from_fn(|way| self.code.mask(way == how as usize)));
    }

    /// Makes some lanes leave, by each [`Escape`].
    pub fn leave(&mut self, leaving: [Mask<'c>; 3]) {
        let scope = &mut self.scope;
        for (escaped, leaving) in scope.escaped.iter_mut().zip(leaving) {
            *escaped = *escaped | scope.running & leaving;
        }
        scope.running = scope.running & !(leaving[0] | leaving[1] | leaving[2]);
    }
}
