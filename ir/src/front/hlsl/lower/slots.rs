//! Numbers the resources that are used: as fxc does, or for Vulkan as DXC does.

use std::cmp::Reverse;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::prune::Used;
use super::resource::Resources;
use crate::front::hlsl::fault::{Result, ensure, fail};
use crate::front::hlsl::program::{CONSTANT_BUFFER_SLOTS, Program, Variable, VariableId};
use crate::front::hlsl::syntax::{Dialect, Register};
use crate::front::hlsl::types::{Component, ObjectKind, Type};
use crate::front::{Profile, StageKind};
use crate::{Location, Model, Module, Slot, limits};

const CLASSES: [char; 4] = ['b', 't', 's', 'u'];

/// Where a resource's number goes: its slot, and its place in a Vulkan array.
type Seat<'m> = (&'m mut Slot, &'m mut u32);

/// A run of registers that a variable or a constant buffer wants.
struct Claim<'m> {
    name: Rc<str>,
    location: Location,
    /// The variable, or a buffer's first, which tells the order of declaration.
    variable: VariableId,
    class: char,
    /// The first register, if the source names it.
    slot: Option<Slot>,
    length: u32,
    /// Its used resources, each with its place in the run.
    seats: Vec<(u32, Seat<'m>)>,
}

impl Resources {
    /// `targets` counts a pixel shader's colour registers, which its `u` registers follow.
    pub fn assign_slots(
        &self,
        program: &Program,
        profile: Profile,
        targets: u32,
        module: &mut Module,
        used: &Used,
    ) -> Result<()> {
        let mut claims = self.claims(program, profile, module, used)?;
        if program.dialect == Dialect::Vulkan {
            bind_for_vulkan(claims);
            return Ok(());
        }
        self.put_in_order(program, &mut claims);
        for class in CLASSES {
            let limit = match (class, profile.model) {
                _ if program.dialect == Dialect::Dxc => u32::MAX,
                ('b', _) => CONSTANT_BUFFER_SLOTS,
                ('t', _) => 128,
                ('s', _) => 16,
                (_, Model::Sm5_0) => 64,
                _ => (profile.stage == StageKind::Compute).into(),
            };
            let first = if (class, program.dialect) == ('u', Dialect::Fxc) { targets } else { 0 };
            allocate(claims.extract_if(.., |claim| claim.class == class).collect(), first..limit)?;
        }
        Ok(())
    }

    /// What each constant buffer wants, and then each variable, whether or not it is used.
    fn claims<'m>(
        &self,
        program: &Program,
        profile: Profile,
        module: &'m mut Module,
        used: &Used,
    ) -> Result<Vec<Claim<'m>>> {
        let Module { buffers, textures, samplers, .. } = module;
        let mut buffers =
            used.buffers.mask(buffers.iter_mut().map(|it| (&mut it.slot, &mut it.element)));
        let mut textures =
            used.textures.mask(textures.iter_mut().map(|it| (&mut it.slot, &mut it.element)));
        let mut samplers =
            used.samplers.mask(samplers.iter_mut().map(|it| (&mut it.slot, &mut it.element)));

        let mut claims = Vec::new();
        for (index, buffer) in self.constant_buffers.iter().enumerate() {
            let has_numbers = |id: &&VariableId| program[**id].ty.innermost().object().is_none();
            let first = buffer.members.iter().find(has_numbers);
            if first.is_none() && buffer.slot.is_none() {
                continue;
            }
            let ids = self.constants.iter().filter(|it| it.0 == index);
            claims.push(Claim {
                name: buffer.name.clone(),
                location: buffer.location,
                variable: first.copied().unwrap_or(VariableId(0)),
                class: if buffer.is_texture { 't' } else { 'b' },
                slot: buffer.slot,
                length: 1,
                seats: ids.filter_map(|it| Some((0, buffers[it.1.index()].take()?))).collect(),
            });
        }

        let read = self.buffers.iter().map(|(key, it)| (key, false, buffers[it.0.index()].take()));
        let sampled =
            self.textures.iter().map(|(key, id)| (key, false, textures[id.index()].take()));
        let sampling =
            self.samplers.iter().map(|(key, id)| (key, true, samplers[id.index()].take()));
        let mut seats: FxHashMap<(VariableId, char), Vec<(usize, Seat)>> = FxHashMap::default();
        for (&(owner, component), is_sampler, seat) in read.chain(sampled).chain(sampling) {
            let declared = program[owner].ty.path_to(component).1.object();
            let class = match declared.and_then(|it| it.kind.class()) {
                _ if is_sampler => 's',
                Some(class @ ('b' | 'u')) => class,
                // A Direct3D 9 sampler brings a texture too.
                _ => 't',
            };
            seats.entry((owner, class)).or_default().extend(seat.map(|seat| (component, seat)));
        }
        for &id in &self.owners {
            check_owner(&program[id], profile)?;
            for class in CLASSES {
                let seats = seats.remove(&(id, class)).unwrap_or_default();
                claims.extend(claim(program, id, profile, class, seats));
            }
        }
        Ok(claims)
    }

    /// Sorts claims into the order in which fxc serves those of each class.
    fn put_in_order(&self, program: &Program, claims: &mut [Claim]) {
        let mut first_uses = FxHashMap::default();
        for (&(owner, _), &id) in &self.textures {
            first_uses.entry(owner).and_modify(|first| *first = id.min(*first)).or_insert(id);
        }
        claims.sort_by_cached_key(|claim| {
            let ty = program.variables.get(claim.variable.0).map_or(&Type::Void, |it| &it.ty);
            let is_sampler = ty.innermost().object().is_some_and(|it| it.kind.is_sampler());
            match claim.class {
                // The variables with the most samplers go first, however few of them are used.
                's' => (Reverse(count(ty, 's')), None),
                // The textures that samplers bring go before all others: by length, then as they
                // are used.
                't' if is_sampler => (Reverse(claim.length), first_uses.get(&claim.variable)),
                _ => (Reverse(0), None),
            }
        });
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
    for class in ['t', 's', 'u'] {
        let mut registers = variable.registers_for(class, profile);
        let first = registers.next().map(Register::slot);
        if let Some(other) = registers.find(|register| Some(register.slot()) != first) {
            fail!(other.location, "`{name}` has two `{class}` registers for this profile");
        }
    }
    Ok(())
}

