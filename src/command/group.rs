//! Resources that are bound once, by slot, and then serve any number of draws and dispatches.

use std::sync::Arc;

use super::Resource;
use super::resources::Found;
use crate::error::ensure;
use crate::shader::{Declaration, Placement};
use crate::{Buffer, Constants, Result, Sampler, TextureView};

/// A slot within a [`BindGroup`]'s space. A plain number converts into a [`Self::Binding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Register {
    /// A binding of WGSL, GLSL or SPIR-V, which serves whatever is declared with that number. It
    /// can hold both a texture and a sampler, and the elements of an array all share it.
    Binding(u32),
    /// Direct3D's register for a constant buffer.
    B(u32),
    /// Direct3D's register for a sampler.
    S(u32),
    /// Direct3D's register for what a shader only reads.
    T(u32),
    /// Direct3D's register for what a shader may write.
    U(u32),
}

impl From<u32> for Register {
    fn from(binding: u32) -> Self {
        Self::Binding(binding)
    }
}

/// Resources for the slots of one space: a WGSL group, a Vulkan descriptor set or an HLSL register
/// space. Clones refer to the same group.
///
/// It keeps its resources alive. Whether each fits a shader is checked when that shader uses it.
#[derive(Clone, Debug)]
pub struct BindGroup(Arc<BindGroupBuilder>);

/// The contents of a [`BindGroup`] to be made. A later resource replaces an earlier one of its kind.
#[derive(Clone, Debug)]
#[must_use]
pub struct BindGroupBuilder {
    space: u32,
    /// Once the group is built, in the order of their positions.
    entries: Vec<Entry>,
    /// For each buffer with a dynamic offset: its size, and the bytes that are bound from there.
    windows: Vec<(usize, usize)>,
}

#[derive(Clone, Debug)]
struct Entry {
    /// The slot's index, and the element of its array.
    position: [u32; 2],
    /// The class of register that it is for, unless it serves any.
    letter: Option<char>,
    held: Held,
    /// Which of the dynamic offsets moves it.
    window: Option<usize>,
}

#[derive(Clone, Debug)]
enum Held {
    None,
    Buffer(Buffer),
    Constants(Constants),
    View(TextureView),
    Sampler(Sampler),
}

impl Held {
    fn new(resource: Resource<'_>) -> Self {
        match resource {
            Resource::None => Self::None,
            Resource::Buffer(buffer) => Self::Buffer(buffer.clone()),
            Resource::Constants(constants) => Self::Constants(constants.clone()),
            Resource::Texture(texture) => Self::View(texture.view()),
            Resource::View(view) => Self::View(view.clone()),
            Resource::Sampler(sampler) => Self::Sampler(*sampler),
        }
    }

    fn resource(&self) -> Resource<'_> {
        match self {
            Self::None => Resource::None,
            Self::Buffer(buffer) => buffer.into(),
            Self::Constants(constants) => constants.into(),
            Self::View(view) => view.into(),
            Self::Sampler(sampler) => sampler.into(),
        }
    }
}

impl BindGroupBuilder {
    /// Binds a resource to a slot.
    pub fn bind<'a>(
        self,
        register: impl Into<Register>,
        resource: impl Into<Resource<'a>>,
    ) -> Self {
        self.bind_element(register, 0, resource)
    }

    /// Binds one element of an array of resources. Direct3D's elements take one register each, from
    /// the array's own on.
    pub fn bind_element<'a>(
        mut self,
        register: impl Into<Register>,
        element: u32,
        resource: impl Into<Resource<'a>>,
    ) -> Self {
        self.add(register.into(), element, resource.into(), None);
        self
    }

    /// Binds `size` bytes of a buffer, from an offset that each draw or dispatch gives. Those
    /// offsets are listed in the order of these calls.
    pub fn bind_dynamic(
        mut self,
        register: impl Into<Register>,
        element: u32,
        buffer: &Buffer,
        size: usize,
    ) -> Self {
        self.add(register.into(), element, buffer.into(), Some(self.windows.len()));
        self.windows.push((buffer.size(), size));
        self
    }

    fn add(
        &mut self,
        register: Register,
        element: u32,
        resource: Resource<'_>,
        window: Option<usize>,
    ) {
        let along = |index: u32| [index.saturating_add(element), 0];
        let (letter, position) = match register {
            Register::Binding(index) => (None, [index, element]),
            Register::B(index) => (Some('b'), along(index)),
            Register::S(index) => (Some('s'), along(index)),
            Register::T(index) => (Some('t'), along(index)),
            Register::U(index) => (Some('u'), along(index)),
        };
        self.entries.push(Entry { position, letter, held: Held::new(resource), window });
    }

    /// Checks each resource by itself, and makes the group.
    pub fn build(mut self) -> Result<BindGroup> {
        for entry in &self.entries {
            match &entry.held {
                Held::View(view) => drop(view.resolve_input()?),
                Held::Sampler(sampler) => sampler.validate()?,
                Held::None | Held::Buffer(_) | Held::Constants(_) => {}
            }
        }
        self.entries.sort_by_key(|entry| entry.position);
        let group = BindGroup(Arc::new(self));
        group.check_offsets(&vec![0; group.0.windows.len()]).map(|()| group)
    }
}

impl BindGroup {
    /// Describes a group for the slots of a space.
    pub fn builder(space: u32) -> BindGroupBuilder {
        BindGroupBuilder { space, entries: Vec::new(), windows: Vec::new() }
    }

    pub(super) fn check_offsets(&self, offsets: &[u32]) -> Result<()> {
        let BindGroupBuilder { space, windows, .. } = &*self.0;
        ensure!(
            offsets.len() == windows.len(),
            Resource,
            "the group for space {space} takes {} dynamic offsets, not {}",
            windows.len(),
            offsets.len()
        );
        for (&offset, &(whole, size)) in offsets.iter().zip(windows) {
            ensure!(
                size.saturating_add(offset as usize) <= whole,
                Resource,
                "in the group for space {space}, {size} bytes at the dynamic offset {offset} do not \
                 fit a buffer of {whole} bytes"
            );
        }
        Ok(())
    }

    /// `offsets` have been [checked](Self::check_offsets).
    pub(super) fn find(&self, declaration: &Declaration, offsets: &[u32]) -> Option<Found<'_>> {
        let BindGroupBuilder { space, entries, windows } = &*self.0;
        let Placement { letter, slot, element } = declaration.register;
        if slot.space != *space {
            return None;
        }
        let position = [slot.index, element];
        let end = entries.partition_point(|entry| entry.position <= position);
        let mut there = entries[..end].iter().rev().take_while(|entry| entry.position == position);
        let entry = there.find(|entry| {
            entry.letter.is_none_or(|own| own == letter)
                && entry.held.resource().suits(declaration.class)
        })?;
        let window = entry.window.map(|number| [offsets[number], windows[number].1 as u32]);
        Some(Found { resource: entry.held.resource(), window })
    }
}
