//! The type of each expression, and the rules for its operands.

use smallvec::SmallVec;

use super::{check_bits, check_pixel_stage, check_type, item, listed};
use crate::types::letter;
use crate::*;

/// The type that an expression gives. It checks no more than it needs to find that.
pub(crate) fn expression_type(
    module: &Module,
    function: &Function,
    expression: &Expression,
) -> Result<Type, Error> {
    let ty = |value: &Value| item(&function.values, value.0, "value").map(|info| info.ty);
    let types = |values: &[Value]| values.iter().map(ty).collect::<Result<SmallVec<[_; 4]>, _>>();
    let vector = |scalar: Scalar, width: usize| {
        require!((1..=4).contains(&width), "a vector has 1 to 4 components, not {width}");
        Ok(scalar.vector(width as u8))
    };
    Ok(match expression {
        Expression::Literal(ty, _) | Expression::Read { ty, .. } => *ty,
        Expression::Apply(op, operands) => {
            let types = types(operands)?;
            let refusal =
                || Error::new(format!("`{}` does not take {}", op.name(), listed(&types)));
            op.result_type(&types).ok_or_else(refusal)?
        }
        Expression::Swizzle(value, components) => vector(ty(value)?.scalar, components.len())?,
        Expression::Compose(parts) => {
            let types = types(parts)?;
            let scalar = types.first().map_or(Scalar::F32, |first| first.scalar);
            require!(
                types.iter().all(|ty| ty.scalar == scalar),
                "a vector has one scalar type, but its parts are {}",
                listed(&types)
            );
            vector(scalar, types.iter().map(|ty| usize::from(ty.width)).sum())?
        }
        Expression::Convert(to, value) | Expression::Bitcast(to, value) => {
            to.vector(ty(value)?.width)
        }
        Expression::Variable(variable, _) => item(&module.variables, variable.0, "variable")?.ty,
        Expression::Input(input, _) | Expression::Evaluate(input, _) => {
            item(&module.inputs, input.0, "input")?.ty
        }
        Expression::BufferSize(_) | Expression::SampleCount(_) => Type::U32,
        Expression::Sample { lookup, .. } if lookup.reference.is_some() => Type::F32,
        Expression::Sample { lookup: Lookup { texture, .. }, .. }
        | Expression::Gather { lookup: Lookup { texture, .. }, .. }
        | Expression::Load { texture, .. } => {
            item(&module.textures, texture.0, "texture")?.scalar.vector(4)
        }
        Expression::LevelOfDetail(_) | Expression::SamplePosition(..) => Scalar::F32.vector(2),
        Expression::TextureSize(..) => Scalar::U32.vector(4),
    })
}

/// The rules for operands, which are known to be values of `function`.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub module: &'a Module,
    pub function: &'a Function,
}

impl<'a> Rules<'a> {
    /// Checks an expression, and gives its type.
    pub fn expression(self, expression: &Expression) -> Result<Type, Error> {
        let ty = expression_type(self.module, self.function, expression)?;
        check_type(ty)?;
        if expression.takes_derivatives() {
            check_pixel_stage(self.module, "take derivatives or sample with an implicit level")?;
        }
        self.operands(expression).map(|()| ty)
    }

