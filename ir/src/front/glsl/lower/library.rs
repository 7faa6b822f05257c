//! Calls of built-in functions, but for those of textures.

use super::Lowerer;
use super::address::Address;
use super::place::Root;
use super::ports::Input;
use crate::front::glsl::fault::{Result, fail};
use crate::front::glsl::library::{Atomic, Direction, Meaning, Overload};
use crate::front::glsl::program::{NodeId, Storage};
use crate::front::glsl::types::Type;
use crate::{Action, AtomicOp, Op, Point, SystemValue, Value};

impl Atomic {
    /// The operation and its value, given the arguments after the word.
    pub(super) fn operation(
        self,
        builder: &mut crate::Builder,
        operands: &[Value],
    ) -> (AtomicOp, Value) {
        match self {
            Self::Plain(op) => (op, operands[0]),
            Self::CompareExchange => (AtomicOp::CompareExchange(operands[0]), operands[1]),
            Self::Count(step, _) => (AtomicOp::Add, builder.u32(step as u32)),
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn library_call(
        &mut self,
        overload: &Overload,
        arguments: &[NodeId],
    ) -> Result<Vec<Value>> {
        match &overload.meaning {
            Meaning::Texture(call) => {
                return self.texture_call(call, &overload.signature.result, arguments);
            }
            Meaning::Atomic(atomic) => return self.atomic(*atomic, arguments),
            Meaning::Interpolate => return self.interpolate(arguments),
            _ => {}
        }
        let location = self.location;
        let mut values = Vec::new();
        let mut outputs = Vec::new();
        for (&argument, (direction, ty)) in arguments.iter().zip(&overload.signature.parameters) {
            if *direction == Direction::In {
                values.append(&mut self.evaluate(argument)?);
            } else {
                outputs.push((self.place(argument)?, argument, ty.clone()));
            }
        }
        self.locate(location);
        let mut results = self.compute(&overload.meaning, arguments, &values)?;
        let further = results.split_off(overload.signature.result.measure().leaves as usize);
        self.deliver(&outputs, further).map(|()| results)
    }

    fn compute(
        &mut self,
        meaning: &Meaning,
        arguments: &[NodeId],
        values: &[Value],
    ) -> Result<Vec<Value>> {
        let result = match *meaning {
            Meaning::Derivative(op @ (Op::DdyCoarse | Op::DdyFine)) if self.is_opengl() => {
                self.builder.formula([values[0]], |[x]| -x.apply(op))
            }
            Meaning::Op(op) | Meaning::Derivative(op) => self.builder.apply(op, values),
            Meaning::Formula(formula) => formula(&mut self.builder, values),
            Meaning::Formulas(formulas) => return Ok(formulas(&mut self.builder, values)),
            Meaning::Power => match self.known(arguments[1]) {
                Some(bits) => {
                    let exponents: Vec<f32> = bits.iter().map(|&it| f32::from_bits(it)).collect();
                    // Any other power comes from the exponent as the shader computes it.
                    if exponents.iter().any(|exponent| exponent.fract() == 0.0) {
                        self.builder.pow_by_constant(values[0], &exponents)
                    } else {
                        self.builder.pow(values[0], values[1])
                    }
                }
                None => self.builder.pow(values[0], values[1]),
            },
            Meaning::IsHelper => {
                self.system_input("gl_HelperInvocation", crate::Type::BOOL, SystemValue::IsHelper)
            }
            _ => return self.act(meaning).map(|()| Vec::new()),
        };
        Ok(vec![result])
    }

    fn act(&mut self, meaning: &Meaning) -> Result<()> {
        let action = match meaning {
            Meaning::Barrier => Action::Barrier,
            Meaning::Fence => Action::Fence,
            Meaning::Cut => Action::Cut,
            Meaning::Emit => {
                let location = self.location;
                self.write_outputs()?;
                self.locate(location);
                Action::Emit
            }
            _ => return Ok(()),
        };
        self.builder.push(action);
        Ok(())
    }

    fn atomic(&mut self, atomic: Atomic, arguments: &[NodeId]) -> Result<Vec<Value>> {
        let location = self.location;
        let place = self.place(arguments[0])?;
        let operands: Vec<Value> =
            arguments[1..].iter().map(|&it| self.value(it)).collect::<Result<_>>()?;
        self.locate(location);
        let (Address::Memory(memory), _) = self.address(&place.with_indices_for_letters())? else {
            fail!(location, "an atomic function needs a member of a buffer, or shared memory");
        };
        let (op, value) = atomic.operation(&mut self.builder, &operands);
        let old = self.atomic_in_memory(&memory, op, value)?;
        Ok(match atomic {
            Atomic::Count(_, after) => {
                vec![self.builder.formula([old[0]], |[old]| old + after as u32)]
            }
            _ => old,
        })
    }

    fn interpolate(&mut self, arguments: &[NodeId]) -> Result<Vec<Value>> {
        let location = self.location;
        let place = self.place(arguments[0])?;
        let point = match arguments.get(1) {
            None => Point::Centroid,
            Some(&sample) if self.program[sample].ty == Type::INT => {
                Point::Sample(self.value(sample)?)
            }
            Some(&offset) => {
                let offset = self.value(offset)?;
                let offset = self.mirrored(offset);
                Point::Offset(self.builder.sixteenths(offset))
            }
        };
        self.locate(location);
        let input = match place.root {
            Root::Variable(variable)
                if matches!(self.program[variable].storage, Storage::Input) =>
            {
                Input::new(self.program, variable).at(point)
            }
            _ => fail!(location, "only an input can be interpolated"),
        };
        let (address, ty) = self.walk(Address::Input(input), place.ty, &place.steps)?;
        self.read(&address, &ty)
    }
}
