//! Declares buffers, textures and samplers as they are used, reads buffers, and numbers slots.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Lowering;
use super::cell::{Cell, scalar_of};
use super::prune::Used;
use crate::front::Profile;
use crate::front::hlsl::fault::{Result, ensure, fail, unsupported};
use crate::front::hlsl::layout::{self, Packing};
use crate::front::hlsl::program::{
    CONSTANT_BUFFER_SLOTS, ConstantBuffer, FunctionId, Node, Program, Storage, Variable, VariableId,
};
use crate::front::hlsl::types::{Base, Component, Object, ObjectKind, Type};
use crate::{
    Buffer, BufferId, BufferKind, Dimension, Expression, Layout, Location, Model, Module, Sampler,
    SamplerId, Scalar, Slot, Texture, TextureId, Value,
};

const ELEMENT_BYTES: u32 = 2048;

/// A component of a variable, which is an object.
pub type Handle = (VariableId, usize);

/// Something that lies in a buffer.
#[derive(Clone)]
pub struct Memory {
    /// There is none for a uniform that is all objects.
    buffer: Option<BufferId>,
    addresses: Rc<[u32]>,
    /// In a structured buffer: the element, and the size of one.
    element: Option<(Value, u32)>,
    /// The uniform, whose objects are not in the buffer.
    owner: VariableId,
}

pub struct Resources {
    /// The program's, and `$Params` after `$Globals`.
    constant_buffers: Vec<ConstantBuffer>,
    /// The number in that list of each uniform's buffer.
    homes: FxHashMap<VariableId, usize>,
    /// The variables that can hold resources, in the order in which they take slots.
    owners: Vec<VariableId>,
    uniforms: FxHashMap<VariableId, Memory>,
    constants: Vec<(usize, BufferId)>,
    buffers: FxHashMap<Handle, (BufferId, Rc<[u32]>)>,
    textures: FxHashMap<Handle, TextureId>,
    samplers: FxHashMap<Handle, SamplerId>,
}

