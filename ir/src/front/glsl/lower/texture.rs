//! Sampling, loading, storing and measuring textures and images.

use super::Lowerer;
use super::place::Place;
use crate::front::glsl::fault::{Result, fail};
use crate::front::glsl::library::texture::{Access, Call, Role};
use crate::front::glsl::program::{Kind, NodeId};
use crate::front::glsl::types::{Class, Opaque, Type};
use crate::{
    Action, AtomicTarget, Builder, Dimension, Expression, Level, Lookup, Op, Scalar, StageKind,
    SystemValue, TextureId, Value,
};

/// A call's arguments, once they are evaluated.
struct Arguments {
    opaque: Opaque,
    texture: Place,
    /// The sampler, if it is separate.
    sampler: Option<Place>,
    operands: Vec<(Role, NodeId, Vec<Value>)>,
}

impl Arguments {
    fn find(&self, role: Role) -> Option<&(Role, NodeId, Vec<Value>)> {
        self.operands.iter().find(|operand| operand.0 == role)
    }

    fn value(&self, role: Role) -> Option<Value> {
        self.find(role).map(|operand| operand.2[0])
    }
}

fn leading(builder: &mut Builder, vector: Value, count: u8) -> Value {
    builder.swizzle(vector, &[0, 1, 2, 3][..count.into()])
}

/// A rectangle texture's coordinate or gradient, in the IR's units.
fn normalised(builder: &mut Builder, texture: TextureId, texels: Value) -> Value {
    let level = builder.u32(0);
    let size = builder.define(Expression::TextureSize(texture, level));
    builder.formula([texels, size], |[texels, size]| texels / size.swizzle(&[0, 1]).to(Scalar::F32))
}

