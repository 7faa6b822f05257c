//! Calls and constructors.

use std::rc::Rc;

use super::{Checker, Name};
use crate::front::glsl::fault::{Result, ensure, fail, unsupported};
use crate::front::glsl::fold::{self, Folding};
use crate::front::glsl::library::texture::{self, Access};
use crate::front::glsl::library::{self, Direction, Meaning, Overload, Signature};
use crate::front::glsl::program::{FunctionId, Kind, NodeId};
use crate::front::glsl::types::{Class, Opaque, Type};
use crate::{Location, Op, Scalar};

enum Callee {
    Function(FunctionId),
    Library(Rc<Overload>),
}

/// See [`Node::cost`](crate::front::glsl::program::Node::cost).
pub fn cost(overload: &Overload) -> u32 {
    let Signature { result, parameters } = &overload.signature;
    let has_outputs = parameters.iter().any(|parameter| parameter.0 != Direction::In);
    match &overload.meaning {
        _ if has_outputs || *result == Type::Void => u32::MAX,
        Meaning::Texture(call) if matches!(call.access, Access::Atomic(_)) => u32::MAX,
        Meaning::Texture(_) => 64,
        Meaning::Op(Op::Sin | Op::Cos | Op::Exp2 | Op::Log2)
        | Meaning::Power
        | Meaning::Formulas(_) => 16,
        Meaning::Op(_) => 1,
        _ => 8,
    }
}

/// How many arguments a signature converts, if it takes them.
fn conversions(signature: &Signature, arguments: &[Type]) -> Option<usize> {
    let takes = |((direction, ty), argument): (&(Direction, Type), &Type)| match direction {
        Direction::In => argument.converts_to(ty),
        Direction::Out => ty.converts_to(argument),
        Direction::InOut => ty == argument,
    };
    let pairs = signature.parameters.iter().zip(arguments);
    let fits = signature.parameters.len() == arguments.len() && pairs.clone().all(takes);
    fits.then(|| pairs.filter(|(parameter, argument)| parameter.1 != **argument).count())
}

fn listed(types: &[Type]) -> String {
    types.iter().map(Type::to_string).collect::<Vec<_>>().join(", ")
}

