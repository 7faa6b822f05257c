//! Places in memory, as far as an access chain has been followed.

use std::rc::Rc;

use super::resources::Choice;
use crate::front::spirv::annotations::Target;
use crate::front::spirv::item::Index;
use crate::front::spirv::shape::Shape;
use crate::{Address, BufferId, Value};

/// Data in memory.
#[derive(Clone)]
pub struct Cursor {
    pub shape: Rc<Shape>,
    pub spot: Spot,
}

#[derive(Clone)]
pub enum Spot {
    Private(Private),
    Buffer(Words),
}

/// A part of a run of variables.
#[derive(Clone, Copy)]
pub struct Private {
    pub first: u32,
    pub element: Option<Index>,
    /// Where it is less than a whole vector.
    pub component: Option<Index>,
}

pub const WORD: u32 = 4;

/// A place in a buffer.
#[derive(Clone)]
pub struct Words {
    pub buffer: Choice<BufferId>,
    pub offset: u32,
    pub index: Option<(Value, u32)>,
    /// Whether parts follow one another with no gaps, whatever their decorations say.
    pub is_packed: bool,
    /// The member that this is or lies in, whose decorations lay out its matrices.
    pub member: Target,
    /// From one component of a vector to the next. The column of a row-major matrix has gaps.
    pub spacing: u32,
}

impl Words {
    pub fn start(buffer: Choice<BufferId>, is_packed: bool) -> Self {
        Self { buffer, offset: 0, index: None, is_packed, member: (0, None), spacing: WORD }
    }

    /// The address of one of a vector's components.
    pub fn address(&self, buffer: BufferId, component: u8) -> Address {
        let offset = self.offset.saturating_add(self.spacing.saturating_mul(component.into()));
        // An offset that saturated is past the end of any buffer, as is the word that it lies in.
        let offset = if offset == u32::MAX { offset / WORD * WORD } else { offset };
        Address { buffer, offset, index: self.index }
    }
}
