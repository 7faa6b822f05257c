//! What a language's reader hands to the lowering.

use naga::Handle;
use rustc_hash::FxHashMap;

use super::intrinsic::Intrinsic;
use super::layout::Layouts;
use super::places::Places;
use super::{Result, unsupported};
use crate::front::{Language, Options};
use crate::{Dimension, Error, Interpolation, Layout, Mode, Scalar, Site, SystemValue};

/// naga's module, and the facts about the shader that it has no room for.
pub struct Program {
    pub language: Language,
    pub module: naga::Module,
    pub places: Places,
    pub layouts: Layouts,
    /// The globals that are more than they seem to naga.
    pub roles: FxHashMap<Handle<naga::GlobalVariable>, Role>,
    /// The globals that are an entry point's inputs and outputs, by its name and stage.
    pub interfaces: FxHashMap<(String, naga::ShaderStage), Vec<Handle<naga::GlobalVariable>>>,
    /// The functions that stand for something else.
    pub intrinsics: FxHashMap<Handle<naga::Function>, Intrinsic>,
}

impl Program {
    pub fn new(language: Language, module: naga::Module, places: Places) -> Self {
        let layouts = Layouts::new(&module.types);
        let (roles, interfaces, intrinsics) = Default::default();
        Self { language, module, places, layouts, roles, interfaces, intrinsics }
    }
}

/// What a global variable really is.
#[derive(Clone)]
pub enum Role {
    /// A buffer, with its true layout.
    Buffer(Layout),
    /// A texture, with or without a sampler of its own.
    Texture(Dimension, Scalar),
    /// An input attachment: a texture that is read at the pixel's own position.
    Attachment(Dimension, Scalar),
    Sampler,
    /// Something that is an error to use, by the name of its kind.
    Unsupported(&'static str),
    /// A private variable that holds an input when the shader starts.
    Input(Varying),
    /// A private variable that holds an output when the shader ends.
    Output(Varying),
}

/// How an input or an output is connected.
#[derive(Clone, Default)]
pub struct Varying {
    /// Without it, the location after that of the member or element before.
    pub location: Option<u32>,
    pub component: u8,
    pub built_in: Option<BuiltIn>,
    pub interpolation: Interpolation,
    /// What the members of a structure add to this.
    pub members: Vec<Varying>,
}

/// A built-in input or output.
#[derive(Clone, PartialEq)]
pub enum BuiltIn {
    System(SystemValue),
    /// Where the sample being shaded lies in its pixel, from 0 to 1.
    SamplePosition,
    /// Vulkan clamps it to the device's range, and every point here is one pixel wide.
    PointSize,
    /// One that is an error to use, by name.
    Unsupported(String),
}

impl Varying {
    /// From the attributes of an entry point's parameter or result.
    pub fn of_binding(
        types: &naga::UniqueArena<naga::Type>,
        ty: Handle<naga::Type>,
        binding: Option<&naga::Binding>,
    ) -> Result<Self> {
        let mut varying = Self::default();
        match (binding, &types[ty].inner) {
            (Some(&naga::Binding::BuiltIn(built_in)), _) => {
                varying.built_in = Some(built_in.into());
            }
            (
                Some(&naga::Binding::Location {
                    location, interpolation, sampling, blend_src, ..
                }),
                _,
            ) => {
                varying.location = Some(blend_src.unwrap_or(location));
                varying.interpolation.mode = match interpolation {
                    None | Some(naga::Interpolation::Perspective) => Mode::Perspective,
                    Some(naga::Interpolation::Linear) => Mode::NoPerspective,
                    Some(naga::Interpolation::Flat) => Mode::Constant,
                    Some(naga::Interpolation::PerVertex) => {
                        return Err(unsupported("per-vertex inputs"));
                    }
                };
                varying.interpolation.site = match sampling {
                    Some(naga::Sampling::Centroid) => Site::Centroid,
                    Some(naga::Sampling::Sample) => Site::Sample,
                    _ => Site::Center,
                };
            }
            (None, naga::TypeInner::Struct { members, .. }) => {
                let members =
                    members.iter().map(|m| Self::of_binding(types, m.ty, m.binding.as_ref()));
                varying.members = members.collect::<Result<_>>()?;
            }
            (None, _) => {}
        }
        Ok(varying)
    }
}

impl From<naga::BuiltIn> for BuiltIn {
    fn from(built_in: naga::BuiltIn) -> Self {
        Self::System(match built_in {
            naga::BuiltIn::Position { .. } => SystemValue::Position,
            naga::BuiltIn::ClipDistances => SystemValue::ClipDistance(0),
            naga::BuiltIn::VertexIndex => SystemValue::VertexIndex,
            naga::BuiltIn::InstanceIndex => SystemValue::InstanceIndex,
            naga::BuiltIn::PrimitiveIndex => SystemValue::PrimitiveId,
            naga::BuiltIn::FrontFacing => SystemValue::FrontFace,
            naga::BuiltIn::SampleIndex => SystemValue::SampleIndex,
            naga::BuiltIn::SampleMask => SystemValue::Coverage,
            naga::BuiltIn::FragDepth => SystemValue::Depth,
            naga::BuiltIn::ViewIndex => SystemValue::ViewIndex,
            naga::BuiltIn::DrawIndex => SystemValue::DrawIndex,
            naga::BuiltIn::GlobalInvocationId => SystemValue::GlobalId,
            naga::BuiltIn::LocalInvocationId => SystemValue::LocalId,
            naga::BuiltIn::LocalInvocationIndex => SystemValue::LocalIndex,
            naga::BuiltIn::WorkGroupId => SystemValue::GroupId,
            naga::BuiltIn::NumWorkGroups => SystemValue::GroupCount,
            naga::BuiltIn::Barycentric { .. } => return Self::Unsupported("Barycentric".into()),
            other => return Self::Unsupported(format!("{other:?}")),
        })
    }
}

/// The bits that the caller gives a specialisation or override constant, by name or number.
pub fn specialisation(
    options: &Options,
    name: Option<&str>,
    id: Option<u32>,
    scalar: Scalar,
) -> Result<Option<u32>> {
    let is_its = |key: &str| Some(key) == name || id.is_some_and(|id| key.parse() == Ok(id));
    let Some((key, text)) = options.defines.iter().rfind(|(key, _)| is_its(key)) else {
        return Ok(None);
    };
    let number = match text.trim() {
        "" | "true" => Some(1.0),
        "false" => Some(0.0),
        text => match text.strip_prefix("0x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok().map(f64::from),
            None => text.trim_end_matches(['f', 'u', 'i']).parse().ok(),
        },
    };
    let bits = number.and_then(|number: f64| match scalar {
        Scalar::F32 => (number as f32).is_finite().then(|| (number as f32).to_bits()),
        Scalar::I32 => (f64::from(number as i32) == number).then_some(number as i32 as u32),
        Scalar::U32 => (f64::from(number as u32) == number).then_some(number as u32),
        Scalar::Bool => Some(if number == 0.0 { 0 } else { u32::MAX }),
    });
    let refusal =
        || Error::new(format!("the constant `{key}` is {scalar}, and cannot be `{text}`"));
    bits.map(Some).ok_or_else(refusal)
}
