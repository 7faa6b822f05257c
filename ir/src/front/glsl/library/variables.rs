//! The variables and constants whose names start with `gl_`.

use std::rc::Rc;

use crate::StageKind::{self, Compute, Geometry, Pixel, Vertex};
use crate::SystemValue::{self, *};
use crate::front::glsl::program::Dialect;
use crate::front::glsl::qualifiers::{BuiltIn, Qualifiers};
use crate::front::glsl::types::{Structure, Type};
use crate::{Scalar, limits};

/// How the shader would have declared a variable.
pub struct Declaration {
    pub ty: Type,
    pub qualifiers: Qualifiers,
    /// The only dialect that has it.
    pub dialect: Option<Dialect>,
}

const DRAWING: &[StageKind] = &[Vertex, Geometry, Pixel];
const PLACING: &[StageKind] = &[Vertex, Geometry];

/// A name, a type, the stages that read it, those that write it, and its meaning.
type Row = (&'static str, &'static str, &'static [StageKind], &'static [StageKind], SystemValue);

#[rustfmt::skip]
const SYSTEM_VALUES: &[Row] = &[
    ("gl_VertexIndex", "int", &[Vertex], &[], VertexIndex),
    ("gl_VertexID", "int", &[Vertex], &[], VertexIndex),
    ("gl_InstanceIndex", "int", &[Vertex], &[], InstanceIndex),
    ("gl_InstanceID", "int", &[Vertex], &[], InstanceId),
    ("gl_BaseVertex", "int", &[Vertex], &[], BaseVertex),
    ("gl_BaseInstance", "int", &[Vertex], &[], BaseInstance),
    ("gl_DrawID", "int", &[Vertex], &[], DrawIndex),
    ("gl_ViewIndex", "int", DRAWING, &[], ViewIndex),
    ("gl_Position", "vec4", &[], PLACING, Position),
    ("gl_PointSize", "float", &[], PLACING, PointSize),
    ("gl_ClipDistance", "float", &[Pixel], PLACING, ClipDistance(0)),
    ("gl_CullDistance", "float", &[Pixel], PLACING, CullDistance(0)),
    ("gl_Layer", "int", &[Pixel], PLACING, TargetSlice),
    ("gl_ViewportIndex", "int", &[Pixel], PLACING, ViewportIndex),
    ("gl_PrimitiveIDIn", "int", &[Geometry], &[], PrimitiveId),
    ("gl_PrimitiveID", "int", &[Pixel], &[Geometry], PrimitiveId),
    ("gl_InvocationID", "int", &[Geometry], &[], GeometryInstance),
    ("gl_FragCoord", "vec4", &[Pixel], &[], Position),
    ("gl_FrontFacing", "bool", &[Pixel], &[], FrontFace),
    ("gl_PointCoord", "vec2", &[Pixel], &[], PointCoordinate),
    ("gl_HelperInvocation", "bool", &[Pixel], &[], IsHelper),
    ("gl_SampleID", "int", &[Pixel], &[], SampleIndex),
    ("gl_SampleMaskIn", "int", &[Pixel], &[], Coverage),
    ("gl_SampleMask", "int", &[], &[Pixel], Coverage),
    ("gl_FragDepth", "float", &[], &[Pixel], Depth),
    ("gl_GlobalInvocationID", "uvec3", &[Compute], &[], GlobalId),
    ("gl_WorkGroupID", "uvec3", &[Compute], &[], GroupId),
    ("gl_NumWorkGroups", "uvec3", &[Compute], &[], GroupCount),
    ("gl_LocalInvocationID", "uvec3", &[Compute], &[], LocalId),
    ("gl_LocalInvocationIndex", "uint", &[Compute], &[], LocalIndex),
    ("gl_SubgroupID", "uint", &[Compute], &[], LocalIndex),
];

/// The name without the suffix of the extension that first brought it.
pub fn core_name(name: &str) -> &str {
    name.trim_end_matches("ARB").trim_end_matches("EXT")
}

pub fn variable(name: &str, stage: StageKind) -> Option<Declaration> {
    let input = |ty, built_in| {
        let qualifiers = Qualifiers { built_in: Some(built_in), ..Qualifiers::of("in") };
        Some(Declaration { ty, qualifiers, dialect: None })
    };
    match (name, stage) {
        ("gl_SamplePosition", Pixel) => {
            input(Type::vector(Scalar::F32, 2), BuiltIn::SamplePosition)
        }
        ("gl_NumSamples", Pixel) => input(Type::INT, BuiltIn::SampleCount),
        ("gl_in", Geometry) => input(vertices(), BuiltIn::System(Position)),
        _ => system_value(name, stage).or_else(|| fixed_function(name, stage)),
    }
}

/// Whether some stage has it.
pub fn exists(name: &str) -> bool {
    [Vertex, Geometry, Pixel, Compute].into_iter().any(|stage| variable(name, stage).is_some())
}

fn system_value(name: &str, stage: StageKind) -> Option<Declaration> {
    let &(_, ty, readers, writers, value) = SYSTEM_VALUES.iter().find(|row| row.0 == name)?;
    let direction =
        if readers.contains(&stage) { "in" } else { writers.contains(&stage).then_some("out")? };
    let ty = match value {
        ClipDistance(_) | CullDistance(_) => Type::FLOAT.array(limits::DISTANCES),
        Coverage => Type::INT.array(1),
        _ => Type::named(ty)?,
    };
    let dialect = match name {
        "gl_VertexIndex" | "gl_InstanceIndex" => Some(Dialect::Vulkan),
        "gl_VertexID" | "gl_InstanceID" => Some(Dialect::OpenGl),
        _ => None,
    };
    let qualifiers =
        Qualifiers { built_in: Some(BuiltIn::System(value)), ..Qualifiers::of(direction) };
    Some(Declaration { ty, qualifiers, dialect })
}

