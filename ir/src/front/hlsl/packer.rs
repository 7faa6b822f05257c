//! Packs inputs and outputs into four-component registers, as fxc does.

use crate::{Binding, Interpolation, Mode, Site};

pub const FLAT: Interpolation = Interpolation { mode: Mode::Constant, site: Site::Center };

/// An element's place among the consecutive registers of an array or a matrix.
#[derive(Clone, Copy)]
pub struct Line {
    pub position: usize,
    pub count: usize,
    pub is_in_array: bool,
}

/// What can share a register.
#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Alone,
    Varying(Interpolation),
    Distance,
    /// System values that can follow flat values in a register, but not precede them.
    Routing,
    Generated,
}

/// Hands out the components of registers.
#[derive(Default)]
pub struct Packer {
    registers: Vec<Register>,
    /// The register and the component of the latest element.
    latest: (usize, u8),
}

struct Register {
    class: Class,
    taken: u8,
}

impl Packer {
    /// fxc demands that the values which the rasteriser makes lie after all others.
    pub fn has_generated_too_early(&self) -> bool {
        let mut rest = self.registers.iter().skip_while(|it| it.class != Class::Generated);
        rest.any(|it| it.class != Class::Generated)
    }

    /// An element joins the emptiest register that suits it. An array starts new ones.
    pub fn place(&mut self, class: Class, width: u8, line: Option<Line>) -> Binding {
        let flat = Class::Varying(FLAT);
        let suits = |it: &Register| {
            (it.class == class || (it.class, class) == (flat, Class::Routing))
                && class != Class::Alone
        };
        let spaces = (0..self.registers.len()).filter_map(|first| {
            let run = self.registers.get(first..first + line.map_or(1, |line| line.count))?;
            let taken = run.iter().map(|register| register.taken).max()?;
            let fits = run.iter().all(suits) && taken + width <= 4;
            fits.then_some((first, taken))
        });
        let (register, component) = match line {
            Some(Line { position: 1.., .. }) => (self.latest.0 + 1, self.latest.1),
            Some(Line { is_in_array: true, .. }) => (self.registers.len(), 0),
            _ => spaces.min_by_key(|space| space.1).unwrap_or((self.registers.len(), 0)),
        };
        let taken = component + width;
        match self.registers.get_mut(register) {
            Some(shared) => (shared.class, shared.taken) = (class, taken),
            None if width > 0 => self.registers.push(Register { class, taken }),
            None => {}
        }
        self.latest = (register, component);
        Binding::Register { register: register as u32, component }
    }
}
