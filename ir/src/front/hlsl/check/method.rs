//! Checks the methods of textures and streams, and Direct3D 9's sampling functions.

use super::Checker;
use super::call::listed;
use super::convert::converts;
use super::expression::{node, nothing, number, sequence};
use super::memory::index_width;
use crate::front::hlsl::fault::{Result, ensure, fail, unsupported};
use crate::front::hlsl::program::*;
use crate::front::hlsl::syntax::{Name, Operator};
use crate::front::hlsl::types::{Base, Object, ObjectKind, Shape, Type};
use crate::{Dimension, Location, Op};

pub fn access(
    method: Method,
    arguments: Vec<(Role, Expression)>,
    ty: Type,
    at: Location,
) -> Expression {
    node(Kind::Access(Access { method, arguments }), ty, at)
}

/// Whether an argument of an intrinsic can give `width` components.
pub fn fits_width(shape: Shape, width: u8) -> bool {
    match shape {
        Shape::Scalar => true,
        Shape::Vector(given) => given >= width,
        Shape::Matrix(..) => false,
    }
}

/// A method of a texture, up to its optional arguments.
struct Signature {
    method: Method,
    /// The kind of sampler that comes first, if any.
    sampler: Option<ObjectKind>,
    /// The role, base and width of each number.
    numbers: Vec<(Role, Base, u8)>,
    /// The numbers of offsets that may follow.
    offsets: &'static [usize],
    result: Type,
}

fn texture_signature(name: &str, dimension: Dimension, element: &Type) -> Option<Signature> {
    use {Base::*, Role::*};
    let (axes, coordinates) = (dimension.axes(), dimension.coordinates());
    let is_filtered = dimension != Dimension::Buffer && !dimension.is_multisampled();
    let offsets: &[usize] = if dimension.is_cube() { &[0] } else { &[0, 1] };
    let sample = |rest: &[(Role, Base, u8)]| Signature {
        method: Method::Sample,
        sampler: Some(ObjectKind::Sampler(None)),
        numbers: [&[(Coordinate, Float, coordinates)], rest].concat(),
        offsets,
        result: element.clone(),
    };
    let compare = |result| Signature {
        sampler: Some(ObjectKind::ComparisonSampler),
        result,
        ..sample(&[(Reference, Float, 1)])
    };
    let unsampled = |method, numbers| Signature { method, sampler: None, numbers, ..sample(&[]) };
    Some(match name {
        "Load" if dimension == Dimension::Buffer => {
            Signature { offsets: &[0], ..unsampled(Method::Load, vec![(Coordinate, Int, 1)]) }
        }
        "Load" if dimension.is_multisampled() => {
            unsampled(Method::Load, vec![(Coordinate, Int, coordinates), (Level, Int, 1)])
        }
        "Load" if !dimension.is_cube() => {
            unsampled(Method::Load, vec![(Coordinate, Int, coordinates + 1)])
        }
        "GetSamplePosition" if dimension.is_multisampled() => Signature {
            offsets: &[0],
            result: Float.vector(2),
            ..unsampled(Method::SamplePosition, vec![(Level, Int, 1)])
        },
        _ if !is_filtered => return None,
        "Sample" => sample(&[]),
        "SampleBias" => sample(&[(Bias, Float, 1)]),
        "SampleLevel" => sample(&[(Level, Float, 1)]),
        "SampleGrad" => sample(&[(GradientX, Float, axes), (GradientY, Float, axes)]),
        "SampleCmp" | "SampleCmpLevelZero" if dimension != Dimension::D3 => compare(Float.single()),
        "CalculateLevelOfDetail" | "CalculateLevelOfDetailUnclamped" => Signature {
            method: Method::LevelOfDetail { is_clamped: name.ends_with("Detail") },
            numbers: vec![(Coordinate, Float, axes)],
            offsets: &[0],
            result: Float.single(),
            ..sample(&[])
        },
        _ if axes == 2 || dimension.is_cube() => {
            let rest = name.strip_prefix("Gather")?;
            let color = rest.strip_prefix("Cmp").unwrap_or(rest);
            let position =
                ["", "Red", "Green", "Blue", "Alpha"].iter().position(|it| *it == color)?;
            let result = element.components().first()?.base()?.vector(4);
            Signature {
                method: Method::Gather { channel: position.saturating_sub(1) as u8 },
                offsets: if position == 0 || dimension.is_cube() { offsets } else { &[0, 1, 4] },
                ..if color == rest { Signature { result, ..sample(&[]) } } else { compare(result) }
            }
        }
        _ => return None,
    })
}

