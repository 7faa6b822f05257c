//! Sampling, loading, writing and measuring images.

use std::rc::Rc;

use spirv::{ImageOperands, Op};

use super::Lowerer;
use crate::Scalar::{F32, I32, U32};
use crate::front::spirv::binary::{Id, split};
use crate::front::spirv::fault::{Fault, Result};
use crate::front::spirv::item::{Item, Path, Reference};
use crate::front::spirv::shape::{Image, Role, Shape};
use crate::{Action, Builder, Expression, Level, Lookup, Op as Ir, Scalar, Value};

/// The operands that follow an instruction's mask.
#[derive(Default)]
struct Extras {
    bias: Option<Id>,
    /// The level, or the sample.
    level: Option<Id>,
    gradients: Option<[Id; 2]>,
    offset: Option<Id>,
    /// One for each texel of a gather.
    offsets: Option<Id>,
}

impl Extras {
    fn read(operands: &[u32]) -> Result<Self> {
        let mut extras = Self::default();
        let Some((&mask, mut rest)) = operands.split_first() else { return Ok(extras) };
        let mask = ImageOperands::from_bits_truncate(mask);
        if mask.contains(ImageOperands::MIN_LOD) {
            return Err(Fault::unsupported("level of detail clamps"));
        }
        let mut next = || {
            let id;
            ([id], rest) = split(rest)?;
            Ok(id)
        };
        // The operands are in the order of their bits.
        for bit in mask.iter() {
            match bit {
                ImageOperands::BIAS => extras.bias = Some(next()?),
                ImageOperands::LOD | ImageOperands::SAMPLE => extras.level = Some(next()?),
                ImageOperands::GRAD => extras.gradients = Some([next()?, next()?]),
                ImageOperands::CONST_OFFSET | ImageOperands::OFFSET => {
                    extras.offset = Some(next()?)
                }
                ImageOperands::CONST_OFFSETS | ImageOperands::OFFSETS => {
                    extras.offsets = Some(next()?)
                }
                ImageOperands::MAKE_TEXEL_AVAILABLE | ImageOperands::MAKE_TEXEL_VISIBLE => {
                    _ = next()?
                }
                _ => {}
            }
        }
        Ok(extras)
    }
}

/// A filtered read, as far as all kinds agree.
struct Filtering {
    texture: Path,
    sampler: Path,
    image: Image,
    coordinate: Value,
    reference: Option<Value>,
}

