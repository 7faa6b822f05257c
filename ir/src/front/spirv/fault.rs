//! What is wrong with a module, and the bound on the work that one can cause.

use std::fmt::Display;
use std::rc::Rc;

use crate::{Error, Location, Source};

pub type Result<T> = std::result::Result<T, Fault>;

/// An error on its way out. It keeps the first offset and the first line that it is given: a
/// refused type has its own offset, but only the code that uses it has a line.
#[derive(Clone)]
pub struct Fault(Box<Details>);

#[derive(Clone)]
struct Details {
    message: Rc<str>,
    offset: Option<u32>,
    location: Location,
}

impl Fault {
    pub fn new(message: impl AsRef<str>) -> Self {
        let message = message.as_ref().into();
        Self(Box::new(Details { message, offset: None, location: Location::default() }))
    }

    /// Refuses a feature, whose name is a plural.
    pub fn unsupported(feature: impl Display) -> Self {
        Self::new(format!("{feature} are not supported"))
    }

    pub fn at(mut self, offset: u32, location: Location) -> Self {
        self.0.offset.get_or_insert(offset);
        if self.0.location.line == 0 {
            self.0.location = location;
        }
        self
    }

    pub fn into_error(self, sources: &[Source]) -> Error {
        let error = Error::new(&*self.0.message).at(sources, self.0.location);
        match self.0.offset {
            Some(offset) => at_byte(error, offset),
            None => error,
        }
    }
}

pub fn at_byte(error: Error, offset: u32) -> Error {
    error.note(format!("in the instruction at byte {offset}"))
}

/// Counts the work that is not in proportion to the file: a few words can name a huge array, or
/// call for another copy of a function.
#[derive(Default)]
pub struct Budget(u32);

impl Budget {
    const STEPS: u32 = 1 << 22;

    pub fn spend(&mut self, steps: u32) -> Result<()> {
        self.0 = self.0.saturating_add(steps);
        if self.0 > Self::STEPS {
            fail!("the shader is too large: reading it passes the limit of {} steps", Self::STEPS);
        }
        Ok(())
    }
}
