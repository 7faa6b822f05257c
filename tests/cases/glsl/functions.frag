#version 450
//: files = ["functions.frag", "../spirv/functions.spv", "../spirv/functions.opt.spv"]
//: tolerance = 1e-6
layout(location = 0) in float x;
layout(location = 1) flat in uint n;
layout(location = 0) out vec4 parts;
layout(location = 1) out vec4 matrices;
layout(location = 2) out uvec4 wide;
layout(location = 3) out ivec4 bits;

void main() {
    int exponent;
    parts.x = modf(x, parts.y);
    parts.z = frexp(x, exponent) + exponent;
    parts.w = mod(x, 4.0);
    mat3 m = mat3(1, 0, 5, 0, 1, 0, 3, 4, x);
    m[1].zx = vec2(6, 2);
    if (x < 0) m[2].z += 6.5; else m[2].z = 1;
    mat2 outer = outerProduct(vec2(x, 1), vec2(2, 3));
    matrices = vec4(inverse(m)[1].xy, matrixCompMult(outer, outer)[1].y, isnan(x) || isinf(x));
    uint carry, borrow;
    wide.x = uaddCarry(n, n, carry) + usubBorrow(1u, n, borrow);
    wide.y = carry + 2u * borrow;
    umulExtended(n, 16u, wide.z, wide.w);
    bits = ivec4(bitCount(n) - 5 >> 1, findMSB(n), bitfieldExtract(int(n), 28, 4), int(n) >> 30);
}
//| v0   v1         | o0                  o1         o2                  o3
//| -6.5 0x90000001 | -0.5 -6 2.1875 1.5  18 -15 9 0 0x90000002 3 9 16   -1 31 -7 -2
