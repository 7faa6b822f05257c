//! Shows a probe the statements that its invocation runs, and their values.

use quadrille_ir::{Expression, Function, Value};

use super::{Frame, Interpreter, Mask};
use crate::reference::Vector;
use crate::reference::probe::Event;
use crate::reference::texture::Footprint;

/// What one invocation sees within one function.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    interpreter: &'a Interpreter<'a>,
    frame: Frame<'a>,
    lane: usize,
}

impl<'a> Scope<'a> {
    pub fn function(&self) -> &'a Function {
        self.frame.function
    }

    pub fn value(&self, value: Value) -> Vector {
        self.interpreter.vector(&self.frame, value, self.lane)
    }

    /// Where in the mip chain a `Sample` reads, unless its texture is unbound.
    pub fn footprint(&self, expression: &Expression) -> Option<Footprint> {
        let Expression::Sample { lookup, level, .. } = *expression else { return None };
        let Self { interpreter, frame, lane } = self;
        let sampler = &interpreter.bindings.samplers[lookup.sampler.index()];
        let detail = interpreter.detail(frame, lookup, level, *lane);
        Some(Footprint::new(interpreter.texture(lookup.texture)?, sampler, &detail))
    }
}

impl Interpreter<'_> {
    /// Tells the probe of an event, if its invocation is in `mask` and is no helper.
    #[inline(always)]
    pub(super) fn tell<'e>(
        &'e self,
        frame: &Frame<'e>,
        mask: Mask,
        event: impl FnOnce(Scope<'e>) -> Event<'e>,
    ) {
        if let Some(probe) = self.probe.filter(|probe| (mask & self.alive) >> probe.lane & 1 == 1) {
            (probe.listener)(event(Scope { interpreter: self, frame: *frame, lane: probe.lane }));
        }
    }
}