impl Lowering<'_> {
    pub(super) fn uniform(&mut self, id: VariableId) -> Result<Memory> {
        if self.program[id].ty.innermost().object().is_some() {
            return Ok(Memory { buffer: None, addresses: [].into(), element: None, owner: id });
        }
        if !self.resources.uniforms.contains_key(&id) {
            self.declare_constants(self.resources.homes[&id])?;
        }
        Ok(self.resources.uniforms[&id].clone())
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
        let memory = |(owner, it): (_, layout::Placement)| {
            (
                owner,
                Memory {
                    buffer: Some(buffer),
                    addresses: it.addresses.into(),
                    element: None,
                    owner,
                },
            )
        };
        self.resources.uniforms.extend(placed.into_iter().map(memory));
        Ok(())
    }

    pub(super) fn handle(&self, cell: Cell) -> Result<Handle> {
        match cell {
            Cell::Object(variable, component) => Ok((variable, component)),
            _ => fail!(self.at, "this uses a resource variable that has no value yet"),
        }
    }

    /// The name that a resource is bound by.
    fn resource_name(&self, (variable, component): Handle) -> String {
        let Variable { name, ty, .. } = &self.program[variable];
        match ty {
            // Model 4 knows only flat arrays.
            Type::Array(..) if self.profile.model < Model::Sm5_0 => format!("{name}[{component}]"),
            _ => format!("{name}{}", ty.path_to(component).0),
        }
    }

    /// A structured or raw buffer, and the addresses within an element.
    pub(super) fn buffer(
        &mut self,
        handle: Handle,
        object: &Object,
    ) -> Result<(BufferId, Rc<[u32]>)> {
        if !self.resources.buffers.contains_key(&handle) {
            self.spend(object.element.measure().weight)?;
            let placed = layout::place(&object.element, 0, Packing::Tight);
            ensure!(
                placed.end <= ELEMENT_BYTES,
                self.at,
                "an element of a structured buffer has at most {ELEMENT_BYTES} bytes"
            );
            let members = match placed.layout {
                Some(Layout::Struct(members)) => members,
                _ => placed.member("$Element", 0).into_iter().collect(),
            };
            let kind = if object.kind == ObjectKind::StructuredBuffer {
                BufferKind::Structured
            } else {
                BufferKind::Raw
            };
            let (name, slot) = (self.resource_name(handle), Slot::default());
            let id = self
                .builder
                .add_buffer(Buffer { members, ..Buffer::new(name, slot, kind, placed.end) });
            self.resources.buffers.insert(handle, (id, placed.addresses.into()));
        }
        Ok(self.resources.buffers[&handle].clone())
    }

    pub(super) fn texture(
        &mut self,
        handle: Handle,
        dimension: Dimension,
        scalar: Scalar,
    ) -> Result<TextureId> {
        let texture = Texture::new(self.resource_name(handle), Slot::default(), dimension, scalar);
        let id = *self
            .resources
            .textures
            .entry(handle)
            .or_insert_with(|| self.builder.add_texture(texture));
        let Texture { name, dimension: first, .. } = &self.builder.module()[id];
        ensure!(*first == dimension, self.at, "`{name}` is used with textures of two shapes");
        Ok(id)
    }

    pub(super) fn sampler(
        &mut self,
        handle: Handle,
        comparison: bool,
        combined: Option<TextureId>,
    ) -> SamplerId {
        let sampler = Sampler {
            name: self.resource_name(handle),
            slot: Slot::default(),
            element: 0,
            comparison,
            combined,
        };
        let id = *self
            .resources
            .samplers
            .entry(handle)
            .or_insert_with(|| self.builder.add_sampler(sampler));
        let sampler = &mut self.builder.module_mut().samplers[id.index()];
        sampler.combined = sampler.combined.or(combined);
        id
    }

    pub(super) fn element(&mut self, buffer: &Node, index: &Node) -> Result<Memory> {
        let (cell, index) = (self.decisive(buffer)?, self.decisive(index)?);
        let Some(object) = buffer.ty.object() else {
            fail!(self.at, "expected a structured buffer")
        };
        let handle = self.handle(cell)?;
        let (id, addresses) = self.buffer(handle, object)?;
        let element = Some((self.gather(&[index]), self.builder.module()[id].size));
        Ok(Memory { buffer: Some(id), addresses, element, owner: handle.0 })
    }

    /// Reads some components, which make up a `ty`, with one access for each run of adjacent words.
    pub(super) fn read(
        &mut self,
        memory: &Memory,
        indices: &[(Value, usize)],
        components: &[usize],
        ty: &Type,
    ) -> Result<Vec<Cell>> {
        let kinds = ty.components();
        if kinds.contains(&Component::Number(Base::Double)) {
            return unsupported(self.at, "doubles");
        }
        let mut cells: Vec<Cell> =
            components.iter().map(|&it| Cell::Object(memory.owner, it)).collect();
        let mut numbers: Vec<usize> =
            (0..cells.len()).filter(|&it| kinds[it].base().is_some()).collect();
        let (Some(buffer), Some(&first)) = (memory.buffer, numbers.first()) else {
            return Ok(cells);
        };
        let address = |position: usize| memory.addresses[components[position]];
        let step = |&(index, stride): &(Value, usize)| {
            (index, memory.addresses[components[first] + stride] - address(first))
        };
        let terms: Vec<(Value, u32)> =
            memory.element.into_iter().chain(indices.iter().map(step)).collect();
        let index = match terms[..] {
            [] | [_] => terms.first().copied(),
            _ => Some((
                self.linear(0, &terms.iter().map(|it| (it.0, it.1 / 4)).collect::<Vec<_>>()),
                4,
            )),
        };
        numbers.sort_by_key(|&position| address(position));
        let adjacent =
            |&a: &usize, &b: &usize| address(a) + 4 == address(b) && kinds[a] == kinds[b];
        for run in numbers.chunk_by(adjacent).flat_map(|run| run.chunks(4)) {
            let scalar = scalar_of(kinds[run[0]]);
            let ty =
                if scalar == Scalar::Bool { Scalar::U32 } else { scalar }.vector(run.len() as u8);
            let words = self.builder.define(Expression::Read {
                buffer,
                ty,
                offset: address(run[0]),
                index,
            });
            let value = self.builder.convert(scalar, words);
            self.unbounded.extend((index.is_none() && scalar != Scalar::Bool).then_some(value));
            run.iter()
                .zip(0..)
                .for_each(|(&position, lane)| cells[position] = Cell::Lane(value, lane));
        }
        Ok(cells)
    }
}

