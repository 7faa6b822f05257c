#version 450
#extension GL_GOOGLE_include_directive : require
#include "post.glsl"
layout(binding = 1) uniform sampler2D glow;

void main() {
    vec3 c = texture(source, uv).rgb + 0.6 * texture(glow, uv).rgb;
    result = vec4(c * (1.0 + c / 16.0) / (1.0 + c), 1.0);
}
