//! The commands that step through a render pass.

use ash::vk::{self, ImageAspectFlags as Aspects};

use super::subpass::{Beginning, Rendering};
use super::{Replay, outside_render_pass};
use crate::fault::Result;

impl Replay<'_> {
    /// `is_interrupted` says whether a clear or a barrier comes between the first subpass's draws.
    pub fn begin_render_pass(&mut self, beginning: Beginning, is_interrupted: bool) -> Result {
        self.rendering.insert(Rendering::new(beginning)).begin(is_interrupted, &mut self.list)
    }

    pub fn next_subpass(&mut self, is_interrupted: bool) -> Result {
        self.end_subpass()?;
        let rendering = self.rendering.as_mut().ok_or_else(outside_render_pass)?;
        rendering.advance(is_interrupted, &mut self.list)
    }

    pub fn end_render_pass(&mut self) -> Result {
        self.end_subpass()?;
        self.rendering = None;
        Ok(())
    }

    /// Ends a part of an interrupted subpass, if there is one. The next draw starts another.
    pub fn close_passes(&mut self) -> Result {
        let Some(rendering) = &mut self.rendering else { return Ok(()) };
        let size = rendering.size();
        for open in std::mem::take(&mut rendering.passes) {
            self.add_pass(open.pass, size)?;
        }
        Ok(())
    }

    fn end_subpass(&mut self) -> Result {
        let rendering = self.rendering.as_mut().ok_or_else(outside_render_pass)?;
        rendering.open_if_whole(&mut self.list)?;
        self.close_passes()?;
        self.rendering.as_mut().ok_or_else(outside_render_pass)?.end(&mut self.list)
    }

    pub fn clear_attachment(
        &mut self,
        aspects: Aspects,
        slot: usize,
        value: [u32; 4],
        rect: &vk::ClearRect,
    ) -> Result {
        self.close_passes()?;
        let rendering = self.rendering.as_ref().ok_or_else(outside_render_pass)?;
        rendering.clear_attachment(aspects, slot, value, rect, &mut self.list)
    }
}
