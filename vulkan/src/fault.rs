//! Why a call failed, and how the program and its user are told.

use std::fmt::Display;
use std::io::Write;

use ash::vk;

pub type Result<T = ()> = std::result::Result<T, Fault>;

/// Any outcome but success. Vulkan has only a code for it, so a reason goes to standard error.
#[derive(Debug)]
pub struct Fault {
    code: vk::Result,
    reason: Option<String>,
}

impl Fault {
    pub fn new(code: vk::Result, reason: impl Display) -> Self {
        Self { code, reason: Some(reason.to_string()) }
    }

    /// For what the specification forbids, or the driver does not offer.
    pub fn invalid(reason: impl Display) -> Self {
        Self::new(vk::Result::ERROR_UNKNOWN, reason)
    }

    /// Prints the reason, and gives the code.
    pub fn report(self) -> vk::Result {
        if let Some(reason) = self.reason {
            tell(reason);
        }
        self.code
    }
}

impl From<vk::Result> for Fault {
    fn from(code: vk::Result) -> Self {
        Self { code, reason: None }
    }
}

impl From<quadrille::Error> for Fault {
    fn from(error: quadrille::Error) -> Self {
        match error {
            quadrille::Error::OutOfMemory { .. } => {
                Self::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, error)
            }
            _ => Self::invalid(error),
        }
    }
}

/// Success if `is_done`, and otherwise a code that needs no reason.
pub fn done_or(is_done: bool, code: vk::Result) -> Result {
    if is_done { Ok(()) } else { Err(code.into()) }
}

/// Writes to standard error, which the program may have closed.
pub fn tell(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "quadrille: {message}");
}
