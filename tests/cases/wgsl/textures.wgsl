//: texture.picture = { format = "r32float", size = [2, 2], levels = 2, f32 = [1, 2, 3, 4, 8] }
//: texture.layers = { format = "r32float", size = [1, 1, 3], dimension = "2d-array", f32 = [5, 6, 7] }
//: texture.shadows = { format = "depth32float", size = [2, 2], f32 = [0.125, 0.25, 0.5, 0.75] }
//: sampler.blend = { filter = "linear", address = "repeat" }
//: sampler.lesser = { compare = "less" }
@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var layers: texture_2d_array<f32>;
@group(0) @binding(2) var shadows: texture_depth_2d;
@group(0) @binding(3) var blend: sampler;
@group(0) @binding(4) var lesser: sampler_comparison;

//: case each way of choosing the level, through parameters
fn read(t: texture_2d<f32>, s: sampler, uv: vec2f) -> vec4f {
    return vec4f(
        textureSample(t, s, uv).x,
        textureSampleBias(t, s, uv, 1.0).x,
        textureSampleLevel(t, s, vec2f(0.5), 0.5).x,
        textureSampleGrad(t, s, uv, vec2f(), vec2f(), vec2i(1, 0)).x,
    );
}
@fragment fn main(@location(0) uv: vec2f) -> @location(0) vec4f { return read(picture, blend, uv); }
//| uv        | o0
//| 0.25 0.25 | 1 8 5.25 2
//| 0.75 0.25 | 2 8 5.25 1
//| 0.25 0.75 | 3 8 5.25 4
//| 0.75 0.75 | 4 8 5.25 3

//: case loads, layers and the edge
@fragment fn main() -> @location(0) vec4f {
    return vec4f(
        textureLoad(picture, vec2u(1, 1), 0).x,
        textureLoad(layers, vec2i(), 1u, 0).x,
        textureSample(layers, blend, vec2f(), 9).x,
        textureSampleBaseClampToEdge(picture, blend, vec2f(0, 1)).x,
    );
}
//: expect.o0 = "4 6 7 3"

//: case queries
@fragment fn main() -> @location(0) vec4u {
    return vec4u(textureDimensions(picture).y, textureDimensions(picture, 1).x, textureNumLevels(picture), textureNumLayers(layers));
}
//: expect.o0 = "2 1 2 3"

//: case multisampled textures
//: texture.samples = { format = "r32float", size = [3, 1], samples = 4 }
@group(0) @binding(5) var samples: texture_multisampled_2d<f32>;
@fragment fn main() -> @location(0) vec3u {
    return vec3u(textureNumSamples(samples), textureDimensions(samples).x, u32(textureLoad(samples, vec2i(), 3).a));
}
//: expect.o0 = "4 3 1"

//: case gathers and comparisons
struct Out { @location(0) a: vec4f, @location(1) b: vec4f, @location(2) c: vec4f }
@fragment fn main() -> Out {
    let middle = vec2f(0.5);
    return Out(
        textureGather(0, picture, blend, middle, vec2i(1, 0)),
        textureGatherCompare(shadows, lesser, middle, 0.3),
        vec4f(
            textureSampleCompare(shadows, lesser, middle, 0.2),
            textureSampleCompareLevel(shadows, lesser, middle, 0.6),
            textureSampleLevel(shadows, blend, vec2f(0.75), 0),
            textureLoad(shadows, vec2i(1, 0), 0),
        ),
    );
}
//: expect = { o0 = "4 3 1 2", o1 = "1 1 0 0", o2 = "0.75 0.25 0.75 0.25" }

//: case a bias is clamped to -16
//: texture.levels = { format = "r32float", size = [4, 4], levels = 3, f32 = [0,0,0,0, 0,0,0,0, 0,0,0,0, 0,0,0,0,  1,1,1,1,  2] }
//: expect.o0 = "1 1"
@group(1) @binding(0) var levels: texture_2d<f32>;
@fragment fn main(@builtin(position) p: vec4f) -> @location(0) vec2f {
    // 2^17 texels a pixel, and each level holds its own number.
    let at = p.xy * 32768;
    return vec2(textureSampleBias(levels, blend, at, -20).x, textureSampleBias(levels, blend, at, -16).x);
}
