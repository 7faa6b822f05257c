//! What the rest of the library needs to know of a module, worked out once.

use std::fmt;

use smallvec::SmallVec;

use crate::ir::{
    self, Action, AtomicTarget, Binding, BufferKind, Expression, Module, Port, Site, Slot, Stage,
    SystemValue,
};

/// How a shader bears on the stages and the commands around it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Facts {
    pub per_sample: bool,
    pub discards: bool,
    pub takes_derivatives: bool,
    /// Which of the three depth outputs it declares.
    pub depth_output: Option<SystemValue>,
    pub writes_coverage: bool,
    /// Whether it writes a resource.
    pub has_effects: bool,
    /// Whether it can tell which pixels of its quad are helpers.
    pub sees_helpers: bool,
    /// Whether a workgroup's invocations share memory or wait for each other.
    pub cooperates: bool,
    has_loops: bool,
    /// Whether it has a fence or an atomic.
    synchronises: bool,
}

impl Facts {
    /// Whether it could be waiting in a loop for what another workgroup writes.
    pub fn may_wait(self) -> bool {
        self.has_loops && self.synchronises
    }

    /// Whether it would show if a pixel whose outputs come to nothing did not run.
    pub fn must_run(self) -> bool {
        self.has_effects || self.sees_helpers
    }
}

/// What a shader's code does with one of its buffers or textures.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub is_written: bool,
    pub has_atomics: bool,
    /// Whether it is sampled with a reference value.
    pub is_compared: bool,
}

/// What walking a module's code finds.
pub(super) struct Survey {
    pub facts: Facts,
    pub buffers: Vec<Usage>,
    pub textures: Vec<Usage>,
}

impl Survey {
    pub fn new(module: &Module) -> Self {
        use SystemValue::{
            Coverage, Depth, DepthGreaterEqual, DepthLessEqual, IsHelper, SampleIndex,
        };
        let declares =
            |ports: &[Port], value| ports.iter().any(|p| p.binding == Binding::System(value));
        let is_at_sample = module.inputs.iter().any(|port| port.interpolation.site == Site::Sample);
        let depths = [Depth, DepthGreaterEqual, DepthLessEqual];
        let facts = Facts {
            per_sample: module.stage == Stage::Pixel && is_at_sample
                || declares(&module.inputs, SampleIndex),
            depth_output: depths.into_iter().find(|&depth| declares(&module.outputs, depth)),
            writes_coverage: declares(&module.outputs, Coverage),
            has_effects: module.has_effects(),
            sees_helpers: declares(&module.inputs, IsHelper),
            cooperates: module.buffers.iter().any(|buffer| buffer.kind == BufferKind::Workgroup),
            ..Facts::default()
        };
        let mut survey = Self {
            facts,
            buffers: vec![Usage::default(); module.buffers.len()],
            textures: vec![Usage::default(); module.textures.len()],
        };
        for function in &module.functions {
            ir::walk(&function.body, &mut |statement| survey.note(&statement.action));
        }
        survey
    }

    fn note(&mut self, action: &Action) {
        self.facts.synchronises |= matches!(action, Action::Fence | Action::Atomic { .. });
        match action {
            Action::Loop { .. } => self.facts.has_loops = true,
            Action::Discard => self.facts.discards = true,
            Action::Barrier => self.facts.cooperates = true,
            Action::Write(address, _)
            | Action::Atomic { target: AtomicTarget::Word(address), .. } => {
                self.buffers[address.buffer.index()].is_written = true;
            }
            Action::WriteTexel { texture, .. } => self.textures[texture.index()].is_written = true,
            Action::Atomic { target: AtomicTarget::Texel(texture, _), .. } => {
                let usage = &mut self.textures[texture.index()];
                usage.is_written = true;
                usage.has_atomics = true;
            }
            Action::Let(_, expression) => {
                self.facts.takes_derivatives |= expression.takes_derivatives();
                if let Expression::Sample { lookup, .. } | Expression::Gather { lookup, .. } =
                    expression
                {
                    self.textures[lookup.texture.index()].is_compared |= lookup.reference.is_some();
                }
            }
            _ => {}
        }
    }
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
    /// What it can be bound by, best first: its own name first, and then its register.
    pub names: SmallVec<[String; 2]>,
    pub register: Placement,
}

/// Where a shader expects a resource.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    /// The class of its register: `b`, `s`, `t` or `u`.
    pub letter: char,
    pub slot: Slot,
    pub element: u32,
}

impl fmt::Display for Placement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { letter, slot: Slot { index, space }, element } = *self;
        write!(f, "{letter}{index}")?;
        if space != 0 {
            write!(f, ".{space}")?;
        }
        if element != 0 {
            write!(f, "[{element}]")?;
        }
        Ok(())
    }
}

impl Declaration {
    fn new(class: Class, index: usize, name: &str, register: Placement) -> Self {
        Self { class, index, names: [name.into(), register.to_string()].into(), register }
    }

    /// Storage that a shader could write but only reads also answers to its `t` register, which
    /// is all that it had in the first release.
    fn with_read_only_name(mut self, usage: Usage) -> Self {
        if self.register.letter == 'u' && !usage.is_written {
            self.names.push(Placement { letter: 't', ..self.register }.to_string());
        }
        self
    }
}

/// The buffers, textures and samplers that a module needs bound, each in order.
pub(super) fn declarations(module: &Module, survey: &Survey) -> Vec<Declaration> {
    let mut declarations = Vec::new();
    for (index, buffer) in module.buffers.iter().enumerate() {
        let letter = match buffer.kind {
            BufferKind::Workgroup => continue,
            BufferKind::Constant => 'b',
            _ if buffer.writable => 'u',
            _ => 't',
        };
        let register = Placement { letter, slot: buffer.slot, element: buffer.element };
        let declaration = Declaration::new(Class::Buffer, index, &buffer.name, register);
        declarations.push(declaration.with_read_only_name(survey.buffers[index]));
    }
    for (index, texture) in module.textures.iter().enumerate() {
        let letter = if texture.writable { 'u' } else { 't' };
        let register = Placement { letter, slot: texture.slot, element: texture.element };
        let declaration = Declaration::new(Class::Texture, index, &texture.name, register);
        declarations.push(declaration.with_read_only_name(survey.textures[index]));
    }
    for (index, sampler) in module.samplers.iter().enumerate() {
        let register = Placement { letter: 's', slot: sampler.slot, element: sampler.element };
        let mut declaration = Declaration::new(Class::Sampler, index, &sampler.name, register);
        if let Some(texture) = sampler.combined {
            let name = &module[texture].name;
            declaration.names.insert_many(1, [name.clone(), format!("{name}_sampler")]);
        }
        declarations.push(declaration);
    }
    declarations
}
