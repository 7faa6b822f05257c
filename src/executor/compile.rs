//! Finds the program for each draw and dispatch, and compiles those that do not exist yet.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Executor;
use crate::command::{CachedCompute, CachedPipeline, Command, Recorded, RecordedDispatch};
use crate::jit::{
    Attachments, ComputeKey, ComputeProgram, Notation, Program, ProgramKey, StageKey, Tuning,
};
use crate::pipeline::PerStage;
use crate::{Backend, Pass, Result};

/// A pipeline, and what its code is specialised on.
enum Variant<'a> {
    Draw(&'a CachedPipeline, Box<ProgramKey>),
    Compute(&'a CachedCompute, ComputeKey),
}

impl Variant<'_> {
    fn compile(&self) -> Result<()> {
        match self {
            Self::Draw(pipeline, key) => {
                pipeline.programs.insert((**key).clone(), Program::compile(pipeline, key)?)
            }
            Self::Compute(pipeline, key) => {
                let program = ComputeProgram::compile(&pipeline.shader, pipeline.workgroup, key)?;
                pipeline.programs.insert(key.clone(), program);
            }
        }
        Ok(())
    }

    fn is_compiled(&self) -> bool {
        match self {
            Self::Draw(pipeline, key) => pipeline.programs.get(key).is_some(),
            Self::Compute(pipeline, key) => pipeline.programs.get(key).is_some(),
        }
    }

    fn list(&self, notation: Notation) -> Result<String> {
        match self {
            Self::Draw(pipeline, key) => Program::list(pipeline, key, notation),
            Self::Compute(pipeline, key) => {
                ComputeProgram::list(&pipeline.shader, pipeline.workgroup, key, notation)
            }
        }
    }
}

/// Distinct variants, in the order of their first use.
#[derive(Default)]
struct Variants<'a> {
    list: Vec<Variant<'a>>,
    draws: FxHashMap<usize, Vec<ProgramKey>>,
    dispatches: FxHashSet<(usize, ComputeKey)>,
}

impl<'a> Variants<'a> {
    fn add_pass(&mut self, executor: Executor<'_>, pass: &'a Pass) {
        for (draw, key) in executor.keys(pass) {
            let known = self.draws.entry(Arc::as_ptr(&draw.pipeline).addr()).or_default();
            if !known.contains(&key) {
                known.push(key.clone());
                self.list.push(Variant::Draw(&draw.pipeline, Box::new(key)));
            }
        }
    }

    fn of(executor: Executor<'_>, commands: &'a [Command]) -> Self {
        let mut variants = Self::default();
        for command in commands {
            match command {
                Command::Pass(pass) => variants.add_pass(executor, pass),
                Command::Dispatch(dispatch) => {
                    let key = executor.compute_key(dispatch);
                    if variants
                        .dispatches
                        .insert((Arc::as_ptr(&dispatch.pipeline).addr(), key.clone()))
                    {
                        variants.list.push(Variant::Compute(&dispatch.pipeline, key));
                    }
                }
                Command::Transfer(_) => {}
            }
        }
        variants
    }

    fn of_pass(executor: Executor<'_>, pass: &'a Pass) -> Self {
        let mut variants = Self::default();
        variants.add_pass(executor, pass);
        variants
    }

    /// Compiles those that are missing, side by side.
    fn compile(mut self, executor: Executor<'_>) -> Result<()> {
        self.list.retain(|variant| !variant.is_compiled());
        if self.list.is_empty() {
            return Ok(());
        }
        executor.threads.install(|| self.list.par_iter().try_for_each(Variant::compile))
    }

    fn text(&self, notation: Notation) -> Result<String> {
        self.list.iter().map(|variant| variant.list(notation)).collect()
    }
}

impl Executor<'_> {
    /// What each draw's code is specialised on.
    fn keys(self, pass: &Pass) -> impl Iterator<Item = (&Recorded, ProgramKey)> {
        let (layout, settings) = (&pass.layout, self.settings);
        let attachments = Attachments {
            colors: layout.colors.map(|target| Some(target?.surface.format)),
            depth: layout.depth.map(|target| target.surface.format),
            has_stencil: layout.stencil.is_some(),
            samples: layout.samples,
        };
        pass.sections.iter().flat_map(move |section| {
            let view = |number: usize| section.uses.views[number].view;
            let tuning = Tuning::new(settings, section.uses.has_effects());
            pass.draws[section.draws.clone()].iter().map(move |draw| {
                let stages = PerStage::from_fn(|stage| {
                    StageKey::new(&draw.bindings[stage], view, draw.has_aliases, tuning.cpu)
                });
                (draw, ProgramKey { stages, attachments, counts: draw.query.is_some(), tuning })
            })
        })
    }

    fn compute_key(self, dispatch: &RecordedDispatch) -> ComputeKey {
        let view = |number: usize| dispatch.uses.views[number].view;
        let tuning = Tuning::new(self.settings, true);
        ComputeKey {
            stage: StageKey::new(&dispatch.bindings, view, dispatch.has_aliases, tuning.cpu),
            tuning,
        }
    }

    /// Generates the code that some commands need. The interpreter has none.
    pub fn compile(self, commands: &[Command]) -> Result<()> {
        if self.backend == Backend::Jit {
            Variants::of(self, commands).compile(self)
        } else {
            Ok(())
        }
    }

    /// The program of each of a pass's draws.
    pub fn programs(self, pass: &Pass) -> Result<Vec<Arc<Program>>> {
        let find = || {
            self.keys(pass)
                .map(|(draw, key)| draw.pipeline.programs.get(&key))
                .collect::<Option<_>>()
        };
        if let Some(programs) = find() {
            return Ok(programs);
        }
        Variants::of_pass(self, pass).compile(self)?;
        Ok(find().expect("a pipeline keeps every program that is compiled for it"))
    }

    pub(super) fn compute_program(
        self,
        dispatch: &RecordedDispatch,
    ) -> Result<Arc<ComputeProgram>> {
        let key = self.compute_key(dispatch);
        let variant = Variant::Compute(&dispatch.pipeline, key.clone());
        if !variant.is_compiled() {
            self.threads.install(|| variant.compile())?;
        }
        Ok(dispatch.pipeline.programs.get(&key).expect("the program was just compiled"))
    }

    /// The text of the kernels of some commands.
    pub fn list(self, commands: &[Command], notation: Notation) -> Result<String> {
        Variants::of(self, commands).text(notation)
    }
}
