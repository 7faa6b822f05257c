//! The one queue. Its thread runs jobs in order, while the program records the next.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;

use ash::vk;

use crate::fault::{Fault, Result, tell};
use crate::handle::{LoaderData, handle};
use crate::settings::Engine;
use crate::signal::{Flag, Signals};

/// As much as a main thread has, since it compiles shaders.
const STACK_BYTES: usize = 8 << 20;

type Job = Box<dyn FnOnce(&Engine) -> Result + Send>;

#[repr(C)]
pub struct Queue {
    loader: LoaderData,
    pub signals: Arc<Signals>,
    /// Until it is dropped.
    worker: Option<(Sender<Job>, JoinHandle<()>)>,
}

handle!(vk::Queue => Queue);

impl Queue {
    pub fn start(engine: Engine) -> Result<Self> {
        let signals = Arc::new(Signals::default());
        let (sender, jobs) = channel::<Job>();
        let shared = signals.clone();
        let work = move || {
            for job in jobs {
                if shared.check().is_ok() && !run(job, &engine) {
                    tell("the device is lost");
                    shared.lose_device();
                }
            }
        };
        let thread = std::thread::Builder::new()
            .name("quadrille-queue".into())
            .stack_size(STACK_BYTES)
            .spawn(work)
            .map_err(|cause| Fault::new(vk::Result::ERROR_OUT_OF_HOST_MEMORY, cause))?;
        Ok(Self { loader: LoaderData::default(), signals, worker: Some((sender, thread)) })
    }

    /// Adds a job. If that fails when it runs, the device is lost.
    pub fn push(&self, job: impl FnOnce(&Engine) -> Result + Send + 'static) -> Result {
        self.signals.check()?;
        let sent = self.worker.as_ref().and_then(|(sender, _)| sender.send(Box::new(job)).ok());
        sent.ok_or(vk::Result::ERROR_DEVICE_LOST.into())
    }

    /// Sets a flag when all earlier jobs are done.
    pub fn signal(&self, flag: Arc<Flag>) -> Result {
        self.push(move |_| {
            flag.set(true);
            Ok(())
        })
    }

    pub fn wait_idle(&self) -> Result {
        let is_idle = Arc::new(Flag::new(&self.signals, false));
        self.signal(is_idle.clone())?;
        is_idle.wait()
    }
}

/// Whether the job succeeded.
fn run(job: Job, engine: &Engine) -> bool {
    catch_unwind(AssertUnwindSafe(|| job(engine).map_err(Fault::report).is_ok())).unwrap_or(false)
}

impl Drop for Queue {
    fn drop(&mut self) {
        // A job may be waiting for an event that nobody can set any more.
        self.signals.lose_device();
        if let Some((sender, thread)) = self.worker.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}
