// Constant expressions. The expected values follow from the formulas of the WGSL specification,
// and those given as bits are the floats nearest to the true values.

//: case a zero vector within a vector
//: expect.o0 = "0 5 0 1"
@fragment fn main() -> @location(0) vec4f {
    const c = vec4f(vec2f(), 5.0, 7.0);
    return vec4f(c.y, c.z, vec4f(vec3f(), 1.0).y, 1.0);
}

//: case a swizzle of one
//: expect.o0 = "0 0 0 1"
@fragment fn main() -> @location(0) vec4f { return vec4f(vec4f(vec3f(), 1.0).rgb, 1.0); }

//: case zero vectors from aliases, arrays, structures and matrices
//: expect.o0 = "1 2 3 4"
@fragment fn main() -> @location(0) vec4f {
    return vec4(vec3(Pair(), 1).z, vec3(array<Pair, 2>()[1], 2)[2], vec4(S().v, 3, 9).z, vec3(M[0], 4).b);
}
const M = mat2x2f();
struct S { @size(16) v: Pair }
alias Pair = vec2<f32>;

//: case a zero scalar
//: expect.o0 = "0"
@fragment fn main() -> @location(0) u32 { return dot4U8Packed(u32(), 1u); }

//: case select among vectors that are made of vectors
//: expect.o0 = "1 20 3 40"
@fragment fn main() -> @location(0) vec4i {
    return select(vec4(vec2(1, 2), 3, 4), vec4(10, vec3(20, 30, 40)), vec4(false, vec2(true, false), true));
}

//: case products of matrices whose columns are made of vectors
//: expect.o0 = "741 852 963 321"
const m = mat3x3f(vec3(vec2(1, 2), 3), vec3(4, vec2(5, 6)), vec3(vec2(7, 8), 9));
@fragment fn main() -> @location(0) vec4f { return vec4(m * vec3(1, 10, 100), (vec3(1, 10, 100) * m).x); }

//: case abstract arguments
//: expect.o0 = "1.5 0.5 -2 12"
@fragment fn main() -> @location(0) vec4f {
    let k = mix(1.0, 2.0, 0.5);
    return vec4f(k, smoothstep(0.0, 1.0, 0.5), determinant(mat2x2(1, 2, 3, 4)), ldexp(1.5, 3));
}

//: case an abstract result keeps 64 bits
//: expect.o0 = "1 3 2 4"
@fragment fn main() -> @location(0) vec4f {
    let turned = transpose(mat2x2(1, 2, 3, 4));
    return vec4(turned[0] * (mix(1e10, 1e10 + 2, 0.5) - 1e10), turned[1]);
}

//: case bitcast
//: expect = { o0 = "1 2 -2", o1 = "0xffffffff 0x3fc00000" }
const K = bitcast<f32>(0x3f800000u);
var<private> pair = bitcast<vec2f>(vec2(0x40000000, -0x40000000));
struct Out { @location(0) floats: vec3f, @location(1) words: vec2u }
@fragment fn main() -> Out {
    const half = bitcast<u32>(0x1.8p0);
    return Out(vec3(K, pair), vec2(bitcast<u32>(0xffffffff), half));
}

//: case modf and frexp
//: expect.o0 = "-0.25 -2 0.75 4"
const parts = modf(vec2(1.5, -2.25));
@fragment fn main() -> @location(0) vec4f {
    let copy = parts;
    const power = frexp(12f);
    var same = frexp(12.0);
    return vec4(parts.fract.y, copy.whole.y, same.fract, f32(array(0, 1, 2, 3, 4)[power.exp]));
}

//: case packing
//: expect = { o0 = "0xff800033 0x817f00c1 0x8000ffff 0x40008001", o1 = "0xc0003e00 0x80ff0201 0x807f01ff 0x01ff00ff" }
const a = vec4(pack4x8unorm(vec4(0.2, -1, 0.5, 2)), pack4x8snorm(vec4(-0.5, 0, 1, -3)),
    pack2x16unorm(vec2(1, 0.5)), pack2x16snorm(vec2(-1, 0.5)));
const b = vec4(pack2x16float(vec2(1.5, -2)), pack4xI8(vec4(1, 258, -1, 128)),
    pack4xI8Clamp(vec4(-1, 1, 300, -300)), pack4xU8Clamp(vec4u(255, 0, 256, 1)));
struct Out { @location(0) a: vec4u, @location(1) b: vec4u }
@fragment fn main() -> Out { return Out(a, b); }

//: case unpacking
//: expect = { o0 = "0.2 -1 1 -1", o1 = "-2 0.0999755859375 -128 128" }
const a = vec4(unpack4x8unorm(0x3300).y, unpack4x8snorm(0x80).x, unpack2x16unorm(0xffff).x, unpack2x16snorm(0x80010000).y);
const b = vec4(unpack2x16float(0xc0003e00).y, quantizeToF16(0.1), f32(unpack4xI8(0x80000000).w), f32(unpack4xU8(0x8000).y));
struct Out { @location(0) a: vec4f, @location(1) b: vec4f }
@fragment fn main() -> Out { return Out(a, b); }

//: case in sizes, selectors, assertions and overrides
//: expect.o0 = "3 7 2.5"
const_assert mix(0f, 4f, 0.5f) == 2;
override gain = mix(2f, 3f, 0.5f);
@fragment fn main() -> @location(0) vec3f {
    var list: array<f32, bitcast<u32>(3i)>= array(1, 2, 3);
    switch i32(list[1]) {
        case i32(ldexp(1f, 1i)) { list[0] = 7; }
        default {}
    }
    return vec3(list[2], list[0], gain);
}

//: case no value depends on the host's maths library
//: expect.o0 = "0xbc7d08a8 0x3dc7b089 0x4058e063 0x3fc35b22"
@fragment fn main() -> @location(0) vec4f {
    return vec4f(sin(53.4225197f), sin(84.7253418f), pow(1.7f, 2.3f), exp(tan(0.4)));
}

//: case a name means what is in scope
//: expect.o0 = "3 7 6 1.5"
const x = 1.0;
fn smoothstep(a: f32, b: f32, c: f32) -> f32 { return a + b + c; }
fn twice(x: f32) -> f32 { return mix(x, x, 0.5) * 2; }
@fragment fn main() -> @location(0) vec4f {
    var result = vec4(twice(1.5), 0, smoothstep(1.0, 2.0, 3.0), 0);
    for (var x = 7.0; x < 8; x += 1) { result.y = max(x, 0.0); }
    { const x = 9.0; }
    let x = mix(x, 2.0, 0.5);
    result.w = min(x, 5.0);
    return result;
}

//: case an error after a replaced call keeps its line and column
//: error = ":32\n"
@fragment fn main() -> @location(0) f32 {
    return mix(1.0,
        2.0, 0.5) + sin(1.0) + missing;
}

//: case an argument outside a function's domain
//: error = "acos built-in function argument is out of valid range"
@fragment fn main() -> @location(0) f32 { return acos(2.0); }

//: case a whole result of modf outside a function
//: error = "Not implemented as constant expression: Modf"
var<private> parts = modf(1.5);
@fragment fn main() -> @location(0) f32 { return parts.fract; }
