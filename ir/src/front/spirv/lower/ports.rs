//! Takes inputs and outputs apart. Each scalar or vector within one is a port of its own.

use rustc_hash::FxHashSet;
use spirv::{BuiltIn, Decoration, StorageClass};

use super::Lowerer;
use crate::front::spirv::annotations::Target;
use crate::front::spirv::fault::{Fault, Result};
use crate::front::spirv::globals::Variable;
use crate::front::spirv::shape::{Kind, Shape};
use crate::{Binding, Interpolation, Location, Mode, Port, Site, Type};

/// Far more than a stage can have in one variable, so that the validator names the true limit.
const MOST_LEAVES: u32 = 1024;

/// A scalar or vector of an input or output.
#[derive(Clone)]
pub struct Leaf {
    pub name: String,
    pub ty: Type,
    pub built_in: Option<BuiltIn>,
    /// Its position in the innermost array around it.
    pub element: u32,
    register: Option<u32>,
    component: u8,
    pub interpolation: Interpolation,
    location: Location,
}

impl Leaf {
    pub fn port(&self, ty: Type, binding: Binding) -> Port {
        Port { location: self.location, ..Port::new(&self.name, ty, binding) }
    }

    pub fn register_port(&self) -> Result<Port> {
        let Some(register) = self.register else { fail!("`{}` needs a location", self.name) };
        Ok(self.port(self.ty, Binding::Register { register, component: self.component }))
    }
}

impl<'a> Lowerer<'a> {
    /// The entry point's variables of one class, once each.
    pub fn listed(&self, class: StorageClass) -> Vec<Variable<'a>> {
        let mut seen = FxHashSet::default();
        let variables = self.entry.interface.iter().filter_map(|id| self.globals.variables.get(id));
        variables
            .filter(|variable| variable.class == class && seen.insert(variable.id))
            .copied()
            .collect()
    }

    /// Lists the leaves of a variable, which holds a `shape` or one for each vertex.
    pub fn leaves(&mut self, variable: &Variable, shape: &Shape) -> Result<Vec<Leaf>> {
        let unnamed = if variable.class == StorageClass::Input { "input" } else { "output" };
        let name = self.annotations.name(variable.id).unwrap_or(unnamed);
        if !(1..=MOST_LEAVES).contains(&shape.size.leaves) {
            fail!("`{name}` is empty or too large to be an {unnamed}");
        }
        let mut whole = Leaf {
            name: name.into(),
            ty: Type::F32,
            built_in: None,
            element: 0,
            register: None,
            component: 0,
            interpolation: Interpolation::default(),
            location: self.location(&variable.instruction),
        };
        let mut register = None;
        self.decorate((variable.id, None), &mut whole, &mut register)?;
        let mut leaves = Vec::new();
        self.add_leaves(whole, shape, &mut register, &mut leaves)?;
        Ok(leaves)
    }

    /// Applies the decorations of a variable or a member, to itself and to the next `register`.
    fn decorate(&self, target: Target, leaf: &mut Leaf, register: &mut Option<u32>) -> Result<()> {
        let find = |kind| self.annotations.find(target, kind);
        let has = |kind| self.annotations.has(target, kind);
        if has(Decoration::PerVertexKHR) {
            return Err(Fault::unsupported("per-vertex inputs"));
        }
        if let Some(location) = find(Decoration::Location) {
            // The second source of blending is the next colour.
            *register = Some(location.saturating_add(find(Decoration::Index).unwrap_or(0)));
        }
        if let Some(number) = find(Decoration::BuiltIn) {
            let Some(built_in) = BuiltIn::from_u32(number) else {
                fail!("the built-in {number} is unknown")
            };
            leaf.built_in = Some(built_in);
        }
        leaf.component = find(Decoration::Component).map_or(0, |component| component.min(4) as u8);
        if has(Decoration::Flat) {
            leaf.interpolation.mode = Mode::Constant;
        } else if has(Decoration::NoPerspective) {
            leaf.interpolation.mode = Mode::NoPerspective;
        }
        if has(Decoration::Sample) {
            leaf.interpolation.site = Site::Sample;
        } else if has(Decoration::Centroid) {
            leaf.interpolation.site = Site::Centroid;
        }
        Ok(())
    }

    fn add_leaves(
        &mut self,
        whole: Leaf,
        shape: &Shape,
        register: &mut Option<u32>,
        leaves: &mut Vec<Leaf>,
    ) -> Result<()> {
        self.spend(8 + whole.name.len() as u32 / 16)?;
        if let Kind::Vector(ty) = shape.kind {
            leaves.push(Leaf { ty, register: *register, ..whole });
            *register = register.map(|register| register.saturating_add(1));
            return Ok(());
        }
        for position in 0..shape.part_count()? {
            let mut part = whole.clone();
            if let Kind::Struct(_) = shape.kind {
                part.name = self.annotations.member_name(shape.id, position);
                self.decorate((shape.id, Some(position)), &mut part, register)?;
            } else {
                part.name = format!("{}[{position}]", whole.name);
                part.element = position;
            }
            self.add_leaves(part, shape.part(position)?, register, leaves)?;
        }
        Ok(())
    }
}