    fn operands(self, expression: &Expression) -> Result<(), Error> {
        match *expression {
            Expression::Apply(..) | Expression::Compose(_) | Expression::Convert(..) => Ok(()),
            Expression::Literal(ty, bits) => {
                let (used, unused) = bits.split_at(ty.width.into());
                require!(unused.iter().all(|&word| word == 0), "a literal has bits past its width");
                check_bits(ty.scalar, used)
            }
            Expression::Swizzle(value, ref components) => {
                let ty = self.function[value].ty;
                for &component in components {
                    require!(component < ty.width, "{ty} has no component {}", letter(component));
                }
                Ok(())
            }
            Expression::Bitcast(to, value) => {
                let from = self.function[value].ty.scalar;
                require!(to != Scalar::Bool && from != Scalar::Bool, "a bool cannot be bitcast");
                Ok(())
            }
            Expression::Variable(variable, index) => self.variable(variable, index).map(drop),
            Expression::Input(input, vertex) => self.input(&self.module[input], vertex),
            Expression::Evaluate(input, point) => self.evaluate(&self.module[input], point),
            Expression::Read { buffer, ty, offset, index } => {
                self.words(Address { buffer, offset, index }, ty).map(drop)
            }
            Expression::BufferSize(buffer) => {
                item(&self.module.buffers, buffer.0, "buffer").map(drop)
            }
            Expression::Sample { lookup, level, offset } => self.sample(lookup, level, offset),
            Expression::Gather { lookup, channel, offset } => self.gather(lookup, channel, offset),
            Expression::LevelOfDetail(lookup) => {
                let (texture, _) = self.filtered(lookup)?;
                require!(lookup.reference.is_none(), "a level of detail takes no reference");
                self.floats(lookup.coordinate, texture.dimension.axes(), "the coordinate")
            }
            Expression::Load { texture, coordinate, level } => {
                let Texture { name, dimension, .. } = self.texture(texture)?;
                require!(!dimension.is_cube(), "`{name}` is a cube, which cannot be loaded from");
                self.integers(coordinate, dimension.coordinates(), "the coordinate")?;
                self.integers(level, 1, "the level or sample")
            }
            Expression::TextureSize(texture, level) => {
                self.texture(texture)?;
                self.integers(level, 1, "the level")
            }
            Expression::SampleCount(texture) => self.samples_of(texture),
            Expression::SamplePosition(texture, sample) => {
                self.samples_of(texture)?;
                self.integers(sample, 1, "the sample")
            }
        }
    }

    pub fn typed(self, value: Value, expected: Type, role: &str) -> Result<(), Error> {
        let ty = self.function[value].ty;
        require!(ty == expected, "{role} must be {expected}, not {ty}");
        Ok(())
    }

    fn floats(self, value: Value, width: u8, role: &str) -> Result<(), Error> {
        self.typed(value, Scalar::F32.vector(width), role)
    }

    pub fn integers(self, value: Value, width: u8, role: &str) -> Result<(), Error> {
        let ty = self.function[value].ty;
        let (signed, unsigned) = (Scalar::I32.vector(width), Scalar::U32.vector(width));
        require!(ty == signed || ty == unsigned, "{role} must be {signed} or {unsigned}, not {ty}");
        Ok(())
    }

