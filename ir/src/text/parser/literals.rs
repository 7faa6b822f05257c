//! Numbers and other constants.

use super::*;

#[derive(Clone, Copy)]
pub enum Constant {
    /// An integer with no suffix, which takes its type from its surroundings.
    Whole(i64),
    Typed(Scalar, u32),
}

impl Constant {
    /// Its bits, if it can have this type.
    pub fn bits(self, scalar: Scalar) -> Option<u32> {
        match (self, scalar) {
            (Self::Typed(own, bits), _) => (own == scalar).then_some(bits),
            (Self::Whole(whole), Scalar::F32) => Some((whole as f32).to_bits()),
            (Self::Whole(whole), Scalar::I32 | Scalar::U32) => Some(whole as u32),
            (Self::Whole(_), Scalar::Bool) => None,
        }
    }

    fn from_text(text: &str, negative: bool) -> Option<Self> {
        let float = |bits: u32| Some(Self::Typed(Scalar::F32, bits ^ (u32::from(negative) << 31)));
        match text {
            "true" | "false" if negative => return None,
            "true" => return Some(Self::Typed(Scalar::Bool, u32::MAX)),
            "false" => return Some(Self::Typed(Scalar::Bool, 0)),
            "nan" => return float(words::NAN),
            _ => {}
        }
        if let Some(digits) = text.strip_prefix("0f") {
            return float(u32::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 8)?);
        }
        let (radix, digits) = text.strip_prefix("0x").map_or((10, text), |digits| (16, digits));
        if text == "inf" || (radix == 10 && text.contains(['.', 'e', 'E'])) {
            return float(text.parse::<f32>().ok()?.to_bits());
        }
        let bare = digits.strip_suffix(['i', 'u']).unwrap_or(digits);
        let magnitude = i64::from(u32::from_str_radix(&bare.replace('_', ""), radix).ok()?);
        let whole = if negative { -magnitude } else { magnitude };
        (whole >= i32::MIN.into()).then(|| match &digits[bare.len()..] {
            "i" => Self::Typed(Scalar::I32, whole as u32),
            "u" => Self::Typed(Scalar::U32, whole as u32),
            _ => Self::Whole(whole),
        })
    }
}

impl Parser<'_> {
    pub(super) fn at_constant(&self) -> bool {
        let (text, is_negated) = match self.token.text {
            "-" => (self.peek(), true),
            text => (text, false),
        };
        text.starts_with(|first: char| first.is_ascii_digit())
            || matches!((text, is_negated), ("inf" | "nan", _) | ("true" | "false", false))
    }

    pub(super) fn constant(&mut self) -> Result<Constant> {
        if !self.at_constant() {
            return Err(self.expected("a constant"));
        }
        let negative = self.eat("-");
        let constant = Constant::from_text(self.token.text, negative);
        let constant = constant.ok_or_else(|| self.expected("a 32-bit number"))?;
        self.advance();
        Ok(constant)
    }

    /// An integer that is part of the syntax, rather than a value.
    pub(super) fn whole<T: TryFrom<i64>>(&mut self) -> Result<T> {
        let token = self.token;
        let Constant::Whole(whole) = self.constant()? else {
            return Err(self.error(token, "expected a whole number with no suffix"));
        };
        T::try_from(whole).map_err(|_| self.error(token, format!("{whole} is out of range")))
    }

    pub(super) fn bits(&mut self, scalar: Scalar) -> Result<u32> {
        let token = self.token;
        let bits = self.constant()?.bits(scalar);
        bits.ok_or_else(|| self.error(token, format!("expected a constant of type {scalar}")))
    }

    /// After `f32x4(`: one constant or one for each component, and `)`. If something else is
    /// there, it reads nothing.
    pub(super) fn vector_constant(&mut self, ty: Type) -> Option<[u32; 4]> {
        let start = (self.token, self.lexer);
        let mut words = Vec::new();
        while words.len() < ty.width.into() && self.at_constant() {
            let Ok(bits) = self.bits(ty.scalar) else { break };
            words.push(bits);
            let has_comma = self.eat(",");
            if (words.len() == 1 || words.len() == ty.width.into()) && self.eat(")") {
                return Some(filled(ty, &words));
            }
            if !has_comma {
                break;
            }
        }
        (self.token, self.lexer) = start;
        None
    }

    /// A variable's first contents: a constant, or a list of them.
    pub(super) fn initial(&mut self, scalar: Scalar) -> Result<Vec<u32>> {
        let item = |this: &mut Self| match words::type_named(this.token.text) {
            Some(ty) if ty.scalar == scalar => {
                this.advance();
                this.expect("(")?;
                let bits = this.vector_constant(ty).ok_or_else(|| this.expected("constants"))?;
                Ok(bits[..ty.width.into()].to_vec())
            }
            _ => Ok(vec![this.bits(scalar)?]),
        };
        if self.eat("[") { Ok(self.list("]", item)?.concat()) } else { item(self) }
    }
}

/// A literal's bits, repeating `words` to the type's width.
pub fn filled(ty: Type, words: &[u32]) -> [u32; 4] {
    std::array::from_fn(
        |index| if index < ty.width.into() { words[index % words.len()] } else { 0 },
    )
}
