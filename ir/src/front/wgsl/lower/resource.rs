//! Declares each buffer, texture and sampler when the code first uses it.
//!
//! One is writable only if the entry point does write it, whatever access it is declared with. The
//! back ends can move and share the reads of all others.

use naga::{AddressSpace, ArraySize, Handle, ImageClass, ImageDimension, StorageAccess, TypeInner};
use rustc_hash::FxHashMap;

use super::buffer::Position;
use super::choice::Choice;
use super::item::{Index, Item};
use super::memory::{Pointer, Root};
use super::usage::Variable;
use super::{Global, Lowerer};
use crate::front::wgsl::{Result, layout, unsupported};
use crate::{
    Buffer, BufferId, BufferKind, Dimension, Error, Layout, Member, Sampler, SamplerId, Scalar,
    Slot, Texture, TextureId, limits,
};

/// Immediate data has no binding of its own, so it takes one that no group can have.
const IMMEDIATE: Slot = Slot { index: 0, space: u32::MAX };

/// A global that is a resource, or an element of one that is a binding array.
#[derive(Clone, Copy)]
pub struct Resource {
    pub global: Global,
    pub element: Option<Index>,
}

impl From<Global> for Resource {
    fn from(global: Global) -> Self {
        Self { global, element: None }
    }
}

/// The same, where the element is known.
type Key = (Global, Option<u32>);

#[derive(Default)]
pub struct Resources {
    buffers: FxHashMap<Key, BufferId>,
    textures: FxHashMap<Key, TextureId>,
    samplers: FxHashMap<Key, SamplerId>,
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
    fn identity(&self, (handle, element): Key) -> (String, Slot) {
        let global = &self.program.module.global_variables[handle];
        let slot = match global.binding {
            Some(at) => Slot { index: at.binding, space: at.group },
            None if global.space == AddressSpace::WorkGroup => Slot::default(),
            None => IMMEDIATE,
        };
        let name = global.name.clone().unwrap_or_default();
        (element.map_or(name.clone(), |element| format!("{name}[{element}]")), slot)
    }

    /// The size of a global that is a binding array.
    pub fn binding_array_size(&self, global: Global) -> Option<ArraySize> {
        let module = &self.program.module;
        match module.types[module.global_variables[global].ty].inner {
            TypeInner::BindingArray { size, .. } => Some(size),
            _ => None,
        }
    }

    /// The type of a global, or of each of its elements if it is a binding array.
    pub fn resource_type(&self, global: Global) -> Handle<naga::Type> {
        let module = &self.program.module;
        let ty = module.global_variables[global].ty;
        if let TypeInner::BindingArray { base, .. } = module.types[ty].inner { base } else { ty }
    }

