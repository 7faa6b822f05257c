//! Names, and the selection of their parts: fields, swizzles and indices.

use super::{Checker, Name, Symbol};
use crate::front::glsl::fault::{Result, ensure, fail};
use crate::front::glsl::fold::Folding;
use crate::front::glsl::library::variables;
use crate::front::glsl::program::{Kind, Node, NodeId, Storage, VariableId};
use crate::front::glsl::types::Type;
use crate::{Components, Location};

const SWIZZLE_SETS: [&str; 3] = ["xyzw", "rgba", "stpq"];

fn swizzle_components(letters: &str) -> Option<Components> {
    let in_set = |set: &str| letters.chars().map(|letter| Some(set.find(letter)? as u8)).collect();
    SWIZZLE_SETS.into_iter().find_map(in_set).filter(|_| letters.len() <= 4)
}

impl Checker<'_> {
    pub fn name(&mut self, name: &Name) -> Result<NodeId> {
        let Name { text, location } = name;
        match self.symbol(text) {
            Some(&Symbol::Variable(variable)) => self.variable(variable, *location),
            Some(&Symbol::Member(block, position)) => {
                let block = self.variable(block, *location)?;
                self.field_at(block, position, *location)
            }
            Some(Symbol::Type(_)) => fail!(*location, "`{text}` is a type, not a value"),
            None if let Some((ty, bits)) =
                variables::constant(text, self.program.workgroup_size()) =>
            {
                self.literal(ty, &bits, *location)
            }
            None if text.starts_with("gl_") => {
                let variable = self.built_in(name)?;
                self.variable(variable, *location)
            }
            None => fail!(*location, "`{text}` is not declared"),
        }
    }

    fn variable(&mut self, id: VariableId, location: Location) -> Result<NodeId> {
        let was_used = std::mem::replace(&mut self.program[id].is_used, true);
        if !was_used {
            self.note_missing_location(id);
        }
        let variable = &self.program[id];
        let vertices = match (&variable.storage, self.program.input_primitive()) {
            (Storage::Input, Some(primitive)) => primitive as u32,
            _ => 0,
        };
        let ty = match &variable.ty {
            Type::Array(element, _) if variable.is_growing => Type::Array(element.clone(), 0),
            Type::Array(element, 0) => Type::Array(element.clone(), vertices),
            other => other.clone(),
        };
        self.add(Kind::Variable(id), ty, location, variable.constant.clone())
    }

    /// `base.name`: a field or a swizzle.
    pub fn select(&mut self, base: NodeId, name: &Name) -> Result<NodeId> {
        let Name { text, location } = name;
        match self.type_of(base).clone() {
            Type::Struct(structure) => {
                self.budget.spend(structure.fields.len() / 16, *location)?;
                match structure.fields.iter().position(|field| field.name == *text) {
                    Some(position) => self.field_at(base, position, *location),
                    None => fail!(*location, "`{}` has no member `{text}`", structure.name),
                }
            }
            ref whole @ Type::Vector(ty) => {
                let exist = |components: &Components| components.iter().all(|&it| it < ty.width);
                let Some(components) = swizzle_components(text).filter(exist) else {
                    fail!(*location, "`.{text}` is not a swizzle of {whole}");
                };
                let ty = Type::vector(ty.scalar, components.len() as u8);
                self.add_folding(
                    Kind::Swizzle(base, components.clone()),
                    ty,
                    *location,
                    |operands| {
                        let chosen = components.iter().map(|&it| operands[0].1[usize::from(it)]);
                        Some((chosen.collect(), Folding::Elaborate))
                    },
                )
            }
            other => fail!(*location, "{other} has no member `{text}`"),
        }
    }

    fn field_at(&mut self, base: NodeId, position: usize, location: Location) -> Result<NodeId> {
        let Type::Struct(structure) = self.type_of(base).clone() else {
            fail!(location, "expected a structure");
        };
        let field = &structure.fields[position];
        self.add_folding(Kind::Field(base, position), field.ty.clone(), location, |operands| {
            let bits = &operands[0].1[field.start.components as usize..];
            Some((bits[..field.ty.measure().components as usize].to_vec(), Folding::Elaborate))
        })
    }

    pub fn index(&mut self, base: NodeId, index: NodeId, location: Location) -> Result<NodeId> {
        let Some((part, length)) = self.type_of(base).indexed() else {
            fail!(location, "{} cannot be indexed", self.type_of(base));
        };
        let Node { ty, constant, .. } = &self.program[index];
        ensure!(ty.is_integer_scalar(), location, "an index must be an integer, not {ty}");
        let position = constant.as_ref().map(|constant| constant.bits[0]);
        if let Some(position) = position {
            let is_inside = (position as i32) >= 0 && (length == 0 || position < length);
            let whole = self.type_of(base);
            ensure!(is_inside, location, "the index {} is outside {whole}", position as i32);
        }
        if let Kind::Variable(variable) = self.program[base].kind
            && let Some(reach) = &mut self.program[variable].reach
        {
            *reach = position.map_or(length, |position| position + 1).max(*reach);
        }
        if let Kind::Variable(variable) = self.program[base].kind
            && self.program[variable].is_growing
        {
            self.grow(variable, position, location)?;
        }
        let size = part.measure().components as usize;
        self.add_folding(Kind::Index(base, index), part, location, |operands| {
            Some((operands[0].1[position? as usize * size..][..size].to_vec(), Folding::Plain))
        })
    }

    /// `base.length()`.
    pub fn length(&mut self, base: NodeId, location: Location) -> Result<NodeId> {
        let root = self.program.root(base).map(|root| &self.program[root].storage);
        let length = match (self.type_of(base).indexed(), root) {
            (None, _) => fail!(location, "{} has no length", self.type_of(base)),
            (Some((_, 0)), Some(Storage::Block { .. })) => {
                return self.add(Kind::Length(base), Type::INT, location, None);
            }
            (Some((_, length)), _) => Some(length).filter(|&length| length > 0),
        };
        match length {
            Some(length) => self.literal(Type::INT, &[length], location),
            None => fail!(location, "the length of this array is not known yet"),
        }
    }

    /// Checks that an expression can be assigned to, and records that it is.
    pub(super) fn mark_written(&mut self, target: NodeId) -> Result<()> {
        let location = self.program[target].location;
        let mut node = target;
        let id = loop {
            node = match &self.program[node].kind {
                Kind::Variable(variable) => break *variable,
                Kind::Index(base, _) => *base,
                Kind::Field(base, position) => {
                    if let Type::Struct(structure) = self.type_of(*base) {
                        let field = &structure.fields[*position];
                        ensure!(
                            !field.qualifiers.has("readonly"),
                            location,
                            "`{}` is `readonly`",
                            field.name
                        );
                    }
                    *base
                }
                Kind::Swizzle(base, components) => {
                    let repeats =
                        (1..components.len()).any(|at| components[..at].contains(&components[at]));
                    ensure!(
                        !repeats,
                        location,
                        "a swizzle that repeats a component cannot be assigned to"
                    );
                    *base
                }
                _ => fail!(location, "this is not a variable, so it cannot be assigned to"),
            };
        };
        let variable = &mut self.program[id];
        let obstacle = match variable.storage {
            _ if variable.qualifiers.has("const") => Some("a constant"),
            _ if variable.qualifiers.has("readonly") => Some("`readonly`"),
            Storage::Input => Some("an input"),
            Storage::Block { .. } if variable.qualifiers.has("buffer") => None,
            Storage::Uniform { .. } | Storage::Block { .. } => Some("a uniform"),
            Storage::Local | Storage::Global | Storage::Output | Storage::Shared(_) => None,
        };
        if let Some(obstacle) = obstacle {
            fail!(location, "`{}` is {obstacle}, so it cannot be assigned to", variable.name);
        }
        variable.is_assigned = true;
        if node == target
            && let Type::Array(_, length) = &variable.ty
        {
            variable.reach = variable.reach.and(Some(*length));
        }
        Ok(())
    }
}
