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

//: case a barrier in divergent code
//: error = "if i < 2 { workgroupBarrier(); }"
@compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {
    if i < 2 { workgroupBarrier(); }
}

//: case a uniform load after some have returned
//: error = "whether an invocation comes here depends on `id`"
var<workgroup> count: u32;
@compute @workgroup_size(4) fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x > 9 { return; }
    _ = workgroupUniformLoad(&count);
}

//: case too much workgroup memory
//: error = "var<workgroup> second: array<f32, 4097>;"
var<workgroup> first: array<f32, 4096>;
var<workgroup> second: array<f32, 4097>;
@compute @workgroup_size(1) fn main() { first[0] = 1; second[0] = 1; }

//: case a workgroup's size from an override with no value
//: error = "the override `width` has no value"
override width: u32;
@compute @workgroup_size(width * 2) fn main() {}

//: case a workgroup's size from an override that is zero
//: error = "a workgroup's size must be positive"
override width = 0;
@compute @workgroup_size(width) fn main() {}

//: case atomics on floats
//: error = "atomics on floats are not supported"
@group(0) @binding(0) var<storage, read_write> total: atomic<f32>;
@fragment fn main() { atomicAdd(&total, 1.0); }

//: case a parameter that points to workgroup memory
//: error = "a pointer of space WorkGroup, which can't be passed into functions"
fn clear(word: ptr<workgroup, u32>) { *word = 0; }
@compute @workgroup_size(4) fn main() {}

//: case subgroups
//: error = "subgroup operations are not supported"
@compute @workgroup_size(4) fn main() { _ = subgroupAdd(1); }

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