    /// An element of a binding array.
    pub fn resource_element(&mut self, global: Global, index: Index) -> Result<Item<'p>> {
        let element = Resource { global, element: Some(index) };
        if self.program.module.global_variables[global].space == AddressSpace::Handle {
            return Ok(Item::Resource(element));
        }
        let layout = self.layout(self.resource_type(global))?;
        Ok(Item::Pointer(Pointer::new(Root::Buffer(Position::start_of(element)), layout)))
    }

    /// Whether the shader might change a buffer, so that it matters when it is read.
    pub fn may_change(&self, buffer: Resource) -> bool {
        let is_writable = match self.program.module.global_variables[buffer.global].space {
            AddressSpace::Storage { access } => access.contains(StorageAccess::STORE),
            space => space == AddressSpace::WorkGroup,
        };
        is_writable && self.usage.may_change(Variable::Global(buffer.global))
    }

    /// Declares each resource that this may turn out to be.
    fn choice<Id>(
        &mut self,
        Resource { global, element }: Resource,
        mut declare: impl FnMut(&mut Self, Key) -> Result<Id>,
    ) -> Result<Choice<Id>> {
        let (elements, index) = match (element, self.binding_array_size(global)) {
            (None, _) => (vec![None], None),
            (Some(Index::Fixed(at)), _) => (vec![Some(at)], None),
            (Some(Index::Varying(index)), Some(ArraySize::Constant(length))) => {
                let limit = limits::RESOURCES;
                if length.get() as usize > limit {
                    let message = format!("{length} resources pass the limit of {limit}");
                    return Err(Error::new(message));
                }
                ((0..length.get()).map(Some).collect(), Some(index))
            }
            _ => return Err(unsupported("computed indices into binding arrays without a size")),
        };
        self.spend(elements.len() as u32)?;
        let candidates = elements.into_iter().map(|element| declare(self, (global, element)));
        Ok(Choice { candidates: candidates.collect::<Result<_>>()?, index })
    }

    pub fn buffers(&mut self, buffer: Resource) -> Result<Choice<BufferId>> {
        self.choice(buffer, Self::declare_buffer)
    }

    pub fn written_buffers(&mut self, buffer: Resource) -> Result<Choice<BufferId>> {
        let buffers = self.buffers(buffer)?;
        for id in &buffers.candidates {
            self.builder.module_mut().buffers[id.index()].writable = true;
        }
        Ok(buffers)
    }

    fn declare_buffer(&mut self, key @ (handle, element): Key) -> Result<BufferId> {
        if let Some(&known) = self.resources.buffers.get(&key) {
            return Ok(known);
        }
        let module = &self.program.module;
        let kind = match module.global_variables[handle].space {
            AddressSpace::Storage { .. } => BufferKind::Raw,
            AddressSpace::WorkGroup => BufferKind::Workgroup,
            _ => BufferKind::Constant,
        };
        let (name, slot) = self.identity(key);
        let ty = self.resource_type(handle);
        let layout = self.layout(ty)?;
        let size = match kind {
            BufferKind::Workgroup => layout::extent(layout),
            _ => module.types[ty].inner.size(module.to_ctx()),
        };
        self.spend(layout::variable_count(layout))?;
        let members = match layout {
            Layout::Struct(members) => members.clone(),
            _ => vec![Member::new(&name, 0, layout.clone())],
        };
        let declaration = module.global_variables.get_span(handle);
        let buffer = Buffer {
            element: element.unwrap_or(0),
            members,
            location: self.program.places.location(declaration),
            ..Buffer::new(name, slot, kind, size)
        };
        Ok(*self.resources.buffers.entry(key).or_insert(self.builder.add_buffer(buffer)))
    }

    pub fn textures(&mut self, texture: Resource) -> Result<Choice<TextureId>> {
        self.choice(texture, Self::declare_texture)
    }

    pub fn written_textures(&mut self, texture: Resource) -> Result<Choice<TextureId>> {
        let textures = self.textures(texture)?;
        for id in &textures.candidates {
            self.builder.module_mut().textures[id.index()].writable = true;
        }
        Ok(textures)
    }

    fn declare_texture(&mut self, key @ (handle, element): Key) -> Result<TextureId> {
        if let Some(&known) = self.resources.textures.get(&key) {
            return Ok(known);
        }
        let ty = &self.program.module.types[self.resource_type(handle)].inner;
        let &TypeInner::Image { dim, arrayed, class } = ty else {
            return Err(Error::new("expected a texture"));
        };
        let (dimension, scalar) = shape(dim, arrayed, class)?;
        let (name, slot) = self.identity(key);
        let texture = Texture::new(name, slot, dimension, scalar);
        let texture = Texture { element: element.unwrap_or(0), ..texture };
        Ok(*self.resources.textures.entry(key).or_insert(self.builder.add_texture(texture)))
    }

    pub fn samplers(&mut self, sampler: Resource) -> Result<Choice<SamplerId>> {
        self.choice(sampler, Self::declare_sampler)
    }

    fn declare_sampler(&mut self, key @ (handle, element): Key) -> Result<SamplerId> {
        if let Some(&known) = self.resources.samplers.get(&key) {
            return Ok(known);
        }
        let ty = &self.program.module.types[self.resource_type(handle)].inner;
        let (name, slot) = self.identity(key);
        let sampler = Sampler {
            element: element.unwrap_or(0),
            comparison: matches!(ty, TypeInner::Sampler { comparison: true }),
            ..Sampler::new(name, slot)
        };
        Ok(*self.resources.samplers.entry(key).or_insert(self.builder.add_sampler(sampler)))
    }
}
