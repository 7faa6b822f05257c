// Scenes that nothing was tuned on. They show whether the gains are general.
@group(0) @binding(0) var bricks: texture_2d<f32>;
@group(0) @binding(1) var trilinear: sampler;

struct Varyings { @builtin(position) position: vec4f, @location(0) uv: vec2f, @location(1) place: vec3f }
struct Carved { @location(0) color: vec4f, @builtin(frag_depth) depth: f32 }

fn mixed(seed: u32) -> u32 {
    var x = (seed ^ 61u ^ (seed >> 16u)) * 9u;
    x = (x ^ (x >> 4u)) * 0x27d4eb2du;
    return x ^ (x >> 15u);
}

fn random(seed: u32) -> f32 { return f32(mixed(seed) & 0xffffu) / 65535.0; }

fn corner(i: u32) -> vec2f { return vec2f(f32(i & 1u), f32(i >> 1u)); }

@vertex fn vs_screen(@builtin(vertex_index) i: u32) -> Varyings {
    return Varyings(vec4f(corner(i) * 4.0 - 1.0, 0.5, 1.0), corner(i) * 2.0, vec3f(corner(i) * vec2f(12.0, 7.0), 1.7));
}

@vertex fn vs_puff(@builtin(vertex_index) i: u32, @builtin(instance_index) n: u32) -> Varyings {
    let place = vec3f(random(4u * n), random(4u * n + 1u), random(4u * n + 2u));
    let angle = 6.28 * random(4u * n + 3u);
    let offset = mat2x2f(cos(angle), sin(angle), -sin(angle), cos(angle)) * (corner(i) - 0.5);
    let size = vec2f(0.0225, 0.04) * (0.3 + place.z);
    return Varyings(vec4f(place.xy * 2.0 - 1.0 + offset * size, 0.5, 1.0), corner(i), place);
}

@vertex fn vs_waves(@builtin(vertex_index) i: u32, @builtin(instance_index) n: u32) -> Varyings {
    let at = (vec2f(f32(n % 256u), f32(n / 256u)) + corner(i) - vec2f(128.0, -8.0)) * 0.1;
    let height = 0.12 * sin(at.x * 2.1 + at.y) + 0.08 * sin(at.y * 3.3 - at.x) - 1.2;
    return Varyings(vec4f(at.x, height * 1.8 + at.y * 0.9, at.y - 0.2, at.y), at * 0.4, vec3f(at.x, height, at.y));
}

fn lattice(p: vec3f) -> f32 {
    let cell = vec3i(floor(p));
    let seed = u32(cell.x + 157 * cell.y + 4099 * cell.z);
    let t = smoothstep(vec3f(0.0), vec3f(1.0), fract(p));
    let near = mix(vec2f(random(seed), random(seed + 157u)), vec2f(random(seed + 1u), random(seed + 158u)), t.x);
    let far = mix(vec2f(random(seed + 4099u), random(seed + 4256u)), vec2f(random(seed + 4100u), random(seed + 4257u)), t.x);
    let row = mix(near, far, t.z);
    return mix(row.x, row.y, t.y);
}

@fragment fn ps_clouds(in: Varyings) -> @location(0) vec4f {
    var density = 0.0;
    for (var scale = 1.0; scale < 8.0; scale *= 2.0) { density += lattice(in.place * scale) / scale; }
    return vec4f(mix(vec3f(0.2, 0.4, 0.8), vec3f(1.0), smoothstep(0.7, 1.3, density)), 1.0);
}

@fragment fn ps_bokeh(in: Varyings) -> @location(0) vec4f {
    let radius = 0.002 * abs(in.uv.y - 0.5);
    var sum = vec4f(0.0);
    for (var tap = 0.5; tap < 12.0; tap += 1.0) {
        let away = radius * sqrt(tap) * vec2f(cos(2.4 * tap), sin(2.4 * tap));
        let color = textureSampleLevel(bricks, trilinear, in.uv + away, 0.0).rgb;
        sum += vec4f(color, 1.0) * (0.1 + dot(color, color));
    }
    return sum / sum.a;
}

@fragment fn ps_smoke(in: Varyings) -> @location(0) vec4f {
    let fade = saturate(1.0 - 2.0 * distance(in.uv, vec2f(0.5)));
    return vec4f(textureSample(bricks, trilinear, in.uv * 0.1).rgb + 0.4 * in.place, 0.6 * fade);
}

@fragment fn ps_water(in: Varyings) -> @location(0) vec4f {
    let ripple = textureSample(bricks, trilinear, in.uv).rg - 0.4;
    let normal = normalize(vec3f(ripple.x, 3.0, ripple.y));
    let bounce = reflect(normalize(in.place), normal);
    let glint = pow(max(dot(bounce, vec3f(0.2, 0.3, 0.93)), 0.0), 24.0);
    let color = mix(vec3f(0.5, 0.7, 0.9), vec3f(0.0, 0.15, 0.25), saturate(bounce.y * 2.0)) + glint;
    return vec4f(mix(vec3f(0.7), color, exp(-0.05 * in.place.z)), 1.0);
}

@fragment fn ps_relief(in: Varyings) -> Carved {
    var uv = in.uv;
    var sunk = 0.0;
    while sunk < 0.7 - textureSampleLevel(bricks, trilinear, uv, 2.0).r {
        uv += in.place.xz / in.place.z * 0.004;
        sunk += 0.1;
    }
    return Carved(textureSampleLevel(bricks, trilinear, uv, 1.0) * (1.0 - sunk), in.position.z + 0.001 * sunk);
}
