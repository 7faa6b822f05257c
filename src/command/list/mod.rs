//! Lists of commands.

mod transfers;

use std::fmt;

use super::{Dispatch, Pass, RecordedDispatch, Transfer};
use crate::{Error, Result};

/// Passes, dispatches and transfers, each of which sees all that the earlier ones wrote.
///
/// Each is checked as it is added. Recording runs nothing:
/// [`Renderer::submit`](crate::Renderer::submit) does, as often as it is asked to.
#[derive(Default)]
pub struct CommandList {
    pub(crate) commands: Vec<Command>,
}

pub(crate) enum Command {
    Pass(Box<Pass>),
    Dispatch(Box<RecordedDispatch>),
    Transfer(Box<Transfer>),
}

impl CommandList {
    /// A list with no commands.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a pass.
    pub fn pass(&mut self, pass: Pass) -> Result<()> {
        self.push(Command::Pass(Box::new(pass)))
    }

    /// Checks a dispatch and adds it.
    pub fn dispatch(&mut self, dispatch: Dispatch<'_>) -> Result<()> {
        self.push(Command::Dispatch(Box::new(dispatch.record()?)))
    }

    /// Adds the commands of another list.
    pub fn append(&mut self, other: Self) -> Result<()> {
        other.commands.into_iter().try_for_each(|command| self.push(command))
    }

    /// Its passes, in order.
    pub fn passes(&self) -> impl Iterator<Item = &Pass> {
        self.commands.iter().filter_map(|command| match command {
            Command::Pass(pass) => Some(&**pass),
            Command::Dispatch(_) | Command::Transfer(_) => None,
        })
    }

    fn transfer(&mut self, transfer: Transfer) -> Result<()> {
        self.push(Command::Transfer(Box::new(transfer)))
    }

    fn push(&mut self, command: Command) -> Result<()> {
        let bytes = size_of_val(&*self.commands);
        self.commands.try_reserve(1).map_err(|_| Error::OutOfMemory { bytes })?;
        self.commands.push(command);
        Ok(())
    }
}

impl fmt::Debug for CommandList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CommandList").field("commands", &self.commands.len()).finish()
    }
}
