//! Turns recorded commands into the library's, on the queue's thread.
//!
//! Only then is all known that they need: secondary buffers have their framebuffer, and descriptor
//! sets their contents. Commands gather in one list, whose shaders are compiled side by side, until
//! something outside the library has to see their results.

#![forbid(unsafe_code)]

pub mod draw;
mod render_pass;
pub mod state;
pub mod subpass;
mod transfer;

use quadrille::trace::TraceOptions;
use quadrille::{CommandList, Pass};

use self::state::State;
use self::subpass::Rendering;
use crate::fault::{Fault, Result, tell};
use crate::settings::Engine;

/// A recorded command, which may be replayed any number of times.
pub type Command = Box<dyn Fn(&mut Replay) -> Result + Send + Sync>;

pub struct Replay<'a> {
    engine: &'a Engine,
    pub list: CommandList,
    /// What is to be done once all that has been replayed so far has run.
    afterwards: Vec<Box<dyn FnOnce()>>,
    pub state: State,
    /// The occlusion query that draws add to.
    pub query: Option<quadrille::Query>,
    rendering: Option<Rendering>,
}

impl<'a> Replay<'a> {
    pub fn new(engine: &'a Engine) -> Result<Self> {
        Ok(Self {
            engine,
            list: CommandList::new(),
            afterwards: Vec::new(),
            state: State::new()?,
            query: None,
            rendering: None,
        })
    }

    /// Replays a command buffer, which inherits no state.
    pub fn execute(&mut self, commands: &[Command]) -> Result {
        self.state.unbind();
        commands.iter().try_for_each(|command| command(self))
    }

    pub fn afterwards(&mut self, action: impl FnOnce() + 'static) {
        self.afterwards.push(Box::new(action));
    }

    /// Runs all that has been replayed, but for the draws of a subpass that has not ended.
    pub fn flush(&mut self) -> Result {
        self.engine.renderer.submit(&std::mem::take(&mut self.list))?;
        if self.rendering.is_none() {
            for action in self.afterwards.drain(..) {
                action();
            }
        }
        Ok(())
    }

    /// How many queries one query command stands for.
    pub fn view_count(&self) -> u32 {
        self.rendering.as_ref().map_or(1, |rendering| rendering.subpass().views.count_ones().max(1))
    }

    fn add_pass(&mut self, pass: Pass, [width, height]: [u32; 2]) -> Result {
        match self.engine.traced_pixel {
            Some([x, y]) if x < width && y < height => {
                self.engine.renderer.submit(&std::mem::take(&mut self.list))?;
                tell(self.engine.renderer.trace(&pass, TraceOptions::new(x, y))?);
            }
            _ => self.list.pass(pass)?,
        }
        Ok(())
    }
}

fn outside_render_pass() -> Fault {
    Fault::invalid("a command that belongs in a render pass is outside one")
}