/// A run of registers that a variable or a constant buffer wants.
struct Claim<'m> {
    name: Rc<str>,
    location: Location,
    register: Option<u32>,
    length: u32,
    /// The slots of its used resources, each with its place in the run.
    slots: Vec<(u32, &'m mut Slot)>,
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
        let (uniforms, constants, buffers, textures, samplers) = Default::default();
        Self { constant_buffers, homes, owners, uniforms, constants, buffers, textures, samplers }
    }

    /// Numbers the resources that are used, as fxc does.
    pub fn assign_slots(
        &self,
        program: &Program,
        profile: Profile,
        module: &mut Module,
        used: &Used,
    ) -> Result<()> {
        let mut buffers = used.buffers.mask(module.buffers.iter_mut().map(|it| &mut it.slot));
        let mut textures = used.textures.mask(module.textures.iter_mut().map(|it| &mut it.slot));
        let mut samplers = used.samplers.mask(module.samplers.iter_mut().map(|it| &mut it.slot));
        let (mut constant_claims, mut texture_claims, mut sampler_claims) =
            (vec![], vec![], vec![]);
        for (index, ConstantBuffer { name, is_texture, slot, location, .. }) in
            self.constant_buffers.iter().enumerate()
        {
            let ids = self.constants.iter().filter(|it| it.0 == index);
            let slots = ids.filter_map(|it| Some((0, buffers[it.1.index()].take()?))).collect();
            let claim = Claim {
                name: name.clone(),
                location: *location,
                register: *slot,
                length: 1,
                slots,
            };
            if *is_texture { &mut texture_claims } else { &mut constant_claims }.push(claim);
        }
        let mut by_owner: FxHashMap<(VariableId, bool), Vec<(usize, &mut Slot)>> =
            FxHashMap::default();
        let read =
            self.buffers.iter().map(|(handle, it)| (handle, false, buffers[it.0.index()].take()));
        let sampled =
            self.textures.iter().map(|(handle, id)| (handle, false, textures[id.index()].take()));
        let sampling =
            self.samplers.iter().map(|(handle, id)| (handle, true, samplers[id.index()].take()));
        for (&(owner, component), is_sampler, slot) in read.chain(sampled).chain(sampling) {
            by_owner
                .entry((owner, is_sampler))
                .or_default()
                .extend(slot.map(|slot| (component, slot)));
        }
        // Long arrays of samplers go first.
        let mut owners = self.owners.clone();
        owners.sort_by_cached_key(|&id| {
            std::cmp::Reverse(
                count(&program[id].ty, ObjectKind::is_sampler)
                    * u32::from(program[id].ty.innermost().object().is_some()),
            )
        });
        let mut first_uses = FxHashMap::default();
        for (&(owner, _), &id) in &self.textures {
            first_uses.entry(owner).and_modify(|first| *first = id.min(*first)).or_insert(id);
        }
        let mut brought = Vec::new();
        for id in owners {
            check_owner(&program[id], profile)?;
            let [textures, samplers] = [false, true].map(|is_sampler| {
                let used = by_owner.remove(&(id, is_sampler)).unwrap_or_default();
                claim(&program[id], profile, is_sampler, used)
            });
            sampler_claims.extend(samplers);
            match program[id].ty.innermost().object() {
                Some(object) if object.kind.is_sampler() => {
                    brought.extend(textures.map(|claim| (first_uses.get(&id), claim)))
                }
                _ => texture_claims.extend(textures),
            }
        }
        // The textures that samplers bring go before all others: by length, then as they are used.
        brought.sort_by_key(|(first_use, claim)| (std::cmp::Reverse(claim.length), *first_use));
        texture_claims.splice(..0, brought.into_iter().map(|(_, claim)| claim));
        allocate(constant_claims, 'b', CONSTANT_BUFFER_SLOTS)?;
        allocate(texture_claims, 't', 128)?;
        allocate(sampler_claims, 's', 16)
    }
}

