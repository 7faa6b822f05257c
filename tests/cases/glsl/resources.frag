#version 450
//: size = [2, 1]
layout(location = 0) out vec2 color;

//: case each pixel chooses from arrays of textures and blocks
//: texture."pictures[0]" = { format = "r32float", size = [1, 1], f32 = [1] }
//: texture."pictures[1]" = { format = "r32float", size = [1, 1], f32 = [2] }
//: buffer = { "blocks[0]".f32 = [3], "blocks[1]".f32 = [4] }
//: sampler.point = { filter = "nearest" }
//: expect.color = "1 4  2 3"
layout(binding = 0) uniform texture2D pictures[2];
layout(binding = 1) uniform sampler point;
layout(binding = 2) buffer Block { float value; } blocks[2];
float red(texture2D picture) { return texture(sampler2D(picture, point), vec2(0)).r; }
void main() {
    int column = int(gl_FragCoord.x);
    color = vec2(red(pictures[nonuniformEXT(column)]), blocks[1 - column].value);
}
