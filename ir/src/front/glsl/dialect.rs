//! What each dialect puts around a shader's text, and how a file shows its stage.

use super::fault::{Files, Result, unsupported};
use super::program::Dialect;
use crate::front::Options;
use crate::front::c_like::Rules;
use crate::front::c_like::lex::Token;
use crate::front::c_like::preprocess::Preprocessor;
use crate::{Location, Source, StageKind};

const VULKAN: &str = "#define VULKAN 100\n";

/// With no `#version` a shader is OpenGL ES 1.00, as it is to glslang and to WebGL.
const OPENGL: &str = "\
#define GL_ES 1
#define __VERSION__ 100
#define GL_FRAGMENT_PRECISION_HIGH 1
#define GL_OES_standard_derivatives 1
#define GL_OES_texture_3D 1
#define GL_EXT_shader_texture_lod 1
#define GL_EXT_frag_depth 1
#define GL_EXT_draw_buffers 1
#define GL_ARB_shader_texture_lod 1
#define GL_ARB_texture_rectangle 1
";

const SHADERTOY: &str = "\
#define GL_ES 1
#define __VERSION__ 300
#define GL_FRAGMENT_PRECISION_HIGH 1
layout(binding = 0) uniform Shadertoy {
    vec3 iResolution;
    float iTime;
    float iTimeDelta;
    float iFrameRate;
    int iFrame;
    float iSampleRate;
    vec4 iMouse;
    vec4 iDate;
    vec3 iChannelResolution[4];
    float iChannelTime[4];
};
#ifndef CHANNEL0
#define CHANNEL0 sampler2D
#endif
#ifndef CHANNEL1
#define CHANNEL1 sampler2D
#endif
#ifndef CHANNEL2
#define CHANNEL2 sampler2D
#endif
#ifndef CHANNEL3
#define CHANNEL3 sampler2D
#endif
#ifndef HW_PERFORMANCE
#define HW_PERFORMANCE 1
#endif
layout(binding = 1) uniform CHANNEL0 iChannel0;
layout(binding = 2) uniform CHANNEL1 iChannel1;
layout(binding = 3) uniform CHANNEL2 iChannel2;
layout(binding = 4) uniform CHANNEL3 iChannel3;
vec4 upward_position() {
    return vec4(gl_FragCoord.x, iResolution.y - gl_FragCoord.y, gl_FragCoord.zw);
}
#define gl_FragCoord upward_position()
#define dFdy(value) (-dFdy(value))
";

/// Shadertoy shows its picture whatever the alpha.
const SHADERTOY_MAIN: &str = "\
layout(location = 0) out vec4 opaque_color;
void main() {
    vec4 shown_color;
    mainImage(shown_color, upward_position().xy);
    opaque_color = vec4(shown_color.rgb, 1.0);
}
";

/// The preprocessed tokens of a shader, with those that its dialect adds, and its `#version`.
pub fn tokens(
    dialect: Dialect,
    text: &str,
    options: &Options,
    files: &mut Files,
) -> Result<(Vec<Token>, Option<u32>)> {
    // A lone shader's scene learns the dialect from the name of this source.
    let (name, prelude) = match dialect {
        Dialect::Vulkan => ("<vulkan>", VULKAN),
        Dialect::OpenGl => ("<opengl>", OPENGL),
        Dialect::Shadertoy => ("<shadertoy>", SHADERTOY),
    };
    let mut preprocessor = Preprocessor::new(Rules::Glsl, text, options, files)?;
    preprocessor.insert(name, prelude)?;
    if dialect == Dialect::Shadertoy {
        // `mainImage` may be nothing but a macro. If it is a function too, the macro has wrapped
        // the shader's own, and must not touch the call.
        if declares(preprocessor.read()?, "mainImage") {
            preprocessor.forget_macros();
        }
        preprocessor.insert(name, SHADERTOY_MAIN)?;
    }
    preprocessor.read()?;
    let version = preprocessor.version();
    Ok((preprocessor.finish()?, version))
}

fn declares(tokens: &[Token], function: &str) -> bool {
    tokens.windows(3).any(|run| run[0].is("void") && run[1].is(function) && run[2].is("("))
}

pub fn is_shadertoy(tokens: &[Token], files: &Files) -> bool {
    let mentions =
        |source: &Source| source.text.as_ref().is_some_and(|it| it.contains("mainImage"));
    !declares(tokens, "main") && files.sources.iter().any(mentions)
}

/// From the file's name, else from the caller, else from the words that the shader uses.
pub fn stage(tokens: &[Token], options: &Options) -> Result<StageKind> {
    let name = options.file.to_ascii_lowercase();
    let uses = |word: &str| tokens.iter().any(|token| token.is(word));
    let nowhere = Location::default();
    Ok(match name.trim_end_matches(".glsl").rsplit('.').next().unwrap_or_default() {
        "vert" | "vs" => StageKind::Vertex,
        "geom" | "gs" => StageKind::Geometry,
        "frag" | "fs" => StageKind::Pixel,
        "comp" | "cs" => StageKind::Compute,
        "tesc" | "tese" | "tcs" | "tes" => return unsupported(nowhere, "tessellation shaders"),
        "mesh" | "task" => return unsupported(nowhere, "mesh shaders"),
        "rgen" | "rint" | "rahit" | "rchit" | "rmiss" | "rcall" => {
            return unsupported(nowhere, "ray tracing shaders");
        }
        _ if let Some(wanted) = options.profile.map(|it| it.stage).or(options.stage) => wanted,
        _ if uses("local_size_x") || uses("local_size_x_id") => StageKind::Compute,
        _ if uses("max_vertices") && uses("EmitVertex") => StageKind::Geometry,
        _ if uses("gl_Position") => StageKind::Vertex,
        _ => StageKind::Pixel,
    })
}
