//! Shadertoy's dialect: a `mainImage` with no `main`, and uniforms that nobody declares.

use super::Token;
use crate::Source;

/// What messages call the two texts below.
pub const NAME: &str = "<shadertoy>";

/// Shadertoy's y points up, so whatever shows the direction of y is turned over.
pub const BEFORE: &str = "\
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
// These are no keywords in WebGL.
#define buffer buffer_
#define shared shared_
#define gl_FragCoord upward_position()
#define dFdy(value) (-dFdy(value))
";

/// Shadertoy shows its picture whatever the alpha.
pub const AFTER: &str = "\
layout(location = 0) out vec4 opaque_color;
void main() {
    vec4 shown_color;
    mainImage(shown_color, upward_position().xy);
    opaque_color = vec4(shown_color.rgb, 1.0);
}
";

/// Whether a preprocessed shader is in this dialect. `mainImage` may be a macro.
pub fn is_meant(tokens: &[Token], sources: &[Source]) -> bool {
    let mentions = |source: &Source| source.text.as_ref().is_some_and(|t| t.contains("mainImage"));
    tokens.iter().all(|token| &*token.text != "main") && sources.iter().any(mentions)
}