impl Checker {
    /// An argument as `width` numbers of type `base`, if it can give them.
    pub(super) fn argument(
        &mut self,
        given: &Expression,
        base: Base,
        width: u8,
    ) -> Result<Option<Expression>> {
        let fits = given.ty.numeric().is_some_and(|numeric| fits_width(numeric.shape, width));
        fits.then(|| self.coerce(given.clone(), &base.vector(width))).transpose()
    }

    pub(super) fn object_method(
        &mut self,
        object: Expression,
        name: &Name,
        arguments: &[Expression],
        at: Location,
    ) -> Result<Expression> {
        use ObjectKind::*;
        let ty = object.ty.clone();
        let missing = || fail!(name.location, "`{ty}` has no method `{}`", name.text);
        let Some(Object { kind, element, .. }) = ty.object() else { return missing() };
        let mut roles = vec![(Role::Object, object.clone())];
        let call = match (*kind, &*name.text, arguments) {
            (Unsupported(features), ..) => return unsupported(at, features),
            (_, "GetDimensions", _) if matches!(kind.class(), Some('t' | 'u')) => {
                self.dimensions(roles, *kind, arguments, at)?
            }
            (Texture(dimension), method, _) => {
                let Some(signature) = texture_signature(method, dimension, element) else {
                    return missing();
                };
                if method == "SampleCmpLevelZero" {
                    roles.push((Role::Level, number(0.0, Base::Float, at)));
                }
                self.texture_call(roles, &signature, dimension, arguments, at)?
            }
            (SubpassInput(dimension), "SubpassLoad", _)
                if arguments.len() == usize::from(dimension.is_multisampled()) =>
            {
                for sample in arguments {
                    roles.push((Role::Level, self.convert(sample.clone(), &Base::Int.single())?));
                }
                Some(access(Method::LoadHere, roles, element.clone(), at))
            }
            (Stream(_), "Append", [vertex]) => {
                roles.push((Role::Vertex, self.convert(vertex.clone(), element)?));
                Some(access(Method::Append, roles, Type::Void, at))
            }
            (Stream(_), "RestartStrip", []) => {
                Some(access(Method::RestartStrip, roles, Type::Void, at))
            }
            (_, method, _) => self.memory_method(object, method, arguments, at)?,
        };
        call.map_or_else(
            || fail!(at, "`{ty}` has no `{}` that takes ({})", name.text, listed(arguments)),
            Ok,
        )
    }

