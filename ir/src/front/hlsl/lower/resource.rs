//! Declares buffers, textures and samplers as they are used.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Lowering;
use super::cell::{Resource, scalar_of};
use super::memory::{Home, Memory};
use crate::front::StageKind;
use crate::front::hlsl::fault::{Result, ensure, fail};
use crate::front::hlsl::layout::{self, Packing};
use crate::front::hlsl::program::{
    ConstantBuffer, FunctionId, Program, Storage, Variable, VariableId,
};
use crate::front::hlsl::types::{Object, ObjectKind, Type};
use crate::{
    Buffer, BufferId, BufferKind, Dimension, Layout, Model, Sampler, SamplerId, Scalar, Slot,
    Texture, TextureId,
};

const ELEMENT_BYTES: u32 = 2048;

/// What has been declared. Slots come later, once it is known what is used.
pub struct Resources {
    /// The program's, and `$Params` after `$Globals`.
    pub constant_buffers: Vec<ConstantBuffer>,
    /// The number in that list of each uniform's buffer.
    homes: FxHashMap<VariableId, usize>,
    /// The variables that can hold resources, in the order in which they take slots.
    pub owners: Vec<VariableId>,
    /// Where each uniform and each `groupshared` variable lies.
    variables: FxHashMap<VariableId, Memory>,
    pub constants: Vec<(usize, BufferId)>,
    /// Each with the addresses within an element.
    pub buffers: FxHashMap<Resource, (BufferId, Rc<[u32]>)>,
    pub textures: FxHashMap<Resource, TextureId>,
    pub samplers: FxHashMap<Resource, SamplerId>,
}

