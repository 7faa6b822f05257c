//! Everything that is written as a call: functions, operations, constructors and built-ins.

use super::expressions::Term;
use super::*;
use crate::text::words::Builtin;

/// The named arguments of `sample` and `gather`.
#[derive(Default)]
struct Extras {
    level: Option<Level>,
    fixed_offset: [i8; 3],
    offset: Option<Value>,
    channel: u8,
}

impl<'a> Parser<'a> {
    /// Calls one of the module's functions or makes an effect, and gives its results.
    pub(super) fn call(&mut self) -> Result<Vec<Value>> {
        let name = self.advance();
        let Some(&function) = self.functions.get(name.text) else {
            if let Some(effect) = words::meaning(words::EFFECTS, name.text) {
                return Ok(self.effect(name, effect)?.into_iter().collect());
            }
            let message = format!("no function `{}` is declared before this", name.text);
            return Err(self.unknown(name, message));
        };
        self.expect("(")?;
        let mut position = 0;
        let arguments = self.list(")", |this| {
            let callee = &this.builder.module()[function];
            let ty = callee.parameters.get(position).map_or(Type::I32, |&it| callee[it].ty);
            position += 1;
            this.value(ty)
        })?;
        self.statements += self.builder.module()[function].results.len() as u64;
        self.locate(name)?;
        Ok(self.builder.call(function, &arguments))
    }

    pub(super) fn call_for_value(&mut self) -> Result<Value> {
        let name = self.token;
        if !words::is_builtin(name.text) {
            let [result] = self.call()?[..] else {
                return Err(self.error(name, format!("`{}` does not return one value", name.text)));
            };
            return Ok(*self.newest.insert(result));
        }
        self.advance();
        self.expect("(")?;
        if let Some(op) = words::operation(name.text) {
            let terms = self.list(")", Self::expression)?;
            self.apply(name, op, &terms)
        } else if let Some(ty) = words::type_named(name.text) {
            self.construct(name, ty)
        } else {
            let builtin = words::meaning(words::BUILTINS, name.text);
            let expression = self.builtin(builtin.ok_or_else(|| self.undeclared(name))?)?;
            self.expect(")")?;
            self.define(name, expression)
        }
    }

    /// A type's name makes a literal, converts, repeats a scalar or joins parts.
    fn construct(&mut self, name: Token<'a>, ty: Type) -> Result<Value> {
        if ty.width > 1
            && let Some(bits) = self.vector_constant(ty)
        {
            return self.define(name, Expression::Literal(ty, bits));
        }
        let terms = self.list(")", Self::expression)?;
        let expression = match terms[..] {
            [whole @ Term::Whole(..)] => return self.settle(whole, ty),
            [Term::Value(value)] if ty.width > 1 && self.builder.type_of(value).width == 1 => {
                Expression::Swizzle(value, Components::from_elem(0, ty.width.into()))
            }
            [Term::Value(value)] => Expression::Convert(ty.scalar, value),
            _ => Expression::Compose(self.settle_all(&terms, ty.scalar)?),
        };
        let value = self.define(name, expression)?;
        self.check_type(name, value, ty).map(|()| value)
    }

    pub(super) fn check_type(&self, token: Token<'a>, value: Value, ty: Type) -> Result<()> {
        match self.builder.type_of(value) {
            found if found == ty => Ok(()),
            found => Err(self.error(token, format!("expected {ty}, found {found}"))),
        }
    }

    /// A comma, and a value.
    pub(super) fn argument(&mut self, ty: Type) -> Result<Value> {
        self.expect(",")?;
        self.value(ty)
    }

    /// A mip level or sample that may be left out.
    fn level(&mut self) -> Result<Value> {
        let given = self.after(",", Self::expression)?;
        self.settle(given.unwrap_or(Term::Whole(0, self.token)), Type::I32)
    }

