//! Names and decorations.

use rustc_hash::FxHashMap;
use spirv::{Decoration, Op};

use super::binary::{Id, Instruction, split, text};
use super::fault::{Budget, Result};

/// Longer names are cut, since each is copied into every variable and resource that it covers.
const LONGEST_NAME: usize = 1024;

/// An identifier, and perhaps the number of one of its members.
pub type Target = (Id, Option<u32>);

#[derive(Default)]
pub struct Annotations {
    names: FxHashMap<Target, String>,
    /// Each decoration with its first operand, or 0. No kind is listed twice.
    decorations: FxHashMap<Target, Vec<(Decoration, u32)>>,
    budget: Budget,
}

impl Annotations {
    pub fn read(&mut self, instruction: &Instruction) -> Result<()> {
        let ([id], rest) = instruction.split()?;
        match instruction.op {
            Op::Name => self.set_name((id, None), rest),
            Op::MemberName => {
                let ([member], name) = split(rest)?;
                self.set_name((id, Some(member)), name);
            }
            Op::Decorate => self.decorate((id, None), rest)?,
            Op::MemberDecorate => {
                let ([member], decoration) = split(rest)?;
                self.decorate((id, Some(member)), decoration)?;
            }
            Op::GroupDecorate => {
                for &target in rest {
                    self.apply_group(id, (target, None))?;
                }
            }
            Op::GroupMemberDecorate => {
                for &[target, member] in rest.as_chunks().0 {
                    self.apply_group(id, (target, Some(member)))?;
                }
            }
            // Decorations that take strings or identifiers change no result.
            _ => {}
        }
        Ok(())
    }

    fn set_name(&mut self, target: Target, words: &[u32]) {
        let (mut name, _) = text(words);
        name.truncate(name.floor_char_boundary(LONGEST_NAME));
        self.names.insert(target, name);
    }

    fn decorate(&mut self, target: Target, operands: &[u32]) -> Result<()> {
        let ([kind], rest) = split(operands)?;
        if let Some(kind) = Decoration::from_u32(kind) {
            self.set(target, kind, rest.first().copied().unwrap_or(0));
        }
        Ok(())
    }

    fn set(&mut self, target: Target, kind: Decoration, operand: u32) {
        let list = self.decorations.entry(target).or_default();
        list.retain(|&(other, _)| other != kind);
        list.push((kind, operand));
    }

    fn apply_group(&mut self, group: Id, target: Target) -> Result<()> {
        for (kind, operand) in self.decorations.get(&(group, None)).cloned().unwrap_or_default() {
            self.budget.spend(1)?;
            self.set(target, kind, operand);
        }
        Ok(())
    }

    /// A name that is not empty.
    pub fn name(&self, id: Id) -> Option<&str> {
        self.names.get(&(id, None)).map(String::as_str).filter(|name| !name.is_empty())
    }

    /// A member without a name is called `_0`, `_1` and so on.
    pub fn member_name(&self, structure: Id, member: u32) -> String {
        self.names.get(&(structure, Some(member))).cloned().unwrap_or_else(|| format!("_{member}"))
    }

    /// The first operand of a decoration.
    pub fn find(&self, target: Target, kind: Decoration) -> Option<u32> {
        let found = self.decorations.get(&target)?.iter().find(|&&(other, _)| other == kind);
        found.map(|&(_, operand)| operand)
    }

    pub fn has(&self, target: Target, kind: Decoration) -> bool {
        self.find(target, kind).is_some()
    }
}