/// The resources of a class that a type holds.
fn count(ty: &Type, class: char) -> u32 {
    match ty {
        Type::Array(element, length) => count(element, class) * length,
        Type::Struct(structure) => {
            structure.fields.iter().map(|field| count(&field.ty, class)).sum()
        }
        _ => ty.object().is_some_and(|object| object.kind.class() == Some(class)).into(),
    }
}

/// What a variable wants of one class of registers, given the seats of its used components.
fn claim<'m>(
    program: &Program,
    id: VariableId,
    profile: Profile,
    class: char,
    seats: Vec<(usize, Seat<'m>)>,
) -> Option<Claim<'m>> {
    let variable = &program[id];
    if seats.is_empty() && count(&variable.ty, class) == 0 {
        return None;
    }
    let register = variable.registers_for(class, profile).next().map(Register::slot);
    let mut length = count(&variable.ty, class);
    let mut places = Vec::new();
    if !seats.is_empty() {
        let components = variable.ty.components();
        let kind = |component: usize| match components[component] {
            Component::Object(object) => Some(object.kind),
            Component::Number(_) => None,
        };
        let uses_samplers = seats.iter().any(|it| kind(it.0).is_some_and(ObjectKind::is_sampler));
        let counts =
            |kind: ObjectKind| kind.class() == Some(class) || uses_samplers && kind.is_sampler();
        let members: Vec<usize> =
            (0..components.len()).filter(|&it| kind(it).is_some_and(counts)).collect();
        // An array of samplers takes registers only up to the last one that is used.
        let last =
            seats.iter().map(|it| it.0).max().filter(|_| uses_samplers && register.is_none());
        length = members.partition_point(|&member| last.is_none_or(|last| member <= last)) as u32;
        let place = |component| members.partition_point(|&other| other < component) as u32;
        places = seats.into_iter().map(|(component, seat)| (place(component), seat)).collect();
    }
    Some(Claim {
        name: variable.name.clone(),
        location: variable.location,
        variable: id,
        class,
        slot: variable.binding.or(register),
        length,
        seats: places,
    })
}

/// Registers that the source names are kept even if unused. Others take the first gap in space 0
/// that fits, within `registers`. The claims are all of one class.
fn allocate(mut claims: Vec<Claim>, registers: Range<u32>) -> Result<()> {
    claims.retain(|claim| claim.slot.is_some() || !claim.seats.is_empty());
    claims.sort_by_key(|claim| claim.slot.is_none());
    let mut reserved: Vec<Range<u32>> = Vec::new();
    let mut taken = FxHashSet::default();
    for Claim { name, location, class, slot, length, seats, .. } in claims {
        let Slot { index: start, space } = slot.unwrap_or_else(|| Slot {
            index: first_gap(&mut reserved, registers.start, length),
            space: 0,
        });
        if space == 0 {
            reserved.push(start..start.saturating_add(length));
        }
        for (place, (slot, _)) in seats {
            *slot = Slot { index: start.saturating_add(place), space };
            let limit = registers.end;
            ensure!(
                slot.index < limit,
                location,
                "`{name}` passes the limit of {limit} `{class}` registers"
            );
            let most = limits::RESOURCES * 2;
            ensure!(taken.len() < most, location, "the shader uses too many `{class}` registers");
            ensure!(
                taken.insert(*slot),
                location,
                "`{name}` shares its register with another resource"
            );
        }
    }
    Ok(())
}

/// The first of `length` registers in a row, from `start` on, of which none is reserved.
fn first_gap(reserved: &mut [Range<u32>], mut start: u32, length: u32) -> u32 {
    reserved.sort_by_key(|run| run.start);
    for run in reserved.iter().filter(|run| !run.is_empty()) {
        if run.start < start.saturating_add(length) {
            start = start.max(run.end);
        }
    }
    start
}

/// A whole array has one binding. A variable that names none takes the first that is free in set 0,
/// whatever its class, and whether or not it is used.
fn bind_for_vulkan(mut claims: Vec<Claim>) {
    claims.sort_by_key(|claim| claim.variable);
    let named: FxHashSet<Slot> = claims.iter().filter_map(|claim| claim.slot).collect();
    let mut free = (0..).map(|index| Slot { index, space: 0 }).filter(|it| !named.contains(it));
    for claim in claims {
        let binding = claim.slot.or_else(|| free.next()).unwrap_or_default();
        for (place, (slot, element)) in claim.seats {
            *slot = binding;
            *element = place;
        }
    }
}
