//! Places: what an expression names, before it is read or written.

use std::rc::Rc;

use super::Lowerer;
pub(crate) use crate::builder::library::address::Index;
use crate::front::glsl::fault::{Result, fail};
use crate::front::glsl::fold::{self, Folding};
use crate::front::glsl::program::{Kind, NodeId, VariableId};
use crate::front::glsl::types::Type;
use crate::{Components, Value};

#[derive(Clone)]
pub struct Place {
    pub root: Root,
    /// The type of the root.
    pub ty: Type,
    pub steps: Vec<Step>,
}

#[derive(Clone)]
pub enum Root {
    Variable(VariableId),
    Constant(Rc<[u32]>),
    /// Data that has been computed.
    Values(Rc<[Value]>),
}

#[derive(Clone)]
pub enum Step {
    Field(usize),
    Index(Index),
    Swizzle(Components),
}

impl Place {
    pub fn new(root: Root, ty: &Type) -> Self {
        Self { root, ty: ty.clone(), steps: Vec::new() }
    }

    /// The same place with `[1]` for `.y`, since in memory that has an address.
    pub fn with_indices_for_letters(mut self) -> Self {
        if let Some(last) = self.steps.last_mut()
            && let Step::Swizzle(components) = last
            && let [component] = components[..]
        {
            *last = Step::Index(Index::Fixed(component.into()));
        }
        self
    }

    /// The indices that are computed at run time.
    pub fn indices(&mut self) -> impl Iterator<Item = &mut Value> {
        self.steps.iter_mut().filter_map(|step| match step {
            Step::Index(Index::Varying(index)) => Some(index),
            _ => None,
        })
    }
}

impl Step {
    /// The type of the part of `whole` that it leads to.
    pub fn target(&self, whole: &Type) -> Type {
        match (self, whole) {
            (Self::Swizzle(components), Type::Vector(ty)) => {
                Type::vector(ty.scalar, components.len() as u8)
            }
            (Self::Field(position), _) => whole.part(*position).unwrap_or(Type::Void),
            _ => whole.part(0).unwrap_or(Type::Void),
        }
    }
}

impl Lowerer<'_> {
    /// Evaluates the indices of an expression, and all of it if it names no variable.
    pub(super) fn place(&mut self, id: NodeId) -> Result<Place> {
        self.nested(|this| {
            let node = &this.program[id];
            if let Some(constant) =
                node.constant.as_ref().filter(|it| it.folding != Folding::Deferred)
            {
                return Ok(Place::new(Root::Constant(constant.bits.clone()), &node.ty));
            }
            let mut place = match node.kind {
                // A geometry shader's input gets its size only where it is named.
                Kind::Variable(variable)
                    if node.ty.is_data() && !this.program[variable].ty.is_data() =>
                {
                    return Ok(Place::new(Root::Variable(variable), &node.ty));
                }
                Kind::Variable(variable) => return Ok(this.variable_place(variable)),
                Kind::Field(base, _) | Kind::Index(base, _) | Kind::Swizzle(base, _) => {
                    this.place(base)?
                }
                Kind::Combine(..) => {
                    fail!(node.location, "only a built-in function can take a constructed sampler")
                }
                _ => return Ok(Place::new(Root::Values(this.evaluate(id)?.into()), &node.ty)),
            };
            place.steps.push(match &node.kind {
                Kind::Field(_, position) => Step::Field(*position),
                Kind::Index(_, index) => Step::Index(this.index(*index)?),
                Kind::Swizzle(_, components) => Step::Swizzle(components.clone()),
                _ => unreachable!("any other kind has returned"),
            });
            Ok(place)
        })
    }

    pub(super) fn variable_place(&self, variable: VariableId) -> Place {
        let own = || Place::new(Root::Variable(variable), &self.program[variable].ty);
        self.aliases.get(&variable).cloned().unwrap_or_else(own)
    }

    /// Only a constant expression is fixed, since only that has been checked to be in range.
    fn index(&mut self, index: NodeId) -> Result<Index> {
        if let Some(constant) = &self.program[index].constant {
            return Ok(Index::Fixed(constant.bits[0]));
        }
        let value = self.value(index)?;
        Ok(Index::Varying(self.builder.convert(crate::Scalar::U32, value)))
    }

    /// The value of a constant expression, or of a variable that only ever holds one.
    pub(super) fn known(&self, id: NodeId) -> Option<Rc<[u32]>> {
        let held = |id: NodeId| match (&self.program[id].constant, &self.program[id].kind) {
            (Some(constant), _) => Some(constant.bits.clone()),
            (None, Kind::Variable(variable)) => match self.aliases.get(variable)? {
                Place { root: Root::Constant(bits), steps, .. } if steps.is_empty() => {
                    Some(bits.clone())
                }
                _ => None,
            },
            _ => None,
        };
        let node = &self.program[id];
        held(id).or_else(|| {
            let Kind::Construct(arguments) = &node.kind else { return None };
            let values: Vec<_> = arguments.iter().map(|&it| held(it)).collect::<Option<_>>()?;
            let types = arguments.iter().map(|&it| &self.program[it].ty);
            let operands: Vec<_> = types.zip(values.iter().map(|bits| &bits[..])).collect();
            Some(fold::construct(&node.ty, &operands).into())
        })
    }
}
