//! The renderer: it picks a back end and gives it threads.

use std::sync::Arc;
use std::time::Duration;

use crate::command::Command;
use crate::error::ensure;
use crate::executor::{Executor, Workspace};
use crate::jit::Notation;
use crate::jit::abi::MAX_BATCH;
use crate::names::named_enum;
use crate::raster::Timings;
use crate::settings::{Batching, Settings};
use crate::threads::Threads;
use crate::trace::{self, Heat, HeatMap, Trace, TraceOptions};
use crate::{Backend, CancelHandle, CommandList, Cpu, Error, Pass, Result, Shader};

const MAX_THREADS: usize = 1024;

named_enum! {
    /// A step on the way from a shader to machine code, for [`Renderer::dump`].
    Listing "listing" {
        /// The IR as the front end made it.
        Ir = "ir",
        /// The graph of each kernel, after the optimiser.
        Optimized = "optimized",
        /// Cranelift's input.
        Clif = "clif",
        /// The machine's instructions.
        Asm = "asm",
        /// The instructions of a 64-bit ARM processor, whatever this one is.
        AsmAarch64 = "asm-aarch64",
    }
}

/// The description of a [`Renderer`] to be made.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct RendererBuilder {
    backend: Backend,
    threads: Option<usize>,
    time_limit: Option<Duration>,
    settings: Settings,
}

impl Default for RendererBuilder {
    fn default() -> Self {
        let settings = Settings {
            cpu: Cpu::Native,
            loop_budget: 1 << 22,
            bin_budget: 64 << 20,
            is_ordered: false,
            batching: None,
        };
        Self { backend: Backend::Jit, threads: None, time_limit: None, settings }
    }
}

impl RendererBuilder {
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
    /// [`Error::LoopBudget`]. The default is 2^22.
    pub fn loop_budget(mut self, iterations: u32) -> Self {
        self.settings.loop_budget = iterations;
        self
    }

    /// Sets how long one call may run a pass or a list before it stops with [`Error::TimeLimit`].
    /// Compiling counts, but is not interrupted. By default there is no limit.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Sets the memory that binned primitives may take before they are drawn. The default is
    /// 64 MiB.
    pub fn bin_budget(mut self, bytes: usize) -> Self {
        self.settings.bin_budget = bytes;
        self
    }

    /// Sets whether shaders' writes and atomics happen in one documented order, so that even a
    /// program that depends on their order gives the same bytes everywhere. Draws with effects, and
    /// all dispatches, then run on one thread, a quad at a time. By default they do not.
    pub fn ordered(mut self, is_ordered: bool) -> Self {
        self.settings.is_ordered = is_ordered;
        self
    }

    /// Fixes the quads that generated code shades at once, and whether it pairs them, for tests.
    #[doc(hidden)]
    pub fn batching(mut self, quads: u8, is_paired: bool) -> Self {
        self.settings.batching = Some(Batching { quads, is_paired });
        self
    }