/// The type that a texture's texels are read and written as.
pub fn texel_scalar(object: &Object) -> Scalar {
    match scalar_of(object.element.components()[0]) {
        Scalar::Bool => Scalar::U32,
        scalar => scalar,
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn uniform(&mut self, id: VariableId) -> Result<Memory> {
        if self.program[id].ty.innermost().object().is_some() {
            return Ok(Memory::new(Home::Nowhere, [].into(), id));
        }
        if !self.resources.variables.contains_key(&id) {
            self.declare_constants(self.resources.homes[&id])?;
        }
        Ok(self.resources.variables[&id].clone())
    }

    fn declare_constants(&mut self, index: usize) -> Result<()> {
        let (program, source) = (self.program, self.resources.constant_buffers[index].clone());
        self.spend(source.members.iter().map(|&id| program[id].ty.measure().weight / 4).sum())?;
        let placed = layout::place_members(program, &source, self.profile)?;
        let size = placed.iter().map(|it| it.1.end).max().unwrap_or(0).next_multiple_of(16);
        let has_defaults = source.members.iter().any(|&id| program[id].value.is_some());
        let mut defaults = vec![0; if has_defaults { size as usize } else { 0 }];
        for (id, placement) in &placed {
            if let Some(values) = &program[*id].value {
                layout::write_default(
                    &program[*id].ty,
                    values,
                    &placement.addresses,
                    &mut defaults,
                );
            }
        }
        let kind = if source.is_texture { BufferKind::Raw } else { BufferKind::Constant };
        let buffer = self.builder.add_buffer(Buffer {
            members: placed
                .iter()
                .filter_map(|(id, it)| it.member(&program[*id].name, 0))
                .collect(),
            defaults,
            ..Buffer::new(source.name.to_string(), Slot::default(), kind, size)
        });
        self.resources.constants.push((index, buffer));
        for (id, placement) in placed {
            let memory = Memory::new(Home::Buffer(buffer), placement.addresses.into(), id);
            self.resources.variables.insert(id, memory);
        }
        Ok(())
    }

    /// A `groupshared` variable. Each is a buffer of its own, so a stray index reaches no other.
    pub(super) fn shared(&mut self, id: VariableId) -> Result<Memory> {
        let Variable { name, ty, location, .. } = &self.program[id];
        let is_compute = self.profile.stage == StageKind::Compute;
        ensure!(
            is_compute,
            self.at,
            "`{name}` is `groupshared`, so only a compute shader can use it"
        );
        if !self.resources.variables.contains_key(&id) {
            self.spend(ty.measure().weight / 4)?;
            let placed = layout::place(ty, 0, Packing::Tight);
            let kind = BufferKind::Workgroup;
            let buffer = self.builder.add_buffer(Buffer {
                location: *location,
                ..Buffer::new(name.to_string(), Slot::default(), kind, placed.end)
            });
            let memory = Memory::new(Home::Buffer(buffer), placed.addresses.into(), id);
            self.resources.variables.insert(id, memory);
        }
        Ok(self.resources.variables[&id].clone())
    }

    /// The type that a resource was declared with.
    pub(super) fn declared(&self, (variable, component): Resource) -> Result<&'a Object> {
        match self.program[variable].ty.path_to(component).1.object() {
            Some(object) => Ok(object),
            None => fail!(self.at, "expected a resource"),
        }
    }

    /// The name that a resource is bound by.
    fn resource_name(&self, (variable, component): Resource) -> String {
        let Variable { name, ty, .. } = &self.program[variable];
        match ty {
            // Model 4 knows only flat arrays.
            Type::Array(..) if self.profile.model < Model::Sm5_0 => format!("{name}[{component}]"),
            _ => format!("{name}{}", ty.path_to(component).0),
        }
    }

    /// A structured, raw or constant buffer, and the addresses within an element.
    pub(super) fn buffer(&mut self, resource: Resource) -> Result<(BufferId, Rc<[u32]>)> {
        if let Some(declared) = self.resources.buffers.get(&resource) {
            return Ok(declared.clone());
        }
        let Object { kind: declared, element, .. } = self.declared(resource)?;
        let binding = self.program[resource.0].binding;
        let dialect = self.program.dialect;
        let (kind, packing) = match declared {
            ObjectKind::ConstantBuffer => {
                (BufferKind::Constant, Packing::of_constants(dialect, binding))
            }
            _ if declared.is_raw() => (BufferKind::Raw, Packing::Tight),
            _ => (BufferKind::Structured, Packing::of_elements(dialect)),
        };
        self.spend(element.measure().weight)?;
        let placed = layout::place(element, 0, packing);
        let size = placed.end.next_multiple_of(packing.alignment(element));
        ensure!(
            packing != Packing::Tight || size <= ELEMENT_BYTES,
            self.at,
            "an element of a structured buffer has at most {ELEMENT_BYTES} bytes"
        );
        let members = match placed.layout {
            Some(Layout::Struct(members)) => members,
            _ => placed.member("$Element", 0).into_iter().collect(),
        };
        let id = self.builder.add_buffer(Buffer {
            members,
            writable: declared.is_writable(),
            ..Buffer::new(self.resource_name(resource), Slot::default(), kind, size)
        });
        let buffer = (id, placed.addresses.into());
        Ok(self.resources.buffers.entry(resource).or_insert(buffer).clone())
    }

    pub(super) fn texture(
        &mut self,
        resource: Resource,
        dimension: Dimension,
        scalar: Scalar,
    ) -> Result<TextureId> {
        let texture = Texture {
            writable: self.declared(resource)?.kind.is_writable(),
            ..Texture::new(self.resource_name(resource), Slot::default(), dimension, scalar)
        };
        let id = *self
            .resources
            .textures
            .entry(resource)
            .or_insert_with(|| self.builder.add_texture(texture));
        let Texture { name, dimension: first, .. } = &self.builder.module()[id];
        ensure!(*first == dimension, self.at, "`{name}` is used with textures of two shapes");
        Ok(id)
    }

    pub(super) fn sampler(
        &mut self,
        resource: Resource,
        comparison: bool,
        combined: Option<TextureId>,
    ) -> SamplerId {
        let sampler =
            Sampler { comparison, ..Sampler::new(self.resource_name(resource), Slot::default()) };
        let id = *self
            .resources
            .samplers
            .entry(resource)
            .or_insert_with(|| self.builder.add_sampler(sampler));
        let sampler = &mut self.builder.module_mut().samplers[id.index()];
        sampler.combined = sampler.combined.or(combined);
        id
    }
}

impl Resources {
    pub fn new(program: &Program, entry: FunctionId) -> Self {
        let parameters = &program[entry].parameters;
        let members = parameters.iter().filter(|it| it.is_uniform).map(|it| it.variable).collect();
        let mut constant_buffers = program.buffers.clone();
        constant_buffers.insert(
            1,
            ConstantBuffer { name: "$Params".into(), members, ..ConstantBuffer::default() },
        );
        let numbered = constant_buffers.iter().enumerate();
        let homes = numbered
            .flat_map(|(index, it)| it.members.iter().map(move |&id| (id, index)))
            .collect();
        let globals = (0..program.variables.len())
            .map(VariableId)
            .filter(|&id| program[id].storage == Storage::Uniform);
        let owners = globals
            .chain(parameters.iter().map(|it| it.variable))
            .filter(|&id| program[id].ty.has_objects())
            .collect();
        let (variables, constants, buffers, textures, samplers) = Default::default();
        Self { constant_buffers, homes, owners, variables, constants, buffers, textures, samplers }
    }
}