    fn texture_call(
        &mut self,
        mut roles: Vec<(Role, Expression)>,
        signature: &Signature,
        dimension: Dimension,
        mut arguments: &[Expression],
        at: Location,
    ) -> Result<Option<Expression>> {
        if let Some(kind) = signature.sampler {
            match arguments.split_off_first() {
                Some(sampler) if sampler.ty.object().is_some_and(|it| it.kind == kind) => {
                    roles.push((Role::Sampler, sampler.clone()));
                }
                _ => return Ok(None),
            }
        }
        let Some(optional) = arguments.len().checked_sub(signature.numbers.len()) else {
            return Ok(None);
        };
        let offsets =
            signature.offsets.iter().copied().rfind(|&count| count <= optional).unwrap_or(0);
        let offsets = std::iter::repeat_n((Role::Offset, Base::Int, dimension.axes()), offsets);
        let mut arguments = arguments.iter();
        for ((role, base, width), given) in
            signature.numbers.iter().copied().chain(offsets).zip(&mut arguments)
        {
            let Some(argument) = self.argument(given, base, width)? else { return Ok(None) };
            roles.push((role, argument));
        }
        let can_clamp =
            signature.method == Method::Sample && roles.iter().all(|it| it.0 != Role::Level);
        if can_clamp
            && let Some(clamp) = arguments.next()
            && !clamp.constant().is_some_and(|it| **it == [0.0])
        {
            return unsupported(clamp.location, "level-of-detail clamps (tiled resources)");
        }
        let call = access(signature.method, roles, signature.result.clone(), at);
        match (arguments.as_slice(), signature.method) {
            ([], _) => Ok(Some(call)),
            ([status], Method::Sample | Method::Gather { .. } | Method::Load) => {
                self.with_status(call, status)
            }
            _ => Ok(None),
        }
    }

    fn dimensions(
        &mut self,
        mut roles: Vec<(Role, Expression)>,
        kind: ObjectKind,
        mut targets: &[Expression],
        at: Location,
    ) -> Result<Option<Expression>> {
        let (mut count, has_levels) = match kind {
            _ if kind.is_structured() => (2, false),
            ObjectKind::RwTexture(it) => (it.coordinates(), false),
            ObjectKind::Texture(Dimension::Cube) => (2, true),
            ObjectKind::Texture(Dimension::CubeArray) => (3, true),
            ObjectKind::Texture(it) if it.is_multisampled() => (it.coordinates() + 1, false),
            ObjectKind::Texture(it) => (it.coordinates(), it != Dimension::Buffer),
            _ => (1, false),
        };
        if has_levels && targets.len() == usize::from(count) + 2 {
            let Some(level) = self.argument(&targets[0], Base::Uint, 1)? else { return Ok(None) };
            roles.push((Role::Level, level));
            (count, targets) = (count + 1, &targets[1..]);
        }
        if targets.len() != count.into() || targets.iter().any(|target| target.ty.size() != 1) {
            return Ok(None);
        }
        let mut steps = Vec::new();
        let all =
            self.hold(access(Method::Dimensions, roles, Base::Uint.vector(count), at), &mut steps);
        for (position, target) in targets.iter().enumerate() {
            let value = self.part(all.clone(), position, Base::Uint.single(), at)?;
            steps.push(self.assign(target.clone(), value, at)?);
        }
        Ok(Some(sequence(steps, nothing(at))))
    }

    /// `object.Length`, if it has one.
    pub(super) fn extent(
        &mut self,
        object: Expression,
        at: Location,
    ) -> Result<Option<Expression>> {
        let width = match object.ty.object().map(|object| object.kind) {
            Some(ObjectKind::Texture(dimension)) if !dimension.is_cube() => dimension.coordinates(),
            Some(ObjectKind::RwTexture(dimension)) => dimension.coordinates(),
            Some(kind) if kind.is_structured() => 1,
            Some(ObjectKind::Unsupported(features)) => return unsupported(at, features),
            _ => return Ok(None),
        };
        Ok(Some(access(
            Method::Dimensions,
            vec![(Role::Object, object)],
            Base::Uint.vector(width),
            at,
        )))
    }

    /// A `call` that also writes a status. No resource is tiled, so all memory is mapped.
    pub(super) fn with_status(
        &mut self,
        call: Expression,
        status: &Expression,
    ) -> Result<Option<Expression>> {
        if status.ty != Base::Uint.single() {
            return Ok(None);
        }
        let (at, mut steps) = (status.location, Vec::new());
        let result = self.hold(call, &mut steps);
        steps.push(self.assign(status.clone(), number(u32::MAX.into(), Base::Uint, at), at)?);
        Ok(Some(sequence(steps, result)))
    }