    /// Makes the renderer, and starts its threads if it has its own.
    pub fn build(self) -> Result<Renderer> {
        let quads = self.settings.batching.map_or(1, |batching| usize::from(batching.quads));
        let is_possible = quads.is_power_of_two() && quads <= MAX_BATCH;
        ensure!(is_possible, Backend, "a batch is a power of two up to {MAX_BATCH}, not {quads}");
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

/// Runs passes and command lists. Resources and pipelines belong to no renderer, and can be used with any.
#[derive(Debug, Default)]
pub struct Renderer {
    options: RendererBuilder,
    pool: Option<rayon::ThreadPool>,
    cancel: CancelHandle,
    workspace: Workspace,
}

impl Renderer {
    /// A renderer with the JIT, on every core.
    pub fn new() -> Self {
        Self::default()
    }

    /// Describes any other renderer.
    pub fn builder() -> RendererBuilder {
        RendererBuilder::default()
    }

    /// A handle that cancels this renderer's passes.
    pub fn cancel_handle(&self) -> CancelHandle {
        self.cancel.clone()
    }

    /// Draws a pass, and returns when its attachments can be read.
    pub fn run(&self, pass: &Pass) -> Result<()> {
        self.execute(|executor| executor.run_pass(pass)).map(drop)
    }

    /// Draws a pass as [`Self::run`] does, and tells where the time went.
    pub fn run_timed(&self, pass: &Pass) -> Result<Timings> {
        self.execute(|executor| Executor { is_profiled: true, ..executor }.run_pass(pass))
    }

    /// Runs a list's commands in order, and returns when all that they write can be read. It stops
    /// at the first that fails.
    pub fn submit(&self, list: &CommandList) -> Result<()> {
        self.execute(|executor| executor.submit(list)).map(drop)
    }

    /// Runs a list as [`Self::submit`] does, and tells where the time went.
    pub fn submit_timed(&self, list: &CommandList) -> Result<Timings> {
        self.execute(|executor| Executor { is_profiled: true, ..executor }.submit(list))
    }

    /// Draws a pass as [`Self::run`] does, and tells why a pixel, given as `[x, y]`, has its colour.
    pub fn trace(&self, pass: &Pass, options: impl Into<TraceOptions>) -> Result<Trace> {
        let trace = self.execute(|executor| trace::follow(executor, pass, &options.into()))?;
        self.run(pass).map(|()| trace)
    }

    /// Draws a pass as [`Self::run`] does, and measures something at each of its pixels.
    pub fn heat_map(&self, pass: &Pass, heat: Heat) -> Result<HeatMap> {
        let mut map = HeatMap::new(heat, [pass.layout.width, pass.layout.height])?;
        map.add(pass, |fork| self.run(fork))?;
        self.run(pass).map(|()| map)
    }

    /// Generates the code that running a pass would, and draws nothing. The interpreter has none.
    pub fn compile(&self, pass: &Pass) -> Result<()> {
        match self.options.backend {
            Backend::Jit => self.executor().programs(pass).map(drop),
            Backend::Interpreter => Ok(()),
        }
    }

    /// As [`Self::compile`], for all of a list's commands side by side.
    pub fn compile_list(&self, list: &CommandList) -> Result<()> {
        self.executor().compile(&list.commands)
    }

    /// The text of a pass's shaders at one step of their compilation.
    pub fn dump(&self, pass: &Pass, listing: Listing) -> Result<String> {
        let mut list = CommandList::new();
        list.pass(pass.clone())?;
        self.dump_list(&list, listing)
    }

    /// As [`Self::dump`], for all of a list's commands.
    pub fn dump_list(&self, list: &CommandList, listing: Listing) -> Result<String> {
        let mut executor = self.executor();
        let notation = match listing {
            Listing::Ir => return Ok(modules_text(list)),
            Listing::Optimized => Notation::Graph,
            Listing::Clif => Notation::Clif,
            Listing::Asm => Notation::Assembly,
            Listing::AsmAarch64 => {
                executor.settings.cpu = Cpu::Baseline;
                Notation::Aarch64
            }
        };
        executor.list(&list.commands, notation)
    }

    /// Runs `work` where rayon will use this renderer's threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.threads().install(work)
    }

    fn threads(&self) -> Threads<'_> {
        Threads(self.pool.as_ref())
    }

    fn executor(&self) -> Executor<'_> {
        Executor {
            backend: self.options.backend,
            settings: self.options.settings,
            cancel: self.cancel.flag(),
            threads: self.threads(),
            workspace: &self.workspace,
            is_profiled: false,
        }
    }

    /// Runs `work` until it ends, is cancelled or is out of time.
    fn execute<T>(&self, work: impl FnOnce(Executor<'_>) -> Result<T>) -> Result<T> {
        self.cancel
            .watch(self.options.time_limit, |cancel| work(Executor { cancel, ..self.executor() }))
    }
}

fn modules_text(list: &CommandList) -> String {
    let mut shaders: Vec<&Shader> = Vec::new();
    for command in &list.commands {
        match command {
            Command::Pass(pass) => {
                shaders.extend(pass.draws.iter().flat_map(|draw| draw.pipeline.shaders()))
            }
            Command::Dispatch(dispatch) => shaders.push(&dispatch.pipeline.shader),
            Command::Transfer(_) => {}
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    shaders.retain(|shader| seen.insert(Arc::as_ptr(shader.shared_module())));
    shaders.iter().map(|shader| shader.module().to_string()).collect::<Vec<_>>().join("\n")
}