/// Checks a variable that holds resources, whether or not they are used.
fn check_owner(variable: &Variable, profile: Profile) -> Result<()> {
    let Variable { name, ty, location, .. } = variable;
    let is_allowed = profile.model == Model::Sm5_0 || ty.innermost().object().is_some();
    ensure!(
        is_allowed,
        *location,
        "`{name}` has objects in a structure, which needs shader model 5.0"
    );
    for class in ['t', 's'] {
        let mut registers = variable.registers_for(class, profile);
        let first = registers.next().map(|register| register.index);
        if let Some(other) = registers.find(|register| Some(register.index) != first) {
            fail!(other.location, "`{name}` has two `{class}` registers for this profile");
        }
    }
    Ok(())
}

fn count(ty: &Type, wanted: fn(ObjectKind) -> bool) -> u32 {
    match ty {
        Type::Array(element, length) => count(element, wanted) * length,
        Type::Struct(structure) => {
            structure.fields.iter().map(|field| count(&field.ty, wanted)).sum()
        }
        _ => ty.object().is_some_and(|object| wanted(object.kind)).into(),
    }
}

/// What a variable wants of the `s` or the `t` registers, given its used components.
fn claim<'m>(
    variable: &Variable,
    profile: Profile,
    is_sampler: bool,
    used: Vec<(usize, &'m mut Slot)>,
) -> Option<Claim<'m>> {
    let register = variable.registers_for(if is_sampler { 's' } else { 't' }, profile).next();
    if register.is_none() && used.is_empty() {
        return None;
    }
    let components = variable.ty.components();
    let kind = |component: usize| {
        if let Component::Object(object) = components[component] { Some(object.kind) } else { None }
    };
    let brings_textures = used.iter().any(|it| kind(it.0).is_some_and(ObjectKind::is_sampler));
    let counts = |kind: ObjectKind| match kind {
        ObjectKind::Texture(_) | ObjectKind::StructuredBuffer | ObjectKind::ByteAddressBuffer => {
            !is_sampler
        }
        _ => kind.is_sampler() && (is_sampler || brings_textures),
    };
    let members: Vec<usize> =
        (0..components.len()).filter(|&it| kind(it).is_some_and(counts)).collect();
    // An array of samplers takes registers only up to the last one that is used.
    let last = used.iter().map(|it| it.0).max().filter(|_| brings_textures && register.is_none());
    let length = members.partition_point(|&member| last.is_none_or(|last| member <= last));
    Some(Claim {
        name: variable.name.clone(),
        location: variable.location,
        register: register.map(|register| register.index),
        length: length as u32,
        slots: used
            .into_iter()
            .map(|(it, slot)| (members.partition_point(|&other| other < it) as u32, slot))
            .collect(),
    })
}

/// Registers that the source names are kept even if unused. Others take the first gap that fits.
fn allocate(mut claims: Vec<Claim>, class: char, limit: u32) -> Result<()> {
    claims.retain(|claim| claim.register.is_some() || !claim.slots.is_empty());
    claims.sort_by_key(|claim| claim.register.is_none());
    let (mut is_reserved, mut is_used) = (vec![false; limit as usize], vec![false; limit as usize]);
    for Claim { name, location, register, length, slots } in claims {
        let run = |start: u32| {
            start.min(limit) as usize..start.saturating_add(length).min(limit) as usize
        };
        let start = register
            .or_else(|| (0..limit).find(|&start| !is_reserved[run(start)].contains(&true)))
            .unwrap_or(limit);
        is_reserved[run(start)].fill(true);
        for (position, slot) in slots {
            slot.index = start.saturating_add(position);
            ensure!(
                slot.index < limit,
                location,
                "`{name}` passes the limit of {limit} `{class}` registers"
            );
            let is_shared = std::mem::replace(&mut is_used[slot.index as usize], true);
            ensure!(!is_shared, location, "`{name}` shares its register with another resource");
        }
    }
    Ok(())
}
