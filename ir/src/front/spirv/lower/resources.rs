//! Declares each buffer, texture and sampler when the code first uses it.

use std::convert::Infallible;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use spirv::{Decoration, StorageClass};

use super::Lowerer;
use crate::front::spirv::binary::Id;
use crate::front::spirv::fault::{Fault, Result};
use crate::front::spirv::globals::Variable;
use crate::front::spirv::item::{Index, Path};
use crate::front::spirv::shape::{Image, Kind, Role, Shape};
use crate::{
    Buffer, BufferId, BufferKind, Builder, Sampler, SamplerId, Slot, Texture, TextureId, Value,
    limits,
};

/// Push constants have no binding of their own, so they take one that no descriptor set can have.
const PUSH_CONSTANTS: Slot = Slot { index: 0, space: u32::MAX };

/// A variable, and the number of one of its elements.
type Key = (Id, u32);

#[derive(Default)]
pub struct Resources {
    buffers: FxHashMap<Key, BufferId>,
    textures: FxHashMap<Key, TextureId>,
    /// A sampler that is used both with and without comparison is declared twice.
    samplers: FxHashMap<(Key, bool), SamplerId>,
    /// The storage buffers and images that the shader does not promise to leave alone.
    unprotected_buffers: Vec<BufferId>,
    unprotected_textures: Vec<TextureId>,
}

/// The elements of a variable that an access may reach.
pub struct Elements<'a> {
    variable: Variable<'a>,
    /// The type of each.
    pub shape: Rc<Shape>,
    is_array: bool,
    numbers: Range<u32>,
    /// What chooses among them, unless there is only one.
    index: Option<Value>,
}

/// One resource, or several and the index that chooses among them.
#[derive(Clone)]
pub struct Choice<T> {
    pub candidates: Rc<[T]>,
    pub index: Option<Value>,
}

impl<T: Copy> Choice<T> {
    pub fn only(resource: T) -> Self {
        Self { candidates: [resource].into(), index: None }
    }

    /// Builds an access for each candidate, and returns what the chosen one gives.
    pub fn each(
        &self,
        builder: &mut Builder,
        mut access: impl FnMut(&mut Builder, T) -> Vec<Value>,
    ) -> Vec<Value> {
        let Some(index) = self.index else { return access(builder, self.candidates[0]) };
        let Ok(results) =
            builder.for_element(index, self.candidates.len() as u32, |builder, at| {
                Ok::<_, Infallible>(access(builder, self.candidates[at as usize]))
            });
        results
    }
}

impl<'a> Lowerer<'a> {
    /// An access that gives a value.
    pub fn with_each<T: Copy>(
        &mut self,
        choice: &Choice<T>,
        mut access: impl FnMut(&mut Builder, T) -> Value,
    ) -> Result<Value> {
        self.spend(choice.candidates.len() as u32)?;
        Ok(choice.each(&mut self.builder, |builder, resource| vec![access(builder, resource)])[0])
    }

    /// An access that gives none.
    pub fn for_each<T: Copy>(
        &mut self,
        choice: &Choice<T>,
        mut access: impl FnMut(&mut Builder, T),
    ) -> Result<()> {
        self.spend(choice.candidates.len() as u32)?;
        choice.each(&mut self.builder, |builder, resource| {
            access(builder, resource);
            Vec::new()
        });
        Ok(())
    }