    /// The arguments of a built-in.
    fn builtin(&mut self, builtin: Builtin) -> Result<Expression> {
        Ok(match builtin {
            Builtin::Bitcast(scalar) => Expression::Bitcast(scalar, self.value(Type::U32)?),
            Builtin::Compose => self.compose()?,
            Builtin::EvaluateCentroid => Expression::Evaluate(self.input()?, Point::Centroid),
            Builtin::EvaluateSample => {
                Expression::Evaluate(self.input()?, Point::Sample(self.argument(Type::I32)?))
            }
            Builtin::EvaluateOffset => {
                let ty = Scalar::I32.vector(2);
                Expression::Evaluate(self.input()?, Point::Offset(self.argument(ty)?))
            }
            Builtin::Read => self.read()?,
            Builtin::BufferSize => Expression::BufferSize(self.buffer()?),
            Builtin::Sample | Builtin::Gather => self.sampling(builtin)?,
            Builtin::LevelOfDetail => Expression::LevelOfDetail(self.lookup()?),
            Builtin::Load => {
                let (texture, coordinate) = (self.texture()?, self.argument(Type::I32)?);
                Expression::Load { texture, coordinate, level: self.level()? }
            }
            Builtin::TextureSize => Expression::TextureSize(self.texture()?, self.level()?),
            Builtin::SampleCount => Expression::SampleCount(
                (self.token.text != ")").then(|| self.texture()).transpose()?,
            ),
            Builtin::SamplePosition if self.peek() == "," => {
                Expression::SamplePosition(Some(self.texture()?), self.argument(Type::I32)?)
            }
            Builtin::SamplePosition => Expression::SamplePosition(None, self.value(Type::I32)?),
        })
    }

    fn compose(&mut self) -> Result<Expression> {
        let mut terms = vec![self.expression()?];
        while self.eat(",") {
            terms.push(self.expression()?);
        }
        let scalar = self.scalar_among(&terms).unwrap_or(Scalar::I32);
        Ok(Expression::Compose(self.settle_all(&terms, scalar)?))
    }

    /// `buffer, type, offset`, and perhaps `, index, stride`.
    fn read(&mut self) -> Result<Expression> {
        let buffer = self.buffer()?;
        let ty = self.expect(",").and_then(|()| self.ty())?;
        let offset = self.expect(",").and_then(|()| self.whole())?;
        let index = self.after(",", |this| {
            let index = this.value(Type::U32)?;
            this.expect(",")?;
            Ok((index, this.whole()?))
        })?;
        Ok(Expression::Read { buffer, ty, offset, index })
    }

    fn lookup(&mut self) -> Result<Lookup> {
        let texture = self.texture()?;
        let sampler = self.expect(",").and_then(|()| self.sampler())?;
        Ok(Lookup { texture, sampler, coordinate: self.argument(Type::F32)?, reference: None })
    }

    fn sampling(&mut self, builtin: Builtin) -> Result<Expression> {
        let mut lookup = self.lookup()?;
        let mut extras = Extras::default();
        let mut given = Vec::new();
        while self.eat(",") {
            let name = self.name()?;
            self.check_first(name, given.iter().find(|&&earlier| earlier == name.text))?;
            given.push(name.text);
            self.expect("=")?;
            match name.text {
                "reference" => lookup.reference = Some(self.value(Type::F32)?),
                _ if builtin == Builtin::Gather => self.gather_argument(name, &mut extras)?,
                _ => self.sample_argument(name, &mut extras)?,
            }
        }
        let Extras { level, fixed_offset, offset, channel } = extras;
        Ok(if builtin == Builtin::Gather {
            Expression::Gather { lookup, channel, offset }
        } else {
            Expression::Sample {
                lookup,
                level: level.unwrap_or(Level::Implicit),
                offset: fixed_offset,
            }
        })
    }

    fn gather_argument(&mut self, name: Token<'a>, extras: &mut Extras) -> Result<()> {
        match name.text {
            "offset" => extras.offset = Some(self.value(Scalar::I32.vector(2))?),
            "channel" => extras.channel = self.whole()?,
            _ => return Err(self.error(name, "expected reference, offset or channel")),
        }
        Ok(())
    }

    fn sample_argument(&mut self, name: Token<'a>, extras: &mut Extras) -> Result<()> {
        let level = match name.text {
            "bias" => Level::Bias(self.value(Type::F32)?),
            "level" => Level::Explicit(self.value(Type::F32)?),
            "gradients" => {
                self.expect("(")?;
                let level = Level::Gradient(self.value(Type::F32)?, self.argument(Type::F32)?);
                self.expect(")").map(|()| level)?
            }
            "offset" => {
                self.expect("(")?;
                let texels = self.list(")", Self::whole)?;
                let axes = extras.fixed_offset.get_mut(..texels.len());
                let axes = axes.ok_or_else(|| self.error(name, "an offset has at most 3 axes"))?;
                axes.copy_from_slice(&texels);
                return Ok(());
            }
            _ => {
                return Err(
                    self.error(name, "expected reference, bias, level, gradients or offset")
                );
            }
        };
        match extras.level.replace(level) {
            Some(_) => Err(self.error(name, "give only one of bias, level and gradients")),
            None => Ok(()),
        }
    }
}
