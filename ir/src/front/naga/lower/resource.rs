//! Declares each buffer, texture and sampler when the code first uses it.

use naga::{AddressSpace, ImageClass, ImageDimension, TypeInner};
use rustc_hash::FxHashMap;

use super::item::Item;
use super::{Global, Lowerer};
use crate::front::naga::program::Role;
use crate::front::naga::{Result, layout, unsupported};
use crate::{
    Buffer, BufferId, BufferKind, Dimension, Error, Layout, Member, Sampler, SamplerId, Scalar,
    Slot, Texture, TextureId,
};

/// Push constants have no binding of their own, so they take one that no descriptor set can have.
const PUSH_CONSTANTS: Slot = Slot { index: 0, space: u32::MAX };

#[derive(Default)]
pub struct Resources {
    buffers: FxHashMap<Global, BufferId>,
    textures: FxHashMap<Global, TextureId>,
    samplers: FxHashMap<Global, SamplerId>,
}

fn shape(
    dimension: ImageDimension,
    arrayed: bool,
    class: ImageClass,
) -> Result<(Dimension, Scalar)> {
    let scalar = match class {
        ImageClass::Sampled { kind, .. } => layout::scalar(naga::Scalar { kind, width: 4 })?,
        ImageClass::Storage { format, .. } => layout::scalar(format.into())?,
        ImageClass::Depth { .. } | ImageClass::External => Scalar::F32,
    };
    let [single, layered] = match dimension {
        ImageDimension::D1 => [Dimension::D1, Dimension::D1Array],
        ImageDimension::D2 if class.is_multisampled() => {
            [Dimension::D2Multisampled, Dimension::D2MultisampledArray]
        }
        ImageDimension::D2 => [Dimension::D2, Dimension::D2Array],
        ImageDimension::D3 => [Dimension::D3; 2],
        ImageDimension::Cube => [Dimension::Cube, Dimension::CubeArray],
    };
    Ok((if arrayed { layered } else { single }, scalar))
}

impl<'p> Lowerer<'p> {
    /// A block with no instance name goes by its type's, and a stripped one by its binding.
    fn identity(&self, handle: Global) -> (String, Slot) {
        let module = &self.program.module;
        let global = &module.global_variables[handle];
        let slot =
            global.binding.map_or(PUSH_CONSTANTS, |at| Slot { index: at.binding, space: at.group });
        let mut names = [&global.name, &module.types[global.ty].name].into_iter().flatten();
        let name = names.find(|name| !name.is_empty()).cloned().unwrap_or_else(|| match slot {
            PUSH_CONSTANTS => "push_constants".into(),
            Slot { index, space } => format!("set{space}_binding{index}"),
        });
        (name, slot)
    }

    pub fn buffer(&mut self, handle: Global) -> Result<BufferId> {
        if let Some(&known) = self.resources.buffers.get(&handle) {
            return Ok(known);
        }
        let module = &self.program.module;
        let global = &module.global_variables[handle];
        let (name, slot) = self.identity(handle);
        let (layout, size) = match self.program.roles.get(&handle) {
            Some(Role::Buffer(layout)) => (layout, layout::extent(layout)),
            _ => (self.layout(global.ty)?, module.types[global.ty].inner.size(module.to_ctx())),
        };
        self.spend(layout::variable_count(layout))?;
        let members = match layout {
            Layout::Struct(members) => members.clone(),
            _ => vec![Member { name: name.clone(), offset: 0, layout: layout.clone() }],
        };
        let is_storage = matches!(global.space, AddressSpace::Storage { .. });
        let kind = if is_storage { BufferKind::Raw } else { BufferKind::Constant };
        let buffer = Buffer { members, ..Buffer::new(name, slot, kind, size) };
        Ok(*self.resources.buffers.entry(handle).or_insert(self.builder.add_buffer(buffer)))
    }

    pub fn texture(&mut self, resource: &Item<'p>) -> Result<(TextureId, Dimension)> {
        let expected = || Error::new("expected a texture");
        let &Item::Resource { texture: handle, .. } = resource else { return Err(expected()) };
        if let Some(&known) = self.resources.textures.get(&handle) {
            return Ok((known, self.builder.module()[known].dimension));
        }
        let module = &self.program.module;
        let ty = &module.types[module.global_variables[handle].ty].inner;
        let (dimension, scalar) = match (self.program.roles.get(&handle), ty) {
            (
                Some(&(Role::Texture(dimension, scalar) | Role::Attachment(dimension, scalar))),
                _,
            ) => (dimension, scalar),
            (_, &TypeInner::Image { dim, arrayed, class }) => shape(dim, arrayed, class)?,
            _ => return Err(expected()),
        };
        let (name, slot) = self.identity(handle);
        let texture = self.builder.add_texture(Texture::new(name, slot, dimension, scalar));
        self.resources.textures.insert(handle, texture);
        Ok((texture, dimension))
    }

    /// `comparison` is `None` where either kind of sampler would serve.
    pub fn sampler(&mut self, resource: &Item<'p>, comparison: Option<bool>) -> Result<SamplerId> {
        let &Item::Resource { texture, sampler: handle } = resource else {
            return Err(Error::new("expected a sampler"));
        };
        let sampler = match self.resources.samplers.get(&handle) {
            Some(&known) => known,
            None => {
                let combined = (texture == handle).then(|| self.texture(resource)).transpose()?;
                let (name, slot) = self.identity(handle);
                let combined = combined.map(|(texture, _)| texture);
                let comparison = comparison.unwrap_or(false);
                self.builder.add_sampler(Sampler {
                    comparison,
                    combined,
                    ..Sampler::new(name, slot)
                })
            }
        };
        self.resources.samplers.insert(handle, sampler);
        if comparison.is_some_and(|wanted| wanted != self.builder.module()[sampler].comparison) {
            return Err(unsupported("samplers that are used both with and without comparison"));
        }
        Ok(sampler)
    }
}
