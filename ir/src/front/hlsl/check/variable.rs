//! Checks variables, their initialisers, and constant buffers.

use super::type_name::{Usage, array_of};
use super::{Alias, Checker, Symbol};
use crate::Location;
use crate::front::hlsl::fault::{FaultKind, Result, ensure, fail};
use crate::front::hlsl::program::*;
use crate::front::hlsl::syntax::{self, Declarator, Dialect, ExpressionKind, Modifier, TypeName};
use crate::front::hlsl::types::{Base, Decorations, ObjectKind, PUSH_CONSTANTS, Type};

/// Where a variable is declared.
#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    /// Outside any function. A uniform joins the constant buffer with this number.
    Global {
        buffer: usize,
    },
    /// In a structure, as `static`.
    Member,
    /// In angle brackets, for the effects framework.
    Annotation,
    Local,
    /// In the head of a `for`. It outlives the loop, and hides any variable of the same name.
    Loop,
}

impl Site {
    fn modifiers(self) -> &'static [Modifier] {
        use Modifier::*;
        match self {
            Self::Global { .. } => {
                &[Static, Uniform, Extern, Shared, GroupShared, GloballyCoherent]
            }
            Self::Member => &[Static],
            Self::Annotation => &[],
            Self::Local => &[Static, Volatile, GloballyCoherent],
            Self::Loop => &[Volatile],
        }
    }

    fn storage(self, ty: &TypeName, decorations: Decorations) -> Result<Storage> {
        let is_external = ty.has(Modifier::Uniform) || ty.has(Modifier::Extern);
        let conflicts = is_external && ty.has(Modifier::Static);
        ensure!(!conflicts, ty.location, "a `static` variable cannot be `uniform` or `extern`");
        Ok(match self {
            _ if ty.has(Modifier::GroupShared) => Storage::GroupShared,
            _ if ty.has(Modifier::Static) || decorations.constant_id.is_some() => Storage::Static,
            Self::Global { .. } => Storage::Uniform,
            _ => Storage::Local,
        })
    }
}

impl Checker {
    /// Declares variables. Gives the statements that start the local ones.
    pub(super) fn local_variables(
        &mut self,
        name: &TypeName,
        declarators: &[Declarator],
        site: Site,
    ) -> Result<Vec<Statement>> {
        let mut alias = self.type_name(name, Usage::Declaration(site.modifiers()))?;
        let decorations = self.decorations(&name.attributes)?;
        let storage = site.storage(name, decorations)?;
        if decorations.binding == Some(PUSH_CONSTANTS) && alias.ty.object().is_none() {
            let is_data = matches!(alias.ty, Type::Struct(_)) && !alias.ty.has_objects();
            ensure!(is_data, name.location, "push constants must be a structure of numbers");
            alias.ty = ObjectKind::ConstantBuffer.holding(alias.ty, 0);
        }
        let is_data = storage != Storage::GroupShared || !alias.ty.has_objects();
        ensure!(is_data, name.location, "a `groupshared` variable holds only numbers");
        let mut statements = Vec::new();
        for declarator in declarators {
            let location = declarator.path.name.location;
            let storage =
                if declarator.path.qualifiers.is_empty() { storage } else { Storage::Static };
            let (id, value) = self.variable(&alias, storage, declarator, site)?;
            self.decorate(id, decorations)?;
            let statement = Statement { kind: StatementKind::Declare(id, value), location };
            match (storage, site) {
                (Storage::Uniform, Site::Global { buffer }) => {
                    self.program.buffers[buffer].members.push(id);
                }
                _ if self.program[id].value.is_some() => {}
                (Storage::Static, _) => self.program.statics.push(statement),
                (Storage::Local, _) => statements.push(statement),
                _ => {}
            }
        }
        Ok(statements)
    }

    /// Declares variables outside any function.
    pub(super) fn variables(
        &mut self,
        ty: &TypeName,
        names: &[Declarator],
        site: Site,
    ) -> Result<()> {
        self.local_variables(ty, names, site).map(drop)
    }

    fn variable(
        &mut self,
        alias: &Alias,
        storage: Storage,
        declarator: &Declarator,
        site: Site,
    ) -> Result<(VariableId, Option<Expression>)> {
        let Declarator { path, sizes, bindings, state_blocks, initializer, order } = declarator;
        let at = path.name.location;
        let mut is_unsized = matches!(sizes.first(), Some(None));
        let mut ty = self.array(alias.packed(*order), &sizes[is_unsized.into()..], at)?;
        let is_resource = ty.innermost().object().is_some_and(|it| it.kind.class().is_some());
        if is_unsized && is_resource && initializer.is_none() && state_blocks.is_empty() {
            ty = ObjectKind::Unsupported("arrays of resources with no length")
                .holding(Type::Void, 0);
            is_unsized = false;
        }
        self.budget.spend(ty.innermost().measure().weight, at)?;
        ensure!(ty != Type::Void, at, "a variable cannot be `void`");
        if !state_blocks.is_empty() {
            ty = if is_unsized { array_for(ty, state_blocks.len(), at)? } else { ty };
            ensure!(state_blocks.len() == ty.size(), at, "`{ty}` needs {} state blocks", ty.size());
            state_blocks.iter().try_for_each(|values| self.states(values))?;
        } else {
            ensure!(
                initializer.is_some() || !is_unsized,
                at,
                "an array with no length needs a value"
            );
        }
        let mut variable = Variable::new(self.qualified(&path.name)?, ty, storage, at);
        variable.is_const = alias.is_const;
        if matches!(site, Site::Global { .. })
            && self.program.dialect == Dialect::Fxc
            && storage != Storage::GroupShared
            && path.qualifiers.is_empty()
            && variable.ty.numeric().is_some_and(|it| it.base == Base::Half)
        {
            let message =
                format!("`{}` is global, so it must be `float`, not `half`", variable.name);
            self.program.only_in_legacy.get_or_insert(FaultKind::Invalid.at(at, message));
        }
        self.bind(&mut variable, bindings, site)?;
        let id = self.introduce(variable, path, site)?;
        let value =
            initializer.as_ref().map(|it| self.initialize(id, it, is_unsized)).transpose()?;
        match &value {
            Some(value) => self.keep_value(id, value, site)?,
            None => self.go_without_value(id, site)?,
        }
        Ok((id, value))
    }

