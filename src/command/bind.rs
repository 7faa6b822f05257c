//! Takes the resource for each of a shader's declarations, and checks that it fits.

use super::offer::Offer;
use super::resources::Found;
use super::uses::Access;
use super::{Resource, Uses};
use crate::error::{ensure, refuse};
use crate::ir::{self, BufferId, Dimension};
use crate::pipeline::Bindings;
use crate::resource::{Bytes, SamplerState, View};
use crate::shader::{Class, Declaration, Usage};
use crate::{Buffer, Compare, Filter, Result, Sampler, Shader, Swizzle, TextureView};

/// The most elements in a typed buffer.
const MAX_ELEMENTS: u32 = 1 << 27;

/// One stage's resources, which are added to `uses`. A refusal is the message for the caller's error.
pub(super) fn bind(
    shader: &Shader,
    offer: &Offer<'_>,
    uses: &mut Uses,
) -> Result<Bindings, String> {
    let mut binder = Binder { shader, uses, bindings: Bindings::default() };
    for declaration in shader.declarations() {
        binder.add(declaration, offer.find(shader.stage(), declaration)).map_err(|cause| {
            let Declaration { class, names, register, .. } = declaration;
            format!(
                "the {} `{}` ({register}) of `{}`: {cause}",
                class.name(),
                names[0],
                shader.name()
            )
        })?;
    }
    Ok(binder.bindings)
}

struct Binder<'a> {
    shader: &'a Shader,
    uses: &'a mut Uses,
    bindings: Bindings,
}

impl Binder<'_> {
    fn add(&mut self, declaration: &Declaration, found: Option<Found<'_>>) -> Result<()> {
        let index = declaration.index;
        match (declaration.class, found) {
            (Class::Sampler, _) => {
                self.bindings.samplers.push(sampler(
                    self.shader.module(),
                    index,
                    found.map(|it| it.resource),
                )?);
            }
            (_, None) => refuse!(Draw, "nothing of that kind is bound to it"),
            (Class::Buffer, Some(found)) => self.add_buffer(index, found)?,
            (Class::Texture, Some(found)) => {
                let number = match found.resource {
                    Resource::Texture(whole) => Some(self.view(index, &whole.view())?),
                    Resource::View(view) => Some(self.view(index, view)?),
                    Resource::Buffer(buffer) => self.elements(index, buffer, found.window)?,
                    _ => None,
                };
                self.bindings.textures.push(number);
            }
        }
        Ok(())
    }

    fn add_buffer(&mut self, index: usize, found: Found<'_>) -> Result<()> {
        let is_written = self.shader.buffer_usage(index).is_written;
        let bytes = match found.resource {
            Resource::Buffer(buffer) => self.range(buffer, found.window, is_written)?,
            Resource::Constants(_) if is_written => {
                refuse!(Draw, "the shader writes it, but constants are bound")
            }
            Resource::Constants(constants) => constants.snapshot(),
            _ => Bytes::empty(),
        };
        ensure!(
            bytes.offset.is_multiple_of(4),
            Draw,
            "it starts at byte {}, which is not a multiple of 4",
            bytes.offset
        );
        // Workgroup memory is among the module's buffers, but is not bound.
        self.bindings.buffers.resize_with(index, Bytes::empty);
        self.bindings.buffers.push(bytes);
        if self.shader.module().buffers[index].has_counter {
            let counter = match found.resource {
                Resource::Buffer(Buffer { counter: Some(counter), .. }) => counter.clone(),
                Resource::None => Bytes::empty(),
                _ => refuse!(Draw, "the shader uses its counter, but it was given none"),
            };
            self.uses.add_buffer(&counter, self.shader.facts().has_effects);
            self.bindings.counters.push((BufferId(index as u32), counter));
        }
        Ok(())
    }

    fn range(
        &mut self,
        buffer: &Buffer,
        window: Option<[u32; 2]>,
        is_written: bool,
    ) -> Result<Bytes> {
        let mut bytes = if is_written { buffer.writable("it")? } else { buffer.bytes() };
        if let Some([offset, size]) = window {
            bytes.offset += offset;
            bytes.size = size;
        }
        if buffer.is_shared() {
            self.uses.add_buffer(&bytes, is_written);
        }
        Ok(bytes)
    }

    fn access(&self, texture: usize) -> Access {
        if self.shader.texture_usage(texture).is_written {
            Access::Written
        } else if self.shader.module().textures[texture].writable {
            Access::Storage
        } else {
            Access::Read
        }
    }

    fn fit(&self, texture: usize, view: View) -> Result<View> {
        fit(view, &self.shader.module().textures[texture], self.shader.texture_usage(texture))
    }

    fn view(&mut self, index: usize, bound: &TextureView) -> Result<u32> {
        let view = self.fit(index, bound.resolve_input()?)?;
        Ok(self.uses.add_view(bound.texture(), view, self.access(index)))
    }

    /// A typed buffer with no whole element is like an empty slot.
    fn elements(
        &mut self,
        index: usize,
        buffer: &Buffer,
        window: Option<[u32; 2]>,
    ) -> Result<Option<u32>> {
        let Some(format) = buffer.element_format else { return Ok(None) };
        let view = self.fit(index, View::of_buffer(format))?;
        let access = self.access(index);
        let bytes = self.range(buffer, window, access == Access::Written)?;
        let alignment = format.bytes().min(4) as u32;
        ensure!(
            bytes.offset.is_multiple_of(alignment),
            Draw,
            "it starts at byte {}, which is not a multiple of {alignment}",
            bytes.offset
        );
        let count = bytes.size / format.bytes() as u32;
        ensure!(count <= MAX_ELEMENTS, Draw, "{count} elements pass the limit of {MAX_ELEMENTS}");
        Ok((count > 0).then(|| self.uses.add_elements(bytes, view, access)))
    }
}