impl Lowerer<'_> {
    pub(super) fn texture_call(
        &mut self,
        call: &Call,
        result: &Type,
        nodes: &[NodeId],
    ) -> Result<Vec<Value>> {
        let location = self.location;
        let first = &self.program[nodes[0]];
        let Type::Opaque(opaque) = first.ty else { fail!(location, "expected a texture") };
        let (texture, sampler) = match first.kind {
            Kind::Combine(texture, sampler) => (self.place(texture)?, Some(self.place(sampler)?)),
            _ => (self.place(nodes[0])?, None),
        };
        let mut operands = Vec::new();
        for (&role, &node) in call.roles.iter().zip(&nodes[1..]) {
            operands.push((role, node, self.evaluate(node)?));
        }
        self.locate(location);
        let arguments = Arguments { opaque, texture, sampler, operands };
        match call.access {
            Access::Sample => self.sample(call, &arguments, result),
            Access::Gather => self.gather(&arguments),
            Access::LevelOfDetail => {
                let coordinate = arguments.operands[0].2[0];
                self.look_up(&arguments, coordinate, None, |builder, lookup| {
                    builder.define(Expression::LevelOfDetail(lookup))
                })
            }
            Access::Size | Access::Levels | Access::Samples => {
                self.measure(call.access, &arguments)
            }
            Access::Fetch | Access::Store | Access::Atomic(_) => {
                self.access_texel(call.access, &arguments)
            }
        }
    }

    fn look_up(
        &mut self,
        arguments: &Arguments,
        coordinate: Value,
        reference: Option<Value>,
        mut read: impl FnMut(&mut Builder, Lookup) -> Value,
    ) -> Result<Vec<Value>> {
        let pairs = self.pairs(&arguments.texture, arguments.sampler.as_ref(), arguments.opaque)?;
        self.each_of(&pairs, |builder, (texture, sampler)| {
            let is_rectangle = arguments.opaque.is_rectangle;
            let coordinate =
                if is_rectangle { normalised(builder, texture, coordinate) } else { coordinate };
            vec![read(builder, Lookup { texture, sampler, coordinate, reference })]
        })
    }

    fn sample(&mut self, call: &Call, arguments: &Arguments, result: &Type) -> Result<Vec<Value>> {
        let Opaque { class, dimension, is_rectangle, .. } = arguments.opaque;
        let mut whole = arguments.operands[0].2[0];
        if call.is_projected {
            whole = self
                .builder
                .formula([whole], |[whole]| whole / whole.swizzle(&[whole.ty().width - 1]));
        }
        let coordinate = leading(&mut self.builder, whole, dimension.coordinates());
        let mut reference = arguments.value(Role::Reference);
        if class == Class::Shadow && reference.is_none() {
            reference = Some(self.builder.swizzle(whole, &[dimension.coordinates().max(2)]));
        }
        let level = match [Role::Bias, Role::Level, Role::GradientX, Role::GradientY]
            .map(|it| arguments.value(it))
        {
            [_, Some(level), ..] => Level::Explicit(level),
            _ if is_rectangle => Level::Explicit(self.builder.f32(0.0)),
            [Some(bias), ..] => Level::Bias(bias),
            [.., Some(x), Some(y)] => Level::Gradient(x, y),
            _ if self.program.stage == StageKind::Pixel => Level::Implicit,
            _ => Level::Explicit(self.builder.f32(0.0)),
        };
        let mut offset = [0; 3];
        for (axis, &bits) in
            offset.iter_mut().zip(&self.constant_operand(arguments, Role::Offset, "offset")?)
        {
            *axis = (bits as i32).clamp(-128, 127) as i8;
        }
        let texel = self.look_up(arguments, coordinate, reference, |builder, lookup| {
            builder.define(Expression::Sample { lookup, level, offset })
        })?;
        let is_repeated = class == Class::Shadow && !result.is_scalar();
        Ok(if is_repeated { vec![self.builder.swizzle(texel[0], &[0; 4])] } else { texel })
    }

    /// The components of an operand that must be constant, or none if it is absent.
    fn constant_operand(&self, arguments: &Arguments, role: Role, noun: &str) -> Result<Vec<u32>> {
        let Some(&(_, node, _)) = arguments.find(role) else { return Ok(Vec::new()) };
        match self.known(node) {
            Some(bits) => Ok(bits.to_vec()),
            None => fail!(self.program[node].location, "the {noun} must be a constant"),
        }
    }

    fn gather(&mut self, arguments: &Arguments) -> Result<Vec<Value>> {
        let channel = match self.constant_operand(arguments, Role::Channel, "channel")?[..] {
            [] => 0,
            [channel @ 0..4] => channel as u8,
            _ => fail!(self.location, "the channel must be from 0 to 3"),
        };
        let coordinate = arguments.operands[0].2[0];
        self.look_up(arguments, coordinate, arguments.value(Role::Reference), |builder, lookup| {
            let Some((_, _, offsets)) = arguments.find(Role::Offsets) else {
                return builder.define(Expression::Gather {
                    lookup,
                    channel,
                    offset: arguments.value(Role::Offset),
                });
            };
            // Each offset gives the first texel of its own footprint, which a gather has last.
            let texel = |&offset| {
                let footprint =
                    builder.define(Expression::Gather { lookup, channel, offset: Some(offset) });
                builder.swizzle(footprint, &[3])
            };
            let texels: Vec<_> = offsets.iter().map(texel).collect();
            builder.compose(&texels)
        })
    }

    fn measure(&mut self, access: Access, arguments: &Arguments) -> Result<Vec<Value>> {
        let Opaque { class, dimension, .. } = arguments.opaque;
        let level = arguments.value(Role::Level).unwrap_or_else(|| self.builder.u32(0));
        let textures = self.textures(&arguments.texture, arguments.opaque)?;
        self.each_of(&textures, |builder, texture| {
            let size = builder.define(match access {
                Access::Samples => Expression::SampleCount(Some(texture)),
                _ => Expression::TextureSize(texture, level),
            });
            let mut result = match access {
                Access::Samples => size,
                Access::Levels => builder.swizzle(size, &[3]),
                _ => {
                    leading(builder, size, dimension.coordinates() - u8::from(dimension.is_cube()))
                }
            };
            if class == Class::Image && dimension == Dimension::CubeArray {
                let parts = builder.formulas([result], |[size]| {
                    [size.swizzle(&[0, 1]), size.swizzle(&[2]) / 6u32]
                });
                result = builder.compose(&parts);
            }
            vec![builder.convert(Scalar::I32, result)]
        })
    }

    fn texel_coordinate(&mut self, arguments: &Arguments) -> Value {
        let Some(coordinate) = arguments.value(Role::Coordinate) else {
            // An attachment is read at the pixel's own position.
            let position =
                self.system_input("gl_FragCoord", Scalar::F32.vector(4), SystemValue::Position);
            return self
                .builder
                .formula([position], |[position]| position.swizzle(&[0, 1]).to(Scalar::I32));
        };
        let Some(mut offset) = arguments.value(Role::Offset) else { return coordinate };
        if arguments.opaque.dimension.is_array() {
            let layer = self.builder.i32(0);
            offset = self.builder.compose(&[offset, layer]);
        }
        self.builder.apply(Op::Add, &[coordinate, offset])
    }

    /// An image becomes writable when the code first writes it.
    fn access_texel(&mut self, access: Access, arguments: &Arguments) -> Result<Vec<Value>> {
        let coordinate = self.texel_coordinate(arguments);
        let operands: Vec<Value> =
            [Role::Expected, Role::Data].into_iter().filter_map(|it| arguments.value(it)).collect();
        let textures = self.textures(&arguments.texture, arguments.opaque)?;
        self.each_of(&textures, |builder, texture| {
            builder.module_mut().textures[texture.index()].writable |= !operands.is_empty();
            match access {
                Access::Store => {
                    builder.push(Action::WriteTexel { texture, coordinate, value: operands[0] });
                    Vec::new()
                }
                Access::Atomic(atomic) => {
                    // Only an exchange takes a float, whose bits it moves.
                    let scalar = arguments.opaque.scalar;
                    let (op, value) = atomic.operation(builder, &operands);
                    let word = if scalar == Scalar::F32 {
                        builder.bitcast(Scalar::U32, value)
                    } else {
                        value
                    };
                    let old = builder.atomic(op, AtomicTarget::Texel(texture, coordinate), word);
                    vec![builder.bitcast(scalar, old)]
                }
                _ => {
                    let level = arguments.value(Role::Level).unwrap_or_else(|| builder.u32(0));
                    vec![builder.define(Expression::Load { texture, coordinate, level })]
                }
            }
        })
    }
}
