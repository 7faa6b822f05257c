//! The order of the slots through which a kernel reaches its shader's resources.
//!
//! The code that fills the slots and the code that is generated to read them both follow this one
//! list, in every stage.

use crate::ir::{self, Action, BufferId, BufferKind, Expression, Module, SamplerId, TextureId};

/// What one slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Occupant {
    Buffer(BufferId),
    Counter(BufferId),
    Texture(TextureId),
    Sampler(SamplerId),
    /// A texture's texels, in the form that one sampler filters or gathers them in.
    Filtered {
        texture: TextureId,
        sampler: SamplerId,
        is_gathered: bool,
    },
}

/// A vertex shader's vertex buffers follow the last.
pub(super) fn layout(module: &Module) -> Vec<Occupant> {
    let mut slots = Vec::new();
    for (id, buffer) in (0..).map(BufferId).zip(&module.buffers) {
        if buffer.kind != BufferKind::Workgroup {
            slots.push(Occupant::Buffer(id));
        }
        if buffer.has_counter {
            slots.push(Occupant::Counter(id));
        }
    }
    slots.extend((0..).map(TextureId).take(module.textures.len()).map(Occupant::Texture));
    slots.extend((0..).map(SamplerId).take(module.samplers.len()).map(Occupant::Sampler));

    let mut pairs = std::collections::BTreeMap::<_, bool>::new();
    for function in &module.functions {
        ir::walk(&function.body, &mut |statement| {
            if let Action::Let(_, expression) = &statement.action
                && let Expression::Sample { lookup, .. } | Expression::Gather { lookup, .. } =
                    expression
            {
                *pairs.entry((lookup.texture, lookup.sampler)).or_default() |=
                    matches!(expression, Expression::Gather { .. });
            }
        });
    }
    for ((texture, sampler), is_gathered) in pairs {
        slots.push(Occupant::Filtered { texture, sampler, is_gathered });
    }
    slots
}
