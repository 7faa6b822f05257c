// Bloom through a chain of ever smaller pictures: down by a box of four taps, up by a tent.
@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var bilinear: sampler;

struct Varyings { @builtin(position) position: vec4f, @location(0) uv: vec2f }

@vertex fn vs(@builtin(vertex_index) i: u32) -> Varyings {
    let uv = vec2f(f32(i & 1u), f32(i >> 1u)) * 2.0;
    return Varyings(vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.5, 1.0), uv);
}

// The mean of the four diagonal neighbours, `reach` texels away.
fn around(uv: vec2f, reach: f32) -> vec4f {
    let away = reach / vec2f(textureDimensions(source));
    let across = vec2f(away.x, -away.y);
    return 0.25 * (textureSample(source, bilinear, uv + away) + textureSample(source, bilinear, uv - away)
        + textureSample(source, bilinear, uv + across) + textureSample(source, bilinear, uv - across));
}

@fragment fn ps_lamps(in: Varyings) -> @location(0) vec4f {
    let lamp = fract(in.uv * vec2f(5.0, 3.0)) - 0.5;
    return vec4f(vec3f(in.uv, 0.6) * 40.0 * step(dot(lamp, lamp), 0.002), 1.0);
}

@fragment fn ps_down(in: Varyings) -> @location(0) vec4f {
    return around(in.uv, 1.0);
}

@fragment fn ps_up(in: Varyings) -> @location(0) vec4f {
    return around(in.uv, 0.5) * 0.7;
}

@fragment fn ps_tone(in: Varyings) -> @location(0) vec4f {
    let c = textureSample(source, bilinear, in.uv).rgb;
    return vec4f(c / (1.0 + c), 1.0);
}
