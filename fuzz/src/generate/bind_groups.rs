//! Bind groups, which take some of a pipeline's resources in place of their names.

use super::{Dice, Generator};

/// The space of grouped resources. Those that are bound by name are in space 0.
const SPACE: u32 = 1;

#[derive(Clone)]
pub struct BindGroup {
    name: String,
    /// For each dynamic offset, the words by which it can move.
    slacks: Vec<u32>,
}

impl BindGroup {
    /// The key that binds it, with new offsets.
    pub fn key(&self, dice: &mut Dice<'_>) -> String {
        let offsets: Vec<u32> = self.slacks.iter().map(|slack| 4 * dice.below(slack + 1)).collect();
        format!("bind_groups = [{{ bind_group = '{}', dynamic_offsets = {offsets:?} }}]", self.name)
    }
}

impl Generator<'_> {
    /// Now and then puts a resource in the current pipeline's group, and gives its slot and space.
    pub(super) fn slot_in_group(&mut self, resource: &str) -> Option<String> {
        self.dice.one_in(4).then(|| {
            self.grouped.push(resource.into());
            format!("{} space {SPACE}", self.grouped.len() - 1)
        })
    }

    /// Declares the group of the pipeline whose shaders have just been written, if it has one.
    pub(super) fn bind_group(&mut self) -> Option<BindGroup> {
        if self.grouped.is_empty() {
            return None;
        }
        let mut group = BindGroup { name: self.name("group"), slacks: Vec::new() };
        emit!(
            self.declarations,
            "bind_group.{0}.group = {SPACE}\nbind_group.{0}.entries = [",
            group.name
        );
        for (binding, name) in std::mem::take(&mut self.grouped).into_iter().enumerate() {
            let mut resource = format!("'{name}'");
            if let Some(whole) = self.wholes.iter().find(|whole| whole.name == name) {
                let slack = self.dice.below(whole.words.min(8) + 1);
                let size = 4 * (whole.words - slack);
                resource =
                    format!("{{ buffer = '{name}', size = {size} }}, has_dynamic_offset = true");
                group.slacks.push(slack);
            }
            emit!(self.declarations, "  {{ binding = {binding}, resource = {resource} }},");
        }
        emit!(self.declarations, "]");
        Some(group)
    }
}
