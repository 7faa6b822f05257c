//! Finds a scene's resource for everything that the shaders of a draw or a dispatch declare.

use std::collections::BTreeMap;

use toml::Value;

use super::Origin;
use super::buffers::{Buffers, name_in, part_of};
use super::keys::{Name, Reference, Table};
use super::resources::Resources;
use super::values::NameOrTable;
use crate::error::refuse;
use crate::pipeline::is_opengl;
use crate::shader::{Class, Declaration};
use crate::{Buffer, Constants, Resource, Result, Sampler, Shader, StageKind, TextureView, ir};

/// The name that leaves a slot empty.
pub(super) const NONE: &str = "none";

/// A resource, and what to bind it to.
pub(super) struct Binding {
    pub stage: StageKind,
    pub name: String,
    held: Held,
    /// For a buffer: the shader that declares it, and its position there.
    declared: Option<(Shader, usize)>,
}

pub(super) enum Held {
    None,
    Buffer(Buffer),
    Constants(Constants),
    View(TextureView),
    Sampler(Sampler),
}

impl Binding {
    pub fn new(shader: &Shader, declaration: &Declaration, held: Held) -> Self {
        let is_buffer = declaration.class == Class::Buffer;
        let declared = is_buffer.then(|| (shader.clone(), declaration.index));
        Self {
            stage: shader.stage(),
            name: unique_name(shader, declaration).into(),
            held,
            declared,
        }
    }

    /// The buffer that it fills, if it fills one.
    pub fn buffer(&self) -> Option<&ir::Buffer> {
        self.declared.as_ref().map(|(shader, index)| &shader.module().buffers[*index])
    }

    /// Whether the shader writes that buffer.
    pub fn is_written(&self) -> bool {
        self.declared.as_ref().is_some_and(|(shader, index)| shader.buffer_usage(*index).is_written)
    }

    /// Changes that buffer by name. Plain bytes are copied first, unless they must stay
    /// `in_place` for the commands that write them.
    pub fn set_numbers(&mut self, path: &str, numbers: &[f64], in_place: bool) -> Result<()> {
        let holding = |bytes: &[u8]| match &self.declared {
            Some((shader, index)) => Constants::holding(shader, *index, bytes),
            None => refuse!(Resource, "`{}` is not a buffer", self.name),
        };
        let mut constants = match &mut self.held {
            Held::Constants(constants) => return constants.set_numbers(path, numbers).map(drop),
            Held::Buffer(buffer) => holding(&buffer.read()?)?,
            _ => holding(&[])?,
        };
        constants.set_numbers(path, numbers)?;
        match &self.held {
            Held::Buffer(buffer) if in_place => {
                let bytes = constants.bytes();
                buffer.write(0, &bytes[..bytes.len().min(buffer.size())])?;
            }
            _ => self.held = Held::Constants(constants),
        }
        Ok(())
    }

    pub fn resource(&self) -> Resource<'_> {
        match &self.held {
            Held::None => Resource::None,
            Held::Buffer(buffer) => buffer.into(),
            Held::Constants(constants) => constants.into(),
            Held::View(view) => view.into(),
            Held::Sampler(sampler) => sampler.into(),
        }
    }
}

pub(super) struct Binder<'a> {
    pub origin: &'a Origin,
    pub resources: &'a Resources,
    pub shaders: Vec<&'a Shader>,
    /// The names that are bound in one stage, or in all. Earlier tables count first.
    pub tables: Vec<(Option<StageKind>, &'a BTreeMap<String, Reference>)>,
    /// The spaces that bind groups fill, where the scene's own names do not count.
    pub grouped: Vec<u32>,
    pub constants: &'a Table<Value>,
}