impl Lowerer<'_> {
    pub fn image(&mut self, op: Op, shape: &Rc<Shape>, operands: &[u32]) -> Result<Option<Item>> {
        let value = match (op, operands) {
            (Op::SampledImage, &[image, sampler]) => {
                return Ok(Some(
                    Reference::Sampled(self.paths(image)?.0, self.paths(sampler)?.1).into(),
                ));
            }
            (Op::Image, &[image]) => {
                return Ok(Some(Reference::Contents(self.paths(image)?.0).into()));
            }
            (Op::ImageTexelPointer, &[image, coordinate, _]) => {
                let image = self.pointer(image)?;
                return Ok(Some(Reference::Texel(image, self.operand(coordinate)?).into()));
            }
            (Op::ImageSampleImplicitLod | Op::ImageSampleExplicitLod, _) => {
                self.sample(operands, false, false)?
            }
            (Op::ImageSampleDrefImplicitLod | Op::ImageSampleDrefExplicitLod, _) => {
                self.sample(operands, true, false)?
            }
            (Op::ImageSampleProjImplicitLod | Op::ImageSampleProjExplicitLod, _) => {
                self.sample(operands, false, true)?
            }
            (Op::ImageSampleProjDrefImplicitLod | Op::ImageSampleProjDrefExplicitLod, _) => {
                self.sample(operands, true, true)?
            }
            (Op::ImageGather | Op::ImageDrefGather, _) => {
                self.gather(operands, op == Op::ImageDrefGather)?
            }
            (Op::ImageFetch | Op::ImageRead, _) => {
                let texel = self.fetch(operands)?;
                self.leading(texel, shape.ty()?.width)?
            }
            (Op::ImageQueryLod, &[image, coordinate]) => self.level_of_detail(image, coordinate)?,
            (Op::ImageQuerySize, &[image]) => self.size(image, None)?,
            (Op::ImageQuerySizeLod, &[image, level]) => self.size(image, Some(level))?,
            (Op::ImageQueryLevels, &[image]) => {
                let (measures, _) = self.measures(image, None)?;
                self.builder.swizzle(measures, &[3])
            }
            (Op::ImageQuerySamples, &[image]) => {
                let (textures, _) = self.textures(&self.paths(image)?.0)?;
                self.with_each(&textures, |builder, texture| {
                    builder.define(Expression::SampleCount(Some(texture)))
                })?
            }
            _ => return Ok(None),
        };
        Ok(Some(Item::Value(value)))
    }

    /// The image and the sampler of an operand. One variable may be both.
    fn paths(&self, id: Id) -> Result<(Path, Path)> {
        match self.item(id)?.reference() {
            Some(Reference::Contents(path)) => Ok((path.clone(), path.clone())),
            Some(Reference::Sampled(image, sampler)) => Ok((image.clone(), sampler.clone())),
            _ => fail!("%{id} is not an image or a sampler"),
        }
    }

    /// The first components of a vector. Coordinates may have more than they need.
    fn leading(&mut self, vector: Value, count: u8) -> Result<Value> {
        let width = self.builder.type_of(vector).width;
        if width < count {
            fail!("an operand has {width} components, where {count} are needed");
        }
        Ok(if width == count {
            vector
        } else {
            self.builder.swizzle(vector, &[0, 1, 2, 3][..count.into()])
        })
    }

    fn coordinate(&mut self, id: Id, scalar: Scalar, count: u8) -> Result<Value> {
        let vector = self.operand_as(id, scalar)?;
        self.leading(vector, count)
    }

    /// The coordinate is as the instruction gives it.
    fn filtering(&mut self, image: Id, coordinate: Id, reference: Option<Id>) -> Result<Filtering> {
        let (texture, sampler) = self.paths(image)?;
        let (_, image) = self.textures(&texture)?;
        let coordinate = self.operand_as(coordinate, F32)?;
        let reference = reference.map(|id| self.operand_as(id, F32)).transpose()?;
        Ok(Filtering { texture, sampler, image, coordinate, reference })
    }

    /// Builds a read for each pair of texture and sampler that the operand may stand for.
    fn filter(
        &mut self,
        filtering: &Filtering,
        comparison: Option<bool>,
        read: impl Fn(Lookup) -> Expression,
    ) -> Result<Value> {
        let Filtering { coordinate, reference, .. } = *filtering;
        let (textures, _) = self.textures(&filtering.texture)?;
        let samplers = self.samplers(&filtering.sampler, comparison)?;
        let read = |builder: &mut Builder, texture, sampler| {
            builder.define(read(Lookup { texture, sampler, coordinate, reference }))
        };
        if filtering.texture == filtering.sampler {
            return self.with_each(&samplers, |builder, sampler| {
                let texture = builder.module()[sampler].combined.unwrap_or(textures.candidates[0]);
                read(builder, texture, sampler)
            });
        }
        self.spend((textures.candidates.len() * samplers.candidates.len()) as u32)?;
        self.with_each(&textures, |builder, texture| {
            samplers.each(builder, |builder, sampler| vec![read(builder, texture, sampler)])[0]
        })
    }

    fn sample(&mut self, operands: &[u32], compares: bool, projects: bool) -> Result<Value> {
        let ([image, coordinate], mut rest) = split(operands)?;
        let reference = if compares { Some(split::<1>(rest)?.0[0]) } else { None };
        rest = &rest[usize::from(compares)..];
        let extras = Extras::read(rest)?;
        let mut filtering = self.filtering(image, coordinate, reference)?;
        let dimension = filtering.image.dimension;
        let whole = filtering.coordinate;
        filtering.coordinate = self.leading(whole, dimension.coordinates())?;
        if projects {
            let divisor = self.builder.swizzle(whole, &[dimension.axes()]);
            for value in [&mut filtering.coordinate].into_iter().chain(&mut filtering.reference) {
                *value = self.builder.apply(Ir::Div, &[*value, divisor]);
            }
        }
        let level = self.level(&extras, dimension.axes())?;
        let offset = extras.offset.map_or(Ok([0; 3]), |id| self.constant_offset(id))?;
        self.filter(&filtering, Some(compares), |lookup| Expression::Sample {
            lookup,
            level,
            offset,
        })
    }

    fn level(&mut self, extras: &Extras, axes: u8) -> Result<Level> {
        Ok(match *extras {
            Extras { gradients: Some([x, y]), .. } => {
                Level::Gradient(self.coordinate(x, F32, axes)?, self.coordinate(y, F32, axes)?)
            }
            Extras { level: Some(level), .. } => Level::Explicit(self.operand_as(level, F32)?),
            Extras { bias: Some(bias), .. } => Level::Bias(self.operand_as(bias, F32)?),
            _ if self.is_pixel() => Level::Implicit,
            _ => Level::Explicit(self.builder.f32(0.0)),
        })
    }

    fn constant_offset(&self, id: Id) -> Result<[i8; 3]> {
        let Item::Literal(_, bits) = self.item(id)? else {
            fail!("a sampling offset must be constant")
        };
        // The validator names the true range.
        Ok([0, 1, 2].map(|axis| (bits[axis] as i32).clamp(i8::MIN.into(), i8::MAX.into()) as i8))
    }

    fn gather(&mut self, operands: &[u32], compares: bool) -> Result<Value> {
        let ([image, coordinate, third], rest) = split(operands)?;
        let extras = Extras::read(rest)?;
        if extras.bias.or(extras.level).is_some() {
            return Err(Fault::unsupported("gathers with a level or a bias"));
        }
        let channel =
            if compares { 0 } else { self.globals.scalar(third)?.min(u8::MAX.into()) as u8 };
        let mut filtering = self.filtering(image, coordinate, compares.then_some(third))?;
        filtering.coordinate =
            self.leading(filtering.coordinate, filtering.image.dimension.coordinates())?;
        let with_offset = |this: &mut Self, offset| {
            this.filter(&filtering, Some(compares), |lookup| Expression::Gather {
                lookup,
                channel,
                offset,
            })
        };
        let Some(offsets) = extras.offsets else {
            let offset = extras.offset.map(|id| self.operand(id)).transpose()?;
            return with_offset(self, offset);
        };
        // Each offset names one texel: the first of its footprint, which a gather gives last.
        let mut texels = Vec::new();
        for position in 0..4 {
            let offset = self.value(&self.item(offsets)?.part(position)?)?;
            let footprint = with_offset(self, Some(offset))?;
            texels.push(self.builder.swizzle(footprint, &[3]));
        }
        Ok(self.builder.compose(&texels))
    }

    fn level_of_detail(&mut self, image: Id, coordinate: Id) -> Result<Value> {
        let mut filtering = self.filtering(image, coordinate, None)?;
        filtering.coordinate =
            self.leading(filtering.coordinate, filtering.image.dimension.axes())?;
        self.filter(&filtering, None, Expression::LevelOfDetail)
    }

    fn fetch(&mut self, operands: &[u32]) -> Result<Value> {
        let ([image, coordinate], rest) = split(operands)?;
        let extras = Extras::read(rest)?;
        let (textures, image) = self.textures(&self.paths(image)?.0)?;
        let mut coordinate = match image.role {
            Role::Attachment => self.pixel_coordinate(),
            _ => self.coordinate(coordinate, I32, image.dimension.coordinates())?,
        };
        if let Some(offset) = extras.offset {
            let mut offset = self.operand_as(offset, I32)?;
            if image.dimension.is_array() {
                let same_layer = self.builder.i32(0);
                offset = self.builder.compose(&[offset, same_layer]);
            }
            coordinate = self.builder.apply(Ir::Add, &[coordinate, offset]);
        }
        let level = self.level_or_first(extras.level)?;
        self.with_each(&textures, |builder, texture| {
            builder.define(Expression::Load { texture, coordinate, level })
        })
    }

    fn level_or_first(&mut self, level: Option<Id>) -> Result<Value> {
        match level {
            Some(level) => self.operand(level),
            None => Ok(self.builder.u32(0)),
        }
    }

    pub fn write_texel(&mut self, operands: &[u32]) -> Result<()> {
        let ([image, coordinate, texel], rest) = split(operands)?;
        if Extras::read(rest)?.level.is_some() {
            return Err(Fault::unsupported("writes to multisampled images and to other levels"));
        }
        let (textures, image) = self.textures(&self.paths(image)?.0)?;
        let coordinate = self.coordinate(coordinate, I32, image.dimension.coordinates())?;
        let mut value = self.operand_as(texel, image.scalar)?;
        let missing = 4 - self.builder.type_of(value).width;
        if missing > 0 {
            let zeros = self.builder.literal(image.scalar.vector(missing), 0);
            value = self.builder.compose(&[value, zeros]);
        }
        self.for_each(&textures, |builder, texture| {
            builder.module_mut().textures[texture.index()].writable = true;
            builder.push(Action::WriteTexel { texture, coordinate, value });
        })
    }

    /// All that [`Expression::TextureSize`] gives.
    fn measures(&mut self, image: Id, level: Option<Id>) -> Result<(Value, Image)> {
        let (textures, image) = self.textures(&self.paths(image)?.0)?;
        let level = self.level_or_first(level)?;
        let measures = self.with_each(&textures, |builder, texture| {
            builder.define(Expression::TextureSize(texture, level))
        })?;
        Ok((measures, image))
    }

    fn size(&mut self, image: Id, level: Option<Id>) -> Result<Value> {
        let (measures, Image { dimension, role, .. }) = self.measures(image, level)?;
        let Role::StorageCube { is_array } = role else {
            return self.leading(measures, dimension.coordinates() - u8::from(dimension.is_cube()));
        };
        let faces_per_layer = self.value(&Item::Literal(U32.vector(4), [1, 1, 6, 1]))?;
        let measures = self.builder.apply(Ir::Div, &[measures, faces_per_layer]);
        self.leading(measures, 2 + u8::from(is_array))
    }
}
