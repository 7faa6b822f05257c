//! Outputs. They can be read back and indexed, so they live in variables, which are handed on when
//! the shader ends or emits a vertex.

use spirv::{Decoration, Op, StorageClass};

use super::Lowerer;
use crate::front::spirv::binary::Id;
use crate::front::spirv::fault::{Fault, Result};
use crate::front::spirv::globals::Variable;
use crate::front::spirv::item::{Index, Item};
use crate::front::spirv::shape::Kind;
use crate::{Action, Place, Stage};

impl Lowerer<'_> {
    /// Keeps a place for the function that emits a geometry shader's vertex. It is filled in last,
    /// when the outputs are known.
    pub fn begin_outputs(&mut self) {
        if let Stage::Geometry(_) = self.settings.stage {
            self.builder.begin_function("EmitVertex", &[], &[]);
            self.emit_vertex = Some(self.builder.end_function());
        }
    }

    /// Lowers the instructions that emit a vertex or end a strip.
    pub fn emit(&mut self, op: Op, operands: &[Id]) -> Result<()> {
        if let Some(&stream) = operands.first()
            && self.globals.scalar(stream)? != 0
        {
            return Err(Fault::unsupported("vertex streams other than 0"));
        }
        match (op, self.emit_vertex) {
            (_, None) => fail!("only a geometry shader can emit or cut"),
            (Op::EmitVertex | Op::EmitStreamVertex, Some(emit)) => _ = self.builder.call(emit, &[]),
            _ => self.builder.push(Action::Cut),
        }
        Ok(())
    }

    pub fn finish_outputs(&mut self) -> Result<()> {
        let Some(emit) = self.emit_vertex else { return self.write_outputs() };
        self.builder.begin_function("EmitVertex", &[], &[]);
        self.write_outputs()?;
        self.builder.push(Action::Emit);
        self.builder.end_function();
        self.builder.module_mut().functions.swap_remove(emit.index());
        Ok(())
    }

    fn write_outputs(&mut self) -> Result<()> {
        for variable in self.listed(StorageClass::Output) {
            self.write_output(&variable).map_err(|fault| variable.instruction.place(fault))?;
        }
        Ok(())
    }

    fn write_output(&mut self, variable: &Variable) -> Result<()> {
        let is_used = self.variables.is_used(variable.id) || variable.initializer.is_some();
        // The next stage may ask for a vertex's register that was declared and never written.
        let may_be_needed =
            !self.is_pixel() && !self.annotations.has((variable.id, None), Decoration::BuiltIn);
        if !is_used && !may_be_needed {
            return Ok(());
        }
        let whole = self.private(variable)?;
        let leaves = self.leaves(variable, &whole.shape)?;
        let mut is_wanted = vec![true; leaves.len()];
        // `gl_PerVertex` lists every built-in output, and only those that are written count.
        if let (Kind::Struct(fields), None) = (&whole.shape.kind, variable.initializer) {
            for (position, field) in (0..).zip(fields) {
                let member = self.step_into(&whole, Index::Fixed(position))?;
                if self.annotations.has((whole.shape.id, Some(position)), Decoration::BuiltIn) {
                    let span = &mut is_wanted[field.start.leaves as usize..]
                        [..field.shape.size.leaves as usize];
                    span.fill(self.variables.is_written(&member));
                }
            }
        }
        let mut values = Vec::new();
        let contents = self.read_at(&whole)?;
        self.flatten(&contents, &whole.shape, &mut values)?;
        for ((leaf, value), _) in
            leaves.iter().zip(values).zip(is_wanted).filter(|&(_, is_wanted)| is_wanted)
        {
            let port = match leaf.built_in {
                Some(built_in) => self.built_in_output(built_in, leaf)?,
                None => Some(leaf.register_port()?),
            };
            if let Some(port) = port {
                let value = self.value_as(&Item::Value(value), port.ty.scalar)?;
                let output = self.builder.add_output(port);
                self.builder.store(Place::Output(output), value);
            }
        }
        Ok(())
    }
}
