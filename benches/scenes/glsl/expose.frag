#version 450
#extension GL_GOOGLE_include_directive : require
#include "post.glsl"

void main() {
    vec2 lamp = fract(uv * vec2(7.0, 4.0)) - 0.5;
    result = vec4(texture(source, uv).rgb * (0.2 + 0.03 / (dot(lamp, lamp) + 0.002)), 1.0);
}
