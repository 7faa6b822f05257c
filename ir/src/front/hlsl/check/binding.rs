//! Checks what follows a name: its registers, its offset and its annotations.

use super::Checker;
use super::variable::Site;
use crate::front::hlsl::fault::{Result, ensure, fail};
use crate::front::hlsl::program::{CONSTANT_BUFFER_SLOTS, Variable};
use crate::front::hlsl::syntax::{Bindings, Buffer, Dialect, Expression, Register};
use crate::front::hlsl::types::{Shape, Type};
use crate::{Location, Slot};

const MISPLACED_OFFSET: &str = "`packoffset` is allowed only in a constant buffer";

impl Checker {
    pub(super) fn bind(
        &mut self,
        variable: &mut Variable,
        bindings: &Bindings,
        site: Site,
    ) -> Result<()> {
        let at = variable.location;
        self.annotations(&bindings.annotations)?;
        let Site::Global { buffer } = site else {
            let is_bare = bindings.semantic.is_none() && !bindings.has_place();
            ensure!(is_bare, at, "this variable cannot have a semantic, a register or an offset");
            return Ok(());
        };
        let classes: &[char] = match variable.ty.innermost().object().and_then(|it| it.kind.class())
        {
            Some('u') => &['u'],
            Some('b') => &['b'],
            Some(_) => &['t', 's'],
            None => &[],
        };
        variable.registers = self.registers(bindings)?;
        check_registers(&variable.registers, classes)?;
        if let Some(offset) = bindings.offset {
            ensure!(buffer > 0, at, "{MISPLACED_OFFSET}");
            check_offset(&variable.ty, offset, at)?;
        }
        variable.offset = bindings.offset;
        Ok(())
    }

    /// Checks the bindings of something that is not a member of a constant buffer.
    pub(super) fn unplaced(&mut self, bindings: &Bindings, at: Location) -> Result<()> {
        ensure!(bindings.offset.is_none(), at, "{MISPLACED_OFFSET}");
        self.annotations(&bindings.annotations)
    }

    /// The registers, where `t1[2]` is `t3`.
    pub(super) fn registers(&mut self, bindings: &Bindings) -> Result<Vec<Register>> {
        let register = |(register, addend): &(Register, Option<Expression>)| {
            let addend = addend.as_ref().map_or(Ok(0), |addend| self.count(addend))?;
            Ok(Register { index: register.index.saturating_add(addend), ..register.clone() })
        };
        bindings.registers.iter().map(register).collect()
    }

    /// The slot that a `cbuffer` or a `tbuffer` names. Square brackets add nothing to it.
    pub(super) fn buffer_slot(&mut self, source: &Buffer) -> Result<Option<Slot>> {
        let Buffer { attributes, name, is_texture, bindings, .. } = source;
        self.unplaced(bindings, name.location)?;
        let registers: Vec<Register> = bindings.registers.iter().map(|it| it.0.clone()).collect();
        check_registers(&registers, &[if *is_texture { 't' } else { 'b' }])?;
        for Register { profile, index, location, .. } in &registers {
            ensure!(
                profile.is_none(),
                *location,
                "a constant buffer has one register for all profiles"
            );
            let exists = *is_texture
                || *index < CONSTANT_BUFFER_SLOTS
                || self.program.dialect > Dialect::Fxc;
            ensure!(
                exists,
                *location,
                "`{}` passes the limit of {CONSTANT_BUFFER_SLOTS} `b` registers",
                name.text
            );
        }
        Ok(self.decorations(attributes)?.binding.or(registers.first().map(Register::slot)))
    }
}

/// Checks that registers are of the given `classes`, if there are any, and do not conflict.
fn check_registers(registers: &[Register], classes: &[char]) -> Result<()> {
    let mut indices = rustc_hash::FxHashMap::default();
    for Register { profile, class, index, location, .. } in registers {
        let fits = classes.is_empty() || classes.contains(class);
        ensure!(fits, *location, "expected a `{}` register", classes[0]);
        if *indices.entry((profile, class)).or_insert(index) != index {
            fail!(*location, "this register conflicts with an earlier one");
        }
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
