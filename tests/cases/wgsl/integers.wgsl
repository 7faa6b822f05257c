// Most of these differ from Direct3D. The expected values are the WGSL specification's.

//: case division by zero gives the dividend, and a remainder of zero
@fragment fn main(@location(0) @interpolate(flat) n: vec2i) -> @location(0) vec4i {
    return vec4i(n.x / n.y, n.x % n.y, i32(u32(n.x) / u32(n.y)), i32(u32(n.x) % u32(n.y)));
}
//| n              | o0
//| 7 0            | 7 0 7 0
//| -7 2           | -3 -1 2147483644 1
//| -2147483648 -1 | -2147483648 0 0 -2147483648

//: case a float saturates at the greatest integer that is a float
@fragment fn main(@location(0) x: f32) -> @location(0) vec2u { return vec2u(u32(x), u32(i32(x))); }
//| x     | o0
//| 3.9   | 3 3
//| 1e20  | 4294967040 2147483520
//| -1e20 | 0 0x80000000

//: case finding bits
@fragment fn main(@location(0) @interpolate(flat) n: u32) -> @location(0) vec4i {
    return vec4i(i32(firstLeadingBit(n)), firstLeadingBit(i32(n)), i32(firstTrailingBit(n)), i32(countOneBits(n)));
}
//| n          | o0
//| 0          | -1 -1 -1 0
//| 0x10000100 | 28 28 8 2
//| 0xfffffff0 | 31 3 4 28
//| 0xffffffff | 31 -1 0 32

//: case counting zeros, reversing and shifting
@fragment fn main(@location(0) @interpolate(flat) n: u32) -> @location(0) vec4u {
    return vec4u(u32(countLeadingZeros(i32(n))), countTrailingZeros(n), reverseBits(n), 1u << n);
}
//| n          | o0
//| 0          | 32 32 0 1
//| 36         | 26 2 0x24000000 16
//| 0x80000000 | 0 31 1 1

//: case bit fields are clamped to the word
@fragment fn main(@location(0) @interpolate(flat) f: vec2u) -> @location(0) vec3u {
    let word = 0x87654321u;
    return vec3u(extractBits(word, f.x, f.y), u32(extractBits(bitcast<i32>(word), f.x, f.y)), insertBits(word, 0xabcdefabu, f.x, f.y));
}
//| f     | o0
//| 4 8   | 0x32 0x32 0x87654ab1
//| 0 32  | 0x87654321 0x87654321 0xabcdefab
//| 28 40 | 8 0xfffffff8 0xb7654321
//| 33 4  | 0 0 0x87654321
//| 8 0   | 0 0 0x87654321

//: case integer functions
@fragment fn main(@location(0) @interpolate(flat) n: vec2i) -> @location(0) vec4i {
    return vec4i(sign(n.x), abs(n.x) + i32(abs(u32(n.y))), clamp(n.x, -2, 2), dot(n, n));
}
//| n    | o0
//| -5 1 | -1 6 -2 26
//| 0 3  | 0 3 0 9

//: case halves round to the nearest, ties to even
@fragment fn main(@location(0) x: f32) -> @location(0) vec3u {
    let packed = pack2x16float(vec2f(x, -2.0));
    return vec3u(packed, bitcast<u32>(quantizeToF16(x)), bitcast<u32>(unpack2x16float(packed).x));
}
//| x          | o0
//| 0x3f801000 | 0xc0003c00 0x3f800000 0x3f800000
//| 0x3f801001 | 0xc0003c01 0x3f802000 0x3f802000
//| 0xbf803000 | 0xc000bc02 0xbf804000 0xbf804000
//| 65519      | 0xc0007bff 0x477fe000 0x477fe000
//| 0x33c00000 | 0xc0000002 0x34000000 0x34000000

//: case packing normalised numbers
@fragment fn main(@location(0) v: vec4f) -> @location(0) vec4u {
    return vec4u(pack4x8unorm(v), pack4x8snorm(v), pack2x16unorm(v.xy), pack2x16snorm(v.zw));
}
//| v            | o0
//| 0.5 2 -0.5 -3 | 0x0000ff80 0x81c17f40 0xffff8000 0x8001c001

//: case unpacking normalised numbers
//: relative = 1e-7
struct Out { @location(0) a: vec4f, @location(1) b: vec4f, @location(2) c: vec4f }
@fragment fn main(@location(0) @interpolate(flat) n: u32) -> Out {
    return Out(unpack4x8unorm(n), unpack4x8snorm(n), vec4f(unpack2x16unorm(n), unpack2x16snorm(n)));
}
//| n          | o0                    o1                               o2
//| 0x8000ff33 | 0.2 1 0 0.50196078431 0.40157480315 -0.00787401575 0 -1 0.99688715953 0.50000762951 -0.00625629444 -1

//: case packed bytes
struct Out { @location(0) a: vec4u, @location(1) b: vec4i, @location(2) c: vec4u, @location(3) d: vec2i }
@fragment fn main(@location(0) @interpolate(flat) v: vec4i) -> Out {
    let n = pack4xI8(v);
    return Out(
        vec4u(n, pack4xU8(vec4u(v)), pack4xI8Clamp(v), pack4xU8Clamp(vec4u(v))),
        unpack4xI8(n),
        unpack4xU8(n),
        vec2i(dot4I8Packed(n, 0x01010102u), i32(dot4U8Packed(n, 0x01010102u))),
    );
}
//| v             | o0                                          o1         o2          o3
//| 1 -2 300 -200 | 0x382cfe01 0x382cfe01 0x807ffe01 0xffffff01 1 -2 44 56 1 254 44 56 100 356
