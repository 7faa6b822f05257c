//! The renderer: it picks a back end and gives it threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::ensure;
use crate::names::named_enum;
use crate::pass::{Counts, Job, Settings, Targets};
use crate::{Cpu, Error, Pass, Result};

const MAX_THREADS: usize = 1024;

named_enum! {
    /// What runs the shaders. Both give the same bytes.
    #[derive(Default)]
    Backend "back end" {
        /// Generated SIMD code, on tiles.
        #[default]
        Jit = "jit",
        /// The plain, slow reference.
        Interpreter = "interpreter",
    }
}

/// The description of a [`Renderer`] to be made.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct RendererOptions {
    backend: Backend,
    threads: Option<usize>,
    settings: Settings,
}

impl Default for RendererOptions {
    fn default() -> Self {
        let settings = Settings {
            cpu: Cpu::Native,
            loop_budget: 1 << 23,
            bin_budget: 64 << 20,
            batch_width: None,
        };
        Self { backend: Backend::Jit, threads: None, settings }
    }
}

impl RendererOptions {
    /// Sets the back end. The default is the JIT.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Gives the renderer threads of its own. By default it uses the rayon pool that it is called
    /// in, which is the global one unless the caller has installed another.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Limits the instructions that generated code may use.
    pub fn cpu(mut self, cpu: Cpu) -> Self {
        self.settings.cpu = cpu;
        self
    }

    /// Sets the loop iterations that one run of a shader may take before the pass stops with
    /// [`Error::LoopBudget`]. The default is 2^23.
    pub fn loop_budget(mut self, iterations: u32) -> Self {
        self.settings.loop_budget = iterations;
        self
    }

    /// Sets the memory that binned primitives may take before they are drawn. The default is
    /// 64 MiB.
    pub fn bin_budget(mut self, bytes: usize) -> Self {
        self.settings.bin_budget = bytes;
        self
    }

    /// Fixes the quads that generated code shades at once, for tests and tuning.
    #[doc(hidden)]
    pub fn batch_width(mut self, quads: usize) -> Self {
        self.settings.batch_width = Some(quads);
        self
    }

    /// Makes the renderer, and starts its threads if it has its own.
    pub fn build(self) -> Result<Renderer> {
        let width = self.settings.batch_width.unwrap_or(1);
        ensure!((1..=4).contains(&width), Backend, "the batch width must be 1 to 4, not {width}");
        let pool = self.threads.map(start_threads).transpose()?;
        Ok(Renderer { options: self, pool, ..Renderer::default() })
    }
}

fn start_threads(count: usize) -> Result<rayon::ThreadPool> {
    let is_sane = (1..=MAX_THREADS).contains(&count);
    ensure!(is_sane, Backend, "the number of threads must be 1 to {MAX_THREADS}, not {count}");
    rayon::ThreadPoolBuilder::new()
        .num_threads(count)
        .thread_name(|index| format!("quadrille-{index}"))
        .build()
        .map_err(|cause| Error::Backend(format!("{count} threads could not be started: {cause}")))
}

/// Stops a [`Renderer`] from another thread.
#[derive(Clone, Debug, Default)]
pub struct CancelHandle(Arc<AtomicBool>);

impl CancelHandle {
    /// Makes the pass that is running, or else the next one, fail with [`Error::Cancelled`]. Its
    /// attachments may be partly drawn. Later passes run as usual.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Runs passes. Resources and pipelines belong to no renderer, and can be used with any.
#[derive(Debug, Default)]
pub struct Renderer {
    options: RendererOptions,
    pool: Option<rayon::ThreadPool>,
    cancel: CancelHandle,
}

impl Renderer {
    /// A renderer with the JIT, on every core.
    pub fn new() -> Self {
        Self::default()
    }

    /// Describes any other renderer.
    pub fn builder() -> RendererOptions {
        RendererOptions::default()
    }

    /// A handle that cancels this renderer's passes.
    pub fn cancel_handle(&self) -> CancelHandle {
        self.cancel.clone()
    }

    /// Draws a pass, and returns when its attachments can be read.
    pub fn run(&self, pass: &Pass) -> Result<()> {
        let cancel = &*self.cancel.0;
        let result = match cancel.load(Ordering::Relaxed) {
            true => Err(Error::Cancelled),
            false => pass.run(
                self.options.settings,
                cancel,
                |_, _| Ok(()),
                |job, targets| self.install(|| self.draw(job, targets)),
            ),
        };
        if matches!(result, Err(Error::Cancelled)) {
            cancel.store(false, Ordering::Relaxed);
        }
        result
    }

    /// Runs `work` where rayon will use this renderer's threads.
    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    fn draw(&self, job: &Job<'_>, targets: &mut Targets<'_>) -> Result<Counts> {
        match self.options.backend {
            Backend::Jit => Err(Error::Backend("this build has no JIT".into())),
            Backend::Interpreter => crate::reference::draw(job, targets),
        }
    }
}
