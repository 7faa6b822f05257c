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
use super::usage::{Holds, Variable};
use super::{Global, Lowerer};
use crate::front::naga::program::Role;
use crate::front::naga::{Result, layout, unsupported};
use crate::{
    Buffer, BufferId, BufferKind, Dimension, Error, Layout, Member, Sampler, SamplerId, Scalar,
    Slot, Texture, TextureId, limits,
};

/// Push constants have no binding of their own, so they take one that no descriptor set can have.
const PUSH_CONSTANTS: Slot = Slot { index: 0, space: u32::MAX };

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
    /// A block with no instance name goes by its type's, and a stripped one by its binding.
    fn identity(&self, (handle, element): Key) -> (String, Slot) {
        let module = &self.program.module;
        let global = &module.global_variables[handle];
        let slot = match global.binding {
            Some(at) => Slot { index: at.binding, space: at.group },
            None if global.space == AddressSpace::WorkGroup => Slot::default(),
            None => PUSH_CONSTANTS,
        };
        let mut names = [&global.name, &module.types[global.ty].name].into_iter().flatten();
        let name = names.find(|name| !name.is_empty()).cloned().unwrap_or_else(|| match slot {
            PUSH_CONSTANTS => "push_constants".into(),
            Slot { index, space } => format!("set{space}_binding{index}"),
        });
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
        if !self.is_wgsl() {
            return Err(unsupported("arrays of resources"));
        }
        let element = Resource { global, element: Some(index) };
        if self.program.module.global_variables[global].space == AddressSpace::Handle {
            return Ok(Item::Resource { texture: element, sampler: element });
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
        let usage = self.usage.of(Variable::Global(buffer.global));
        self.is_wgsl() && is_writable && matches!(usage, Holds::Anything)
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
        if !self.may_change(buffer) {
            return Err(unsupported("writes to buffers"));
        }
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
        let (layout, size) = match self.program.roles.get(&handle) {
            Some(Role::Buffer(layout)) => (layout, layout::extent(layout)),
            _ if kind == BufferKind::Workgroup => {
                (self.layout(ty)?, layout::extent(self.layout(ty)?))
            }
            _ => (self.layout(ty)?, module.types[ty].inner.size(module.to_ctx())),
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
            location: self.program.places.location(declaration).unwrap_or_default(),
            ..Buffer::new(name, slot, kind, size)
        };
        Ok(*self.resources.buffers.entry(key).or_insert(self.builder.add_buffer(buffer)))
    }

    pub fn textures(&mut self, resource: &Item<'p>) -> Result<Choice<TextureId>> {
        let &Item::Resource { texture, .. } = resource else {
            return Err(Error::new("expected a texture"));
        };
        self.choice(texture, Self::declare_texture)
    }

    pub fn written_textures(&mut self, resource: &Item<'p>) -> Result<Choice<TextureId>> {
        let textures = self.textures(resource)?;
        for id in &textures.candidates {
            self.builder.module_mut().textures[id.index()].writable = true;
        }
        Ok(textures)
    }

    pub fn texture(&mut self, resource: &Item<'p>) -> Result<(TextureId, Dimension)> {
        let texture = self.textures(resource)?.any();
        Ok((texture, self.builder.module()[texture].dimension))
    }

    fn declare_texture(&mut self, key @ (handle, element): Key) -> Result<TextureId> {
        if let Some(&known) = self.resources.textures.get(&key) {
            return Ok(known);
        }
        let ty = &self.program.module.types[self.resource_type(handle)].inner;
        let (dimension, scalar) = match (self.program.roles.get(&handle), ty) {
            (
                Some(&(Role::Texture(dimension, scalar) | Role::Attachment(dimension, scalar))),
                _,
            ) => (dimension, scalar),
            (_, &TypeInner::Image { dim, arrayed, class }) => shape(dim, arrayed, class)?,
            _ => return Err(Error::new("expected a texture")),
        };
        let (name, slot) = self.identity(key);
        let texture = Texture::new(name, slot, dimension, scalar);
        let texture = Texture { element: element.unwrap_or(0), ..texture };
        Ok(*self.resources.textures.entry(key).or_insert(self.builder.add_texture(texture)))
    }

    /// `comparison` is `None` where either kind of sampler would serve.
    pub fn samplers(
        &mut self,
        resource: &Item<'p>,
        comparison: Option<bool>,
    ) -> Result<Choice<SamplerId>> {
        let &Item::Resource { texture, sampler } = resource else {
            return Err(Error::new("expected a sampler"));
        };
        let samplers = self.choice(sampler, |this, key @ (handle, element)| {
            if let Some(&known) = this.resources.samplers.get(&key) {
                return Ok(known);
            }
            let combined = (texture.global == handle).then(|| this.declare_texture(key));
            let (name, slot) = this.identity(key);
            let sampler = Sampler {
                element: element.unwrap_or(0),
                comparison: comparison.unwrap_or(false),
                combined: combined.transpose()?,
                ..Sampler::new(name, slot)
            };
            Ok(*this.resources.samplers.entry(key).or_insert(this.builder.add_sampler(sampler)))
        })?;
        let declared = self.builder.module()[samplers.any()].comparison;
        if comparison.is_some_and(|wanted| wanted != declared) {
            return Err(unsupported("samplers that are used both with and without comparison"));
        }
        Ok(samplers)
    }
}
