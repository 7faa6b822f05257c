//! What the commands of a scene file look their names up in.

use super::Origin;
use super::bind_groups::BindGroups;
use super::pipelines::Pipelines;
use super::resources::Resources;

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub origin: &'a Origin,
    pub resources: &'a Resources,
    pub bind_groups: &'a BindGroups,
    pub pipelines: &'a Pipelines,
}
