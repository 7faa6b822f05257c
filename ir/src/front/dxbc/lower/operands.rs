//! Reads sources and writes destinations, with their swizzles, masks, indices and modifiers.

use super::{Lowering, ports};
use crate::front::dxbc::tokens::{File, Index, Instruction, Operand};
use crate::front::dxbc::{REGISTER, Result};
use crate::*;

impl Lowering<'_> {
    /// Chooses components of a value, unless they are all of it.
    pub(super) fn pick(&mut self, value: Value, components: &[u8]) -> Value {
        let is_whole = components.iter().copied().eq(0..self.builder.type_of(value).width);
        if is_whole { value } else { self.builder.swizzle(value, components) }
    }

    /// The bits of a value as another type. True is all ones.
    pub(super) fn as_bits(&mut self, scalar: Scalar, mut value: Value) -> Value {
        if self.builder.type_of(value).scalar == Scalar::Bool {
            let (ones, zero) = (self.builder.u32(u32::MAX), self.builder.u32(0));
            value = self.builder.apply(Op::Select, &[value, ones, zero]);
        }
        self.builder.bitcast(scalar, value)
    }

    /// Applies an operation whose second operand is a constant of the first one's type.
    pub(super) fn with_constant(&mut self, op: Op, value: Value, bits: u32) -> Value {
        let constant = self.builder.literal(self.builder.type_of(value).scalar.vector(1), bits);
        self.builder.apply(op, &[value, constant])
    }

    /// The first `count` components of a source.
    pub(super) fn first(&mut self, operand: &Operand, scalar: Scalar, count: u8) -> Result<Value> {
        self.read(operand, scalar, &[0, 1, 2, 3][..count.into()])
    }

    /// The components that a source has in the given positions, after its swizzle and modifiers.
    pub(super) fn read(
        &mut self,
        operand: &Operand,
        scalar: Scalar,
        positions: &[u8],
    ) -> Result<Value> {
        let components: Components =
            positions.iter().map(|&at| operand.swizzle[usize::from(at)]).collect();
        let value = match operand.file {
            File::Immediate => {
                let bits = |i| components.get(i).map_or(0, |&c| operand.values[usize::from(c)]);
                let ty = scalar.vector(components.len() as u8);
                self.builder.define(Expression::Literal(ty, std::array::from_fn(bits)))
            }
            file if ports::is_input(file) => self.input(operand, scalar, &components, None)?,
            _ => {
                let register = self.register(operand, scalar)?;
                let chosen = self.pick(register, &components);
                self.builder.bitcast(scalar, chosen)
            }
        };
        Ok(self.modify(operand, value))
    }

    pub(super) fn modify(&mut self, operand: &Operand, mut value: Value) -> Value {
        for (applies, op) in [(operand.absolute, Op::Abs), (operand.negated, Op::Neg)] {
            if applies {
                value = self.builder.apply(op, &[value]);
            }
        }
        value
    }

    /// All four components of a temporary or a constant.
    fn register(&mut self, operand: &Operand, scalar: Scalar) -> Result<Value> {
        let expression = match (operand.file, &operand.indices[..]) {
            (File::ConstantBuffer, [_, index]) => {
                let buffer = self.constant_buffer(operand)?;
                let (offset, index) = match (index.constant.checked_mul(REGISTER), &index.relative)
                {
                    (Some(offset), None) => (offset, None),
                    // The register may be negative, and only an index wraps when it is added to.
                    _ => (0, Some((self.index(index)?, REGISTER))),
                };
                Expression::Read { buffer, ty: scalar.vector(4), offset, index }
            }
            (File::ImmediateConstantBuffer, [index]) => {
                Expression::Variable(self.immediate_constants(operand)?, Some(self.index(index)?))
            }
            _ => {
                let (variable, index) = self.temporary(operand)?;
                Expression::Variable(variable, index)
            }
        };
        Ok(self.builder.define(expression))
    }

    pub(super) fn index(&mut self, index: &Index) -> Result<Value> {
        let Some(relative) = &index.relative else { return Ok(self.builder.u32(index.constant)) };
        let value = self.first(relative, Scalar::U32, 1)?;
        Ok(if index.constant == 0 {
            value
        } else {
            self.with_constant(Op::Add, value, index.constant)
        })
    }

    /// The variable of an `r` or `x` register, and the element.
    fn temporary(&mut self, operand: &Operand) -> Result<(VariableId, Option<Value>)> {
        let (length, element) = match (operand.file, &operand.indices[..]) {
            (File::Temp, [_]) => (None, None),
            (File::IndexableTemp, [array, element]) => {
                (self.declarations.arrays.get(&array.constant).copied(), Some(self.index(element)?))
            }
            _ => return Err(operand.fault("cannot be used here")),
        };
        let number = operand.number(operand.file)?;
        if length.is_none() && (element.is_some() || number >= self.declarations.temps) {
            return Err(operand.fault("is not declared"));
        }
        let variable = self.variables.entry((operand.file, number)).or_insert_with(|| {
            let name = format!("{}{number}", operand.file.prefix());
            self.builder.add_variable(&name, Scalar::F32.vector(4), length)
        });
        Ok((*variable, element))
    }

    fn immediate_constants(&mut self, operand: &Operand) -> Result<VariableId> {
        let words = &self.declarations.constants;
        if words.is_empty() {
            return Err(operand.fault("is not declared"));
        }
        Ok(*self.variables.entry((operand.file, 0)).or_insert_with(|| {
            let length = Some(words.len().div_ceil(4) as u32);
            let variable = self.builder.add_variable("icb", Scalar::F32.vector(4), length);
            self.builder.module_mut().variables[variable.index()].initial = words.clone();
            variable
        }))
    }

    /// Writes the components of `whole` that `swizzle` puts under a destination's mask.
    pub(super) fn write_chosen(
        &mut self,
        instruction: &Instruction,
        target: &Operand,
        whole: Value,
        swizzle: [u8; 4],
    ) -> Result<()> {
        let chosen: Components =
            target.written().iter().map(|&at| swizzle[usize::from(at)]).collect();
        if chosen.is_empty() {
            return Ok(());
        }
        let value = self.pick(whole, &chosen);
        self.write(instruction, target, value)
    }

    /// Writes a value that has one component for each in the destination's mask.
    pub(super) fn write(
        &mut self,
        instruction: &Instruction,
        target: &Operand,
        mut value: Value,
    ) -> Result<()> {
        let ty = self.builder.type_of(value);
        if ty.scalar == Scalar::Bool {
            value = self.as_bits(Scalar::U32, value);
        } else if ty.scalar == Scalar::F32 && instruction.saturates() {
            value = self.builder.apply(Op::Saturate, &[value]);
        }
        match target.file {
            File::Temp | File::IndexableTemp => {
                let (variable, index) = self.temporary(target)?;
                let value = self.builder.bitcast(Scalar::F32, value);
                self.builder.push(Action::Store(
                    Place::Variable(variable, index),
                    target.written(),
                    value,
                ));
                Ok(())
            }
            file if ports::is_input(file) => Err(target.fault("cannot be written")),
            _ => self.output(target, &target.written(), value),
        }
    }
}
