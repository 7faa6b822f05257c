// Binding arrays. Each element is bound under its own name.
enable wgpu_binding_array;

//: case textures and samplers, chosen by each pixel
//: texture."pictures[0]" = { format = "r32float", size = [2, 1], f32 = [1, 2] }
//: texture."pictures[1]" = { format = "r32float", size = [2, 1], f32 = [3, 4] }
//: sampler."samplers[0]" = { filter = "nearest", address = "clamp-to-edge" }
//: sampler."samplers[1]" = { filter = "nearest", address = "repeat" }
@group(0) @binding(0) var pictures: binding_array<texture_2d<f32>, 2>;
@group(0) @binding(1) var samplers: binding_array<sampler, 2>;
fn beyond(picture: texture_2d<f32>, i: u32) -> f32 {
    return textureSample(picture, samplers[i], vec2(1.25, 0.5)).x;
}
@fragment fn main(@location(0) @interpolate(flat) i: vec2u) -> @location(0) vec3f {
    let size = textureDimensions(pictures[i.x]);
    return vec3(beyond(pictures[i.x], i.y), textureLoad(pictures[i.x], vec2(0), 0).x, f32(size.x));
}
//| i   | o0
//| 0 0 | 2 1 2
//| 0 1 | 1 1 2
//| 1 0 | 4 3 2
//| 1 1 | 3 3 2
//| 2 0 | 0 0 0

//: case only the elements that are named need be bound
//: buffer."tables[5]".u32 = [7, 8, 9]
//: expect.o0 = "8 3"
struct Table { all: array<u32> }
@group(0) @binding(0) var<storage> tables: binding_array<Table>;
@fragment fn main() -> @location(0) vec2u {
    return vec2(tables[5].all[1], arrayLength(&tables[5].all));
}

//: case a computed index needs a size
//: error = "computed indices into binding arrays without a size are not supported"
@group(0) @binding(0) var pictures: binding_array<texture_2d<f32>>;
@fragment fn main(@location(0) @interpolate(flat) i: u32) -> @location(0) vec4f {
    return textureLoad(pictures[i], vec2(0), 0);
}
