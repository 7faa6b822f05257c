// One small textured triangle, for timing many draws.
@group(0) @binding(0) var<uniform> place: vec4f;
@group(0) @binding(1) var picture: texture_2d<f32>;
@group(0) @binding(2) var bilinear: sampler;
struct Corner { @builtin(position) position: vec4f, @location(0) uv: vec2f }
@vertex fn vs(@builtin(vertex_index) i: u32) -> Corner {
    let uv = vec2f(f32(i & 1u), f32(i >> 1u));
    return Corner(vec4f(place.xy + uv * place.zw, 0, 1), uv);
}
@fragment fn ps(in: Corner) -> @location(0) vec4f {
    return textureSample(picture, bilinear, in.uv);
}