/// The type of a geometry shader's `gl_in`.
fn vertices() -> Type {
    let mut structure = Structure::new("gl_PerVertex".into());
    for name in ["gl_Position", "gl_PointSize", "gl_ClipDistance", "gl_CullDistance"] {
        if let Some(output) = system_value(name, Vertex) {
            structure.add(name.into(), output.ty, output.qualifiers);
        }
    }
    Type::Struct(Rc::new(structure)).array(0)
}

/// What OpenGL's first versions declared. Each is an ordinary input, output or uniform here.
fn fixed_function(name: &str, stage: StageKind) -> Option<Declaration> {
    let varying = if stage == Pixel { "in" } else { "out" };
    let (direction, ty, length) = match (name.strip_prefix("gl_")?, stage) {
        ("FragColor", Pixel) => ("out", "vec4", None),
        ("FragData", Pixel) => ("out", "vec4", Some(limits::COLORS)),
        ("Vertex", Vertex) | ("Color" | "SecondaryColor", Vertex | Pixel) => ("in", "vec4", None),
        ("Normal", Vertex) => ("in", "vec3", None),
        ("FogCoord", Vertex) => ("in", "float", None),
        (rest, Vertex)
            if matches!(
                rest.strip_prefix("MultiTexCoord").map(str::as_bytes),
                Some([b'0'..=b'7'])
            ) =>
        {
            ("in", "vec4", None)
        }
        ("FrontColor" | "FrontSecondaryColor", Vertex) => ("out", "vec4", None),
        ("TexCoord", Vertex | Pixel) => (varying, "vec4", Some(8)),
        ("FogFragCoord", Vertex | Pixel) => (varying, "float", None),
        ("NormalMatrix", _) => ("uniform", "mat3", None),
        (rest, _) => match rest.trim_end_matches("Transpose").trim_end_matches("Inverse") {
            "ModelViewMatrix" | "ProjectionMatrix" | "ModelViewProjectionMatrix" => {
                ("uniform", "mat4", None)
            }
            "TextureMatrix" => ("uniform", "mat4", Some(8)),
            _ => return None,
        },
    };
    let ty = Type::named(ty)?;
    Some(Declaration {
        ty: length.map_or(ty.clone(), |length| ty.array(length)),
        qualifiers: Qualifiers::of(direction),
        dialect: Some(Dialect::OpenGl),
    })
}

/// The type and components of a constant. `size` is that of the workgroup.
pub fn constant(name: &str, size: [u32; 3]) -> Option<(Type, Vec<u32>)> {
    let (scalar, components) = match name.strip_prefix("gl_")? {
        "WorkGroupSize" => (Scalar::U32, size.to_vec()),
        "NumSubgroups" => (Scalar::U32, vec![size.into_iter().fold(1, u32::saturating_mul)]),
        "SubgroupSize" => (Scalar::U32, vec![1]),
        "SubgroupInvocationID" => (Scalar::U32, vec![0]),
        "SubgroupEqMask" | "SubgroupGeMask" | "SubgroupLeMask" => (Scalar::U32, vec![1, 0, 0, 0]),
        "SubgroupGtMask" | "SubgroupLtMask" => (Scalar::U32, vec![0; 4]),
        "DeviceIndex" => (Scalar::I32, vec![0]),
        "MaxComputeWorkGroupCount" => (Scalar::I32, vec![65535; 3]),
        "MaxComputeWorkGroupSize" => {
            let most = limits::WORKGROUP_INVOCATIONS;
            (Scalar::I32, vec![most, most, limits::WORKGROUP_DEPTH])
        }
        other => (Scalar::I32, vec![limit(other)?]),
    };
    Some((Type::vector(scalar, components.len() as u8), components))
}

fn limit(name: &str) -> Option<u32> {
    Some(match name {
        "MaxDrawBuffers" => limits::COLORS,
        "MaxClipDistances" | "MaxCullDistances" | "MaxCombinedClipAndCullDistances" => {
            limits::DISTANCES
        }
        "MaxVertexAttribs"
        | "MaxVaryingVectors"
        | "MaxVertexOutputVectors"
        | "MaxFragmentInputVectors" => limits::REGISTERS,
        "MaxVaryingComponents" | "MaxVaryingFloats" => 4 * limits::REGISTERS,
        "MaxVertexUniformVectors" | "MaxFragmentUniformVectors" => limits::CONSTANT_BYTES / 16,
        "MaxVertexUniformComponents" | "MaxFragmentUniformComponents" => limits::CONSTANT_BYTES / 4,
        "MaxTextureImageUnits" | "MaxVertexTextureImageUnits" | "MaxCombinedTextureImageUnits" => {
            limits::RESOURCES as u32
        }
        "MaxGeometryOutputVertices" | "MaxGeometryTotalOutputComponents" => {
            limits::GEOMETRY_COMPONENTS
        }
        "MaxTextureCoords" | "MaxLights" => 8,
        "MinProgramTexelOffset" => -8i32 as u32,
        "MaxProgramTexelOffset" => 7,
        _ => return None,
    })
}
