#version 450
//: files = ["textures.frag", "../spirv/textures.spv", "../spirv/textures.opt.spv"]
//: texture.picture = { format = "r32float", size = [2, 2], levels = 2, f32 = [1, 2, 3, 4, 8] }
//: texture.layers = { format = "r32float", size = [1, 1, 3], dimension = "2d-array", f32 = [5, 6, 7] }
//: texture.shadows = { format = "depth32float", size = [2, 2], f32 = [0.125, 0.25, 0.5, 0.75] }
//: sampler.picture = { filter = "linear", address = "repeat" }
//: sampler.shadows = { compare = "less" }
//: sampler.point = { filter = "nearest" }
layout(binding = 0) uniform sampler2D picture;
layout(binding = 1) uniform sampler2DShadow shadows;
layout(binding = 2) uniform texture2DArray layers;
layout(binding = 3) uniform sampler point;
layout(binding = 4) uniform samplerCube unused;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 levels;
layout(location = 1) out vec4 others;
layout(location = 2) out vec4 gathered;
layout(location = 3) out vec4 queries;

float biased(sampler2D from, float bias) { return texture(from, uv, bias).x; }

void main() {
    const ivec2 right = ivec2(1, 0);
    levels = vec4(texture(picture, uv).x, biased(picture, 1), textureLod(picture, vec2(0.5), 0.5).x,
        textureGradOffset(picture, uv, vec2(0), vec2(0), right).x);
    others = vec4(textureProj(picture, vec4(uv * 2, 9, 2)).x, textureProj(shadows, vec4(1, 1, 0.4, 2)),
        texture(sampler2DArray(layers, point), vec3(uv, 0.75)).x, texelFetchOffset(picture, ivec2(0, 1), 0, right).x);
    gathered = textureGatherOffset(picture, vec2(0.5), ivec2(uv * 2));
    queries = vec4(textureSize(picture, 1).x, textureSize(sampler2DArray(layers, point), 0).z,
        textureQueryLevels(picture), textureQueryLod(picture, uv * 2).y);
}
//| v0        | o0         o1         o2      o3
//| 0.25 0.25 | 1 8 5.25 2 1 0.75 6 4 3 4 2 1 1 3 2 1
//| 0.75 0.25 | 2 8 5.25 1 2 0.75 6 4 4 3 1 2 1 3 2 1
//| 0.25 0.75 | 3 8 5.25 4 3 0.75 6 4 1 2 4 3 1 3 2 1
//| 0.75 0.75 | 4 8 5.25 3 4 0.75 6 4 2 1 3 4 1 3 2 1
