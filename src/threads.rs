//! Shares work among the threads of a rayon pool.
//!
//! Rayon's own waits run other tasks meanwhile. A pass holds the locks of its attachments, so such
//! a task could wait for the very pass that it interrupts. Here the caller never takes other work,
//! and never waits for a thread that has not started.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::time::{Duration, Instant};

use crate::Result;
use crate::resource::lock;

/// How long the caller looks out for the others to finish before it sleeps. Waking takes longer.
const PATIENCE: Duration = Duration::from_micros(500);

/// A renderer's own pool, or the one that it is called in.
#[derive(Clone, Copy)]
pub struct Threads<'a>(pub Option<&'a rayon::ThreadPool>);

/// Work that other threads may join for as long as it is there.
struct Offer {
    /// Each helper holds a read lock while it works.
    work: RwLock<Option<&'static (dyn Fn() + Sync)>>,
    helpers: AtomicUsize,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Offer {
    fn join(&self) {
        if let Ok(work) = self.work.try_read()
            && let Some(work) = *work
        {
            self.helpers.fetch_add(1, Ordering::Relaxed);
            if let Err(panic) = catch_unwind(AssertUnwindSafe(work)) {
                *lock(&self.panic) = Some(panic);
            }
            self.helpers.fetch_sub(1, Ordering::Relaxed);
        }
    }
}

/// Takes the work away when it is dropped, once no helper is in it.
struct Withdrawal<'a>(&'a Offer);

impl Drop for Withdrawal<'_> {
    fn drop(&mut self) {
        let start = Instant::now();
        while self.0.helpers.load(Ordering::Relaxed) > 0 && start.elapsed() < PATIENCE {
            std::thread::yield_now();
        }
        *self.0.work.write().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

impl Threads<'_> {
    pub fn count(self) -> usize {
        self.0.map_or_else(rayon::current_num_threads, rayon::ThreadPool::current_num_threads)
    }

    /// Runs `work` where rayon will use these threads. No lock of a texture may be held.
    pub fn install<T: Send>(self, work: impl FnOnce() -> T + Send) -> T {
        match self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Calls `work` on this thread, and on up to `helpers` others that are free before that ends.
    pub fn share(self, helpers: usize, work: &(dyn Fn() + Sync)) {
        if helpers == 0 {
            return work();
        }
        // SAFETY: the reference is only used under the offer's read lock, and the withdrawal
        // removes it under the write lock before this function returns or unwinds.
        let lasting = unsafe { std::mem::transmute::<&_, &'static (dyn Fn() + Sync)>(work) };
        let (helping, panic) = Default::default();
        let offer = Arc::new(Offer { work: RwLock::new(Some(lasting)), helpers: helping, panic });
        let withdrawal = Withdrawal(&offer);
        for offer in std::iter::repeat_n(offer.clone(), helpers) {
            match self.0 {
                Some(pool) => pool.spawn(move || offer.join()),
                None => rayon::spawn(move || offer.join()),
            }
        }
        work();
        drop(withdrawal);
        if let Some(panic) = lock(&offer.panic).take() {
            resume_unwind(panic);
        }
    }

    /// Gives each thread one of the `workers`, and calls `step` with that until it returns false or
    /// any call fails. The calling thread takes the first, and the rest may get no thread.
    pub fn run<W: Send>(
        self,
        workers: &mut [W],
        step: impl Fn(&mut W) -> Result<bool> + Sync,
    ) -> Result<()> {
        let (has_failed, failure) = (AtomicBool::new(false), Mutex::new(Ok(())));
        let (helpers, workers) = (workers.len().saturating_sub(1), Mutex::new(workers.iter_mut()));
        self.share(helpers, &|| {
            let Some(worker) = lock(&workers).next() else { return };
            while !has_failed.load(Ordering::Relaxed) {
                match step(worker) {
                    Ok(true) => {}
                    Ok(false) => break,
                    Err(error) if !has_failed.swap(true, Ordering::Relaxed) => {
                        *lock(&failure) = Err(error)
                    }
                    Err(_) => {}
                }
            }
        });
        failure.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Calls `step` with each item, until any call fails.
    pub fn each<T>(
        self,
        items: impl ExactSizeIterator<Item = T> + Send,
        step: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        let (threads, items) = (items.len().min(self.count()), Mutex::new(items));
        self.run(&mut vec![(); threads], |()| {
            let item = lock(&items).next();
            item.map_or(Ok(false), |item| step(item).map(|()| true))
        })
    }
}
