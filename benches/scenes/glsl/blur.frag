#version 450
#extension GL_GOOGLE_include_directive : require
#include "post.glsl"
layout(push_constant) uniform Blur { vec4 stride; vec4 weights[5]; } blur;

void main() {
    vec4 sum = texture(source, uv) * blur.weights[0].x;
    for (int i = 1; i < 5; i++) {
        vec2 away = blur.stride.xy * i;
        sum += (texture(source, uv + away) + texture(source, uv - away)) * blur.weights[i].x;
    }
    result = sum;
}
