//! The statements that neither hold blocks nor leave one.

use quadrille_ir::{Action, Function, Place, Statement, Value, walk};

use super::{ALL, Frame, Host, Interpreter, Mask, lanes};
use crate::error::unknown_variant;

impl Interpreter<'_> {
    pub(super) fn act(&mut self, host: &mut dyn Host, frame: &Frame, action: &Action, mask: Mask) {
        match *action {
            Action::Store(place, ref components, value) => {
                self.store(frame, place, components, value, mask)
            }
            Action::Reset(variable) => self.reset(variable, mask),
            Action::Discard => self.discard(mask),
            Action::Emit => self.emit(host),
            Action::Cut => host.cut(),
            Action::Write(address, value) => self.write(frame, address, value, mask),
            Action::WriteTexel { texture, coordinate, value } => {
                self.write_texel(frame, texture, [coordinate, value], mask)
            }
            Action::Atomic { result, op, target, value } => {
                self.values[frame.slot(result)][0] = self.atomic(frame, op, target, value, mask);
            }
            // One thread runs everything in order.
            Action::Fence => {}
            _ => unknown_variant(),
        }
    }

    pub(super) fn give(&mut self, frame: &Frame, results: &[Value], mask: Mask) {
        let mask = if frame.returns_to_all { ALL } else { mask };
        for (&result, slot) in results.iter().zip(frame.results()) {
            let value = self.values[frame.slot(result)];
            for (returned, component) in self.values[slot].iter_mut().zip(value) {
                lanes(mask).for_each(|lane| returned[lane] = component[lane]);
            }
        }
    }

    fn store(&mut self, frame: &Frame, place: Place, components: &[u8], value: Value, mask: Mask) {
        for lane in lanes(mask) {
            let target = match place {
                Place::Output(output) => &mut self.outputs[output.index()],
                Place::Variable(variable, index) => {
                    let Some(element) = self.element(frame, variable, index, lane) else {
                        continue;
                    };
                    &mut self.variables[variable.index()][element]
                }
                _ => unknown_variant(),
            };
            for (&component, source) in components.iter().zip(&self.values[frame.slot(value)]) {
                target[usize::from(component)][lane] = source[lane];
            }
        }
    }

    fn discard(&mut self, mask: Mask) {
        self.alive &= !mask;
        if !self.takes_derivatives || self.alive == 0 {
            self.running &= self.alive;
        }
    }

    /// A geometry shader runs alone, in the first lane.
    fn emit(&mut self, host: &mut dyn Host) {
        if !host.emit(self.outputs(0)) {
            self.running = 0;
        }
        self.outputs.fill(Default::default());
    }
}

/// Whether a function's one `Return` is its last statement.
pub fn returns_only_at_end(function: &Function) -> bool {
    let is_return = |statement: &Statement| matches!(statement.action, Action::Return(_));
    let mut returns = 0;
    walk(&function.body, &mut |statement| returns += usize::from(is_return(statement)));
    returns == 1 && function.body.last().is_some_and(is_return)
}
