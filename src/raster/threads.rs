//! Runs one piece of work on several threads.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Result;
use crate::resource::lock;

/// A renderer's own pool, or the one that it is called in.
#[derive(Clone, Copy)]
pub struct Threads<'a>(pub Option<&'a rayon::ThreadPool>);

impl Threads<'_> {
    pub fn count(self) -> usize {
        self.0.map_or_else(rayon::current_num_threads, rayon::ThreadPool::current_num_threads)
    }

    /// Runs `work` where rayon will use these threads.
    pub fn install<T: Send>(self, work: impl FnOnce() -> T + Send) -> T {
        match self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Calls `step` with each worker, each on a thread, until it returns false or any call fails.
    ///
    /// The calling thread takes the first, so small passes never wait for another to wake.
    pub fn run<W: Send>(
        self,
        workers: &mut [W],
        step: impl Fn(&mut W) -> Result<bool> + Sync,
    ) -> Result<()> {
        let (has_failed, failure) = (AtomicBool::new(false), Mutex::new(Ok(())));
        let work = |worker: &mut W| {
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
            super::simd::finish_streaming();
        };
        match (workers, self.0) {
            ([only], _) => work(only),
            (workers, Some(pool)) => pool.in_place_scope(|scope| share(scope, workers, &work)),
            (workers, None) => rayon::in_place_scope(|scope| share(scope, workers, &work)),
        }
        failure.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

fn share<'s, W: Send>(
    scope: &rayon::Scope<'s>,
    workers: &'s mut [W],
    work: &'s (impl Fn(&mut W) + Sync),
) {
    if let [first, others @ ..] = workers {
        others.iter_mut().for_each(|other| scope.spawn(move |_| work(other)));
        work(first);
    }
}