fn sampler(module: &ir::Module, index: usize, resource: Option<Resource<'_>>) -> Result<Sampler> {
    let declared = &module.samplers[index];
    // A source can use one sampler both with a reference and without. It is then declared twice.
    let is_also_compared = || {
        let is_twin =
            |other: &ir::Sampler| (&other.name, other.slot) == (&declared.name, declared.slot);
        module.samplers.iter().any(|other| other.comparison && is_twin(other))
    };
    let linear = Sampler::new(Filter::Linear);
    let sampler = match resource {
        Some(Resource::Sampler(sampler)) => *sampler,
        Some(_) if declared.comparison => linear.compare(Compare::Never),
        Some(_) => linear,
        None if declared.combined.is_some() && !declared.comparison => linear,
        None => refuse!(Draw, "nothing of that kind is bound to it"),
    };
    sampler.validate()?;
    match (declared.comparison, sampler.state.compare) {
        (true, None) => refuse!(Draw, "the shader compares with it, but it has no comparison"),
        (false, Some(_)) if is_also_compared() => {
            Ok(Sampler { state: SamplerState { compare: None, ..sampler.state }, ..sampler })
        }
        (false, Some(_)) => refuse!(Draw, "it has a comparison, but the shader gives no reference"),
        _ => Ok(sampler),
    }
}

/// Checks a view against its declaration, and gives it the declared dimension.
fn fit(view: View, declared: &ir::Texture, usage: Usage) -> Result<View> {
    let (format, dimension) = (view.format, declared.dimension);
    // Shaders that load samples also serve for textures with only one.
    let is_single_sample = matches!(
        (view.dimension, dimension),
        (Dimension::D2, Dimension::D2Multisampled)
            | (Dimension::D2Array, Dimension::D2MultisampledArray)
    );
    let is_cube_as_layers =
        declared.writable && view.dimension.is_cube() && dimension == Dimension::D2Array;
    ensure!(
        view.dimension == dimension || is_single_sample || is_cube_as_layers,
        Draw,
        "its dimension is {}, but what is bound is {}",
        dimension_name(dimension),
        dimension_name(view.dimension)
    );
    let scalar = format.encoding().scalar();
    ensure!(
        scalar == declared.scalar,
        Draw,
        "it is read as {}, but the format {format} holds {scalar}",
        declared.scalar
    );
    ensure!(
        !usage.is_compared || !format.stored().encoding().is_8_bit(),
        Draw,
        "the shader compares with it, which the 8-bit format {format} does not allow"
    );
    if usage.is_written {
        ensure!(
            format.is_color_target(),
            Draw,
            "the shader writes it, which the format {format} does not allow"
        );
        ensure!(
            view.swizzle == Swizzle::IDENTITY,
            Draw,
            "the shader writes it, but it is swizzled"
        );
    }
    ensure!(
        !usage.has_atomics || format.encoding().channels[0].bits == 32 && format.bytes() == 4,
        Draw,
        "the shader has atomics on it, which need one 32-bit channel, but its format is {format}"
    );
    let has_one_level = is_single_sample || declared.writable;
    Ok(View { dimension, levels: if has_one_level { 1 } else { view.levels }, ..view })
}

fn dimension_name(dimension: Dimension) -> &'static str {
    match dimension {
        Dimension::Buffer => "buffer",
        Dimension::D1 => "1d",
        Dimension::D1Array => "1d-array",
        Dimension::D2 => "2d",
        Dimension::D2Array => "2d-array",
        Dimension::D2Multisampled => "multisampled 2d",
        Dimension::D2MultisampledArray => "multisampled 2d-array",
        Dimension::D3 => "3d",
        Dimension::Cube => "cube",
        Dimension::CubeArray => "cube-array",
    }
}
