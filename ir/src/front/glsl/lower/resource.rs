//! Declares each buffer, texture and sampler when the code first uses it.

use rustc_hash::FxHashMap;

use super::Lowerer;
use super::place::{Index, Place, Root, Step};
use crate::front::glsl::fault::{Result, ensure, fail, unsupported};
use crate::front::glsl::layout;
use crate::front::glsl::program::{Storage, Variable, VariableId};
use crate::front::glsl::types::{Class, Opaque, Type};
use crate::{
    Buffer, BufferId, BufferKind, Builder, Dimension, Layout, Sampler, SamplerId, Slot, Texture,
    TextureId, Value, limits,
};

/// Push constants have no binding of their own, so they take one that no descriptor set can have.
const PUSH_CONSTANTS: Slot = Slot { index: 0, space: u32::MAX };

/// The resources that an expression may mean, and the index that says which.
#[derive(Clone)]
pub struct Choice<T> {
    pub candidates: Vec<T>,
    pub index: Option<Value>,
}

/// One resource of a variable, which may be an array or a structure of them.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Element {
    variable: VariableId,
    name: String,
    number: u32,
}

#[derive(Default)]
pub struct Resources {
    loose_uniforms: Option<BufferId>,
    shared: FxHashMap<VariableId, BufferId>,
    blocks: FxHashMap<Element, BufferId>,
    textures: FxHashMap<Element, TextureId>,
    samplers: FxHashMap<Element, SamplerId>,
}

impl<T> Choice<T> {
    fn only(candidate: T) -> Self {
        Self { candidates: vec![candidate], index: None }
    }

    fn try_map<U>(self, change: impl FnMut(T) -> Result<U>) -> Result<Choice<U>> {
        let candidates = self.candidates.into_iter().map(change).collect::<Result<_>>()?;
        Ok(Choice { candidates, index: self.index })
    }
}

fn slot(variable: &Variable) -> Slot {
    match variable.storage {
        Storage::Uniform { binding, .. } | Storage::Block { binding, .. }
            if !variable.qualifiers.has("push_constant") =>
        {
            Slot { index: binding, space: variable.qualifiers.number("set").unwrap_or(0) }
        }
        _ => PUSH_CONSTANTS,
    }
}

