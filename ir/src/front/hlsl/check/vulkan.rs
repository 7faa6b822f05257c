//! Checks the `[[vk::...]]` attributes, with which DXC's users say what SPIR-V needs to know.

use super::Checker;
use crate::front::hlsl::fault::{FaultKind, Result, ensure, fail, unsupported};
use crate::front::hlsl::fold;
use crate::front::hlsl::program::{Variable, VariableId};
use crate::front::hlsl::syntax::{Attribute, Expression, ExpressionKind};
use crate::front::hlsl::types::{Decorations, PUSH_CONSTANTS, Shape};
use crate::{Slot, SystemValue, limits};

const BUILTINS: [(&str, SystemValue); 5] = [
    ("PointSize", SystemValue::PointSize),
    ("HelperInvocation", SystemValue::IsHelper),
    ("BaseVertex", SystemValue::BaseVertex),
    ("BaseInstance", SystemValue::BaseInstance),
    ("DrawIndex", SystemValue::DrawIndex),
];

impl Checker {
    pub(super) fn decorations(&mut self, attributes: &[Attribute]) -> Result<Decorations> {
        let mut found = Decorations::default();
        for attribute in attributes {
            let at = attribute.name.location;
            let Some(name) = attribute.vulkan_name() else { continue };
            match (name, &attribute.arguments[..]) {
                ("location", [location]) => found.location = Some(self.count(location)?),
                ("index", [index]) => {
                    found.index = self.count(index)?;
                    ensure!(found.index <= 1, at, "`vk::index` is 0 or 1");
                }
                ("builtin", [name]) => found.builtin = Some(builtin(name)?),
                ("offset", [offset]) => {
                    let offset = self.count(offset)?;
                    let limit = limits::CONSTANT_BYTES;
                    let is_valid = offset.is_multiple_of(4) && offset < limit;
                    ensure!(is_valid, at, "`vk::offset` is a multiple of 4 below {limit}");
                    found.offset = Some(offset);
                }
                ("binding", [index, set @ ..]) if set.len() <= 1 => {
                    let space = set.first().map_or(Ok(0), |set| self.count(set))?;
                    found.binding = Some(Slot { index: self.count(index)?, space });
                }
                ("push_constant", []) => found.binding = Some(PUSH_CONSTANTS),
                ("constant_id", [id]) => found.constant_id = Some(self.count(id)?),
                // What the caller binds settles each of these.
                ("input_attachment_index" | "counter_binding" | "image_format", [_])
                | ("combinedImageSampler", []) => {}
                (
                    "location"
                    | "index"
                    | "builtin"
                    | "offset"
                    | "binding"
                    | "push_constant"
                    | "constant_id"
                    | "input_attachment_index"
                    | "counter_binding"
                    | "image_format"
                    | "combinedImageSampler",
                    arguments,
                ) => fail!(at, "`vk::{name}` does not take {} arguments", arguments.len()),
                _ => return unsupported(at, &format!("`vk::{name}` attributes")),
            }
        }
        Ok(found)
    }

    /// Applies the attributes of a variable that has been declared.
    pub(super) fn decorate(&mut self, id: VariableId, decorations: Decorations) -> Result<()> {
        let Variable { name, ty, is_const, value, binding, offset, location, .. } =
            &mut self.program.variables[id.0];
        *binding = decorations.binding;
        *offset = decorations.offset.or(*offset);
        let Some(number) = decorations.constant_id else { return Ok(()) };
        let is_constant = *is_const && value.is_some();
        let constant = ty.numeric().filter(|it| is_constant && it.shape == Shape::Scalar);
        let Some(scalar) = constant.map(|it| it.base.scalar()) else {
            fail!(*location, "a specialisation constant is a `const` scalar with a constant value");
        };
        let given = self.options.specialisation(Some(name), Some(number), scalar);
        if let Some(bits) = given.map_err(|it| FaultKind::Invalid.at(*location, it.message()))? {
            *value = Some([fold::from_bits(scalar, bits)].into());
        }
        Ok(())
    }
}

fn builtin(argument: &Expression) -> Result<SystemValue> {
    let ExpressionKind::Text(quoted) = &argument.kind else {
        fail!(argument.location, "expected the name of a built-in, in quotes")
    };
    let name = quoted.trim_matches('"');
    match BUILTINS.iter().find(|row| row.0 == name) {
        Some(&(_, value)) => Ok(value),
        None => unsupported(argument.location, &format!("uses of the built-in `{name}`")),
    }
}
