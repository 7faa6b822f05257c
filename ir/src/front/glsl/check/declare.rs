//! Declarations of variables and structures.

use std::rc::Rc;

use super::call::sized_like;
use super::interface::Keyword;
use super::{Checker, Name, Symbol};
use crate::front::glsl::fault::{Result, ensure, fail};
use crate::front::glsl::fold::{Constant, Folding};
use crate::front::glsl::program::{
    NodeId, Statement, StatementKind, Storage, Variable, VariableId,
};
use crate::front::glsl::qualifiers::Qualifiers;
use crate::front::glsl::types::{Structure, Type};
use crate::{Location, StageKind, limits};

/// The fields of a structure, with those of nested ones spelled out. Layouts are that large.
const MOST_FIELDS: u32 = 16384;

/// The elements of an array that is declared without a size.
const MOST_GROWTH: u32 = 4096;

impl Checker<'_> {
    pub(super) fn add_variable(
        &mut self,
        name: &Name,
        ty: Type,
        storage: Storage,
        qualifiers: Qualifiers,
    ) -> VariableId {
        self.program.variables.push(Variable {
            name: name.text.clone(),
            ty,
            storage,
            qualifiers,
            location: name.location,
            constant: None,
            is_used: false,
            is_assigned: false,
            is_block: false,
            is_growing: false,
            reach: None,
        });
        VariableId(self.program.variables.len() - 1)
    }

    /// Declares a variable, and returns the statement that starts it if it is private.
    pub fn declare(
        &mut self,
        name: &Name,
        mut ty: Type,
        qualifiers: &Qualifiers,
        mut value: Option<NodeId>,
    ) -> Result<Option<Statement>> {
        let Name { text, location } = name;
        if text.starts_with("gl_") {
            return self.redeclare(name, ty, qualifiers).map(|()| None);
        }
        ensure!(*ty.innermost() != Type::Void, *location, "`{text}` cannot be void");
        if let Some(value) = &mut value {
            ty = sized_like(&ty, self.type_of(*value));
            *value = self.convert(*value, &ty)?;
        }
        if value.is_none() && self.complete_size(name, &ty) {
            return Ok(None);
        }
        let is_growing = self.can_grow(&ty, qualifiers);
        if is_growing {
            ty = sized_like(&ty, &Type::Void.array(1));
        }
        if self.storage_keyword(qualifiers).is_some() {
            ensure!(self.is_global(), *location, "`{text}` must be declared outside functions");
            let variable = self.declare_interface(name, ty, qualifiers, value)?;
            self.program[variable].is_growing = is_growing;
            return Ok(None);
        }
        ensure!(!qualifiers.has("inout"), *location, "only a parameter can be `inout`");
        ensure!(!ty.measure().has_opaque, *location, "`{text}` is a {ty}, so it must be a uniform");
        ensure!(ty.is_data(), *location, "the array `{text}` needs a size");
        let mut constant = None;
        if qualifiers.has("const") {
            let Some(written) = value else {
                fail!(*location, "the constant `{text}` needs a value")
            };
            let given = self.specialised(name, &ty, qualifiers)?.unwrap_or(written);
            value = Some(given);
            constant = self.program[given].constant.clone().map(|it| self.named_constant(it, &ty));
        }
        let storage = if self.is_global() { Storage::Global } else { Storage::Local };
        let variable = self.add_variable(name, ty, storage, qualifiers.clone());
        self.program[variable].constant = constant;
        self.program[variable].is_growing = is_growing;
        self.bind(name, Symbol::Variable(variable))?;
        Ok(Some(Statement { kind: StatementKind::Declare(variable, value), location: *location }))
    }

    /// Uniforms need their sizes at once, and a geometry shader's inputs have its primitive's.
    fn can_grow(&self, ty: &Type, qualifiers: &Qualifiers) -> bool {
        let is_eligible = match self.storage_keyword(qualifiers) {
            None | Some(Keyword::Out) => true,
            Some(Keyword::In) => self.program.stage != StageKind::Geometry,
            Some(_) => false,
        };
        is_eligible && matches!(ty, Type::Array(_, 0))
    }

    /// Takes a second declaration of a growing array as its size, if that is what it is.
    fn complete_size(&mut self, name: &Name, ty: &Type) -> bool {
        let Some(&(depth, Symbol::Variable(earlier))) =
            self.symbols.get(&name.text).and_then(|it| it.last())
        else {
            return false;
        };
        let variable = &mut self.program[earlier];
        let (Type::Array(element, length), Type::Array(own, reached)) = (ty, &variable.ty) else {
            return false;
        };
        let fits = element == own && (*reached..=MOST_GROWTH).contains(length);
        if !(fits && variable.is_growing && depth == self.scopes.len()) {
            return false;
        }
        variable.ty = ty.clone();
        variable.is_growing = false;
        true
    }

    /// Makes a growing array long enough for an index.
    pub(super) fn grow(
        &mut self,
        id: VariableId,
        index: Option<u32>,
        location: Location,
    ) -> Result<()> {
        let Variable { name, ty: Type::Array(_, length), .. } = &mut self.program[id] else {
            return Ok(());
        };
        let Some(index) = index.filter(|&index| index < MOST_GROWTH) else {
            fail!(
                location,
                "`{name}` has no size, so its index must be a constant below {MOST_GROWTH}"
            );
        };
        *length = (*length).max(index + 1);
        Ok(())
    }

    fn named_constant(&self, value: Constant, ty: &Type) -> Constant {
        let folding = match (value.folding, ty) {
            _ if !self.is_global() => Folding::Deferred,
            (Folding::Plain, Type::Matrix { .. }) => Folding::Elaborate,
            (Folding::Plain, _) => Folding::Plain,
            _ => Folding::Deferred,
        };
        Constant { folding, ..value }
    }

    /// The value that the caller gives to a specialisation constant.
    fn specialised(
        &mut self,
        name: &Name,
        ty: &Type,
        qualifiers: &Qualifiers,
    ) -> Result<Option<NodeId>> {
        let Some(id) = qualifiers.number("constant_id") else { return Ok(None) };
        let Some(scalar) = ty.scalar().filter(|_| ty.is_scalar()) else {
            fail!(name.location, "a specialisation constant must be a float, int, uint or bool");
        };
        match self.options.specialisation(Some(&name.text), Some(id), scalar) {
            Ok(bits) => {
                bits.map(|bits| self.literal(ty.clone(), &[bits], name.location)).transpose()
            }
            Err(error) => fail!(name.location, "{}", error.message()),
        }
    }

    pub fn add_field(
        &mut self,
        structure: &mut Structure,
        name: &Name,
        ty: Type,
        qualifiers: &Qualifiers,
    ) -> Result<()> {
        let Name { text, location } = name;
        ensure!(*ty.innermost() != Type::Void, *location, "`{text}` cannot be void");
        self.budget.spend(structure.fields.len() / 16, *location)?;
        let is_new = structure.fields.iter().all(|field| field.name != *text);
        ensure!(is_new, *location, "there are two members called `{text}`");
        structure.add(text.clone(), ty, qualifiers.clone());
        let measure = structure.measure();
        ensure!(
            measure.fields <= MOST_FIELDS,
            *location,
            "the members pass the limit of {MOST_FIELDS}, counting nested ones"
        );
        check_depth(measure.depth, *location)
    }

    pub fn array(&self, element: Type, length: u32, location: Location) -> Result<Type> {
        check_depth(element.measure().depth + 1, location).map(|()| element.array(length))
    }

    /// Declares a structure under its name, if it has one.
    pub fn declare_structure(
        &mut self,
        structure: Structure,
        name: Option<&Name>,
        location: Location,
    ) -> Result<Type> {
        for field in &structure.fields {
            ensure!(!is_unsized(&field.ty), location, "the array `{}` needs a size", field.name);
        }
        let ty = Type::Struct(Rc::new(structure));
        if let Some(name) = name {
            self.bind(name, Symbol::Type(ty.clone()))?;
        }
        Ok(ty)
    }
}

pub fn is_unsized(ty: &Type) -> bool {
    matches!(ty, Type::Array(element, length) if *length == 0 || is_unsized(element))
}

fn check_depth(depth: u32, location: Location) -> Result<()> {
    let limit = limits::LAYOUT_NESTING;
    ensure!(depth < limit, location, "arrays and structures nest deeper than the limit of {limit}");
    Ok(())
}
