//! Finds the cells that a loop may write, which it has to carry from turn to turn.

use super::Lowering;
use crate::ir::{self, Action, FunctionId, Place, Statement};

impl Lowering<'_, '_> {
    pub(super) fn written_cells(&self, statements: &[Statement]) -> Vec<usize> {
        let mut cells = Vec::new();
        let mut callees = Vec::new();
        ir::walk(statements, &mut |statement| match statement.action {
            Action::Return(_) => cells.extend(self.frame.results.clone()),
            ref action => self.note_writes(action, &mut cells, &mut callees),
        });
        let mut is_visited = vec![false; self.module.functions.len()];
        while let Some(callee) = callees.pop() {
            if !std::mem::replace(&mut is_visited[callee.index()], true) {
                let visit = &mut |statement: &Statement| {
                    self.note_writes(&statement.action, &mut cells, &mut callees)
                };
                ir::walk(&self.module[callee].body, visit);
            }
        }
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    fn note_writes(&self, action: &Action, cells: &mut Vec<usize>, callees: &mut Vec<FunctionId>) {
        match action {
            Action::Store(Place::Variable(variable, _), components, _) => {
                cells.extend(
                    components
                        .iter()
                        .flat_map(|&component| self.cells_of(*variable, Some(component))),
                );
            }
            Action::Store(Place::Output(output), components, _) => {
                cells.extend(
                    components.iter().map(|&component| Self::output_cell(*output, component)),
                );
            }
            Action::Reset(variable) => cells.extend(self.cells_of(*variable, None)),
            Action::Discard => cells.push(Self::ALIVE),
            Action::Barrier => cells.push(Self::BARRIERS_PASSED),
            Action::Emit | Action::Cut => cells.extend(0..self.output_cells().end),
            Action::Call { function, .. } => callees.push(*function),
            _ => {}
        }
    }
}