    pub fn variable(self, id: VariableId, index: Option<Value>) -> Result<&'a Variable, Error> {
        let variable = item(&self.module.variables, id.0, "variable")?;
        let (name, is_array) = (&variable.name, variable.length.is_some());
        match index {
            None => require!(!is_array, "`{name}` is an array, and needs an index"),
            Some(index) => {
                require!(is_array, "`{name}` is not an array");
                self.integers(index, 1, "an index")?;
            }
        }
        Ok(variable)
    }

    fn input(self, port: &Port, vertex: Option<Value>) -> Result<(), Error> {
        use SystemValue::{GeometryInstance, PrimitiveId, ViewIndex};
        let per_vertex = matches!(self.module.stage, Stage::Geometry(_))
            && !matches!(port.binding, Binding::System(PrimitiveId | GeometryInstance | ViewIndex));
        let takes = if per_vertex { "needs the" } else { "takes no" };
        require!(vertex.is_some() == per_vertex, "`{}` {takes} number of a vertex", port.name);
        vertex.map_or(Ok(()), |vertex| self.integers(vertex, 1, "the number of a vertex"))
    }

    fn evaluate(self, port: &Port, point: Point) -> Result<(), Error> {
        check_pixel_stage(self.module, "evaluate an input")?;
        require!(
            matches!(port.binding, Binding::Register { .. }),
            "`{}` is a system value, which cannot be evaluated",
            port.name
        );
        match point {
            Point::Centroid => Ok(()),
            Point::Sample(sample) => self.integers(sample, 1, "the sample"),
            Point::Offset(offset) => self.integers(offset, 2, "the offset"),
        }
    }

    /// Checks an access to a `ty` in a buffer, and gives that buffer.
    pub fn words(self, address: Address, ty: Type) -> Result<&'a Buffer, Error> {
        let Address { buffer, offset, index } = address;
        let buffer = item(&self.module.buffers, buffer.0, "buffer")?;
        require!(
            ty.scalar != Scalar::Bool,
            "a bool cannot be read from a buffer, or written to one"
        );
        require!(offset.is_multiple_of(4), "the offset {offset} is not a multiple of 4");
        let Some((index, stride)) = index else { return Ok(buffer) };
        require!(
            stride > 0 && stride.is_multiple_of(4),
            "the stride {stride} is not a positive multiple of 4"
        );
        self.integers(index, 1, "an index").map(|()| buffer)
    }

    pub fn texture(self, texture: TextureId) -> Result<&'a Texture, Error> {
        item(&self.module.textures, texture.0, "texture")
    }

    fn samples_of(self, texture: Option<TextureId>) -> Result<(), Error> {
        match texture {
            Some(texture) => self.texture(texture).map(drop),
            None => check_pixel_stage(self.module, "ask about the targets' samples"),
        }
    }

    fn filtered(self, lookup: Lookup) -> Result<(&'a Texture, &'a Sampler), Error> {
        let texture @ Texture { name, dimension, .. } = self.texture(lookup.texture)?;
        require!(
            *dimension != Dimension::Buffer && !dimension.is_multisampled(),
            "`{name}` is a buffer or is multisampled, so it can only be loaded from"
        );
        require!(!texture.writable, "`{name}` is writable, so it cannot be sampled");
        Ok((texture, item(&self.module.samplers, lookup.sampler.0, "sampler")?))
    }

    fn lookup(self, lookup: Lookup) -> Result<&'a Texture, Error> {
        let (texture, Sampler { name, comparison, .. }) = self.filtered(lookup)?;
        self.floats(lookup.coordinate, texture.dimension.coordinates(), "the coordinate")?;
        let Some(reference) = lookup.reference else {
            require!(!comparison, "`{name}` is a comparison sampler, and needs a reference");
            return Ok(texture);
        };
        require!(*comparison, "`{name}` is not a comparison sampler, so it takes no reference");
        require!(
            texture.scalar == Scalar::F32 && texture.dimension != Dimension::D3,
            "`{}` is a volume or holds integers, so it cannot be compared with",
            texture.name
        );
        self.floats(reference, 1, "the reference").map(|()| texture)
    }

    fn sample(self, lookup: Lookup, level: Level, offset: [i8; 3]) -> Result<(), Error> {
        let Texture { name, dimension, .. } = self.lookup(lookup)?;
        let axes = if dimension.is_cube() { 0 } else { dimension.axes() };
        let (used, unused) = offset.split_at(axes.into());
        require!(used.iter().all(|texels| (-8..8).contains(texels)), "an offset is from -8 to 7");
        require!(unused.iter().all(|&texels| texels == 0), "`{name}` takes {axes} offsets");
        match level {
            Level::Implicit => Ok(()),
            Level::Bias(bias) => self.floats(bias, 1, "the bias"),
            Level::Explicit(level) => self.floats(level, 1, "the level"),
            Level::Gradient(x, y) => [x, y]
                .into_iter()
                .try_for_each(|gradient| self.floats(gradient, dimension.axes(), "a gradient")),
        }
    }

    fn gather(self, lookup: Lookup, channel: u8, offset: Option<Value>) -> Result<(), Error> {
        let Texture { name, dimension, .. } = self.lookup(lookup)?;
        require!(
            dimension.is_cube() || dimension.axes() == 2,
            "`{name}` is neither 2D nor a cube, so it cannot be gathered from"
        );
        require!(channel < 4, "the channel is 0 to 3, not {channel}");
        let Some(offset) = offset else { return Ok(()) };
        require!(!dimension.is_cube(), "`{name}` is a cube, which takes no offset");
        self.integers(offset, 2, "the offset")
    }
}
