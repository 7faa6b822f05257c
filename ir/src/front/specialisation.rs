//! The values that a caller gives to specialisation and override constants.

use super::Options;
use crate::{Error, Scalar};

impl Options {
    /// The bits of the constant with this name or number, if a define sets it.
    pub(super) fn specialisation(
        &self,
        name: Option<&str>,
        id: Option<u32>,
        scalar: Scalar,
    ) -> Result<Option<u32>, Error> {
        let is_its = |key: &str| Some(key) == name || id.is_some_and(|id| key.parse() == Ok(id));
        let Some((key, text)) = self.defines.iter().rfind(|(key, _)| is_its(key)) else {
            return Ok(None);
        };
        let refusal =
            || Error::new(format!("the constant `{key}` is {scalar}, and cannot be `{text}`"));
        bits(text.trim(), scalar).map(Some).ok_or_else(refusal)
    }
}

fn bits(text: &str, scalar: Scalar) -> Option<u32> {
    let truth = |is_true| if is_true { u32::MAX } else { 0 };
    // Vulkan hands over bytes, and only the shader knows their type.
    if let Some(digits) = text.strip_prefix("bits:") {
        let bits = u32::from_str_radix(digits, 16).ok()?;
        return Some(if scalar == Scalar::Bool { truth(bits != 0) } else { bits });
    }
    let number: f64 = match (text, text.strip_prefix("0x")) {
        ("" | "true", _) => 1.0,
        ("false", _) => 0.0,
        (_, Some(digits)) => u32::from_str_radix(digits, 16).ok()?.into(),
        (_, None) => text.trim_end_matches(['f', 'u', 'i']).parse().ok()?,
    };
    match scalar {
        Scalar::F32 => (number as f32).is_finite().then(|| (number as f32).to_bits()),
        Scalar::I32 => (f64::from(number as i32) == number).then_some(number as i32 as u32),
        Scalar::U32 => (f64::from(number as u32) == number).then_some(number as u32),
        Scalar::Bool => Some(truth(number != 0.0)),
    }
}