impl Checker<'_> {
    pub fn call(
        &mut self,
        name: &Name,
        mut arguments: Vec<NodeId>,
        location: Location,
    ) -> Result<NodeId> {
        match (&*name.text, &arguments[..]) {
            ("nonuniformEXT", &[only]) => return Ok(only),
            ("ftransform", []) if !self.functions.contains_key("ftransform") => {
                return self.fixed_transform(location);
            }
            _ => {}
        }
        let types: Vec<Type> = arguments.iter().map(|&it| self.type_of(it).clone()).collect();
        let callee = self.choose_overload(name, &types)?;
        let Signature { result, parameters } = self.signature(&callee).clone();
        for (argument, (direction, ty)) in arguments.iter_mut().zip(&parameters) {
            if *direction == Direction::In {
                *argument = self.convert(*argument, ty)?;
            } else {
                self.mark_written(*argument)?;
            }
        }
        let overload = match callee {
            Callee::Function(function) => {
                return self.add(Kind::Call(function, arguments), result, location, None);
            }
            Callee::Library(overload) => overload,
        };
        if let Some(&Type::Opaque(opaque)) = types.first()
            && texture::modern_name(&name.text, opaque).is_some()
        {
            self.note_opengl(location, format!("`{}`", name.text));
        }
        self.add_folding(Kind::Library(overload, arguments), result, location, |operands| {
            fold::functions::call(&name.text, operands)
        })
    }

    fn fixed_transform(&mut self, location: Location) -> Result<NodeId> {
        let matrix = self.name(&Name { text: "gl_ModelViewProjectionMatrix".into(), location })?;
        let vertex = self.name(&Name { text: "gl_Vertex".into(), location })?;
        self.binary("*", fold::Operator::Product, [matrix, vertex], location)
    }

    fn signature<'s>(&'s self, callee: &'s Callee) -> &'s Signature {
        match callee {
            Callee::Function(function) => &self.program[*function].signature,
            Callee::Library(overload) => &overload.signature,
        }
    }

    /// The shader's functions of a name, and then GLSL's.
    fn candidates(&mut self, name: &Rc<str>, arguments: &[Type]) -> Vec<Callee> {
        let built_in = match arguments.first() {
            Some(&Type::Opaque(opaque)) => {
                texture::overloads(name, opaque).into_iter().map(Rc::new).collect()
            }
            _ => {
                let all = || library::overloads(name).into_iter().map(Rc::new).collect();
                self.library.entry(name.clone()).or_insert_with(all).clone()
            }
        };
        let own = self.functions.get(name).into_iter().flatten().copied().map(Callee::Function);
        own.chain(built_in.into_iter().map(Callee::Library)).collect()
    }

    /// The overload that converts the fewest arguments. The shader's own hides a built-in one.
    fn choose_overload(&mut self, name: &Name, arguments: &[Type]) -> Result<Callee> {
        let Name { text, location } = name;
        let candidates = self.candidates(text, arguments);
        self.budget.spend(candidates.len() * arguments.len().max(1) / 4, *location)?;
        let is_known = !candidates.is_empty() || matches!(arguments.first(), Some(Type::Opaque(_)));
        let ranked = |callee| Some((conversions(self.signature(&callee), arguments)?, callee));
        let mut viable: Vec<_> = candidates.into_iter().filter_map(ranked).collect();
        viable.sort_by_key(|&(conversions, _)| conversions);
        if let [(best, Callee::Function(_)), (second, Callee::Function(_)), ..] = viable[..] {
            ensure!(
                best < second,
                *location,
                "several functions `{text}` take ({})",
                listed(arguments)
            );
        }
        match viable.into_iter().next() {
            Some((_, callee)) => Ok(callee),
            None if is_known => {
                fail!(*location, "no function `{text}` takes ({})", listed(arguments))
            }
            None => fail!(*location, "there is no function `{text}`"),
        }
    }

    /// Refuses a built-in function that is out of scope, before its arguments can confuse.
    pub fn check_supported(&self, name: &Name) -> Result<()> {
        match library::refusal(&name.text) {
            Some(feature) if !self.functions.contains_key(&name.text) => {
                unsupported(name.location, feature)
            }
            _ => Ok(()),
        }
    }

    pub fn construct(
        &mut self,
        ty: Type,
        mut arguments: Vec<NodeId>,
        location: Location,
    ) -> Result<NodeId> {
        ensure!(!arguments.is_empty(), location, "a constructor of {ty} needs arguments");
        let ty = match ty {
            Type::Void => fail!(location, "void has no constructor"),
            Type::Opaque(opaque) => return self.combine(opaque, &arguments, location),
            Type::Vector(_) | Type::Matrix { .. } => {
                self.check_components(&ty, &arguments, location).map(|()| ty)?
            }
            Type::Array(..) | Type::Struct(_) => {
                self.convert_parts(ty, &mut arguments, location)?
            }
        };
        self.add_folding(Kind::Construct(arguments), ty.clone(), location, |operands| {
            Some((fold::construct(&ty, operands), Folding::Plain))
        })
    }

    fn check_components(&self, ty: &Type, arguments: &[NodeId], location: Location) -> Result<()> {
        let needed = ty.measure().components;
        let is_matrix = |ty: &Type| matches!(ty, Type::Matrix { .. });
        let mut given = 0;
        for &argument in arguments {
            let own = self.type_of(argument);
            ensure!(own.scalar().is_some(), location, "{ty} cannot be made of {own}");
            ensure!(given < needed, location, "the constructor of {ty} has too many arguments");
            let is_resized = is_matrix(ty) && is_matrix(own);
            ensure!(
                !is_resized || arguments.len() == 1,
                location,
                "a matrix that is made of a matrix takes nothing else"
            );
            given += if is_resized { needed } else { own.measure().components };
        }
        ensure!(
            given == 1 || given >= needed,
            location,
            "{ty} needs {needed} components, not {given}"
        );
        Ok(())
    }

    /// Converts each argument to its element or field, and returns the type with all its sizes.
    fn convert_parts(
        &mut self,
        ty: Type,
        arguments: &mut [NodeId],
        location: Location,
    ) -> Result<Type> {
        let count = arguments.len();
        let ty = match ty {
            Type::Array(element, length) => {
                let element = sized_like(&element, self.type_of(arguments[0]));
                element.array(if length == 0 { count as u32 } else { length })
            }
            other => other,
        };
        ensure!(ty.is_data(), location, "{ty} has no constructor");
        let needed = match &ty {
            Type::Struct(structure) => structure.fields.len(),
            other => other.indexed().map_or(1, |(_, length)| length as usize),
        };
        ensure!(count == needed, location, "{ty} has {needed} parts, not {count}");
        for (position, argument) in arguments.iter_mut().enumerate() {
            *argument = self.convert(*argument, &ty.part(position).unwrap_or(Type::Void))?;
        }
        Ok(ty)
    }

    /// A list in braces. Unlike a constructor, it has exactly one item for each part.
    pub fn list(&mut self, ty: Type, mut items: Vec<NodeId>, location: Location) -> Result<NodeId> {
        if ty.scalar().is_some() {
            self.convert_parts(ty.clone(), &mut items, location)?;
        }
        self.construct(ty, items, location)
    }

    fn combine(
        &mut self,
        opaque: Opaque,
        arguments: &[NodeId],
        location: Location,
    ) -> Result<NodeId> {
        let types: Vec<Type> = arguments.iter().map(|&it| self.type_of(it).clone()).collect();
        let texture = Opaque { class: Class::Texture, ..opaque };
        let fits = matches!(opaque.class, Class::Combined | Class::Shadow)
            && matches!(types[..], [Type::Opaque(first), Type::Opaque(Opaque { class: Class::Sampler, scalar: Scalar::F32, .. })] if first == texture);
        ensure!(fits, location, "{opaque} cannot be made of ({})", listed(&types));
        self.add(Kind::Combine(arguments[0], arguments[1]), Type::Opaque(opaque), location, None)
    }
}

/// `declared`, with the sizes that it leaves out taken from `given`.
pub fn sized_like(declared: &Type, given: &Type) -> Type {
    match (declared, given) {
        (Type::Array(element, length), Type::Array(other, other_length)) => {
            sized_like(element, other).array(if *length == 0 { *other_length } else { *length })
        }
        _ => declared.clone(),
    }
}