impl Binder<'_> {
    pub fn bind(&self) -> Result<Vec<Binding>> {
        self.check_names()?;
        let mut bindings = Vec::new();
        for shader in &self.shaders {
            for declaration in shader.declarations() {
                let found = self.find(shader, declaration)?;
                let Some(held) = self.with_draw_constants(shader, declaration, found)? else {
                    continue;
                };
                bindings.push(Binding::new(shader, declaration, held));
            }
        }
        Ok(bindings)
    }

    /// Refuses names that refer to nothing. A shader need not use everything that is bound.
    fn check_names(&self) -> Result<()> {
        for reference in self.tables.iter().flat_map(|(_, table)| table.values()) {
            check_reference(self.origin, self.resources, reference)?;
        }
        for path in self.constants.keys() {
            let mut buffers = self.shaders.iter().flat_map(|shader| &shader.module().buffers);
            if !buffers.any(|buffer| has_member(buffer, path.get_ref())) {
                return Err(self
                    .origin
                    .error(path, format!("no shader of the draw has a constant `{path}`")));
            }
        }
        Ok(())
    }

    /// What the draw binds, or else the scene has, under one of a declaration's names.
    fn find(&self, shader: &Shader, declaration: &Declaration) -> Result<Option<Held>> {
        let names = || declaration.names.iter();
        let tables =
            self.tables.iter().filter(|(stage, _)| stage.is_none_or(|only| only == shader.stage()));
        for (key, place) in
            tables.flat_map(|(_, table)| names().filter_map(|name| table.get_key_value(name)))
        {
            let name = name_in(place).into_inner();
            let is_slice = matches!(place.get_ref(), NameOrTable::Table(_));
            match self.named(shader, declaration, &name)? {
                Some(Held::Buffer(whole)) => {
                    return Ok(Some(Held::Buffer(self.origin.at(place, part_of(&whole, place))?)));
                }
                Some(held) if !is_slice => return Ok(Some(held)),
                None if name == NONE => return Ok(Some(Held::None)),
                // A combined sampler and its texture share a name, and each takes its own kind.
                None if is_shared(shader, declaration, key) => {}
                _ => {
                    let class = declaration.class.name();
                    return Err(self.origin.error(
                        place,
                        format!("`{key}` needs a {class}, and `{name}` is not one"),
                    ));
                }
            }
        }
        if self.grouped.contains(&declaration.register.slot.space) {
            return Ok(None);
        }
        names().find_map(|name| self.named(shader, declaration, name).transpose()).transpose()
    }

    fn named(
        &self,
        shader: &Shader,
        declaration: &Declaration,
        name: &str,
    ) -> Result<Option<Held>> {
        let Resources { textures, buffers: Buffers { plain, typed, constants }, samplers } =
            self.resources;
        Ok(match (declaration.class, constants.get(name)) {
            (Class::Texture, _) if let Some(typed) = typed.get(name) => {
                Some(Held::Buffer(typed.clone()))
            }
            (Class::Texture, _) => textures.get(name).cloned().map(Held::View),
            (Class::Sampler, _) => samplers.get(name).copied().map(Held::Sampler),
            (Class::Buffer, None) => plain.get(name).cloned().map(Held::Buffer),
            (Class::Buffer, Some(values)) => {
                let constants = shader.constants(unique_name(shader, declaration))?;
                Some(self.set_all(constants, values.iter())?)
            }
        })
    }

    /// What was found, with the draw's own constants on top if it is a buffer that has any.
    fn with_draw_constants(
        &self,
        shader: &Shader,
        declaration: &Declaration,
        found: Option<Held>,
    ) -> Result<Option<Held>> {
        let given = self.constants;
        let is_own = |(path, _): &(&Name, &Value)| {
            declaration.class == Class::Buffer
                && has_member(&shader.module().buffers[declaration.index], path.get_ref())
        };
        let Some((first, _)) = given.iter().find(is_own) else {
            // OpenGL's loose uniforms have a value whether or not a program sets any.
            let name = unique_name(shader, declaration);
            if found.is_none() && name == "$Globals" && is_opengl(shader.module()) {
                return Ok(Some(Held::Constants(shader.constants(name)?)));
            }
            return Ok(found);
        };
        let constants = match found {
            Some(Held::Constants(constants)) => constants,
            None => shader.constants(unique_name(shader, declaration))?,
            Some(_) => {
                return Err(self
                    .origin
                    .error(first, "this constant's buffer is bound as plain bytes"));
            }
        };
        self.set_all(constants, given.iter().filter(is_own)).map(Some)
    }

    fn set_all<'v>(
        &self,
        mut constants: Constants,
        values: impl Iterator<Item = (&'v Name, &'v Value)>,
    ) -> Result<Held> {
        for (path, value) in values {
            self.origin.at(path, set(&mut constants, path.get_ref(), value))?;
        }
        Ok(Held::Constants(constants))
    }
}

/// Refuses a reference to nothing, and a slice that is not within a buffer.
pub(super) fn check_reference(
    origin: &Origin,
    resources: &Resources,
    reference: &Reference,
) -> Result<()> {
    let Resources { textures, buffers, samplers } = resources;
    let NameOrTable::Name(name) = reference.get_ref() else {
        return buffers.find(origin, reference).map(drop);
    };
    let is_buffer = buffers.plain.contains_key(name) || buffers.constants.contains_key(name);
    if is_buffer || textures.contains_key(name) || samplers.contains_key(name) || name == NONE {
        return Ok(());
    }
    Err(origin.error(reference, format!("the scene has no resource `{name}`")))
}

fn others<'a>(
    shader: &'a Shader,
    declaration: &'a Declaration,
) -> impl Iterator<Item = &'a Declaration> {
    shader.declarations().iter().filter(move |other| !std::ptr::eq(*other, declaration))
}

fn is_shared(shader: &Shader, declaration: &Declaration, name: &String) -> bool {
    others(shader, declaration).any(|other| other.names.contains(name))
}

/// A name that binds this declaration and no other.
pub(super) fn unique_name<'a>(shader: &Shader, declaration: &'a Declaration) -> &'a str {
    let is_taken = |name| {
        others(shader, declaration)
            .any(|other| other.class == declaration.class && other.names.contains(name))
    };
    declaration.names.iter().find(|name| !is_taken(name)).unwrap_or(&declaration.names[0])
}

pub(super) fn has_member(buffer: &ir::Buffer, path: &str) -> bool {
    let first = path.split(['.', '[']).next();
    buffer.members.iter().any(|member| Some(&*member.name) == first)
}

fn set(constants: &mut Constants, path: &str, value: &Value) -> Result<()> {
    match value {
        Value::Table(members) => members
            .iter()
            .try_for_each(|(name, value)| set(constants, &format!("{path}.{name}"), value)),
        Value::Array(elements) if elements.iter().any(Value::is_table) => {
            (elements.iter().enumerate())
                .try_for_each(|(index, value)| set(constants, &format!("{path}[{index}]"), value))
        }
        _ => {
            let mut numbers = Vec::new();
            flatten(value, &mut numbers)?;
            constants.set_numbers(path, &numbers).map(drop)
        }
    }
}

fn flatten(value: &Value, numbers: &mut Vec<f64>) -> Result<()> {
    match *value {
        Value::Float(number) => numbers.push(number),
        Value::Integer(number) => numbers.push(number as f64),
        Value::Boolean(truth) => numbers.push(truth.into()),
        Value::Array(ref list) => return list.iter().try_for_each(|value| flatten(value, numbers)),
        _ => refuse!(Resource, "a constant holds numbers, not a {}", value.type_str()),
    }
    Ok(())
}
