// Kinds of work that the ten main scenes lack.
@group(0) @binding(0) var bricks: texture_2d<f32>;
@group(0) @binding(1) var trilinear: sampler;

struct Varyings { @builtin(position) position: vec4f, @location(0) uv: vec2f, @location(1) tint: vec3f }
struct Sphere { @location(0) color: vec4f, @builtin(frag_depth) depth: f32 }

fn hash(seed: u32) -> f32 {
    let state = seed * 747796405u + 2891336453u;
    let word = ((state >> ((state >> 28u) + 4u)) ^ state) * 277803737u;
    return f32((word ^ (word >> 22u)) >> 8u) / 16777216.0;
}

fn corner(i: u32) -> vec2f { return vec2f(f32(i & 1u), f32(i >> 1u)); }

@vertex fn vs_screen(@builtin(vertex_index) i: u32) -> Varyings {
    return Varyings(vec4f(corner(i) * 4.0 - 1.0, 0.5, 1.0), corner(i) * vec2f(32.0, 18.0), vec3f(1.0));
}

@vertex fn vs_sprite(@builtin(vertex_index) i: u32, @builtin(instance_index) n: u32) -> Varyings {
    let random = vec3f(hash(n * 3u), hash(n * 3u + 1u), hash(n * 3u + 2u));
    let uv = corner(i) * 2.0 - 1.0;
    return Varyings(vec4f(random.xy * 2.0 - 1.0 + uv * vec2f(0.027, 0.048), 0.1 + 0.8 * random.z, 1.0), uv, random);
}

@vertex fn vs_terrain(@builtin(vertex_index) i: u32, @builtin(instance_index) n: u32) -> Varyings {
    let at = (vec2f(f32(n % 96u), f32(n / 96u)) + corner(i) - vec2f(48.0, 1.0)) * 0.5;
    let height = 0.4 * sin(at.x * 0.9) * cos(at.y * 0.7) - 1.0;
    return Varyings(vec4f(at.x * 0.9, height * 1.6 + at.y * 0.6, at.y - 0.1, at.y), at * 0.5, vec3f(height + 1.6));
}

@fragment fn ps_noise(in: Varyings) -> @location(0) vec4f {
    var sum = 0.0;
    for (var octave = 0u; octave < 5u; octave++) {
        let at = in.uv * f32(1u << octave);
        let cell = u32(at.x) + u32(at.y) * 1619u;
        let blend = smoothstep(vec2f(0.0), vec2f(1.0), fract(at));
        let value = mix(mix(hash(cell), hash(cell + 1u), blend.x), mix(hash(cell + 1619u), hash(cell + 1620u), blend.x), blend.y);
        sum += value / f32(2u << octave);
    }
    return vec4f(sum, sum * sum, 1.0 - sum, 1.0);
}

@fragment fn ps_particle(in: Varyings) -> @location(0) vec4f {
    return vec4f(in.tint * 0.4 * saturate(1.0 - dot(in.uv, in.uv)), 1.0);
}

@fragment fn ps_terrain(in: Varyings) -> @location(0) vec4f {
    return vec4f(textureSample(bricks, trilinear, in.uv).rgb * in.tint, 1.0);
}

@fragment fn ps_sphere(in: Varyings) -> Sphere {
    let squared = 1.0 - dot(in.uv, in.uv);
    if squared < 0.0 { discard; }
    return Sphere(vec4f(in.tint * sqrt(squared), 1.0), in.position.z - 0.05 * sqrt(squared));
}
