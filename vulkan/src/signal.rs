//! What threads wait on. A device has one condition for everything, so that a wait can be for any
//! of several things, and the loss of the device ends every wait.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ash::vk;

use crate::fault::{Result, done_or};

/// The timeout that never passes.
pub const FOREVER: u64 = u64::MAX;

/// A panic has been reported where it happened, and need not spread.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
pub struct Signals {
    is_lost: Mutex<bool>,
    changed: Condvar,
}

impl Signals {
    /// Tells waiting threads to look again.
    pub fn notify(&self) {
        // With the lock, no thread is between looking and going to sleep.
        let _held = lock(&self.is_lost);
        self.changed.notify_all();
    }

    pub fn lose_device(&self) {
        *lock(&self.is_lost) = true;
        self.changed.notify_all();
    }

    /// Fails if the device is lost.
    pub fn check(&self) -> Result {
        done_or(!*lock(&self.is_lost), vk::Result::ERROR_DEVICE_LOST)
    }

    /// Waits until a condition holds, for at most so many nanoseconds.
    pub fn wait(&self, timeout: u64, mut holds: impl FnMut() -> bool) -> Result {
        let timeout = Duration::from_nanos(timeout);
        let (is_lost, waited) = self
            .changed
            .wait_timeout_while(lock(&self.is_lost), timeout, |is_lost| !*is_lost && !holds())
            .unwrap_or_else(PoisonError::into_inner);
        done_or(!*is_lost, vk::Result::ERROR_DEVICE_LOST)?;
        done_or(!waited.timed_out(), vk::Result::TIMEOUT)
    }
}

/// One bit that can be waited for.
pub struct Flag {
    signals: Arc<Signals>,
    is_set: AtomicBool,
}

impl Flag {
    pub fn new(signals: &Arc<Signals>, is_set: bool) -> Self {
        Self { signals: signals.clone(), is_set: is_set.into() }
    }

    pub fn is_set(&self) -> bool {
        self.is_set.load(Ordering::Acquire)
    }

    pub fn set(&self, is_set: bool) {
        self.is_set.store(is_set, Ordering::Release);
        self.signals.notify();
    }

    pub fn wait(&self) -> Result {
        self.signals.wait(FOREVER, || self.is_set())
    }
}
