//! Runs commands in order: compiles their code, claims and binds what they use, and hands each job
//! to a back end.
//!
//! Code is compiled before anything is claimed. Compiling may run other tasks of the pool, and one
//! of those could wait for the very claim that its thread holds.

mod blit;
mod compile;
mod dispatch;
mod draws;
mod pass;
mod transfer;

use std::sync::atomic::{AtomicBool, Ordering};

use crate::command::{Command, Source, Uses};
use crate::compute::Workgroups;
use crate::pipeline::{BoundTexture, Context};
use crate::raster::{Rasterizer, Timings};
use crate::resource::Texels;
use crate::settings::Settings;
use crate::threads::Threads;
use crate::{Backend, CommandList, Error, Result};

/// What a renderer keeps from one command to the next.
#[derive(Debug, Default)]
pub struct Workspace {
    rasterizer: Rasterizer,
    workgroups: Workgroups,
}

#[derive(Clone, Copy)]
pub struct Executor<'a> {
    pub backend: Backend,
    pub settings: Settings,
    pub cancel: &'a AtomicBool,
    pub threads: Threads<'a>,
    pub workspace: &'a Workspace,
    /// Whether shading is counted.
    pub is_profiled: bool,
}

impl<'a> Executor<'a> {
    pub fn submit(self, list: &CommandList) -> Result<Timings> {
        if list.commands.len() > 1 {
            self.compile(&list.commands)?;
        }
        let mut total = Timings::default();
        for command in &list.commands {
            total += match command {
                Command::Pass(pass) => self.run_pass(pass)?,
                Command::Dispatch(dispatch) => self.dispatch(dispatch)?,
                Command::Transfer(transfer) => {
                    self.transfer(transfer).map(|()| Timings::default())?
                }
            };
        }
        Ok(total)
    }

    fn poll(self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Runs `job` on the textures of some uses, which the caller has claimed.
    fn with_context<T>(
        self,
        uses: &Uses,
        job: impl FnOnce(&Context<'a>) -> Result<T>,
    ) -> Result<T> {
        let mut textures = Vec::with_capacity(uses.views.len());
        for used in &uses.views {
            let texels = match &used.source {
                Source::Texture(texture) => texture.image(used.view.image).texels()?,
                Source::Buffer(bytes) => Texels::of_buffer(bytes, used.view.format)?,
            };
            textures.push(BoundTexture { texels, view: used.view });
        }
        let context = Context { textures, settings: self.settings, cancel: self.cancel };
        let result = job(&context);
        // Even a job that fails may have written.
        for (used, BoundTexture { texels, view }) in uses.views.iter().zip(&context.textures) {
            if used.is_written() {
                texels.note_write(view.first_level, &view.layer_range());
            }
        }
        result
    }
}
