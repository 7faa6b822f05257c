//! Carries out the calls that stand for [`Intrinsic`]s.

use naga::{Expression as E, ImageQuery};

use super::item::{Index, Item};
use super::texture::Sampling;
use super::{Expr, Lowerer};
use crate::front::naga::Result;
use crate::front::naga::intrinsic::{Function, Intrinsic, Operand};
use crate::front::naga::program::Role;
use crate::{
    Action, Binding, Error, Expression, Level, Lookup, Op, Point, Port, Scalar, SystemValue, Value,
};

fn misuse() -> Error {
    Error::new("the function has the wrong arguments")
}

/// The arguments of a texture function, by their meaning.
#[derive(Default)]
struct Operands<'p> {
    coordinate: Option<Value>,
    reference: Option<Value>,
    divisor: Option<Value>,
    level: Option<Level>,
    offset: Option<Item<'p>>,
    offsets: Option<Item<'p>>,
    channel: u8,
}

impl<'p> Lowerer<'p> {
    pub fn intrinsic(
        &mut self,
        intrinsic: &Intrinsic,
        callee: &naga::Function,
        arguments: &[Expr],
    ) -> Result<Option<Item<'p>>> {
        self.spend(16)?;
        let result = match (&intrinsic.function, arguments) {
            (Function::Demote, _) => {
                self.builder.push(Action::Discard);
                return Ok(None);
            }
            (Function::AtCentroid, &[input]) => self.interpolant(input, Point::Centroid)?,
            (Function::AtSample, &[input, sample]) => {
                let sample = self.operand(sample)?;
                self.interpolant(input, Point::Sample(sample))?
            }
            (Function::AtOffset, &[input, offset]) => {
                let offset = self.operand(offset)?;
                let sixteenths = self.builder.formula([offset], |[offset]| {
                    (offset * 16.0).apply(Op::Floor).max(-8.0).min(7.0).to(Scalar::I32)
                });
                self.interpolant(input, Point::Offset(sixteenths))?
            }
            (function, _) => {
                let mut arguments = self.items(arguments)?;
                if let Some(scalar) = intrinsic.integers {
                    self.reinterpret(&mut arguments, scalar)?;
                }
                self.perform(function, &arguments)?
            }
        };
        match (&callee.result, result) {
            (None, _) => Ok(None),
            (_, resource @ Item::Resource { .. }) => Ok(Some(resource)),
            (Some(declared), result) => self.conform(&result, self.layout(declared.ty)?).map(Some),
        }
    }

    fn reinterpret(&mut self, arguments: &mut [Item<'p>], scalar: Scalar) -> Result<()> {
        for argument in arguments {
            let value = self.value(argument)?;
            if self.builder.type_of(value).scalar.is_integer() {
                *argument = Item::Value(self.builder.bitcast(scalar, value));
            }
        }
        Ok(())
    }

    /// An input at another point. GLSL has loaded it already, so this retraces those steps.
    fn interpolant(&mut self, input: Expr, point: Point) -> Result<Item<'p>> {
        if let Item::Pointer(pointer) = self.item(input)? {
            return self.interpolate(&pointer, point);
        }
        self.nested(|this| match this.frame.expressions[input] {
            E::Load { pointer } => this.interpolant(pointer, point),
            E::AccessIndex { base, index } => {
                let whole = this.interpolant(base, point)?;
                this.access(&whole, Index::Fixed(index))
            }
            E::Swizzle { size, vector, pattern } => {
                let whole = this.interpolant(vector, point)?;
                this.swizzle(&whole, &pattern.map(|component| component as u8)[..size as usize])
            }
            _ => Err(Error::new("only an input can be interpolated")),
        })
    }

    fn perform(&mut self, function: &Function, arguments: &[Item<'p>]) -> Result<Item<'p>> {
        match (function, arguments) {
            (Function::Copy, [item]) => Ok(item.clone()),
            (Function::Combine, [texture, sampler]) => Self::combine(texture, sampler),
            (&Function::Apply(op), [left, right]) => {
                self.zip(left, right, |this, left, right| this.arithmetic(op, left, right))
            }
            (&Function::Math(function), _) => {
                let (inputs, outputs) =
                    arguments.split_at_checked(function.argument_count()).ok_or_else(misuse)?;
                let result = self.math(function, inputs)?;
                self.deliver(result, outputs)
            }
            (&Function::Extended(low, high), [left, right, outputs @ ..]) => {
                let inputs = [self.value(left)?, self.value(right)?];
                let results = [low, high].map(|op| self.builder.apply(op, &inputs));
                self.deliver(self.pair(results)?, outputs)
            }
            (_, [resource @ Item::Resource { .. }, rest @ ..]) => {
                self.texture_function(function, resource, rest).map(Item::Value)
            }
            _ => {
                let values = self.values(arguments)?;
                self.compute(function, &values).map(Item::Value)
            }
        }
    }

    /// Stores a pair of results through the arguments that are for them, from the second back.
    fn deliver(&mut self, results: Item<'p>, outputs: &[Item<'p>]) -> Result<Item<'p>> {
        for (output, position) in outputs.iter().zip([1, 0]) {
            let Item::Pointer(pointer) = output else { return Err(misuse()) };
            let result = self.access(&results, Index::Fixed(position))?;
            self.write(pointer, &result)?;
        }
        if outputs.is_empty() { Ok(results) } else { self.access(&results, Index::Fixed(0)) }
    }

    fn compute(&mut self, function: &Function, arguments: &[Value]) -> Result<Value> {
        Ok(match (function, arguments) {
            (&Function::Convert(scalar), &[x]) => self.builder.convert(scalar, x),
            (Function::Modulo, &[a, b]) => {
                let remainder = self.arithmetic(Op::Rem, a, b);
                self.builder.formula([remainder, b], |[remainder, b]| {
                    (remainder.ne(0) & (remainder ^ b).lt(0)).select(remainder + b, remainder)
                })
            }
            (&Function::Compare { any_of, negated }, &[a, b]) => {
                self.builder.formula([a, b], |[a, b]| {
                    let any = any_of[1..]
                        .iter()
                        .fold(a.binary(any_of[0], b), |any, &op| any | a.binary(op, b));
                    if negated { any.apply(Op::Not) } else { any }
                })
            }
            (Function::Selector { labels, other }, &[selector]) => {
                self.spend(4 * labels.len() as u32)?;
                let other = self.builder.u32(*other);
                self.builder.formula([selector, other], |[selector, other]| {
                    labels
                        .iter()
                        .fold(other, |rest, &label| selector.eq(label).select(selector, rest))
                })
            }
            _ => return Err(misuse()),
        })
    }

    fn texture_function(
        &mut self,
        function: &Function,
        resource: &Item<'p>,
        arguments: &[Item<'p>],
    ) -> Result<Value> {
        match function {
            Function::Sample(list) | Function::Gather(list) => {
                let operands = self.operands(resource, list, arguments)?;
                self.filter(resource, operands, matches!(function, Function::Gather(_)))
            }
            Function::Fetch(list) => {
                let operands = self.operands(resource, list, arguments)?;
                self.fetch_with(resource, operands)
            }
            Function::Size => {
                let level = arguments.first().map(|level| self.value(level)).transpose()?;
                let mut parts =
                    vec![self.measure(resource, ImageQuery::Size { level: None }, level)?];
                if self.texture(resource)?.1.is_array() {
                    parts.push(self.measure(resource, ImageQuery::NumLayers, None)?);
                }
                Ok(self.builder.compose(&parts))
            }
            Function::Levels => self.measure(resource, ImageQuery::NumLevels, None),
            Function::Samples => self.measure(resource, ImageQuery::NumSamples, None),
            Function::LevelOfDetail => {
                let (texture, dimension) = self.texture(resource)?;
                let coordinate = self.value(arguments.first().ok_or_else(misuse)?)?;
                let coordinate = self.leading(coordinate, dimension.axes());
                let sampler = self.samplers(resource, None)?.any();
                let lookup = Lookup { texture, sampler, coordinate, reference: None };
                Ok(self.builder.define(Expression::LevelOfDetail(lookup)))
            }
            _ => Err(misuse()),
        }
    }

    fn leading(&mut self, vector: Value, count: u8) -> Value {
        self.builder.swizzle(vector, &[0, 1, 2, 3][..count.into()])
    }

    fn operands(
        &mut self,
        resource: &Item<'p>,
        list: &[Operand],
        arguments: &[Item<'p>],
    ) -> Result<Operands<'p>> {
        let (_, dimension) = self.texture(resource)?;
        let mut arguments = arguments.iter();
        let mut next = || arguments.next().ok_or_else(misuse);
        let mut operands = Operands::default();
        for &operand in list {
            let mut component = |at: Option<u8>| {
                let coordinate = operands.coordinate.ok_or_else(misuse)?;
                let at = at.unwrap_or(self.builder.type_of(coordinate).width - 1);
                Ok::<_, Error>(Some(self.builder.swizzle(coordinate, &[at])))
            };
            match operand {
                Operand::ReferenceAt(at) => operands.reference = component(Some(at))?,
                Operand::ProjectedByLast => operands.divisor = component(None)?,
                Operand::ProjectedByNext => operands.divisor = component(Some(dimension.axes()))?,
                Operand::Coordinate => operands.coordinate = Some(self.value(next()?)?),
                Operand::Reference => operands.reference = Some(self.value(next()?)?),
                Operand::Bias => operands.level = Some(Level::Bias(self.value(next()?)?)),
                Operand::Level => operands.level = Some(Level::Explicit(self.value(next()?)?)),
                Operand::Gradients => {
                    operands.level =
                        Some(Level::Gradient(self.value(next()?)?, self.value(next()?)?));
                }
                Operand::Offset => operands.offset = Some(next()?.clone()),
                Operand::Offsets => operands.offsets = Some(next()?.clone()),
                Operand::Channel => match self.index(next()?)? {
                    Index::Fixed(channel @ 0..4) => operands.channel = channel as u8,
                    _ => return Err(Error::new("the channel must be a constant from 0 to 3")),
                },
            }
        }
        operands.coordinate =
            operands.coordinate.map(|at| self.leading(at, dimension.coordinates()));
        Ok(operands)
    }

    fn filter(
        &mut self,
        resource: &Item<'p>,
        operands: Operands<'p>,
        is_gather: bool,
    ) -> Result<Value> {
        let [coordinate, reference] = [operands.coordinate, operands.reference].map(|value| {
            value.map(|value| {
                operands.divisor.map_or(value, |q| self.builder.apply(Op::Div, &[value, q]))
            })
        });
        let coordinate = coordinate.ok_or_else(misuse)?;
        let with_offset = |offset| Sampling {
            resource: resource.clone(),
            coordinate,
            reference,
            level: operands.level.unwrap_or(Level::Implicit),
            offset,
            gather: is_gather.then_some(operands.channel),
        };
        let Some(offsets) = &operands.offsets else {
            return self.sample(with_offset(operands.offset));
        };
        let texels = (0..4).map(|at| {
            let offset = self.access(offsets, Index::Fixed(at))?;
            let footprint = self.sample(with_offset(Some(offset)))?;
            Ok(self.builder.swizzle(footprint, &[3]))
        });
        let texels = texels.collect::<Result<Vec<_>>>()?;
        Ok(self.builder.compose(&texels))
    }

    fn fetch_with(&mut self, resource: &Item<'p>, operands: Operands<'p>) -> Result<Value> {
        let mut coordinate = match resource {
            Item::Resource { texture, .. }
                if matches!(
                    self.program.roles.get(&texture.global),
                    Some(Role::Attachment(..))
                ) =>
            {
                let port = Port::new(
                    "gl_FragCoord",
                    Scalar::F32.vector(4),
                    Binding::System(SystemValue::Position),
                );
                let position = self.declare_input(port);
                let position = self.builder.define(Expression::Input(position, None));
                self.builder
                    .formula([position], |[position]| position.swizzle(&[0, 1]).to(Scalar::I32))
            }
            _ => operands.coordinate.ok_or_else(misuse)?,
        };
        if let Some(offset) = &operands.offset {
            let offset = self.value(offset)?;
            let mut parts = vec![self.builder.bitcast(Scalar::I32, offset)];
            if self.texture(resource)?.1.is_array() {
                parts.push(self.builder.i32(0));
            }
            let offset = self.builder.compose(&parts);
            coordinate = self
                .builder
                .formula([coordinate, offset], |[at, offset]| at.bits(Scalar::I32) + offset);
        }
        let level = match operands.level {
            Some(Level::Explicit(level)) => Some(level),
            _ => None,
        };
        self.fetch(resource, coordinate, level)
    }
}
