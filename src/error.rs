//! The library's one error type.

use std::path::PathBuf;

use crate::ir;

/// The result of anything that can fail here.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something was refused or stopped. Its message names the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault at a place in a shader or a scene file.
    #[error(transparent)]
    Source(#[from] ir::Error),
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// A texture, view, buffer or constant is not valid.
    #[error("{0}")]
    Resource(String),
    /// A pipeline's stages or state do not fit together.
    #[error("{0}")]
    Pipeline(String),
    /// A pass's attachments are not valid, or do not fit together.
    #[error("{0}")]
    Pass(String),
    /// A draw does not fit its pipeline or its pass.
    #[error("{0}")]
    Draw(String),
    /// A dispatch does not fit its pipeline.
    #[error("{0}")]
    Dispatch(String),
    /// A transfer's source and destination do not fit together.
    #[error("{0}")]
    Transfer(String),
    /// Memory could not be allocated.
    #[error("out of memory: {bytes} bytes could not be allocated")]
    #[non_exhaustive]
    OutOfMemory {
        /// The size of the allocation.
        bytes: usize,
    },
    /// A shader looped for longer than the renderer's budget allows.
    #[error("the shader `{shader}` was stopped: it used up the loop budget of {budget} iterations")]
    #[non_exhaustive]
    LoopBudget {
        /// The entry point's name.
        shader: String,
        /// The budget.
        budget: u32,
    },
    /// A call took longer than the renderer's time limit allows.
    #[error("the command was stopped: it used up the time limit of {limit:?}")]
    #[non_exhaustive]
    TimeLimit {
        /// The limit.
        limit: std::time::Duration,
    },
    /// The command was stopped through a [`CancelHandle`](crate::CancelHandle).
    #[error("the command was cancelled")]
    Cancelled,
    /// The machine cannot provide what the back end needs: threads, or generated code.
    #[error("{0}")]
    Backend(String),
}

/// Returns the named kind of [`Error`] with a formatted message.
macro_rules! refuse {
    ($kind:ident, $($message:tt)+) => {
        return Err($crate::Error::$kind(format!($($message)+)))
    };
}

/// Refuses unless a condition holds.
macro_rules! ensure {
    ($condition:expr, $($refusal:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            $crate::error::refuse!($($refusal)+);
        }
    };
}

pub(crate) use {ensure, refuse};

/// The last arm of a match that lists every variant of one of the IR's enums.
///
/// They are `non_exhaustive` for users' sake, but this crate pins the IR's exact version.
pub(crate) fn unknown_variant() -> ! {
    unreachable!("the IR has a variant that the back ends do not know")
}

/// Zeros that cost no memory until they are written, or an error rather than an abort.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(count: usize) -> Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(count)
        .map_err(|()| Error::OutOfMemory { bytes: count.saturating_mul(size_of::<T>()) })
}

/// Reads a whole file.
#[cfg(feature = "image")]
pub(crate) fn read_file(path: &std::path::Path) -> Result<Vec<u8>> {
    let read = || match std::fs::metadata(path)?.is_file() {
        true => std::fs::read(path),
        // A device or a pipe may never end.
        false => Err(std::io::Error::other("not a regular file")),
    };
    read().map_err(|cause| Error::File { path: path.into(), cause })
}
