//! Sampling, loading and measuring textures.

use naga::{Expression as E, ImageQuery, SampleLevel};

use super::item::Item;
use super::{Expr, Lowerer};
use crate::front::naga::{Result, unsupported};
use crate::{Error, Expression, Level, Lookup, Scalar, Type, Value};

/// A filtered read or a gather.
pub struct Sampling<'p> {
    /// A texture and a sampler.
    pub resource: Item<'p>,
    /// With the layer.
    pub coordinate: Value,
    pub reference: Option<Value>,
    pub level: Level,
    pub offset: Option<Item<'p>>,
    /// The channel to gather.
    pub gather: Option<u8>,
}

fn constant_offset(offset: &Item) -> Result<[i8; 3]> {
    match offset {
        Item::Literal(ty, bits) if ty.scalar.is_integer() => {
            Ok([0, 1, 2].map(|axis| (bits[axis] as i32).clamp(-128, 127) as i8))
        }
        _ => Err(Error::new("a sampling offset must be constant")),
    }
}

impl<'p> Lowerer<'p> {
    /// One of naga's own texture expressions.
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
                let (texture, sampler) = (self.item(image)?, self.item(sampler)?);
                let resource = Self::combine(&texture, &sampler)?;
                let mut coordinate = self.with_layer(coordinate, array_index)?;
                if clamp_to_edge {
                    coordinate = self.within_edge_texels(&texture, coordinate)?;
                }
                let sampling = Sampling {
                    resource,
                    coordinate,
                    reference: depth_ref.map(|reference| self.operand(reference)).transpose()?,
                    level: self.level(level)?,
                    offset: offset.map(|offset| self.item(offset)).transpose()?,
                    gather: gather.map(|channel| channel as u8),
                };
                let texel = self.sample(sampling)?;
                Ok(if gather.is_some() { texel } else { self.depth_alone(&texture, texel) })
            }
            E::ImageLoad { image, coordinate, array_index, sample, level } => {
                let (texture, coordinate) =
                    (self.item(image)?, self.with_layer(coordinate, array_index)?);
                let level = sample.or(level).map(|level| self.operand(level)).transpose()?;
                let texel = self.fetch(&texture, coordinate, level)?;
                Ok(self.depth_alone(&texture, texel))
            }
            E::ImageQuery { image, query } => {
                let texture = self.item(image)?;
                let level = match query {
                    ImageQuery::Size { level: Some(level) } => Some(self.operand(level)?),
                    _ => None,
                };
                self.measure(&texture, query, level)
            }
            _ => Err(Error::new("expected a texture function")),
        }
    }

    pub fn combine(texture: &Item<'p>, sampler: &Item<'p>) -> Result<Item<'p>> {
        match (texture, sampler) {
            (&Item::Resource { texture, .. }, &Item::Resource { sampler, .. }) => {
                Ok(Item::Resource { texture, sampler })
            }
            _ => Err(Error::new("expected a texture and a sampler")),
        }
    }

    pub fn with_layer(&mut self, coordinate: Expr, layer: Option<Expr>) -> Result<Value> {
        let coordinate = self.operand(coordinate)?;
        let Some(layer) = layer else { return Ok(coordinate) };
        let layer = self.operand(layer)?;
        let layer = self.builder.convert(self.builder.type_of(coordinate).scalar, layer);
        Ok(self.builder.compose(&[coordinate, layer]))
    }

    fn within_edge_texels(&mut self, texture: &Item<'p>, coordinate: Value) -> Result<Value> {
        let size = self.measure(texture, ImageQuery::Size { level: None }, None)?;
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

    /// A depth texture gives WGSL one component.
    fn depth_alone(&mut self, texture: &Item<'p>, texel: Value) -> Value {
        let module = &self.program.module;
        if let Item::Resource { texture, .. } = *texture
            && let naga::TypeInner::Image { class, .. } =
                module.types[self.resource_type(texture.global)].inner
            && class.is_depth()
            && self.builder.type_of(texel) != Type::F32
        {
            return self.builder.swizzle(texel, &[0]);
        }
        texel
    }

    pub fn sample(&mut self, sampling: Sampling<'p>) -> Result<Value> {
        let Sampling { resource, coordinate, reference, mut level, offset, gather } = sampling;
        let textures = self.textures(&resource)?;
        let samplers = self.samplers(&resource, Some(reference.is_some()))?;
        self.spend((textures.candidates.len() * samplers.candidates.len()) as u32)?;
        let read: &dyn Fn(Lookup) -> Expression = if let Some(channel) = gather {
            let offset = offset.map(|offset| self.value(&offset)).transpose()?;
            &move |lookup| Expression::Gather { lookup, channel, offset }
        } else {
            if self.builder.module()[textures.any()].scalar != Scalar::F32 {
                return Err(unsupported("filtered reads of integer textures")
                    .note("fetch or gather texels instead"));
            }
            if level == Level::Implicit && !self.is_pixel() {
                level = Level::Explicit(self.builder.f32(0.0));
            }
            let offset = offset.as_ref().map_or(Ok([0; 3]), constant_offset)?;
            &move |lookup| Expression::Sample { lookup, level, offset }
        };
        Ok(textures.value(&mut self.builder, |builder, texture| {
            samplers.value(builder, |builder, sampler| {
                builder.define(read(Lookup { texture, sampler, coordinate, reference }))
            })
        }))
    }

    /// One texel. `level` is the sample of a multisampled texture.
    pub fn fetch(
        &mut self,
        texture: &Item<'p>,
        coordinate: Value,
        level: Option<Value>,
    ) -> Result<Value> {
        let level = level.unwrap_or_else(|| self.builder.u32(0));
        Ok(self.textures(texture)?.value(&mut self.builder, |builder, texture| {
            builder.define(Expression::Load { texture, coordinate, level })
        }))
    }

    pub fn measure(
        &mut self,
        texture: &Item<'p>,
        query: ImageQuery,
        level: Option<Value>,
    ) -> Result<Value> {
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
        let level = level.unwrap_or_else(|| self.builder.u32(0));
        let size = textures.value(&mut self.builder, |builder, texture| {
            builder.define(Expression::TextureSize(texture, level))
        });
        Ok(self.builder.swizzle(size, &components))
    }
}
