//! Expressions: arithmetic for the four invocations together, and reads for each in turn.

use std::array::from_fn;

use quadrille_ir::{
    Address, Binding, Expression, Level, Lookup, Op, Point, SystemValue, TextureId, Value,
};

use super::operation::{apply, convert};
use super::{Frame, Host, Interpreter, Lanes, Register, Spot, lanes};
use crate::constants::sample_offsets;
use crate::error::unknown_variant;
use crate::reference::Vector;
use crate::reference::float::Float;
use crate::reference::texture::{Detail, Sampling, Texture};

impl Interpreter<'_> {
    pub(super) fn define(
        &mut self,
        host: &dyn Host,
        frame: &Frame,
        value: Value,
        expression: &Expression,
    ) {
        let register = |value: &Value| &self.values[frame.slot(*value)];
        let ty = |value: &Value| frame.function[*value].ty;
        let mut result = Register::default();
        let components = &mut result[..ty(&value).width.into()];
        match expression {
            Expression::Literal(_, bits) => result = bits.map(|bits| [bits; 4]),
            Expression::Apply(op, operands) => self.apply(frame, *op, operands, components),
            Expression::Swizzle(source, chosen) => {
                fill(components, chosen.iter().map(|&c| register(source)[usize::from(c)]));
            }
            Expression::Compose(parts) => {
                let all = parts.iter().flat_map(|part| &register(part)[..ty(part).width.into()]);
                fill(components, all.copied());
            }
            Expression::Convert(to, source) => {
                let from = ty(source).scalar;
                fill(components, register(source).iter().map(|lanes| convert(from, *to, lanes)));
            }
            Expression::Bitcast(_, source) => result = *register(source),
            Expression::Variable(variable, None) => result = self.variables[variable.index()][0],
            _ => {
                for lane in lanes(self.running) {
                    let vector = self.read(host, frame, expression, lane);
                    components.iter_mut().zip(vector).for_each(|(lanes, bits)| lanes[lane] = bits);
                }
            }
        }
        self.values[frame.slot(value)] = result;
    }

    fn apply(&self, frame: &Frame, op: Op, operands: &[Value], result: &mut [Lanes]) {
        let scalar = frame.function[operands[0]].ty.scalar;
        let width = |operand: &Value| usize::from(frame.function[*operand].ty.width);
        let component = |number: usize| {
            let mut parts = [&[0; 4]; 4];
            for (part, operand) in parts.iter_mut().zip(operands) {
                *part = &self.values[frame.slot(*operand)][number.min(width(operand) - 1)];
            }
            parts
        };
        let join = match op {
            Op::Dot => Op::Add,
            Op::Any => Op::Or,
            Op::All => Op::And,
            _ => return fill(result, (0..).map(|number| apply(op, scalar, &component(number)))),
        };
        let terms = (0..operands.iter().map(width).max().unwrap_or(0)).map(component);
        let terms = terms.map(|x| if op == Op::Dot { apply(Op::Mul, scalar, &x) } else { *x[0] });
        fill(result, terms.reduce(|a, b| apply(join, scalar, &[&a, &b, &a, &b])));
    }

    /// One invocation's value of an expression that reads from outside the function.
    fn read(&self, host: &dyn Host, frame: &Frame, expression: &Expression, lane: usize) -> Vector {
        let vector = |value: Value| self.vector(frame, value, lane);
        let scalar = |value: Value| vector(value)[0];
        match *expression {
            Expression::Variable(variable, index) => {
                let element = self.element(frame, variable, index, lane);
                element.map_or([0; 4], |at| self.variables[variable.index()][at].map(|c| c[lane]))
            }
            Expression::Input(input, _)
                if self.module[input].binding == Binding::System(SystemValue::IsHelper) =>
            {
                [if self.alive >> lane & 1 == 0 { u32::MAX } else { 0 }; 4]
            }
            Expression::Input(input, vertex) => host.input(lane, input, vertex.map_or(0, scalar)),
            Expression::Evaluate(input, point) => {
                let spot = match point {
                    Point::Centroid => Spot::Centroid,
                    Point::Sample(index) => Spot::Sample(scalar(index)),
                    Point::Offset(by) => Spot::Offset(from_fn(|axis| signed(vector(by)[axis], 4))),
                    _ => unknown_variant(),
                };
                host.evaluate(lane, input, spot)
            }
            Expression::Read { buffer, offset, index, .. } => {
                let (bytes, start) = self.locate(frame, Address { buffer, offset, index }, lane);
                from_fn(|word| bytes.word(start + 4 * word as u64))
            }
            Expression::BufferSize(buffer) => [self.bindings.buffers[buffer.index()].size; 4],
            Expression::Load { texture, coordinate, level } => {
                self.texture(texture).map_or([0; 4], |t| t.load(vector(coordinate), scalar(level)))
            }
            Expression::TextureSize(texture, level) => {
                self.texture(texture).map_or([0; 4], |texture| texture.describe(scalar(level)))
            }
            Expression::SampleCount(texture) => [self.samples(host, texture); 4],
            Expression::SamplePosition(texture, index) => {
                let offset =
                    sample_offsets(self.samples(host, texture)).get(scalar(index) as usize);
                let [x, y] = offset.unwrap_or(&[0; 2]).map(|n| (f32::from(n) / 16.0).to_bits());
                [x, y, 0, 0]
            }
            _ => self.filter(frame, expression, lane).unwrap_or_default(),
        }
    }

    /// The value of an expression that has a sampler, unless its texture is unbound.
    fn filter(&self, frame: &Frame, expression: &Expression, lane: usize) -> Option<Vector> {
        let floats = |value: Value, lane| self.vector(frame, value, lane).map(Float::from_bits);
        let sampling = |lookup: Lookup| {
            let sampler = &self.bindings.samplers[lookup.sampler.index()];
            let reference = lookup.reference.map(|reference| floats(reference, lane)[0]);
            let coordinate = floats(lookup.coordinate, lane);
            Some(Sampling::new(self.texture(lookup.texture)?, sampler, coordinate, reference))
        };
        Some(match *expression {
            Expression::Sample { lookup, level, offset } => {
                sampling(lookup)?.offset(offset).sample(&self.detail(frame, lookup, level, lane))
            }
            Expression::Gather { lookup, channel, offset } => {
                let [x, y, ..] = offset.map_or([0; 4], |offset| self.vector(frame, offset, lane));
                sampling(lookup)?.offset([signed(x, 6), signed(y, 6), 0]).gather(channel.into())
            }
            Expression::LevelOfDetail(lookup) => {
                sampling(lookup)?.query(&self.detail(frame, lookup, Level::Implicit, lane))
            }
            _ => unknown_variant(),
        })
    }

    /// What one invocation's level of detail comes from.
    pub(super) fn detail(
        &self,
        frame: &Frame,
        lookup: Lookup,
        level: Level,
        lane: usize,
    ) -> Detail {
        let floats = |value: Value, lane| self.vector(frame, value, lane).map(Float::from_bits);
        let implicit = |bias: Float| {
            let [at, right, below] = [0, 1, 2].map(|lane| floats(lookup.coordinate, lane));
            let derivatives = [right, below].map(|next| from_fn(|axis| next[axis] - at[axis]));
            Detail::Derived { at, derivatives, bias }
        };
        match level {
            Level::Implicit => implicit(Float::ZERO),
            Level::Bias(bias) => implicit(floats(bias, lane)[0]),
            Level::Explicit(level) => Detail::Explicit(floats(level, lane)[0]),
            Level::Gradient(x, y) => Detail::Derived {
                at: floats(lookup.coordinate, lane),
                derivatives: [floats(x, lane), floats(y, lane)],
                bias: Float::ZERO,
            },
            _ => unknown_variant(),
        }
    }

    pub(super) fn texture(&self, texture: TextureId) -> Option<Texture<'_>> {
        let number = self.bindings.textures[texture.index()]?;
        Some(Texture::new(&self.context.textures[number as usize]))
    }

    /// The samples in each texel of a texture, or with none, in each pixel of the targets.
    fn samples(&self, host: &dyn Host, texture: Option<TextureId>) -> u32 {
        let of_texture = |texture| self.texture(texture).map_or(0, |texture| texture.samples());
        texture.map_or_else(|| host.samples(), of_texture)
    }
}

#[inline(always)]
fn fill(components: &mut [Lanes], values: impl IntoIterator<Item = Lanes>) {
    components.iter_mut().zip(values).for_each(|(component, lanes)| *component = lanes);
}

/// The low `count` bits, as a signed number.
fn signed(bits: u32, count: u32) -> i8 {
    (bits as i8) << (8 - count) >> (8 - count)
}
