//! Declarations of what a shader shares: inputs, outputs, uniforms, blocks and built-in variables.

use std::rc::Rc;

use super::declare::is_unsized;
use super::{Checker, Name, Symbol};
use crate::front::glsl::fault::{Result, ensure, fail};
use crate::front::glsl::layout::{self, Packing, Rules};
use crate::front::glsl::library::variables;
use crate::front::glsl::program::{Dialect, NodeId, Storage, VariableId};
use crate::front::glsl::qualifiers::Qualifiers;
use crate::front::glsl::types::{Class, Structure, Type};
use crate::{Location, Member, Scalar, StageKind, limits};

#[derive(Clone, Copy, PartialEq)]
pub enum Keyword {
    In,
    Out,
    Uniform,
    Buffer,
    Shared,
}

impl Checker<'_> {
    pub(super) fn storage_keyword(&self, qualifiers: &Qualifiers) -> Option<Keyword> {
        let is_pixel = self.program.stage == StageKind::Pixel;
        qualifiers.pick(&[
            ("in", Keyword::In),
            ("attribute", Keyword::In),
            ("varying", if is_pixel { Keyword::In } else { Keyword::Out }),
            ("out", Keyword::Out),
            ("uniform", Keyword::Uniform),
            ("buffer", Keyword::Buffer),
            ("shared", Keyword::Shared),
        ])
    }

    /// An input, an output, a uniform or shared memory, that is not a block.
    pub(super) fn declare_interface(
        &mut self,
        name: &Name,
        ty: Type,
        qualifiers: &Qualifiers,
        value: Option<NodeId>,
    ) -> Result<VariableId> {
        let Name { text, location } = name;
        let keyword = self.storage_keyword(qualifiers);
        ensure!(
            value.is_none() || keyword == Some(Keyword::Uniform),
            *location,
            "`{text}` cannot have an initial value"
        );
        let binding = self.next_binding(qualifiers);
        self.budget.spend(ty.measure().fields as usize * 16, *location)?;
        let storage = match keyword {
            Some(Keyword::Uniform) => {
                if matches!(ty.innermost(), Type::Opaque(it) if matches!(it.class, Class::Sampler | Class::Attachment))
                {
                    self.note_vulkan(&ty.innermost().to_string());
                }
                let holds_data = ty.measure().variables > 0;
                let member =
                    holds_data.then(|| self.add_loose_uniform(name, &ty, value)).transpose()?;
                Storage::Uniform { member, binding }
            }
            Some(Keyword::Shared) => {
                ensure!(ty.is_data(), *location, "shared memory cannot be {ty}");
                Storage::Shared(Rules::new(Packing::Scalar).pack(&ty).layout)
            }
            Some(Keyword::Buffer) => {
                fail!(*location, "`{text}` must be in a block: write `buffer Name {{ ... }};`")
            }
            _ => self.port_storage(name, &ty, qualifiers)?,
        };
        let variable = self.add_variable(name, ty, storage, qualifiers.clone());
        self.bind(name, Symbol::Variable(variable))?;
        // A vertex shader has its attributes whether it uses them or not.
        if keyword == Some(Keyword::In) && self.program.stage == StageKind::Vertex {
            self.note_missing_location(variable);
        }
        Ok(variable)
    }

    fn next_binding(&mut self, qualifiers: &Qualifiers) -> u32 {
        for word in ["set", "push_constant"].into_iter().filter(|word| qualifiers.has(word)) {
            self.note_vulkan(word);
        }
        self.declarations += 1;
        qualifiers.number("binding").unwrap_or(self.declarations - 1)
    }

    fn port_storage(&self, name: &Name, ty: &Type, qualifiers: &Qualifiers) -> Result<Storage> {
        let Name { text, location } = name;
        let is_input = self.storage_keyword(qualifiers) == Some(Keyword::In);
        let mut per_vertex = ty;
        if is_input && self.program.stage == StageKind::Geometry && qualifiers.built_in.is_none() {
            let Type::Array(element, _) = ty else {
                fail!(*location, "`{text}` is a geometry shader's input, so it must be an array");
            };
            per_vertex = element;
        }
        let is_plain = per_vertex.is_data() || qualifiers.built_in.is_some();
        ensure!(is_plain, *location, "an input or output cannot be {ty}");
        let limit = limits::REGISTERS;
        let fits = per_vertex.measure().leaves <= limit;
        ensure!(fits, *location, "`{text}` passes the limit of {limit} registers");
        Ok(if is_input { Storage::Input } else { Storage::Output })
    }

    pub(super) fn note_missing_location(&mut self, id: VariableId) {
        let variable = &self.program[id];
        if variable.is_matched_by_name() {
            self.note_opengl(variable.location, "inputs and outputs without a location");
        }
    }

    /// Gives a uniform its place in the buffer of those outside blocks, and returns its number.
    fn add_loose_uniform(
        &mut self,
        name: &Name,
        ty: &Type,
        value: Option<NodeId>,
    ) -> Result<usize> {
        let Name { text, location } = name;
        self.note_opengl(*location, "uniforms outside blocks");
        ensure!(ty.measure().components > 0, *location, "the array `{text}` needs a size");
        let packed = Rules::new(Packing::Std140).pack(ty);
        let buffer = &mut self.program.loose_uniforms;
        let offset = layout::round_up(buffer.size, packed.alignment);
        buffer.size = offset.saturating_add(packed.size);
        let limit = limits::CONSTANT_BYTES;
        ensure!(buffer.size <= limit, *location, "the uniforms pass the limit of {limit} bytes");
        if let Some(value) = value {
            let Some(constant) = &self.program.nodes[value.0].constant else {
                fail!(*location, "the initial value of the uniform `{text}` must be a constant");
            };
            let mut offsets = Vec::new();
            layout::component_offsets(&packed.layout, offset, &mut offsets);
            buffer.defaults.resize(buffer.size as usize, 0);
            let scalars = ty
                .leaves()
                .into_iter()
                .flat_map(|it| std::iter::repeat_n(it.scalar, it.width.into()));
            for ((offset, &bits), scalar) in
                offsets.into_iter().zip(constant.bits.iter()).zip(scalars)
            {
                let word = if scalar == Scalar::Bool { bits & 1 } else { bits };
                buffer.defaults[offset as usize..][..4].copy_from_slice(&word.to_le_bytes());
            }
        }
        buffer.members.push(Member::new(&**text, offset, packed.layout));
        Ok(buffer.members.len() - 1)
    }

    /// Declares one of GLSL's own variables when the shader first names it.
    pub(super) fn built_in(&mut self, name: &Name) -> Result<VariableId> {
        let Name { text, location } = name;
        let core = Name { text: variables::core_name(text).into(), location: *location };
        if let Some(&Symbol::Variable(known)) = self.symbol(&core.text) {
            return Ok(known);
        }
        let stage = self.program.stage;
        let Some(declaration) = variables::variable(&core.text, stage) else {
            ensure!(!variables::exists(&core.text), *location, "a {stage} shader has no `{text}`");
            fail!(*location, "the built-in `{text}` is not supported");
        };
        match declaration.dialect {
            Some(Dialect::Vulkan) => self.note_vulkan(text),
            Some(_) => self.note_opengl(*location, format!("`{text}`")),
            None => {}
        }
        // It is global, and takes no number from the declarations that the shader makes.
        let scopes = std::mem::take(&mut self.scopes);
        let variable =
            self.declare_interface(&core, declaration.ty, &declaration.qualifiers, None)?;
        self.scopes = scopes;
        self.declarations -= 1;
        if matches!(self.program[variable].ty, Type::Array(_, 2..)) {
            self.program[variable].reach = Some(0);
        }
        Ok(variable)
    }

    /// A shader may declare a built-in variable to size it, or to give it layout qualifiers.
    pub(super) fn redeclare(
        &mut self,
        name: &Name,
        ty: Type,
        qualifiers: &Qualifiers,
    ) -> Result<()> {
        let is_reserved = !variables::exists(variables::core_name(&name.text));
        ensure!(!is_reserved, name.location, "names that start with `gl_` are reserved");
        self.settle(qualifiers, name.location)?;
        let id = self.built_in(name)?;
        let variable = &mut self.program[id];
        if let (Type::Array(element, length @ 1..), Type::Array(own, most)) = (&ty, &variable.ty)
            && element == own
            && length <= most
            && !variable.is_used
        {
            variable.reach = None;
            variable.ty = ty;
        }
        Ok(())
    }

    /// Takes in qualifiers that apply to the whole shader, as in `layout(triangles) in;`.
    pub fn settle(&mut self, qualifiers: &Qualifiers, location: Location) -> Result<()> {
        let settings = match self.storage_keyword(qualifiers) {
            Some(Keyword::In) => &mut self.program.input_settings,
            Some(Keyword::Out) => &mut self.program.output_settings,
            Some(Keyword::Uniform) => {
                self.uniform_rules = self.uniform_rules.with(qualifiers);
                return Ok(());
            }
            Some(Keyword::Buffer) => {
                self.buffer_rules = self.buffer_rules.with(qualifiers);
                return Ok(());
            }
            Some(Keyword::Shared) | None => return Ok(()),
        };
        for word in &qualifiers.words {
            settings.words.retain(|earlier| earlier.0 != word.0);
            settings.words.push(word.clone());
        }
        for axis in ["local_size_x", "local_size_y", "local_size_z"] {
            let Some(id) = qualifiers.number(&format!("{axis}_id")) else { continue };
            match self.options.specialisation(None, Some(id), Scalar::U32) {
                Ok(size) => settings.words.extend(size.map(|size| (axis.into(), Some(size)))),
                Err(error) => fail!(location, "{}", error.message()),
            }
        }
        Ok(())
    }

    /// `ty` is the block's members, or arrays of them. Without an instance name it has its own.
    pub fn declare_block(
        &mut self,
        name: &Name,
        is_instance: bool,
        ty: Type,
        qualifiers: &Qualifiers,
    ) -> Result<()> {
        let location = name.location;
        let Type::Struct(structure) = ty.innermost().clone() else {
            fail!(location, "expected a block")
        };
        if &*structure.name == "gl_PerVertex" {
            for field in structure.fields.iter().filter(|_| !is_instance) {
                self.redeclare(
                    &Name { text: field.name.clone(), location },
                    field.ty.clone(),
                    qualifiers,
                )?;
            }
            return Ok(());
        }
        let binding = self.next_binding(qualifiers);
        self.budget.spend(ty.measure().fields as usize * 16, location)?;
        let keyword = self.storage_keyword(qualifiers);
        let storage = match keyword {
            Some(Keyword::In | Keyword::Out) => self.port_storage(name, &ty, qualifiers)?,
            Some(Keyword::Uniform | Keyword::Buffer) => {
                let is_storage = keyword == Some(Keyword::Buffer);
                check_members(&structure, is_storage, location)?;
                let mut rules = if is_storage { self.buffer_rules } else { self.uniform_rules };
                if qualifiers.has("push_constant") {
                    rules.packing = Packing::Std430;
                }
                Storage::Block {
                    layout: rules.with(qualifiers).pack(ty.innermost()).layout,
                    binding,
                }
            }
            _ => fail!(location, "a block must be `in`, `out`, `uniform` or `buffer`"),
        };
        let variable = self.add_variable(name, ty, storage, qualifiers.clone());
        self.program[variable].is_block = true;
        if is_instance {
            return self.bind(name, Symbol::Variable(variable));
        }
        for (position, field) in structure.fields.iter().enumerate() {
            self.bind(
                &Name { text: field.name.clone(), location },
                Symbol::Member(variable, position),
            )?;
        }
        Ok(())
    }

    /// OpenGL's `atomic_uint` is a storage block with one word, under the counter's name.
    pub fn declare_counter(
        &mut self,
        name: &Name,
        ty: Type,
        qualifiers: &Qualifiers,
    ) -> Result<()> {
        self.note_opengl(name.location, "atomic counters");
        let mut structure = Structure::new(name.text.clone());
        self.add_field(&mut structure, name, ty, qualifiers)?;
        let mut qualifiers = qualifiers.clone();
        qualifiers.words.push(("buffer".into(), None));
        self.declare_block(name, false, Type::Struct(Rc::new(structure)), &qualifiers)
    }
}

fn check_members(block: &Structure, is_storage: bool, location: Location) -> Result<()> {
    for (position, field) in block.fields.iter().enumerate() {
        let name = &field.name;
        ensure!(
            !field.ty.measure().has_opaque,
            location,
            "`{name}` is a {}, which a block cannot hold",
            field.ty
        );
        let sized_part = match &field.ty {
            Type::Array(element, 0) if is_storage && position + 1 == block.fields.len() => element,
            other => other,
        };
        ensure!(
            !is_unsized(sized_part),
            location,
            "`{name}` needs a size: only a buffer's last member can lack one"
        );
    }
    Ok(())
}
