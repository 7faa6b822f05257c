//! The one gate between every front end and both back ends.
//!
//! It trusts nothing: a caller can fill a [`Module`] with any handles, widths and depths. Each
//! part is checked before the parts that refer to it, so later checks may rely on earlier ones.

/// Returns an error with this message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(Error::new(format!($($message)+)));
        }
    };
}

mod declarations;
mod effects;
mod expression;
mod function;
mod interface;
#[cfg(test)]
mod tests;

pub(crate) use expression::expression_type;

use crate::*;

/// Checks every rule that the back ends rely on, and every limit of [`limits`].
pub fn validate(module: &Module) -> Result<(), Error> {
    let entry = module.functions.last();
    let whole = entry.map_or_else(Location::default, |entry| entry.location);
    check(module).map_err(|error| error.or_at(&module.sources, whole))
}

fn check(module: &Module) -> Result<(), Error> {
    interface::check(module)?;
    declarations::check(module)?;
    function::check_all(module)?;
    declarations::check_storage(module)
}

/// What a handle refers to.
fn item<'a, T>(list: &'a [T], handle: u32, kind: &str) -> Result<&'a T, Error> {
    list.get(handle as usize).ok_or_else(|| Error::new(format!("{kind} {handle} does not exist")))
}

fn check_type(ty: Type) -> Result<(), Error> {
    require!((1..=4).contains(&ty.width), "a vector has 1 to 4 components, not {}", ty.width);
    Ok(())
}

fn check_bits(scalar: Scalar, words: &[u32]) -> Result<(), Error> {
    let is_truth = |&word| word == 0 || word == u32::MAX;
    require!(scalar != Scalar::Bool || words.iter().all(is_truth), "a bool is all ones or zero");
    Ok(())
}

fn check_pixel_stage(module: &Module, what: &str) -> Result<(), Error> {
    require!(module.stage == Stage::Pixel, "only a pixel shader can {what}");
    Ok(())
}

/// Types as a message lists them.
fn listed(types: &[Type]) -> String {
    format!("({})", types.iter().map(Type::to_string).collect::<Vec<_>>().join(", "))
}
