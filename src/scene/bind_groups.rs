//! Makes a scene's bind groups, and finds those that a draw or a dispatch lists.

use std::collections::BTreeMap;

use toml::Spanned;

use super::Origin;
use super::bindings::{NONE, check_reference};
use super::buffers::{name_in, part_of};
use super::keys::{self, Slot, Table};
use super::resources::Resources;
use super::values::NameOrTable;
use crate::{BindGroup, BindGroupBuilder, Register, Resource, Result};

#[derive(Clone)]
pub(super) struct PlannedGroup {
    pub group: BindGroup,
    pub space: u32,
    pub dynamic_offsets: Vec<u32>,
}

pub(super) struct BindGroups(BTreeMap<String, PlannedGroup>);

impl BindGroups {
    pub fn new(
        origin: &Origin,
        resources: &Resources,
        tables: &Table<keys::BindGroup>,
    ) -> Result<Self> {
        let mut groups = BTreeMap::new();
        for (name, keys) in tables {
            let mut builder = BindGroup::builder(keys.group);
            for entry in &keys.entries {
                builder = add(origin, resources, builder, entry)?;
            }
            let group = origin.at(name, builder.build())?;
            let planned = PlannedGroup { group, space: keys.group, dynamic_offsets: Vec::new() };
            groups.insert(name.get_ref().clone(), planned);
        }
        Ok(Self(groups))
    }

    pub fn find_all(
        &self,
        origin: &Origin,
        listed: &[Spanned<NameOrTable<String, keys::MovedBindGroup>>],
    ) -> Result<Vec<PlannedGroup>> {
        let mut found = Vec::new();
        for place in listed {
            let (name, dynamic_offsets) = match place.get_ref() {
                NameOrTable::Name(name) => (Spanned::new(place.span(), name.clone()), Vec::new()),
                NameOrTable::Table(keys) => (keys.bind_group.clone(), keys.dynamic_offsets.clone()),
            };
            let group = origin.find("bind group", &self.0, &name)?.clone();
            found.push(PlannedGroup { dynamic_offsets, ..group });
        }
        Ok(found)
    }
}

/// Binds everything that has the entry's name, since one binding can hold a texture and a sampler.
fn add(
    origin: &Origin,
    resources: &Resources,
    mut builder: BindGroupBuilder,
    entry: &keys::BindGroupEntry,
) -> Result<BindGroupBuilder> {
    let keys::BindGroupEntry { binding, element, resource, has_dynamic_offset } = entry;
    let Resources { textures, buffers, samplers } = resources;
    let register = register(binding.get_ref());
    let register = register
        .ok_or_else(|| origin.error(binding, "a register is b, s, t or u, and a number"))?;
    check_reference(origin, resources, resource)?;
    let name = name_in(resource).into_inner();
    if buffers.constants.contains_key(&name) {
        return Err(origin.error(resource, "a bind group cannot hold a buffer of `constants`"));
    }
    let whole = buffers.typed.get(&name).or(buffers.plain.get(&name));
    let part = origin.at(resource, whole.map(|whole| part_of(whole, resource)).transpose())?;
    if *has_dynamic_offset {
        let (Some(whole), Some(part)) = (whole, &part) else {
            return Err(origin.error(resource, "only a buffer can have a dynamic offset"));
        };
        let offset = match resource.get_ref() {
            NameOrTable::Name(_) => 0,
            NameOrTable::Table(slice) => slice.offset,
        };
        return Ok(builder.bind_dynamic(register, *element, &whole.slice(offset..)?, part.size()));
    }
    // A typed buffer comes after the texture that is its first contents, and so replaces that.
    let kinds = [
        (name == NONE).then_some(Resource::None),
        textures.get(&name).map(Resource::from),
        samplers.get(&name).map(Resource::from),
        part.as_ref().map(Resource::from),
    ];
    for kind in kinds.into_iter().flatten() {
        builder = builder.bind_element(register, *element, kind);
    }
    Ok(builder)
}

fn register(slot: &Slot) -> Option<Register> {
    let (letter, number) = match slot {
        Slot::Binding(number) => return Some(Register::Binding(*number)),
        Slot::Register(text) => text.split_at_checked(1)?,
    };
    let number = number.parse().ok()?;
    match letter {
        "b" => Some(Register::B(number)),
        "s" => Some(Register::S(number)),
        "t" => Some(Register::T(number)),
        "u" => Some(Register::U(number)),
        _ => None,
    }
}
