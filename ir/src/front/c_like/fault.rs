//! What goes wrong in any stage, and the files that a fault is shown in.

use rustc_hash::FxHashMap;

use crate::{Error, Location, Source};

pub type Result<T> = std::result::Result<T, Box<Fault>>;

/// An error, before it is joined with its source text.
#[derive(Clone, Debug)]
pub struct Fault {
    pub message: String,
    pub location: Location,
    pub kind: FaultKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FaultKind {
    Invalid,
    /// Valid code that is out of scope. In HLSL it counts only if the entry point reaches it.
    Unsupported,
    /// A value had to be known while compiling. Unrolling a loop around it may help.
    NotConstant,
    /// A constant index is too large. That ends an unrolled loop whose bound is not known.
    OutOfBounds,
}

impl FaultKind {
    pub fn at(self, location: Location, message: impl Into<String>) -> Box<Fault> {
        Box::new(Fault { message: message.into(), location, kind: self })
    }
}

/// Refuses `features`, a plural such as "interfaces".
pub fn unsupported<T>(location: Location, features: &str) -> Result<T> {
    Err(FaultKind::Unsupported.at(location, format!("{features} are not supported")))
}

macro_rules! fail {
    ($location:expr, $($message:tt)+) => {
        return Err($crate::front::c_like::fault::FaultKind::Invalid.at($location, format!($($message)+)))
    };
}

macro_rules! ensure {
    ($condition:expr, $location:expr, $($message:tt)+) => {
        if !$condition {
            $crate::front::c_like::fault::fail!($location, $($message)+);
        }
    };
}

pub(crate) use {ensure, fail};

/// An allowance of work, which keeps any input from taking much time or memory.
pub struct Budget {
    left: usize,
    excess: &'static str,
}

impl Budget {
    /// `excess` is the message for when it runs out.
    pub fn new(left: usize, excess: &'static str) -> Self {
        Self { left, excess }
    }

    pub fn spend(&mut self, amount: usize, location: Location) -> Result<()> {
        self.left = self.left.saturating_sub(amount);
        ensure!(self.left > 0, location, "{}", self.excess);
        Ok(())
    }
}

/// The files read so far, and how the compiler came to each place in them.
#[derive(Default)]
pub struct Files {
    pub sources: Vec<Source>,
    /// The `#include` that first opened a source. It lies in an earlier one.
    pub includes: FxHashMap<u32, Location>,
    /// Where the macro that is used at a location was defined.
    pub macros: FxHashMap<Location, Location>,
}

impl Files {
    pub fn add(&mut self, source: Source) -> u32 {
        self.sources.push(source);
        self.sources.len() as u32 - 1
    }

    pub fn name(&self, location: Location) -> &str {
        self.sources.get(location.source as usize).map_or("", |source| &source.name)
    }

    pub fn report(&self, fault: &Fault) -> Error {
        let place = |location: &Location| format!("{}:{}", self.name(*location), location.line);
        let mut error = Error::new(&fault.message).at(&self.sources, fault.location);
        if let Some(definition) = self.macros.get(&fault.location) {
            error = error.note(format!("in a macro defined at {}", place(definition)));
        }
        let includer = |location: &Location| self.includes.get(&location.source);
        std::iter::successors(includer(&fault.location), |location| includer(location))
            .fold(error, |error, location| error.note(format!("included from {}", place(location))))
    }
}
