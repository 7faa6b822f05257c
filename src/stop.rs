//! Stops running commands from outside: on request, or when their time is up.
//!
//! Back ends read one flag, in every iteration of a shader's loops and between pieces of other
//! work. Reading a clock that often would be too slow, so a thread watches it for them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// How often the watching thread looks at the clock and at the handle.
const WATCH_INTERVAL: Duration = Duration::from_millis(5);

/// Stops a [`Renderer`](crate::Renderer) from another thread.
#[derive(Clone, Debug, Default)]
pub struct CancelHandle(Arc<AtomicBool>);

impl CancelHandle {
    /// Makes the command that is running, or else the next one, fail with [`Error::Cancelled`]. What
    /// it writes may be partly written, and the rest of its list is not run. Later ones run as usual.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn flag(&self) -> &AtomicBool {
        &self.0
    }

    fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Runs `work`, which must fail with [`Error::Cancelled`] soon after the flag that it is given
    /// is set. A request to cancel is withdrawn once it has been met.
    pub(crate) fn watch<T>(
        &self,
        limit: Option<Duration>,
        work: impl FnOnce(&AtomicBool) -> Result<T>,
    ) -> Result<T> {
        let result = match limit {
            Some(limit) => self.watch_clock(limit, work),
            None => work(self.flag()),
        };
        if matches!(result, Err(Error::Cancelled)) {
            self.0.store(false, Ordering::Relaxed);
        }
        result
    }

    fn watch_clock<T>(
        &self,
        limit: Duration,
        work: impl FnOnce(&AtomicBool) -> Result<T>,
    ) -> Result<T> {
        let start = Instant::now();
        // Other calls of the same renderer have their own time, so this one has its own flag.
        let must_stop = &AtomicBool::new(self.is_requested());
        let result = std::thread::scope(|scope| {
            // Nothing is sent: dropping the sender is what ends the watch.
            let (_is_working, has_ended) = channel::<()>();
            let watch = move || {
                while has_ended.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    if self.is_requested() || start.elapsed() >= limit {
                        must_stop.store(true, Ordering::Relaxed);
                    }
                }
            };
            std::thread::Builder::new().spawn_scoped(scope, watch).map_err(|cause| {
                Error::Backend(format!("the time limit's thread could not be started: {cause}"))
            })?;
            work(must_stop)
        });
        match result {
            Err(Error::Cancelled) if !self.is_requested() => Err(Error::TimeLimit { limit }),
            other => other,
        }
    }
}