impl Lowerer<'_> {
    /// Builds an access for each candidate, of which each invocation runs the one that it chose.
    pub(super) fn each_of<T: Copy>(
        &mut self,
        choice: &Choice<T>,
        mut access: impl FnMut(&mut Builder, T) -> Vec<Value>,
    ) -> Result<Vec<Value>> {
        let Some(index) = choice.index else {
            return Ok(access(&mut self.builder, choice.candidates[0]));
        };
        let count = choice.candidates.len() as u32;
        self.spend(count)?;
        self.builder.for_element(index, count, |builder, at| {
            Ok(access(builder, choice.candidates[at as usize]))
        })
    }

    fn elements(&mut self, id: VariableId, steps: &[Step]) -> Result<Choice<Element>> {
        let variable = &self.program[id];
        let mut choice =
            Choice::only(Element { variable: id, name: variable.name.to_string(), number: 0 });
        let mut ty = variable.ty.clone();
        for step in steps {
            let (count, suffixes) = match (&ty, step) {
                (Type::Struct(structure), &Step::Field(position)) => {
                    let suffix = format!(".{}", structure.fields[position].name);
                    (structure.fields.len() as u32, vec![(position as u32, suffix)])
                }
                (&Type::Array(_, length), &Step::Index(Index::Fixed(at))) => {
                    (length, vec![(at, format!("[{at}]"))])
                }
                (&Type::Array(_, length), &Step::Index(Index::Varying(inner))) => {
                    self.widen(&mut choice, inner, length)?;
                    (length, (0..length).map(|at| (at, format!("[{at}]"))).collect())
                }
                _ => fail!(self.location, "expected a resource"),
            };
            self.spend(
                (choice.candidates.len()
                    * suffixes.len()
                    * (1 + choice.candidates[0].name.len() / 16)) as u32,
            )?;
            let within = |outer: &Element, (position, suffix): &(u32, String)| Element {
                variable: id,
                name: format!("{}{suffix}", outer.name),
                number: outer.number.saturating_mul(count).saturating_add(*position),
            };
            let pairs = choice
                .candidates
                .iter()
                .flat_map(|outer| suffixes.iter().map(|it| within(outer, it)));
            choice.candidates = pairs.collect();
            ty = step.target(&ty);
        }
        Ok(choice)
    }

    /// Adds a computed index into an array of `length` to a choice's own.
    fn widen(&mut self, choice: &mut Choice<Element>, inner: Value, length: u32) -> Result<()> {
        if length == 0 {
            return unsupported(
                self.location,
                "arrays of resources without a size (descriptor indexing)",
            );
        }
        let limit = limits::RESOURCES;
        let fits = choice.candidates.len().saturating_mul(length as usize) <= limit;
        ensure!(
            fits,
            self.location,
            "this index chooses among more than the limit of {limit} resources"
        );
        choice.index = Some(match choice.index {
            Some(outer) => {
                self.builder.formula([outer, inner], |[outer, inner]| outer * length + inner)
            }
            None => inner,
        });
        Ok(())
    }

    pub(super) fn loose_uniforms(&mut self) -> Choice<BufferId> {
        let declare = || self.builder.add_buffer(self.program.loose_uniforms.clone());
        Choice::only(*self.resources.loose_uniforms.get_or_insert_with(declare))
    }

    pub(super) fn shared_memory(&mut self, id: VariableId, layout: &Layout) -> Choice<BufferId> {
        let Variable { name, location, .. } = &self.program[id];
        let buffer =
            Buffer::new(&**name, Slot::default(), BufferKind::Workgroup, layout::extent(layout));
        let declare = || self.builder.add_buffer(Buffer { location: *location, ..buffer });
        Choice::only(*self.resources.shared.entry(id).or_insert_with(declare))
    }

    /// A storage block becomes writable when the code first writes it.
    pub(super) fn blocks(
        &mut self,
        id: VariableId,
        steps: &[Step],
        layout: &Layout,
    ) -> Result<Choice<BufferId>> {
        let variable = &self.program[id];
        let kind =
            if variable.qualifiers.has("buffer") { BufferKind::Raw } else { BufferKind::Constant };
        self.elements(id, steps)?.try_map(|element| {
            if let Some(&known) = self.resources.blocks.get(&element) {
                return Ok(known);
            }
            self.spend(4 * variable.ty.measure().fields)?;
            let mut buffer =
                Buffer::new(&element.name, slot(variable), kind, layout::extent(layout));
            buffer.element = element.number;
            buffer.location = variable.location;
            if let Layout::Struct(members) = layout {
                buffer.members.clone_from(members);
            }
            let buffer = self.builder.add_buffer(buffer);
            Ok(*self.resources.blocks.entry(element).or_insert(buffer))
        })
    }

    fn opaque_elements(&mut self, place: &Place) -> Result<Choice<Element>> {
        match place.root {
            Root::Variable(variable) => self.elements(variable, &place.steps),
            _ => fail!(self.location, "expected a texture or a sampler"),
        }
    }

    fn texture(&mut self, element: Element, opaque: Opaque) -> TextureId {
        // The faces of a cube are loaded and stored as layers.
        let is_layered = opaque.class == Class::Image && opaque.dimension.is_cube();
        let dimension = if is_layered { Dimension::D2Array } else { opaque.dimension };
        *self.resources.textures.entry(element).or_insert_with_key(|element| {
            let slot = slot(&self.program[element.variable]);
            let texture = Texture::new(&element.name, slot, dimension, opaque.scalar);
            self.builder.add_texture(Texture { element: element.number, ..texture })
        })
    }

    pub(super) fn textures(&mut self, place: &Place, opaque: Opaque) -> Result<Choice<TextureId>> {
        self.opaque_elements(place)?.try_map(|element| Ok(self.texture(element, opaque)))
    }

    fn sampler(
        &mut self,
        element: Element,
        comparison: bool,
        combined: Option<TextureId>,
    ) -> Result<SamplerId> {
        let id = *self.resources.samplers.entry(element).or_insert_with_key(|element| {
            let sampler = Sampler::new(&element.name, slot(&self.program[element.variable]));
            self.builder.add_sampler(Sampler {
                element: element.number,
                comparison,
                combined,
                ..sampler
            })
        });
        if self.builder.module()[id].comparison != comparison {
            return unsupported(
                self.location,
                "samplers that are used both with and without comparison",
            );
        }
        Ok(id)
    }

    /// A combined sampler, or a texture and a separate sampler.
    pub(super) fn pairs(
        &mut self,
        texture: &Place,
        sampler: Option<&Place>,
        opaque: Opaque,
    ) -> Result<Choice<(TextureId, SamplerId)>> {
        let comparison = opaque.class == Class::Shadow;
        let mut textures = self.opaque_elements(texture)?;
        let Some(sampler) = sampler else {
            return textures.try_map(|element| {
                let texture = self.texture(element.clone(), opaque);
                Ok((texture, self.sampler(element, comparison, Some(texture))?))
            });
        };
        let samplers =
            self.opaque_elements(sampler)?.try_map(|it| self.sampler(it, comparison, None))?;
        if let Some(inner) = samplers.index {
            self.widen(&mut textures, inner, samplers.candidates.len() as u32)?;
        }
        let textures = textures.try_map(|element| Ok(self.texture(element, opaque)))?;
        let pairs = textures
            .candidates
            .iter()
            .flat_map(|&it| samplers.candidates.iter().map(move |&other| (it, other)));
        Ok(Choice { candidates: pairs.collect(), index: textures.index })
    }
}
