// The expected values are those of double precision mathematics.

//: case circular functions
//: tolerance = 2e-5
@fragment fn main(@location(0) x: f32) -> @location(0) vec3f {
    return vec3f(sin(x), cos(x), tan(x));
}
//| x    | o0
//| -3   | -0.14112001 -0.9899925 0.14254654
//| -1   | -0.84147098 0.54030231 -1.5574077
//| 0.01 | 0.0099998331 0.99995 0.010000333
//| 0.5  | 0.47942554 0.87758256 0.54630249
//| 1.2  | 0.9320391 0.36235771 2.572152
//| 2.5  | 0.59847214 -0.80114362 -0.7470223

//: case arc sine and cosine
//: tolerance = 2e-6
@fragment fn main(@location(0) x: f32) -> @location(0) vec2f {
    return vec2f(asin(x), acos(x));
}
//| x     | o0
//| -1    | -1.5707963 3.1415927
//| -0.99 | -1.4292569 3.0000532
//| -0.6  | -0.64350114 2.2142975
//| -0.1  | -0.10016742 1.6709637
//| 0     | 0 1.5707963
//| 0.001 | 0.0010000002 1.5697963
//| 0.25  | 0.25268026 1.3181161
//| 0.5   | 0.52359878 1.0471976
//| 0.8   | 0.92729524 0.64350109
//| 1     | 1.5707963 0

//: case arc tangent
//: relative = 2e-6
@fragment fn main(@location(0) x: f32) -> @location(0) vec2f {
    return vec2f(atan(x), atan2(x, 1.0));
}
//| x     | o0
//| -inf  | -1.5707963 -1.5707963
//| -50   | -1.550799 -1.550799
//| -1    | -0.78539816 -0.78539816
//| -0.3  | -0.29145681 -0.29145681
//| 1e-20 | 9.9999997e-21 9.9999997e-21
//| 0.01  | 0.0099996665 0.0099996665
//| 0.7   | 0.61072596 0.61072596
//| 1.01  | 0.79037324 0.79037324
//| 3     | 1.2490458 1.2490458
//| 1e+30 | 1.5707963 1.5707963

//: case atan2 in every quadrant, and at zeros and infinities
//: tolerance = 2e-6
@fragment fn main(@location(0) x: vec2f) -> @location(0) vec2f {
    return vec2f(atan2(x.x, x.y), atan2(x.y, x.x));
}
//| x         | o0
//| 1 2       | 0.46364761 1.1071487
//| 1 -2      | 2.677945 -1.1071487
//| -1 -2     | -2.677945 -2.0344439
//| -1 2      | -0.46364761 2.0344439
//| 3 3       | 0.78539816 0.78539816
//| 0.0 0.0   | 0 0
//| 0.0 -0.0  | 3.1415927 -0
//| -0.0 -0.0 | -3.1415927 -3.1415927
//| 0.0 -5    | 3.1415927 -1.5707963
//| inf inf   | 0.78539816 0.78539816
//| inf -inf  | 2.3561945 -0.78539816
//| 1 -inf    | 3.1415927 -1.5707963

//: case hyperbolic functions
//: relative = 2e-5
@fragment fn main(@location(0) x: f32) -> @location(0) vec4f {
    return vec4f(sinh(x), cosh(x), tanh(x), asinh(x));
}
//| x   | o0
//| -89 | -2.2448064e+38 2.2448064e+38 -1 -5.1818151
//| -2  | -3.6268604 3.7621957 -0.96402758 -1.4436355
//| 0.3 | 0.30452031 1.0453385 0.29131262 0.29567306
//| 1   | 1.1752012 1.5430806 0.76159416 0.88137359
//| 10  | 11013.233 11013.233 1 2.998223
//| 89  | 2.2448064e+38 2.2448064e+38 1 5.1818151

//: case inverse hyperbolic functions
//: tolerance = 4e-6
@fragment fn main(@location(0) x: vec2f) -> @location(0) vec2f {
    return vec2f(acosh(x.x), atanh(x.y));
}
//| x         | o0
//| 1 0       | 0 0
//| 1.5 -0.5  | 0.96242365 -0.54930614
//| 10 0.25   | 2.9932228 0.25541281
//| 1000 0.99 | 7.6009022 2.6466529

//: case exponentials and logarithms
//: relative = 4e-6
@fragment fn main(@location(0) x: f32) -> @location(0) vec4f {
    return vec4f(exp(x), exp2(x), log(x), log2(x));
}
//| x   | o0
//| 0.1 | 1.1051709 1.0717735 -2.3025851 -3.3219281
//| 0.5 | 1.6487213 1.4142136 -0.69314718 -1
//| 3   | 20.085537 8 1.0986123 1.5849625
//| 20  | 4.851652e+08 1048576 2.9957323 4.3219281

//: case powers and roots
//: relative = 4e-6
@fragment fn main(@location(0) x: vec2f) -> @location(0) vec3f {
    return vec3f(pow(x.x, x.y), sqrt(x.x), inverseSqrt(x.x));
}
//| x       | o0
//| 2 10    | 1024 1.4142136 0.70710678
//| 0.5 2.2 | 0.21763763 0.70710678 1.4142136
//| 9 -0.5  | 0.33333333 3 0.33333333
//| 7 0     | 1 2.6457513 0.37796447

//: case angles
//: relative = 2e-7
@fragment fn main(@location(0) x: f32) -> @location(0) vec2f {
    return vec2f(degrees(x), radians(x));
}
//| x    | o0
//| -180 | -10313.24 -3.1415927
//| 0.5  | 28.64789 0.0087266463
//| 3    | 171.88734 0.052359878
//| 90   | 5156.6202 1.5707963

//: case a whole constant exponent takes a negative base
@fragment fn main(@location(0) x: f32) -> @location(0) vec4f {
    return vec4(pow(x, 2.0), pow(vec2(x), vec2(3, -1)), pow(x, 0.5));
}
//| x    | o0
//| -0.5 | 0.25 -0.125 -2 nan
//| 4    | 16 64 0.25 2
