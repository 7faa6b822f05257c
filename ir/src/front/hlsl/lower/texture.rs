//! Lowers the methods of textures, buffers and streams.

use super::Lowering;
use super::cell::{Cell, Handle, constants};
use super::resource::texel_scalar;
use crate::front::hlsl::fault::{Result, ensure, fail};
use crate::front::hlsl::program::{Access, Method, Role};
use crate::front::hlsl::syntax::Dialect;
use crate::front::hlsl::types::{Object, Type};
use crate::{
    Action, Dimension, Expression, Level, Lookup, Model, Op, Scalar, Texture, TextureId, Value,
};

/// The values of a method's arguments.
#[derive(Clone)]
struct Arguments(Vec<(Role, Vec<Cell>)>);

impl Arguments {
    fn all(&self, role: Role) -> impl Iterator<Item = &[Cell]> {
        self.0.iter().filter(move |it| it.0 == role).map(|it| &it.1[..])
    }

    /// No cells, if there is no such argument.
    fn get(&self, role: Role) -> &[Cell] {
        self.all(role).next().unwrap_or_default()
    }
}

impl Lowering<'_> {
    pub(super) fn require_model(&self, model: Model, what: &str) -> Result<()> {
        super::model::require(self.profile.model, model, what, self.at)
    }

    pub(super) fn access(&mut self, access: &Access, ty: &Type) -> Result<Vec<Cell>> {
        let values = access.arguments.iter().map(|(role, it)| Ok((*role, self.value(it)?)));
        let arguments = Arguments(values.collect::<Result<_>>()?);
        let is_undefined = |role| arguments.get(role).iter().any(|cell| cell.is_undefined());
        if [Role::Coordinate, Role::Level, Role::Bias, Role::Reference]
            .into_iter()
            .any(is_undefined)
        {
            return Ok(Cell::garbage(ty));
        }
        self.resolved_access(access, arguments, ty)
    }

    /// Makes an access for each of the resources that its arguments may turn out to be.
    fn resolved_access(
        &mut self,
        access: &Access,
        arguments: Arguments,
        ty: &Type,
    ) -> Result<Vec<Cell>> {
        for (position, (_, cells)) in arguments.0.iter().enumerate() {
            let [Cell::Object(handle @ Handle::Chosen(_))] = cells[..] else { continue };
            let values = self.with_resource(handle, |this, resource| {
                let mut arguments = arguments.clone();
                arguments.0[position].1 = vec![Cell::Object(Handle::Fixed(resource))];
                let cells = this.resolved_access(access, arguments, ty)?;
                Ok(cells.chunks(4).map(|cells| this.gather(cells)).collect())
            })?;
            return Ok(values.into_iter().flat_map(|value| self.lanes(value)).collect());
        }
        let object =
            access.arguments.iter().find(|it| it.0 == Role::Object).and_then(|it| it.1.ty.object());
        let cells = match (access.method, object) {
            (Method::Append, _) => {
                self.write_outputs(|_| arguments.get(Role::Vertex))?;
                self.builder.push(Action::Emit);
                Vec::new()
            }
            (Method::RestartStrip, _) => {
                self.builder.push(Action::Cut);
                Vec::new()
            }
            (Method::SampleCombined(dimension), _) => self.sample_combined(dimension, arguments)?,
            (_, Some(object)) => match object.kind.dimension() {
                Some(dimension) => {
                    self.texture_method(access.method, object, dimension, &arguments)?
                }
                None => self.buffer_method(access.method, &arguments, ty.size())?,
            },
            (_, None) => self.sample_query(None, &arguments)?,
        };
        Ok(self.reshape(cells, ty))
    }

    fn computed(&mut self, expression: Expression) -> Vec<Cell> {
        let value = self.builder.define(expression);
        self.lanes(value)
    }

    fn optional(&mut self, arguments: &Arguments, role: Role) -> Option<Value> {
        arguments.all(role).next().map(|cells| self.gather(cells))
    }

    fn buffer_method(
        &mut self,
        method: Method,
        arguments: &Arguments,
        words: usize,
    ) -> Result<Vec<Cell>> {
        let (buffer, _) = self.buffer(self.fixed(arguments.get(Role::Object)[0])?)?;
        if matches!(method, Method::Increment | Method::Decrement) {
            return self.count(buffer, method == Method::Increment);
        }
        let (stride, ty) = (self.builder.module()[buffer].size, Scalar::U32.vector(words as u8));
        if method == Method::Load {
            let address = self.gather(arguments.get(Role::Coordinate));
            let index = Some((self.word_at(address), 4));
            return Ok(self.computed(Expression::Read { buffer, ty, offset: 0, index }));
        }
        let operands =
            [self.builder.define(Expression::BufferSize(buffer)), self.builder.u32(stride.max(1))];
        Ok(vec![
            Cell::Lane(self.builder.apply(Op::Div, &operands), 0),
            Cell::Constant(Scalar::U32, stride),
        ])
    }

    /// The position of a sample if one is given, else their number.
    fn sample_query(
        &mut self,
        texture: Option<TextureId>,
        arguments: &Arguments,
    ) -> Result<Vec<Cell>> {
        self.require_model(Model::Sm4_1, "asking about samples")?;
        let sample = self.optional(arguments, Role::Level);
        Ok(self.computed(sample.map_or(Expression::SampleCount(texture), |it| {
            Expression::SamplePosition(texture, it)
        })))
    }

    fn texture_method(
        &mut self,
        method: Method,
        object: &Object,
        dimension: Dimension,
        arguments: &Arguments,
    ) -> Result<Vec<Cell>> {
        if dimension == Dimension::CubeArray || dimension.is_multisampled() && object.samples == 0 {
            self.require_model(
                Model::Sm4_1,
                "a cube array, or a multisampled texture with no count,",
            )?;
        }
        ensure!(object.samples <= 32, self.at, "a texture has at most 32 samples");
        let scalar = texel_scalar(object);
        let texture =
            self.texture(self.fixed(arguments.get(Role::Object)[0])?, dimension, scalar)?;
        match method {
            Method::Load => {
                let is_fixed = constants(arguments.get(Role::Level)).is_some();
                if dimension.is_multisampled() && self.profile.model == Model::Sm4_0 && !is_fixed {
                    return self.unresolved("in shader model 4.0, the number of a sample");
                }
                self.load_texel(texture, dimension, arguments)
            }
            Method::LoadHere => {
                let position = self.pixel_position()?;
                let coordinate = self.builder.convert(Scalar::I32, position);
                let level =
                    self.optional(arguments, Role::Level).unwrap_or_else(|| self.builder.u32(0));
                Ok(self.computed(Expression::Load { texture, coordinate, level }))
            }
            Method::Dimensions => {
                Ok(self.dimensions(texture, dimension, object.samples, arguments))
            }
            Method::SamplePosition => self.sample_query(Some(texture), arguments),
            _ => {
                let lookup = self.lookup(texture, false, arguments)?;
                match method {
                    Method::Gather { channel } => self.gather_texels(lookup, channel, arguments),
                    Method::LevelOfDetail { is_clamped } => Ok(vec![
                        self.computed(Expression::LevelOfDetail(lookup))[usize::from(!is_clamped)],
                    ]),
                    _ => self.sample(lookup, arguments),
                }
            }
        }
    }

    fn lookup(
        &mut self,
        texture: TextureId,
        is_combined: bool,
        arguments: &Arguments,
    ) -> Result<Lookup> {
        let (handle, reference) = (
            self.fixed(arguments.get(Role::Sampler)[0])?,
            self.optional(arguments, Role::Reference),
        );
        let sampler = self.sampler(handle, reference.is_some(), is_combined.then_some(texture));
        Ok(Lookup {
            texture,
            sampler,
            coordinate: self.gather(arguments.get(Role::Coordinate)),
            reference,
        })
    }

    /// The texel offset, which is part of the instruction.
    fn immediate_offset(&self, arguments: &Arguments) -> Result<[i8; 3]> {
        let Some(given) = constants(arguments.get(Role::Offset)) else {
            return self.unresolved("a texel offset");
        };
        if given.iter().any(|texels| !(-8.0..8.0).contains(texels)) {
            fail!(self.at, "a texel offset is from -8 to 7");
        }
        Ok(std::array::from_fn(|axis| given.get(axis).map_or(0, |&texels| texels as i8)))
    }

    fn sample(&mut self, lookup: Lookup, arguments: &Arguments) -> Result<Vec<Cell>> {
        // The validator has its own words for comparing with integers.
        let Texture { name, scalar, .. } = &self.builder.module()[lookup.texture];
        let can_filter = *scalar == Scalar::F32
            || lookup.reference.is_some()
            || self.program.dialect == Dialect::Vulkan;
        ensure!(can_filter, self.at, "`{name}` holds integers, which cannot be filtered");
        let roles = [Role::Level, Role::Bias, Role::GradientX, Role::GradientY];
        let level = match roles.map(|role| self.optional(arguments, role)) {
            [Some(level), ..] => Level::Explicit(level),
            [_, Some(bias), ..] => Level::Bias(bias),
            [.., Some(x), Some(y)] => Level::Gradient(x, y),
            _ => Level::Implicit,
        };
        let offset = self.immediate_offset(arguments)?;
        Ok(self.computed(Expression::Sample { lookup, level, offset }))
    }

    fn sample_combined(
        &mut self,
        mut dimension: Dimension,
        mut arguments: Arguments,
    ) -> Result<Vec<Cell>> {
        // Direct3D 9 has no 1D textures: fxc reads along the middle of a 2D one.
        if dimension == Dimension::D1 {
            dimension = Dimension::D2;
            for (role, cells) in &mut arguments.0 {
                match role {
                    Role::Coordinate => cells.push(Cell::number(Scalar::F32, 0.5)),
                    Role::GradientX | Role::GradientY => cells.push(Cell::number(Scalar::F32, 0.0)),
                    _ => {}
                }
            }
        }
        let texture =
            self.texture(self.fixed(arguments.get(Role::Sampler)[0])?, dimension, Scalar::F32)?;
        self.lookup(texture, true, &arguments).and_then(|lookup| self.sample(lookup, &arguments))
    }

    fn gather_texels(
        &mut self,
        lookup: Lookup,
        channel: u8,
        arguments: &Arguments,
    ) -> Result<Vec<Cell>> {
        if self.profile.model == Model::Sm4_1 && channel == 0 && lookup.reference.is_none() {
            self.immediate_offset(arguments)?;
        }
        // Each of four offsets gives its own texel of the footprint that it moves.
        let offsets: Vec<Value> =
            arguments.all(Role::Offset).map(|cells| self.gather(cells)).collect();
        let mut gather = |offset| self.computed(Expression::Gather { lookup, channel, offset });
        Ok(match offsets[..] {
            [] | [_] => gather(offsets.first().copied()),
            _ => (0..).zip(offsets).map(|(lane, offset)| gather(Some(offset))[lane]).collect(),
        })
    }

    fn load_texel(
        &mut self,
        texture: TextureId,
        dimension: Dimension,
        arguments: &Arguments,
    ) -> Result<Vec<Cell>> {
        let (position, level) =
            arguments.get(Role::Coordinate).split_at(dimension.coordinates().into());
        let level = level.iter().chain(arguments.get(Role::Level)).next();
        let level = self.gather(&[level.copied().unwrap_or(Cell::Constant(Scalar::U32, 0))]);
        let (mut coordinate, offset) = (self.gather(position), self.immediate_offset(arguments)?);
        if offset != [0; 3] {
            let cells = offset.map(|texels| Cell::number(Scalar::I32, texels.into()));
            let offset = self.gather(&cells[..position.len()]);
            coordinate = self.builder.apply(Op::Add, &[coordinate, offset]);
        }
        Ok(self.computed(Expression::Load { texture, coordinate, level }))
    }

    fn dimensions(
        &mut self,
        texture: TextureId,
        dimension: Dimension,
        samples: u32,
        arguments: &Arguments,
    ) -> Vec<Cell> {
        let level = self.optional(arguments, Role::Level).unwrap_or_else(|| self.builder.u32(0));
        let size = self.computed(Expression::TextureSize(texture, level));
        let extents = dimension.coordinates() - u8::from(dimension.is_cube());
        let last = match samples {
            _ if !dimension.is_multisampled() => size[3],
            0 => self.computed(Expression::SampleCount(Some(texture)))[0],
            _ => Cell::Constant(Scalar::U32, samples),
        };
        [&size[..extents.into()], &[last]].concat()
    }
}