    /// Follows the indices that choose within an array of resources, and returns the rest.
    pub fn elements<'i>(
        &mut self,
        variable: &Variable,
        mut indices: &'i [Index],
    ) -> Result<(Elements<'a>, &'i [Index])> {
        let variable = self.variable(variable.id)?;
        let mut shape = self.globals.contents(&variable)?;
        let mut chosen = None;
        let mut count = 1u32;
        while let Kind::Array { element, length } = &shape.kind {
            let Some((&index, rest)) = indices.split_first() else {
                fail!("an array of resources cannot be used as a whole")
            };
            chosen = Some(self.builder.nest(chosen, *length, index));
            count = count.saturating_mul(*length);
            indices = rest;
            shape = element.clone();
        }
        let (numbers, index) = match chosen.unwrap_or(Index::Fixed(0)) {
            Index::Varying(_) if count == 0 => {
                return Err(Fault::unsupported(
                    "computed indices into runtime arrays of resources",
                ));
            }
            Index::Varying(_) if count as usize > limits::RESOURCES => {
                fail!("an array of {count} resources passes the limit of {}", limits::RESOURCES)
            }
            Index::Varying(index) => (0..count, Some(index)),
            Index::Fixed(number) => {
                // Specialisation can leave an index out of range, in code that never runs.
                let last = count.checked_sub(1).unwrap_or(u32::MAX - 1);
                (number.min(last)..number.min(last) + 1, None)
            }
        };
        Ok((Elements { variable, shape, is_array: chosen.is_some(), numbers, index }, indices))
    }

    /// A block with no instance name goes by its type's, and a stripped resource by its binding.
    fn identity(&self, elements: &Elements, number: u32) -> (String, Slot) {
        let Variable { id, class, .. } = elements.variable;
        let [space, index] = [Decoration::DescriptorSet, Decoration::Binding]
            .map(|kind| self.annotations.find((id, None), kind).unwrap_or(0));
        let slot = if class == StorageClass::PushConstant {
            PUSH_CONSTANTS
        } else {
            Slot { index, space }
        };
        let name = match self.annotations.name(id).or(self.annotations.name(elements.shape.id)) {
            Some(name) => name.into(),
            None if slot == PUSH_CONSTANTS => "push_constants".into(),
            None => format!("set{space}_binding{index}"),
        };
        (if elements.is_array { format!("{name}[{number}]") } else { name }, slot)
    }

    fn choice<T>(
        &mut self,
        elements: &Elements,
        mut resource: impl FnMut(&mut Self, Key) -> Result<T>,
    ) -> Result<Choice<T>> {
        self.spend(elements.numbers.len() as u32)?;
        let module = self.builder.module();
        let most = module.buffers.len().max(module.textures.len()).max(module.samplers.len());
        if most > limits::RESOURCES {
            fail!("the resources of one kind pass the limit of {}", limits::RESOURCES);
        }
        let candidates =
            elements.numbers.clone().map(|number| resource(self, (elements.variable.id, number)));
        Ok(Choice { candidates: candidates.collect::<Result<_>>()?, index: elements.index })
    }

    pub fn buffers(&mut self, elements: &Elements) -> Result<Choice<BufferId>> {
        let variable = &elements.variable;
        self.choice(elements, |this, key @ (_, element)| {
            if let Some(&known) = this.resources.buffers.get(&key) {
                return Ok(known);
            }
            let (name, slot) = this.identity(elements, element);
            let (members, size) = this.members(&elements.shape)?;
            let kind = if this.is_storage_buffer(variable)? {
                BufferKind::Raw
            } else {
                BufferKind::Constant
            };
            let location = this.location(&variable.instruction);
            let buffer = this.builder.add_buffer(Buffer {
                element,
                members,
                location,
                ..Buffer::new(name, slot, kind, size)
            });
            if !this.is_constant_memory(variable)? {
                this.resources.unprotected_buffers.push(buffer);
            }
            this.resources.buffers.insert(key, buffer);
            Ok(buffer)
        })
    }

    pub fn workgroup_buffer(&mut self, variable: &Variable, size: u32) -> BufferId {
        let name = self.annotations.name(variable.id).unwrap_or("workgroup");
        let location = self.location(&variable.instruction);
        *self.resources.buffers.entry((variable.id, 0)).or_insert_with(|| {
            let buffer = Buffer::new(name, Slot::default(), BufferKind::Workgroup, size);
            self.builder.add_buffer(Buffer { location, ..buffer })
        })
    }

    fn opaque(&mut self, path: &Path) -> Result<Elements<'a>> {
        let variable = self.variable(path.variable)?;
        match self.elements(&variable, &path.indices)? {
            (elements, []) if variable.class == StorageClass::UniformConstant => Ok(elements),
            _ => Err(Fault::unsupported("variables and structures that hold images or samplers")),
        }
    }

    pub fn textures(&mut self, path: &Path) -> Result<(Choice<TextureId>, Image)> {
        let elements = self.opaque(path)?;
        let Kind::Image(image) = elements.shape.kind else {
            fail!("%{} is not an image", path.variable)
        };
        Ok((self.choice(&elements, |this, key| Ok(this.texture(&elements, image, key)))?, image))
    }

    fn texture(
        &mut self,
        elements: &Elements,
        image: Image,
        key @ (variable, element): Key,
    ) -> TextureId {
        if let Some(&known) = self.resources.textures.get(&key) {
            return known;
        }
        let (name, slot) = self.identity(elements, element);
        let texture = self.builder.add_texture(Texture {
            element,
            ..Texture::new(name, slot, image.dimension, image.scalar)
        });
        if matches!(image.role, Role::Storage | Role::StorageCube { .. })
            && !image.dimension.is_multisampled()
            && !self.annotations.has((variable, None), Decoration::NonWritable)
        {
            self.resources.unprotected_textures.push(texture);
        }
        self.resources.textures.insert(key, texture);
        texture
    }

    /// `comparison` is `None` where either kind of sampler would serve.
    pub fn samplers(&mut self, path: &Path, comparison: Option<bool>) -> Result<Choice<SamplerId>> {
        let elements = self.opaque(path)?;
        let image = match elements.shape.kind {
            Kind::Image(image) => Some(image),
            Kind::Sampler => None,
            _ => fail!("%{} is not a sampler", path.variable),
        };
        self.choice(&elements, |this, key @ (_, element)| {
            let find = |comparison| this.resources.samplers.get(&(key, comparison)).copied();
            if let Some(known) = comparison.map_or_else(|| find(false).or(find(true)), find) {
                return Ok(known);
            }
            let comparison = comparison.unwrap_or(image.is_some_and(|image| image.is_depth));
            let combined = image.map(|image| this.texture(&elements, image, key));
            let (name, slot) = this.identity(&elements, element);
            let sampler = this.builder.add_sampler(Sampler {
                element,
                comparison,
                combined,
                ..Sampler::new(name, slot)
            });
            this.resources.samplers.insert((key, comparison), sampler);
            Ok(sampler)
        })
    }

    /// A resource that is only read may be the same memory as one that is written, so it has to be
    /// read in order too. In a shader that writes nothing, every read can move freely.
    pub fn finish_resources(&mut self) {
        let module = self.builder.module_mut();
        if module.has_effects() {
            for buffer in &self.resources.unprotected_buffers {
                module.buffers[buffer.index()].writable = true;
            }
            for texture in &self.resources.unprotected_textures {
                module.textures[texture.index()].writable = true;
            }
        }
    }
}
