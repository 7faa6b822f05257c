//! What the rest of the library needs to know of a module, worked out once.

use smallvec::SmallVec;

use crate::ir::{
    self, Action, Binding, BufferKind, Expression, Module, Port, Site, Slot, Stage, SystemValue,
};

/// How a pixel shader bears on the stages around it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Facts {
    pub per_sample: bool,
    pub discards: bool,
    pub takes_derivatives: bool,
    /// Which of the three depth outputs it declares.
    pub depth_output: Option<SystemValue>,
    pub writes_coverage: bool,
}

/// A module's facts, and for each of its textures whether it is sampled with a reference value.
pub(super) fn survey(module: &Module) -> (Facts, Vec<bool>) {
    use SystemValue::{Coverage, Depth, DepthGreaterEqual, DepthLessEqual, SampleIndex};
    let declares =
        |ports: &[Port], value| ports.iter().any(|p| p.binding == Binding::System(value));
    let is_at_sample = module.inputs.iter().any(|port| port.interpolation.site == Site::Sample);
    let depths = [Depth, DepthGreaterEqual, DepthLessEqual];
    let mut facts = Facts {
        per_sample: module.stage == Stage::Pixel && is_at_sample
            || declares(&module.inputs, SampleIndex),
        depth_output: depths.into_iter().find(|&depth| declares(&module.outputs, depth)),
        writes_coverage: declares(&module.outputs, Coverage),
        ..Facts::default()
    };
    let mut compared = vec![false; module.textures.len()];
    for function in &module.functions {
        ir::walk(&function.body, &mut |statement| match &statement.action {
            Action::Discard => facts.discards = true,
            Action::Let(_, expression) => {
                facts.takes_derivatives |= expression.takes_derivatives();
                if let Expression::Sample { lookup, .. } | Expression::Gather { lookup, .. } =
                    expression
                {
                    compared[lookup.texture.index()] |= lookup.reference.is_some();
                }
            }
            _ => {}
        });
    }
    (facts, compared)
}

/// Which of a module's lists a resource is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Buffer,
    Texture,
    Sampler,
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Self::Buffer => "buffer",
            Self::Texture => "texture",
            Self::Sampler => "sampler",
        }
    }
}

/// A resource that must be bound.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub class: Class,
    /// Its position in the module's list.
    pub index: usize,
    /// What it can be bound by, best first: its own name first, and its register last.
    pub names: SmallVec<[String; 2]>,
}

/// A module's buffers, textures and samplers, each in order.
pub(super) fn declarations(module: &Module) -> Vec<Declaration> {
    let declare = |class, index, name: &str, letter: char, slot: Slot| {
        let register = match slot {
            Slot { index, space: 0 } => format!("{letter}{index}"),
            Slot { index, space } => format!("{letter}{index}.{space}"),
        };
        Declaration { class, index, names: [name.into(), register].into() }
    };
    let buffers = module.buffers.iter().enumerate().map(|(index, buffer)| {
        let letter = if buffer.kind == BufferKind::Constant { 'b' } else { 't' };
        declare(Class::Buffer, index, &buffer.name, letter, buffer.slot)
    });
    let textures = (module.textures.iter().enumerate())
        .map(|(index, texture)| declare(Class::Texture, index, &texture.name, 't', texture.slot));
    let samplers = module.samplers.iter().enumerate().map(|(index, sampler)| {
        let mut declaration = declare(Class::Sampler, index, &sampler.name, 's', sampler.slot);
        if let Some(texture) = sampler.combined {
            let name = &module[texture].name;
            declaration.names.insert_many(1, [name.clone(), format!("{name}_sampler")]);
        }
        declaration
    });
    buffers.chain(textures).chain(samplers).collect()
}
