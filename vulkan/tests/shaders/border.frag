#version 450
layout(binding = 0) uniform usampler2D picture;
layout(location = 0) out vec4 result;
void main() { result = vec4(textureLod(picture, vec2(-3), 0)) / 255; }
