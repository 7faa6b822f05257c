//! Finds the resource for each of a shader's declarations, and checks that it fits.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Bindings;
use crate::error::{ensure, refuse};
use crate::ir::{self, Dimension};
use crate::resource::{Bytes, View};
use crate::shader::{Class, Declaration};
use crate::{
    Buffer, Compare, Constants, Error, Filter, Result, Sampler, Shader, StageKind, Texture,
    TextureView,
};

macro_rules! resources {
    ($($(#[$doc:meta])* $variant:ident($ty:ident),)*) => {
        /// Something that can be bound to a shader. References convert into it.
        #[derive(Clone, Copy, Debug)]
        #[non_exhaustive]
        pub enum Resource<'a> {
            /// Leaves a slot empty on purpose. A buffer or a texture then reads as zeros, and a
            /// sampler is linear and clamps.
            None,
            $($(#[$doc])* $variant(&'a $ty),)*
        }

        $(impl<'a> From<&'a $ty> for Resource<'a> {
            fn from(resource: &'a $ty) -> Self {
                Self::$variant(resource)
            }
        })*
    };
}

resources! {
    /// A constant, raw or structured buffer.
    Buffer(Buffer),
    /// A constant buffer that was filled in by name.
    Constants(Constants),
    /// A whole texture or typed buffer.
    Texture(Texture),
    /// Part of a texture.
    View(TextureView),
    /// A sampler.
    Sampler(Sampler),
}

impl Resource<'_> {
    /// Whether it can stand in a declaration of this class.
    pub(crate) fn suits(&self, class: Class) -> bool {
        match self {
            Self::None => true,
            Self::Buffer(_) | Self::Constants(_) => class == Class::Buffer,
            Self::Texture(_) | Self::View(_) => class == Class::Texture,
            Self::Sampler(_) => class == Class::Sampler,
        }
    }
}

/// One call of [`Draw::bind`](super::Draw::bind).
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<'a> {
    pub stage: Option<StageKind>,
    pub name: &'a str,
    pub resource: Resource<'a>,
}

/// The distinct views that a pass's draws read.
#[derive(Clone)]
pub(super) struct Inputs {
    pub views: Vec<(Texture, View)>,
    numbers: FxHashMap<(usize, View), u32>,
    /// What the pass draws into, by the address of the texture.
    written: Vec<(usize, View)>,
}

impl Inputs {
    pub fn apart_from(written: Vec<(usize, View)>) -> Self {
        Self { views: Vec::new(), numbers: FxHashMap::default(), written }
    }

    /// One stage's resources.
    pub fn bind(&mut self, shader: Option<&Shader>, entries: &[Entry<'_>]) -> Result<Bindings> {
        let mut bindings = Bindings::default();
        let Some(shader) = shader else { return Ok(bindings) };
        for declaration in shader.declarations() {
            let resource = find(entries, shader.stage(), declaration);
            self.add(&mut bindings, shader, declaration, resource).map_err(|cause| {
                let (names, class) = (&declaration.names, declaration.class.name());
                let (name, register) = (&names[0], &names[names.len() - 1]);
                Error::Draw(format!(
                    "the {class} `{name}` ({register}) of `{}`: {cause}",
                    shader.name()
                ))
            })?;
        }
        Ok(bindings)
    }

    fn add(
        &mut self,
        bindings: &mut Bindings,
        shader: &Shader,
        declaration: &Declaration,
        resource: Option<Resource<'_>>,
    ) -> Result<()> {
        let (module, index) = (shader.module(), declaration.index);
        match (declaration.class, resource) {
            (Class::Sampler, _) => {
                bindings.samplers.push(sampler(&module.samplers[index], resource)?)
            }
            (_, None) => refuse!(Draw, "nothing of that kind is bound to it"),
            (Class::Buffer, Some(resource)) => bindings.buffers.push(bytes(resource)),
            (Class::Texture, Some(resource)) => {
                let (declared, is_compared) = (&module.textures[index], shader.compares(index));
                bindings.textures.push(match resource {
                    Resource::Texture(whole) => {
                        Some(self.number(&whole.view(), declared, is_compared)?)
                    }
                    Resource::View(view) => Some(self.number(view, declared, is_compared)?),
                    _ => None,
                });
            }
        }
        Ok(())
    }

    /// The position of a view among the inputs, once it is known to fit its declaration.
    fn number(
        &mut self,
        bound: &TextureView,
        declared: &ir::Texture,
        is_compared: bool,
    ) -> Result<u32> {
        let view = fit(bound.resolve_input()?, declared, is_compared)?;
        let address = bound.texture().address();
        if let Some(&number) = self.numbers.get(&(address, view)) {
            return Ok(number);
        }
        let is_target =
            self.written.iter().any(|(at, part)| *at == address && part.overlaps(&view));
        ensure!(!is_target, Draw, "the same part of a texture is both an input and a target");
        let number = self.views.len() as u32;
        self.views.push((bound.texture().clone(), view));
        self.numbers.insert((address, view), number);
        Ok(number)
    }
}

fn find<'a>(
    entries: &[Entry<'a>],
    stage: StageKind,
    declaration: &Declaration,
) -> Option<Resource<'a>> {
    let ranked = entries.iter().filter_map(|entry| {
        if entry.stage.is_some_and(|only| only != stage) || !entry.resource.suits(declaration.class)
        {
            return None;
        }
        let rank = declaration.names.iter().position(|name| name == entry.name)?;
        Some(((entry.stage.is_some(), std::cmp::Reverse(rank)), entry.resource))
    });
    ranked.max_by_key(|&(rank, _)| rank).map(|(_, resource)| resource)
}

fn bytes(resource: Resource<'_>) -> Arc<Bytes> {
    match resource {
        Resource::Buffer(buffer) => buffer.snapshot(),
        Resource::Constants(constants) => constants.snapshot(),
        _ => Bytes::empty(),
    }
}

fn sampler(declared: &ir::Sampler, resource: Option<Resource<'_>>) -> Result<Sampler> {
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
        (false, Some(_)) => refuse!(Draw, "it has a comparison, but the shader gives no reference"),
        _ => Ok(sampler),
    }
}

/// Checks a view against its declaration, and gives it the declared dimension.
fn fit(view: View, declared: &ir::Texture, is_compared: bool) -> Result<View> {
    let (format, dimension) = (view.format, declared.dimension);
    // Shaders that load samples also serve for textures with only one.
    let is_single_sample = matches!(
        (view.dimension, dimension),
        (Dimension::D2, Dimension::D2Multisampled)
            | (Dimension::D2Array, Dimension::D2MultisampledArray)
    );
    ensure!(
        view.dimension == dimension || is_single_sample,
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
        !is_compared || !format.stored().encoding().is_8_bit(),
        Draw,
        "the shader compares with it, which the 8-bit format {format} does not allow"
    );
    Ok(View { dimension, levels: if is_single_sample { 1 } else { view.levels }, ..view })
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