    /// Records the value of a constant, or the default of a uniform.
    fn keep_value(&mut self, id: VariableId, value: &Expression, site: Site) -> Result<()> {
        let (variable, at) = (&mut self.program.variables[id.0], value.location);
        let is_uniform = variable.storage == Storage::Uniform;
        ensure!(
            !is_uniform || is_literal(value),
            at,
            "the default of a uniform must be a constant"
        );
        ensure!(
            site != Site::Annotation || is_literal(value),
            at,
            "an annotation must be a constant"
        );
        ensure!(
            site != Site::Member || variable.is_const,
            at,
            "a member that has a value must be `const`"
        );
        variable.value = value.constant().filter(|_| variable.is_const || is_uniform).cloned();
        Ok(())
    }

    fn go_without_value(&mut self, id: VariableId, site: Site) -> Result<()> {
        let Variable { ty, storage, is_const, value, location: at, .. } =
            &mut self.program.variables[id.0];
        match (site, *storage) {
            (Site::Annotation, _) => fail!(*at, "an annotation needs a value"),
            (Site::Member, _) => drop(self.undefined_members.insert(id)),
            (_, Storage::Local) if *is_const => fail!(*at, "a local constant needs a value"),
            (_, Storage::Static) if *is_const && !ty.has_objects() => {
                self.budget.spend(ty.size(), *at)?;
                *value = Some(vec![0.0; ty.size()].into());
            }
            _ => {}
        }
        Ok(())
    }

    /// Makes a variable visible, or finds the static member that it defines.
    fn introduce(
        &mut self,
        variable: Variable,
        path: &syntax::Path,
        site: Site,
    ) -> Result<VariableId> {
        if !path.qualifiers.is_empty() {
            return match self.resolve(path)? {
                Some(Symbol::Variable(id))
                    if self.program[id].ty == variable.ty && self.undefined_members.remove(&id) =>
                {
                    Ok(id)
                }
                _ => fail!(
                    variable.location,
                    "no static member of this name and type is left to define"
                ),
            };
        }
        let id = self.add_variable(variable);
        if site == Site::Loop {
            self.scopes[self.scope].symbols.remove(&path.name.text);
        }
        self.declare(&path.name, Symbol::Variable(id)).map(|()| id)
    }

    /// Checks an initialiser. If `is_unsized`, the variable becomes an array of its type so far.
    pub(super) fn initialize(
        &mut self,
        id: VariableId,
        initializer: &syntax::Expression,
        is_unsized: bool,
    ) -> Result<Expression> {
        let at = initializer.location;
        // A static variable is set up before any function runs.
        let hides_locals = self.program[id].storage == Storage::Static;
        let function = self.function.take_if(|_| hides_locals);
        let parts: Result<Vec<_>> =
            items(initializer).iter().map(|it| self.expression(it)).collect();
        self.function = self.function.or(function);
        let mut parts = parts?;
        let mut ty = self.program[id].ty.clone();
        if is_unsized {
            let given: usize = parts.iter().map(|part| part.ty.size()).sum();
            ty = array_for(ty, given, at)?;
            self.program.variables[id.0].ty = ty.clone();
        }
        match initializer.kind {
            ExpressionKind::List(_) => self.construct(parts, ty, at),
            _ => self.convert(parts.remove(0), &ty),
        }
    }

    pub(super) fn constant_buffer(&mut self, source: &syntax::Buffer) -> Result<()> {
        let index = self.program.buffers.len();
        let buffer = ConstantBuffer {
            name: source.name.text.clone(),
            is_texture: source.is_texture,
            slot: self.buffer_slot(source)?,
            members: Vec::new(),
            location: source.name.location,
        };
        self.program.buffers.push(buffer);
        self.declarations(&source.members, index)?;
        let members = self.program.buffers[index].members.iter().map(|&id| &self.program[id]);
        if self.program.dialect == Dialect::Fxc
            && members.clone().any(|member| member.offset.is_some())
            && let Some(loose) = members.clone().find(|member| member.offset.is_none())
        {
            fail!(loose.location, "`{}` needs a `packoffset`, since others have one", loose.name);
        }
        Ok(())
    }
}

/// The shortest array of `element` that has this many components.
fn array_for(element: Type, components: usize, at: Location) -> Result<Type> {
    let length = components.div_ceil(element.size().max(1)).try_into().unwrap_or(u32::MAX);
    array_of(element, length, at)
}

/// Whether it is made of constants, strings and the values of effects.
fn is_literal(value: &Expression) -> bool {
    match &value.kind {
        Kind::Constant(_) | Kind::Inert => true,
        Kind::Recast(whole) => is_literal(whole),
        Kind::Compose(parts) => parts.iter().all(is_literal),
        _ => false,
    }
}

/// The expressions of an initialiser. Inner braces mean nothing.
pub fn items(initializer: &syntax::Expression) -> Vec<&syntax::Expression> {
    let (mut pending, mut items) = (vec![initializer], Vec::new());
    while let Some(next) = pending.pop() {
        match &next.kind {
            ExpressionKind::List(inner) => pending.extend(inner.iter().rev()),
            _ => items.push(next),
        }
    }
    items
}
