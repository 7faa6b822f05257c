//! Declares the variables that hold private data.
//!
//! Private data lies in a run of the IR's variables: one for each scalar, vector or column that
//! it has when arrays are counted once. An array makes each variable in it that many times longer.

use super::Lowerer;
use crate::front::glsl::fault::Result;
use crate::front::glsl::program::VariableId;
use crate::front::glsl::types::Type;

/// Deals a constant's components to the variables that would hold it.
fn spread(ty: &Type, bits: &[u32], variables: &mut [crate::Variable]) {
    match ty {
        Type::Array(element, _) => {
            for part in bits.chunks(element.measure().components as usize) {
                spread(element, part, variables);
            }
        }
        Type::Struct(structure) => {
            for field in &structure.fields {
                let part = &bits[field.start.components as usize..]
                    [..field.ty.measure().components as usize];
                spread(&field.ty, part, &mut variables[field.start.variables as usize..]);
            }
        }
        Type::Matrix { rows, .. } => {
            for (column, variable) in bits.chunks((*rows).into()).zip(variables) {
                variable.initial.extend(column);
            }
        }
        _ => variables[0].initial.extend(bits),
    }
}

impl Lowerer<'_> {
    /// Declares the variables for some data, and returns the number of the first.
    pub(super) fn allocate(&mut self, name: &str, ty: &Type) -> Result<u32> {
        let first = self.builder.module().variables.len() as u32;
        self.add_variables(name, ty, None).map(|()| first)
    }

    fn add_variables(&mut self, name: &str, ty: &Type, length: Option<u32>) -> Result<()> {
        self.spend(1 + name.len() as u32 / 16)?;
        match ty {
            Type::Vector(ty) => _ = self.builder.add_variable(name, *ty, length),
            Type::Matrix { columns, rows } => {
                for column in 0..*columns {
                    self.builder.add_variable(
                        &format!("{name}.{column}"),
                        crate::Scalar::F32.vector(*rows),
                        length,
                    );
                }
            }
            Type::Array(element, own) => {
                self.add_variables(name, element, Some(own.saturating_mul(length.unwrap_or(1))))?;
            }
            Type::Struct(structure) => {
                for field in &structure.fields {
                    self.add_variables(&format!("{name}.{}", field.name), &field.ty, length)?;
                }
            }
            Type::Void | Type::Opaque(_) => {}
        }
        Ok(())
    }

    /// The variables of a local, a private global or an output. Copies of a function share them.
    pub(super) fn private(&mut self, id: VariableId) -> Result<u32> {
        if let Some(&first) = self.storage.get(&id) {
            return Ok(first);
        }
        let variable = &self.program[id];
        let first = self.allocate(&variable.name, &variable.ty)?;
        self.storage.insert(id, first);
        Ok(first)
    }

    /// Sets what variables start as, unless another copy of their function has.
    pub(super) fn set_initial(&mut self, first: u32, ty: &Type, bits: &[u32]) -> Result<()> {
        self.spend(bits.len() as u32 / 4)?;
        let variables = &mut self.builder.module_mut().variables[first as usize..];
        if variables[0].initial.is_empty() {
            spread(ty, bits, variables);
        }
        Ok(())
    }

    /// The variables of a constant array. Equal arrays share them.
    pub(super) fn table(&mut self, ty: &Type, bits: &[u32]) -> Result<u32> {
        self.spend(bits.len() as u32 / 16)?;
        let mut alike = self.tables.get(bits).into_iter().flatten();
        if let Some(&(_, first)) = alike.find(|(own, _)| own == ty) {
            return Ok(first);
        }
        let first = self.allocate("table", ty)?;
        self.set_initial(first, ty, bits)?;
        self.tables.entry(bits.into()).or_default().push((ty.clone(), first));
        Ok(first)
    }
}
