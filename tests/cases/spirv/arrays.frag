#version 450
// Arrays of resources, indexed directly and through functions. An index out of range gives zeros.
//: files = ["arrays.spv", "arrays.opt.spv"]
//: texture."pictures[0]" = { format = "r32float", size = [1, 1], f32 = [1] }
//: texture."pictures[1]" = { format = "r32float", size = [1, 1], f32 = [2] }
//: texture."ramps[0]" = { format = "r32float", size = [2, 1], f32 = [10, 20] }
//: texture."ramps[1]" = { format = "r32float", size = [2, 1], f32 = [30, 40] }
//: sampler."pictures[0]" = {}
//: sampler."pictures[1]" = {}
//: sampler."filters[0]" = { filter = "nearest" }
//: sampler."filters[1]" = { filter = "linear" }
//: buffer."blocks[0]".f32 = [0, 5, 6]
//: buffer."blocks[1]".f32 = [0, 7, 8, 9]
layout(binding = 0) uniform sampler2D pictures[2];
layout(binding = 1) uniform texture2D ramps[2];
layout(binding = 2) uniform sampler filters[2];
layout(binding = 3) readonly buffer Block { float first; float rest[]; } blocks[2];
layout(location = 0) flat in ivec2 at;
layout(location = 0) out vec4 found;

float look(sampler2D picture) {
    return texture(picture, vec2(0.5)).x;
}

float look(texture2D all[2], int which, sampler how) {
    return textureLod(sampler2D(all[which], how), vec2(0.625), 0).x;
}

void main() {
    found.x = look(pictures[at.x]) + 100 * look(pictures[1]);
    found.y = look(ramps, at.x, filters[at.y]);
    found.zw = vec2(blocks[at.x].rest[at.y], blocks[at.x].rest.length());
}
//| at   | found
//| 0 0  | 201 20   5 2
//| 1 1  | 202 37.5 8 3
//| 0 1  | 201 17.5 6 2
//| 2 0  | 200 0    0 0
//| 1 -9 | 202 0    0 3
