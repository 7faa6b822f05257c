//! Checks variables, their initialisers, and constant buffers.

use super::type_name::array_of;
use super::{Alias, Checker, Symbol};
use crate::Location;
use crate::front::hlsl::fault::{Result, ensure, fail};
use crate::front::hlsl::program::*;
use crate::front::hlsl::syntax::{
    self, Bindings, Declaration, Declarator, ExpressionKind, Modifier, Name, Register, TypeName,
};
use crate::front::hlsl::types::{ObjectKind, Shape, Type};

/// Where a variable is declared.
#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    /// Outside any function. A uniform joins the constant buffer with this number.
    Global {
        buffer: usize,
    },
    /// In a structure, as `static`.
    Member,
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
            Self::Local => &[Static, Volatile],
            Self::Loop => &[Volatile],
        }
    }

    fn storage(self, ty: &TypeName) -> Result<Storage> {
        let is_external = ty.has(Modifier::Uniform) || ty.has(Modifier::Extern);
        let conflicts = is_external && ty.has(Modifier::Static);
        ensure!(!conflicts, ty.location, "a `static` variable cannot be `uniform` or `extern`");
        Ok(match self {
            _ if ty.has(Modifier::GroupShared) => Storage::GroupShared,
            _ if ty.has(Modifier::Static) => Storage::Static,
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
        let (alias, storage) = (self.type_name(name, site.modifiers())?, site.storage(name)?);
        let mut statements = Vec::new();
        for declarator in declarators {
            let location = declarator.path.name.location;
            let (id, value) = self.variable(&alias, storage, declarator, site)?;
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
        let Declarator { path, sizes, bindings, initializer } = declarator;
        let at = path.name.location;
        let is_unsized = matches!(sizes.first(), Some(None));
        let ty = self.array(alias.ty.clone(), &sizes[is_unsized.into()..], at)?;
        self.budget.spend(ty.innermost().measure().weight, at)?;
        ensure!(ty != Type::Void, at, "a variable cannot be `void`");
        let mut variable = Variable::new(self.qualified(&path.name)?, ty, storage, at);
        variable.is_const = alias.is_const;
        bind(&mut variable, bindings, site)?;
        // Only an effect gives a value to a resource.
        let is_resource = storage == Storage::Uniform && variable.ty.has_objects();
        let id = self.introduce(variable, path, site)?;
        let value = match initializer {
            Some(initializer) if is_resource && is_unsized => {
                let length = items(initializer).len() as u32;
                self.program.variables[id.0].ty =
                    array_of(self.program[id].ty.clone(), length, at)?;
                None
            }
            Some(initializer) if !is_resource => {
                Some(self.initialize(id, initializer, is_unsized)?)
            }
            _ => None,
        };
        ensure!(initializer.is_some() || !is_unsized, at, "an array with no length needs a value");
        let variable = &mut self.program.variables[id.0];
        let is_missing = variable.is_const && storage == Storage::Local && value.is_none();
        ensure!(!is_missing, at, "a local constant needs a value");
        if let Some(value) =
            value.as_ref().filter(|_| variable.is_const || storage == Storage::Uniform)
        {
            variable.value = value.constant().cloned();
            let is_known = variable.value.is_some() || storage != Storage::Uniform;
            ensure!(is_known, value.location, "the default of a uniform must be a constant");
        }
        Ok((id, value))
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
                    if self.program[id].storage == Storage::Static
                        && variable.storage == Storage::Static
                        && self.program[id].ty == variable.ty =>
                {
                    Ok(id)
                }
                _ => fail!(variable.location, "no static member has this name and type"),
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
            let length = given.div_ceil(ty.size().max(1)).try_into().unwrap_or(u32::MAX);
            ty = array_of(ty, length, at)?;
            self.program.variables[id.0].ty = ty.clone();
        }
        match initializer.kind {
            ExpressionKind::List(_) => self.construct(parts, ty, at),
            _ => self.convert(parts.remove(0), &ty),
        }
    }

    pub(super) fn constant_buffer(
        &mut self,
        name: &Name,
        is_texture: bool,
        bindings: &Bindings,
        members: &[Declaration],
    ) -> Result<()> {
        let class = if is_texture { 't' } else { 'b' };
        check_registers(&bindings.registers, &[class])?;
        if let Some(register) = bindings.registers.iter().find(|it| it.profile.is_some()) {
            fail!(register.location, "a constant buffer has one register for all profiles");
        }
        let slot = bindings.registers.first().map(|register| register.index);
        let (text, location, index) =
            (name.text.clone(), name.location, self.program.buffers.len());
        let buffer = ConstantBuffer { name: text, is_texture, slot, members: Vec::new(), location };
        self.program.buffers.push(buffer);
        self.declarations(members, index)?;
        let members = self.program.buffers[index].members.iter().map(|&id| &self.program[id]);
        if members.clone().any(|member| member.offset.is_some())
            && let Some(loose) = members.clone().find(|member| member.offset.is_none())
        {
            fail!(loose.location, "`{}` needs a `packoffset`, since others have one", loose.name);
        }
        Ok(())
    }
}

/// The expressions of an initialiser. Inner braces mean nothing.
fn items(initializer: &syntax::Expression) -> Vec<&syntax::Expression> {
    let (mut pending, mut items) = (vec![initializer], Vec::new());
    while let Some(next) = pending.pop() {
        match &next.kind {
            ExpressionKind::List(inner) => pending.extend(inner.iter().rev()),
            _ => items.push(next),
        }
    }
    items
}

fn bind(variable: &mut Variable, bindings: &Bindings, site: Site) -> Result<()> {
    let (at, Bindings { semantic, registers, offset }) = (variable.location, bindings);
    let Site::Global { buffer } = site else {
        let is_bare = semantic.is_none() && registers.is_empty() && offset.is_none();
        ensure!(is_bare, at, "this variable cannot have a semantic, a register or an offset");
        return Ok(());
    };
    let classes: &[char] = match variable.ty.innermost().object().map(|object| object.kind) {
        Some(ObjectKind::Unsupported(_) | ObjectKind::Inert(_)) | None => &[],
        Some(_) => &['t', 's'],
    };
    check_registers(registers, classes)?;
    variable.registers = registers.clone();
    variable.offset = match *offset {
        Some(offset) => {
            ensure!(buffer > 0, at, "`packoffset` is allowed only in a constant buffer");
            check_offset(&variable.ty, offset, at).map(|()| Some(offset))?
        }
        None => {
            let constant = registers.iter().find(|register| register.class == 'c' && buffer == 0);
            constant.map(|register| register.index.min(4096) * 16)
        }
    };
    Ok(())
}

/// Checks that registers are of the given `classes`, if there are any, and do not conflict.
fn check_registers(registers: &[Register], classes: &[char]) -> Result<()> {
    for (count, Register { profile, class, index, location }) in registers.iter().enumerate() {
        let fits = classes.is_empty() || classes.contains(class);
        ensure!(fits, *location, "expected a `{}` register", classes[0]);
        let mut earlier = registers[..count].iter().rev().take(64);
        let conflicts =
            earlier.any(|it| (&it.profile, it.class) == (profile, *class) && it.index != *index);
        ensure!(!conflicts, *location, "this register conflicts with an earlier one");
    }
    Ok(())
}

fn check_offset(ty: &Type, offset: u32, at: Location) -> Result<()> {
    let width = match ty.numeric().map(|numeric| numeric.shape) {
        Some(shape @ (Shape::Scalar | Shape::Vector(_))) => shape.size().into(),
        _ => 4,
    };
    ensure!(offset % 16 / 4 + width <= 4, at, "a `{ty}` cannot start at this component");
    Ok(())
}
