// The expected values follow from the formulas of the WGSL specification.

//: case rounding
@fragment fn main(@location(0) x: f32) -> @location(0) vec4f {
    return vec4f(floor(x), ceil(x), round(x), trunc(x));
}
//| x    | o0
//| 2.5  | 2 3 2 2
//| 3.5  | 3 4 4 3
//| -2.5 | -3 -2 -2 -2
//| 7    | 7 7 7 7

//: case abs, sign, fract and saturate
@fragment fn main(@location(0) x: f32) -> @location(0) vec4f {
    return vec4f(abs(x), sign(x), fract(x), saturate(x));
}
//| x     | o0
//| -1.25 | 1.25 -1 0.75 0
//| 0     | 0 0 0 0
//| 2.5   | 2.5 1 0.5 1

//: case clamp, step, smoothstep and mix
@fragment fn main(@location(0) x: vec3f) -> @location(0) vec4f {
    return vec4f(clamp(x.z, x.x, x.y), step(x.x, x.z), smoothstep(x.x, x.y, x.z), mix(x.x, x.y, x.z));
}
//| x         | o0
//| 0 2 0.5   | 0.5 1 0.15625 1
//| 1 3 1     | 1 1 0 3
//| 1 3 -1    | 1 0 0 -1
//| -1e10 1 1 | 1 1 1 1

//: case min, max, fma and the remainder
@fragment fn main(@location(0) x: vec2f) -> @location(0) vec4f {
    return vec4f(min(x.x, x.y), max(x.x, x.y), fma(x.x, x.y, 1.0), x.x % x.y);
}
//| x      | o0
//| -5.5 2 | -5.5 2 -10 -1.5
//| 5.5 -2 | -2 5.5 -10 1.5

//: case modf and frexp
@fragment fn main(@location(0) x: f32) -> @location(0) vec4f {
    return vec4f(modf(x).fract, modf(x).whole, frexp(x).fract, f32(frexp(vec2f(x)).exp.y));
}
//| x    | o0
//| -6.5 | -0.5 -6 -0.8125 3
//| 0.25 | 0.25 0 0.5 -1
//| 0    | 0 0 0 0

//: case ldexp spans the whole range
@fragment fn main(@location(0) x: f32, @location(1) @interpolate(flat) e: i32) -> @location(0) f32 {
    return ldexp(x, e);
}
//| x          e    | o0
//| 3          -1   | 1.5
//| 0x00800000 253  | 0x7f000000
//| 0x7f000000 -252 | 0x01000000
//| 1          -999 | 0

//: case lengths
//: relative = 1e-6
@fragment fn main(@location(0) v: vec3f) -> @location(0) vec4f {
    return vec4f(length(v), distance(v, vec3f(2, 0, 2)), dot(v, v.zyx), normalize(v).y);
}
//| v     | o0
//| 2 3 6 | 7 5 33 0.42857143

//: case directions
//: tolerance = 1e-6
struct Out { @location(0) a: vec3f, @location(1) b: vec3f, @location(2) c: vec3f, @location(3) d: vec3f }
@fragment fn main(@location(0) i: vec3f, @location(1) ratio: f32) -> Out {
    let n = vec3f(0, 1, 0);
    return Out(cross(i, vec3f(1, 2, 3)), reflect(i, n), refract(i, n, ratio), faceForward(n, i, n));
}
//| i          ratio | o0            o1         o2          o3
//| 0.8 -0.6 0 0.75  | -1.8 -2.4 2.2 0.8 0.6 0  0.6 -0.8 0  0 1 0
//| 0.8 0.6 0  2     | 1.8 -2.4 1    0.8 -0.6 0 0 0 0       0 -1 0

//: case matrices
struct Out { @location(0) a: vec4f, @location(1) b: vec4f, @location(2) c: vec3f }
@fragment fn main(@location(0) x: f32) -> Out {
    let m = mat3x2f(x, 2, 3, 4, 5, 6);
    let square = m * transpose(m) - mat2x2f(0, 0, 0, 1) * 6.0;
    let four = mat4x4f(x, 0, 2, 0, 0, 3, 0, 1, 4, 0, 5, 0, 0, 2, 0, 7);
    let three = mat3x3f(x, 2, 3, 0, 1, 4, 5, 6, 0);
    return Out(
        vec4f(m * vec3f(1, 10, 100), square[1]),
        vec4f(determinant(square), determinant(three), determinant(four), (m + m)[2].y),
        vec2f(1, 10) * m,
    );
}
//| x | o0            o1           o2
//| 1 | 531 642 44 50 -186 1 -57 12 21 43 65

//: case select, all and any
@fragment fn main(@location(0) v: vec2f) -> @location(0) vec4f {
    return vec4f(select(v, vec2f(9), v > vec2f(1)), f32(all(v > vec2f(1))), f32(any(v > vec2f(1))));
}
//| v   | o0
//| 0 2 | 0 9 0 1
//| 2 2 | 9 9 1 1
//| 0 1 | 0 1 0 0

//: case derivatives
struct Out { @location(0) coarse: vec3f, @location(1) fine: vec3f, @location(2) either: vec3f }
@fragment fn main(@location(0) x: f32) -> Out {
    return Out(
        vec3f(dpdxCoarse(x), dpdyCoarse(x), fwidthCoarse(x)),
        vec3f(dpdxFine(x), dpdyFine(x), fwidthFine(x)),
        vec3f(dpdx(x), dpdy(x), fwidth(x)),
    );
}
//| x | o0     o1      o2
//| 2 | -1 2 3 -1 2 3  -1 2 3
//| 1 | -1 2 3 -1 8 9  -1 2 3
//| 4 | -1 2 3 5 2 7   -1 2 3
//| 9 | -1 2 3 5 8 13  -1 2 3
