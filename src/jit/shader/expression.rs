//! The IR's expressions.

use std::array::from_fn;

use super::{Lowering, Point, Value, operation};
use crate::error::unknown_variant;
use crate::ir::{self, Binding, Expression, Level, Op, Scalar, SystemValue, Type};
use crate::jit::lanes::{Float, Int, Vector};
use crate::jit::texture::{self, Detail, sample_position};

impl<'c> Lowering<'c, '_> {
    pub(super) fn type_of(&self, value: ir::Value) -> Type {
        self.frame.function[value].ty
    }

    fn floats(&self, value: ir::Value) -> [Float<'c>; 4] {
        self.value(value).map(Int::as_float)
    }

    /// A value whose first components are given.
    fn padded(&self, components: impl IntoIterator<Item = Int<'c>>) -> Value<'c> {
        let mut components = components.into_iter();
        from_fn(|_| components.next().unwrap_or(self.code.int(0)))
    }

    pub(super) fn components(&self, value: ir::Value) -> impl Iterator<Item = Int<'c>> + use<'c> {
        self.value(value).into_iter().take(self.type_of(value).width.into())
    }

    pub(super) fn expression(&mut self, result: ir::Value, expression: &Expression) -> Value<'c> {
        if expression.takes_derivatives() && self.cells.active().known() != Some(true) {
            self.next_plan.is_exact = true;
        }
        match *expression {
            Expression::Literal(_, bits) => bits.map(|bits| self.code.int(bits)),
            Expression::Apply(op, ref operands) => self.apply(op, operands),
            Expression::Swizzle(value, ref order) => self
                .padded(order.iter().map(|&component| self.value(value)[usize::from(component)])),
            Expression::Compose(ref parts) => {
                self.padded(parts.iter().flat_map(|&part| self.components(part)))
            }
            Expression::Convert(to, value) => {
                let from = self.type_of(value).scalar;
                self.padded(
                    self.components(value).map(|component| operation::convert(component, from, to)),
                )
            }
            Expression::Bitcast(_, value) => self.value(value),
            Expression::Variable(variable, index) => self.read(variable, self.index(index)),
            Expression::Input(input, _)
                if self.module[input].binding == Binding::System(SystemValue::IsHelper) =>
            {
                self.padded([!self.cells.get(Self::ALIVE)])
            }
            Expression::Input(input, vertex) => {
                self.stage.input(input, vertex.map(|vertex| self.scalar(vertex)))
            }
            Expression::Evaluate(input, point) => self.stage.evaluate(input, self.point(point)),
            Expression::Read { buffer, offset, index, .. } => {
                let width = self.type_of(result).width.into();
                let words = self.resources.buffer(buffer).read(self.position(offset, index), width);
                self.padded(words.into_iter().take(width))
            }
            Expression::BufferSize(buffer) => self.padded([self.resources.buffer(buffer).bytes()]),
            Expression::SampleCount(texture) => self.padded([self.sample_count(texture)]),
            Expression::SamplePosition(texture, index) => self.padded(
                sample_position(self.sample_count(texture), self.scalar(index)).map(Float::bits),
            ),
            _ => self.read_texture(expression).unwrap_or(self.padded([])),
        }
    }

    fn apply(&self, op: Op, operands: &[ir::Value]) -> Value<'c> {
        let scalar = self.type_of(operands[0]).scalar;
        let width = operands.iter().map(|&operand| self.type_of(operand).width).max().unwrap_or(1);
        let component = |component: u8| {
            let of = |&operand: &ir::Value| {
                self.value(operand)[usize::from(component.min(self.type_of(operand).width - 1))]
            };
            operands.iter().map(of).collect::<smallvec::SmallVec<[Int<'c>; 4]>>()
        };
        let each = |op: Op| (0..width).map(move |at| operation::apply(op, scalar, &component(at)));
        let join = |op: Op, scalar: Scalar| move |a, b| operation::apply(op, scalar, &[a, b]);
        match op {
            Op::Dot => self.padded(each(Op::Mul).reduce(join(Op::Add, scalar))),
            Op::Any => self.padded(self.components(operands[0]).reduce(join(Op::Or, scalar))),
            Op::All => self.padded(self.components(operands[0]).reduce(join(Op::And, scalar))),
            _ => self.padded(each(op)),
        }
    }

    fn point(&self, point: ir::Point) -> Point<'c> {
        match point {
            ir::Point::Centroid => Point::Centroid,
            ir::Point::Sample(index) => Point::Sample(self.scalar(index)),
            ir::Point::Offset(offset) => Point::Offset(from_fn(|axis| self.value(offset)[axis])),
            _ => unknown_variant(),
        }
    }

    fn sample_count(&self, texture: Option<ir::TextureId>) -> Int<'c> {
        let Some(texture) = texture else { return self.code.int(self.stage.samples()) };
        self.resources.texture(texture).map_or(self.code.int(0), |texture| texture.samples())
    }

    fn lookup(&self, lookup: ir::Lookup) -> Option<texture::Lookup<'c>> {
        let reference = lookup.reference.map(|reference| self.floats(reference)[0]);
        self.resources.lookup(
            lookup.texture,
            lookup.sampler,
            self.floats(lookup.coordinate),
            reference,
        )
    }

    /// Gives nothing for an empty slot.
    fn read_texture(&self, expression: &Expression) -> Option<Value<'c>> {
        Some(match *expression {
            Expression::Sample { lookup, level, offset } => {
                let detail = match level {
                    Level::Implicit => Detail::Implicit(None),
                    Level::Bias(bias) => Detail::Implicit(Some(self.floats(bias)[0])),
                    Level::Explicit(level) => Detail::Explicit(self.floats(level)[0]),
                    Level::Gradient(x, y) => Detail::Gradient([self.floats(x), self.floats(y)]),
                    _ => unknown_variant(),
                };
                self.lookup(lookup)?.sample(detail, offset).map(Float::bits)
            }
            Expression::Gather { lookup, channel, offset } => {
                let offset = offset.map_or(self.padded([]), |offset| self.value(offset));
                self.lookup(lookup)?
                    .gather(channel, from_fn(|axis| offset[axis].signed_field(0, 6)))
            }
            Expression::LevelOfDetail(lookup) => {
                self.padded(self.lookup(lookup)?.query_level().map(Float::bits))
            }
            Expression::Load { texture, coordinate, level } => {
                self.resources.texture(texture)?.load(self.value(coordinate), self.scalar(level))
            }
            Expression::TextureSize(texture, level) => {
                self.resources.texture(texture)?.size(self.scalar(level))
            }
            _ => unknown_variant(),
        })
    }
}
