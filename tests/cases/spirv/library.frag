#version 450
#extension GL_EXT_debug_printf : require
#extension GL_EXT_samplerless_texture_functions : require
// Functions with several results, and the instructions that change nothing.
//: files = ["library.spv", "library.opt.spv"]
//: buffer.table = { format = "r32sint", i32 = [5, 6, 7] }
layout(binding = 0) uniform itextureBuffer table;
layout(location = 0) in float x;
layout(location = 1) flat in int n;
layout(location = 0) out vec4 parts;
layout(location = 1) out ivec4 words;
layout(location = 2) out ivec4 bits;

void main() {
    debugPrintfEXT("x = %f", x);
    int exponent;
    parts.x = modf(x, parts.y);
    parts.z = frexp(x, exponent);
    parts.w = ldexp(x, -exponent - 1);
    uint carry;
    imulExtended(n, 1 << 30, words.x, words.y);
    words.z = int(uaddCarry(uint(n), 0xfffffffeu, carry));
    words.w = int(carry);
    bits = ivec4(findMSB(n), bitfieldExtract(n, 0, 32), packHalf2x16(vec2(x, 0)), texelFetch(table, n).x);
}
//| x     n  | parts                     words               bits
//| -5.5  -8 | -0.5 -5 -0.6875 -0.34375  -2 0 -10 1          2 -8 0xc580 0
//| 0.25  1  | 0.25 0  0.5     0.25      0 0x40000000 -1 0   0 1  0x3400 6
