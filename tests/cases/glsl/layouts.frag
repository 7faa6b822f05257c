#version 450
//: files = ["layouts.frag", "../spirv/layouts.spv", "../spirv/layouts.opt.spv"]
// Each word of a buffer holds its own number, so the results are offsets in words.
//: buffer.numbers.f32 = [
//:   0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23,
//:   24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39,
//: ]
//: draw.bind = { Padded = "numbers", tight = "numbers", pushed = "numbers" }
//: defines = { LENGTH = 3, 1 = 0.5 }
#extension GL_GOOGLE_include_directive : require
#include "include/common.glsl"
layout(constant_id = 0) const int LENGTH = 1;
layout(constant_id = 1) const float SCALE = 1.0;
const int LAST = LENGTH * 2 - 1;

layout(location = 0) flat in int first;
layout(location = 0) out vec4 padded;
layout(location = FIRST + 1) out vec4 others;
layout(location = 2) out vec2 special;

layout(binding = 0) uniform Padded {
    float list[2];
    mat2 columns;
    layout(row_major) mat2x3 rows;
    layout(offset = 128) bool flag;
    float after;
};
layout(set = 1, binding = 0) readonly buffer Tight { vec3 head; float first; vec2 tail[]; } tight;
layout(push_constant) uniform Pushed { float list[2]; layout(offset = 16) mat2 columns; } pushed;

void main() {
    padded = vec4(list[first], columns[first].y, rows[first].z, flag ? after : 0);
    others = vec4(tight.first + tight.tail[first].y, tight.tail.length(), pushed.list[first], pushed.columns[1].x);
    float sized[LAST + 1];
    sized[LAST] = twice(SCALE);
    special = vec2(sized[LAST], sized.length());
}
//| v0 | o0         o1        o2
//| 1  | 4 13 25 33 10 18 1 6 1 6
