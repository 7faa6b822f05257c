//! What a draw or a dispatch offers its shaders, and how each declaration picks from that.

use smallvec::SmallVec;

use super::resources::Found;
use super::{BindGroup, Resource};
use crate::shader::Declaration;
use crate::{Result, StageKind};

/// The resources that have been bound to one draw or dispatch.
#[derive(Clone, Debug, Default)]
pub(super) struct Offer<'a> {
    named: SmallVec<[Named<'a>; 6]>,
    /// Each with its dynamic offsets.
    groups: SmallVec<[(&'a BindGroup, &'a [u32]); 2]>,
}

#[derive(Clone, Copy, Debug)]
struct Named<'a> {
    stage: Option<StageKind>,
    name: &'a str,
    resource: Resource<'a>,
}

impl<'a> Offer<'a> {
    pub fn add_named(&mut self, stage: Option<StageKind>, name: &'a str, resource: Resource<'a>) {
        self.named.push(Named { stage, name, resource });
    }

    pub fn add_group(&mut self, group: &'a BindGroup, offsets: &'a [u32]) {
        self.groups.push((group, offsets));
    }

    pub fn check(&self) -> Result<()> {
        self.groups.iter().try_for_each(|(group, offsets)| group.check_offsets(offsets))
    }

    /// A name counts before any group, and a later group before an earlier one.
    pub fn find(&self, stage: StageKind, declaration: &Declaration) -> Option<Found<'a>> {
        let in_groups = || {
            self.groups.iter().rev().find_map(|(group, offsets)| group.find(declaration, offsets))
        };
        let by_name = self.find_by_name(stage, declaration);
        by_name.map(|resource| Found { resource, window: None }).or_else(in_groups)
    }

    fn find_by_name(&self, stage: StageKind, declaration: &Declaration) -> Option<Resource<'a>> {
        let ranked = self.named.iter().filter_map(|entry| {
            if entry.stage.is_some_and(|only| only != stage)
                || !entry.resource.suits(declaration.class)
            {
                return None;
            }
            let rank = declaration.names.iter().position(|name| name == entry.name)?;
            Some(((entry.stage.is_some(), std::cmp::Reverse(rank)), entry.resource))
        });
        ranked.max_by_key(|&(rank, _)| rank).map(|(_, resource)| resource)
    }
}
