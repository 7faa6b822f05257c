//: case a syntax error underlines the source
//: error = "return 1.0 +; }"
@fragment fn main() -> @location(0) f32 { return 1.0 +; }

//: case an override with no value
//: error = "the override `gain` has no value"
override gain: f32;
@fragment fn main() -> @location(0) f32 { return gain; }

//: case an override with a value of another type
//: defines = { count = -1 }
//: error = "the constant `count` is u32, and cannot be `-1`"
override count = 1u;
@fragment fn main() -> @location(0) u32 { return count; }

//: case several entry points
//: error = "there are: first, second"
@fragment fn first() {}
@fragment fn second() {}

//: case compute shaders
//: error = "compute shaders are not supported"
@compute @workgroup_size(1) fn main() {}

//: case writes to buffers
//: error = "writes to buffers are not supported"
@group(0) @binding(0) var<storage, read_write> total: u32;
@fragment fn main() { total = 1u; }

//: case half floats
//: error = "16-bit floats are not supported"
enable f16;
@fragment fn main(@location(0) x: f32) -> @location(0) f32 { return f32(f16(x) * 2h); }

//: case a huge array
//: error = "past the limit"
@fragment fn main(@location(0) @interpolate(flat) i: u32) -> @location(0) f32 {
    var huge: array<f32, 100000000>;
    huge[i] = 1.0;
    return huge[0];
}
