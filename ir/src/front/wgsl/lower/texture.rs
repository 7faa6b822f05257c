//! Sampling, loading and measuring textures.

use naga::{Expression as E, ImageQuery, SampleLevel};

use super::item::Item;
use super::resource::Resource;
use super::{Expr, Lowerer};
use crate::front::wgsl::Result;
use crate::{Error, Expression, Level, Lookup, Scalar, Type, Value};

fn constant_offset(offset: &Item) -> Result<[i8; 3]> {
    match offset {
        Item::Literal(ty, bits) if ty.scalar.is_integer() => {
            Ok([0, 1, 2].map(|axis| (bits[axis] as i32).clamp(-128, 127) as i8))
        }
        _ => Err(Error::new("a sampling offset must be constant")),
    }
}

impl<'p> Lowerer<'p> {
    /// An expression that reads or measures a texture.
    pub fn image(&mut self, expression: &E) -> Result<Value> {
        self.spend(8)?;
        match *expression {
            E::ImageSample {
                image,
                sampler,
                gather,
                coordinate,
                array_index,
                offset,
                level,
                depth_ref,
                clamp_to_edge,
            } => {
                let texture = self.resource(image)?;
                let sampler = self.resource(sampler)?;
                let mut coordinate = self.with_layer(coordinate, array_index)?;
                if clamp_to_edge {
                    coordinate = self.within_edge_texels(texture, coordinate)?;
                }
                let reference = depth_ref.map(|reference| self.operand(reference)).transpose()?;
                let offset = offset.map(|offset| self.item(offset)).transpose()?;
                if let Some(channel) = gather.map(|channel| channel as u8) {
                    let offset = offset.map(|offset| self.value(&offset)).transpose()?;
                    let gather = |lookup| Expression::Gather { lookup, channel, offset };
                    return self.look_up([texture, sampler], coordinate, reference, gather);
                }
                let level = self.level(level)?;
                let offset = offset.as_ref().map_or(Ok([0; 3]), constant_offset)?;
                let sample = |lookup| Expression::Sample { lookup, level, offset };
                let texel = self.look_up([texture, sampler], coordinate, reference, sample)?;
                Ok(self.depth_alone(texture, texel))
            }
            E::ImageLoad { image, coordinate, array_index, sample, level } => {
                let texture = self.resource(image)?;
                let coordinate = self.with_layer(coordinate, array_index)?;
                let level = self.operand_or_zero(sample.or(level))?;
                let texel = self.textures(texture)?.value(&mut self.builder, |builder, texture| {
                    builder.define(Expression::Load { texture, coordinate, level })
                });
                Ok(self.depth_alone(texture, texel))
            }
            E::ImageQuery { image, query } => {
                let texture = self.resource(image)?;
                self.measure(texture, query)
            }
            _ => Err(Error::new("expected a texture function")),
        }
    }

    pub fn resource(&mut self, handle: Expr) -> Result<Resource> {
        match self.item(handle)? {
            Item::Resource(resource) => Ok(resource),
            _ => Err(Error::new("expected a texture or a sampler")),
        }
    }

    fn operand_or_zero(&mut self, handle: Option<Expr>) -> Result<Value> {
        match handle {
            Some(handle) => self.operand(handle),
            None => Ok(self.builder.u32(0)),
        }
    }

    pub fn with_layer(&mut self, coordinate: Expr, layer: Option<Expr>) -> Result<Value> {
        let coordinate = self.operand(coordinate)?;
        let Some(layer) = layer else { return Ok(coordinate) };
        let layer = self.operand(layer)?;
        let layer = self.builder.convert(self.builder.type_of(coordinate).scalar, layer);
        Ok(self.builder.compose(&[coordinate, layer]))
    }

    fn within_edge_texels(&mut self, texture: Resource, coordinate: Value) -> Result<Value> {
        let size = self.measure(texture, ImageQuery::Size { level: None })?;
        Ok(self.builder.formula([coordinate, size], |[coordinate, size]| {
            let half_texel = 0.5 / size.to(Scalar::F32);
            coordinate.max(half_texel).min(1.0 - half_texel)
        }))
    }

    fn level(&mut self, level: SampleLevel) -> Result<Level> {
        Ok(match level {
            SampleLevel::Auto => Level::Implicit,
            SampleLevel::Zero => Level::Explicit(self.builder.f32(0.0)),
            SampleLevel::Exact(level) => {
                let level = self.operand(level)?;
                Level::Explicit(self.builder.convert(Scalar::F32, level))
            }
            SampleLevel::Bias(bias) => {
                // WGSL clamps the bias, where Direct3D only defines it in this range.
                let bias = self.operand(bias)?;
                Level::Bias(self.builder.formula([bias], |[bias]| bias.max(-16.0).min(15.99)))
            }
            SampleLevel::Gradient { x, y } => Level::Gradient(self.operand(x)?, self.operand(y)?),
        })
    }

    /// A depth texture gives one component.
    fn depth_alone(&mut self, texture: Resource, texel: Value) -> Value {
        let ty = &self.program.module.types[self.resource_type(texture.global)].inner;
        if let naga::TypeInner::Image { class, .. } = ty
            && class.is_depth()
            && self.builder.type_of(texel) != Type::F32
        {
            return self.builder.swizzle(texel, &[0]);
        }
        texel
    }

    /// A read through a sampler.
    fn look_up(
        &mut self,
        [texture, sampler]: [Resource; 2],
        coordinate: Value,
        reference: Option<Value>,
        read: impl Fn(Lookup) -> Expression,
    ) -> Result<Value> {
        let textures = self.textures(texture)?;
        let samplers = self.samplers(sampler)?;
        self.spend((textures.candidates.len() * samplers.candidates.len()) as u32)?;
        Ok(textures.value(&mut self.builder, |builder, texture| {
            samplers.value(builder, |builder, sampler| {
                builder.define(read(Lookup { texture, sampler, coordinate, reference }))
            })
        }))
    }

    fn measure(&mut self, texture: Resource, query: ImageQuery) -> Result<Value> {
        let textures = self.textures(texture)?;
        let dimension = self.builder.module()[textures.any()].dimension;
        let axes = if dimension.is_cube() { 2 } else { dimension.axes() };
        let components: Vec<u8> = match query {
            ImageQuery::Size { .. } => (0..axes).collect(),
            ImageQuery::NumLayers => vec![axes],
            ImageQuery::NumLevels => vec![3],
            ImageQuery::NumSamples => {
                return Ok(textures.value(&mut self.builder, |builder, texture| {
                    builder.define(Expression::SampleCount(Some(texture)))
                }));
            }
        };
        let level = if let ImageQuery::Size { level } = query { level } else { None };
        let level = self.operand_or_zero(level)?;
        let size = textures.value(&mut self.builder, |builder, texture| {
            builder.define(Expression::TextureSize(texture, level))
        });
        Ok(self.builder.swizzle(size, &components))
    }
}
