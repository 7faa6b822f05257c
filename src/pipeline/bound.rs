//! The resources of a running shader, as both back ends are given them.

use std::sync::atomic::{AtomicBool, Ordering};

use smallvec::SmallVec;

use crate::ir::BufferId;
use crate::resource::{Bytes, Texels, View};
use crate::settings::Settings;
use crate::{Error, Result, Sampler, Shader};

/// One stage's resources, each list in the order of the module's declarations.
#[derive(Clone, Default)]
pub(crate) struct Bindings {
    /// An empty slot has no bytes, and nor has workgroup memory.
    pub buffers: SmallVec<[Bytes; 2]>,
    /// For each buffer that has a counter: its one word, or no bytes if the slot is empty.
    pub counters: Vec<(BufferId, Bytes)>,
    /// Indices into [`Context::textures`], or `None` for an empty slot.
    pub textures: SmallVec<[Option<u32>; 2]>,
    pub samplers: SmallVec<[Sampler; 1]>,
}

impl Bindings {
    pub fn counter(&self, buffer: BufferId) -> &Bytes {
        let found = self.counters.iter().find(|(id, _)| *id == buffer);
        &found.expect("each declared counter is bound").1
    }
}

/// A texture, or a typed buffer, that a job has claimed.
#[derive(Clone)]
pub(crate) struct BoundTexture {
    pub texels: Texels,
    /// Its dimension is the one that the shader declares.
    pub view: View,
}

/// What all the shaders of one job share.
pub(crate) struct Context<'a> {
    /// What [`Bindings::textures`] refers to.
    pub textures: Vec<BoundTexture>,
    pub settings: Settings,
    /// Once this is set, the back end soon returns [`Error::Cancelled`].
    pub cancel: &'a AtomicBool,
}

impl Context<'_> {
    /// Fails once the command is cancelled.
    pub fn poll(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// The error for a shader that has looped for too long.
    pub fn out_of_budget(&self, shader: &Shader) -> Error {
        Error::LoopBudget { shader: shader.name().into(), budget: self.settings.loop_budget }
    }
}