    /// `object[index]`, or with a member and a level, `object.mips[level][index]`.
    pub(super) fn texel(
        &mut self,
        object: Expression,
        level: Option<(&Name, Expression)>,
        index: Expression,
        at: Location,
    ) -> Result<Expression> {
        let (dimension, element) = match object.ty.object() {
            Some(Object { kind: ObjectKind::Unsupported(features), .. }) => {
                return unsupported(at, features);
            }
            Some(Object { kind: ObjectKind::Texture(it), element, .. }) if !it.is_cube() => {
                (*it, element.clone())
            }
            Some(Object { kind, element, .. })
                if level.is_none()
                    && let Some(width) = index_width(*kind) =>
            {
                let element = element.clone();
                return Ok(node(Kind::Element(object, self.position(index, width)?), element, at));
            }
            _ => fail!(at, "`{}` cannot be indexed", object.ty),
        };
        let level = match level {
            Some((name, level)) => {
                let exists = dimension != Dimension::Buffer
                    && dimension.is_multisampled() == (*name.text == *"sample");
                ensure!(exists, name.location, "`{}` has no member `{}`", object.ty, name.text);
                self.position(level, 1)?
            }
            None => number(0.0, Base::Uint, at),
        };
        let coordinate = self.position(index, dimension.coordinates())?;
        let roles =
            vec![(Role::Object, object), (Role::Level, level), (Role::Coordinate, coordinate)];
        Ok(access(Method::Load, roles, element, at))
    }

    /// A call of a function such as `tex2Dlod`, if `name` is one.
    pub(super) fn legacy_sample(
        &mut self,
        name: &str,
        arguments: &[Expression],
        at: Location,
    ) -> Result<Option<Expression>> {
        use Dimension::*;
        let shapes = [("tex1D", D1), ("tex2D", D2), ("tex3D", D3), ("texCUBE", Cube)];
        let found =
            shapes.iter().find_map(|(prefix, shape)| Some((name.strip_prefix(prefix)?, *shape)));
        let Some((variant, dimension)) = found else { return Ok(None) };
        self.program.samples_as_legacy = true;
        let axes = dimension.axes();
        let widths = match (variant, arguments.len()) {
            ("", 4) | ("grad", _) => vec![axes; 3],
            ("", _) => vec![axes],
            ("bias" | "lod" | "proj", _) => vec![4],
            _ => return Ok(None),
        };
        let sampler = ObjectKind::Sampler(Some(dimension)).holding(Type::Void, 0);
        let pairs = arguments.iter().skip(1).zip(&widths);
        let numbers: Option<Vec<_>> = pairs
            .map(|(it, &width)| self.argument(it, Base::Float, width))
            .collect::<Result<_>>()?;
        let fits = arguments.len() == widths.len() + 1 && converts(&arguments[0].ty, &sampler);
        let Some(mut numbers) = numbers.filter(|_| fits) else {
            fail!(at, "`{name}` does not take ({})", listed(arguments));
        };
        let (mut steps, mut roles) = (Vec::new(), vec![(Role::Sampler, arguments[0].clone())]);
        if widths == [4] {
            let all = self.hold(numbers.remove(0), &mut steps);
            let last = self.part(all.clone(), 3, Base::Float.single(), at)?;
            let mut coordinate = self.coerce(all, &Base::Float.vector(axes))?;
            match variant {
                "proj" => {
                    coordinate = self.binary(Operator::Arithmetic(Op::Div), coordinate, last, at)?
                }
                "lod" => roles.push((Role::Level, last)),
                _ => roles.push((Role::Bias, last)),
            }
            numbers.push(coordinate);
        }
        roles.extend([Role::Coordinate, Role::GradientX, Role::GradientY].into_iter().zip(numbers));
        Ok(Some(sequence(
            steps,
            access(Method::SampleCombined(dimension), roles, Base::Float.vector(4), at),
        )))
    }
}
