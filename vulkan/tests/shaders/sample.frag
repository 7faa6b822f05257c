#version 450
layout(binding = 0) uniform sampler2D picture;
layout(location = 0) out vec4 result;
void main() { result = textureLod(picture, gl_FragCoord.xy / vec2(textureSize(picture, 0)), 0); }
