enable clip_distances, dual_source_blending;

@vertex fn whole(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f { return corner(i); }

fn corner(i: u32) -> vec4f { return vec4f(f32(i & 1u) * 4.0 - 1.0, f32(i >> 1u) * 4.0 - 1.0, 0.5, 1.0) * 4.0; }

struct Clipped { @builtin(position) at: vec4f, @builtin(clip_distances) distances: array<f32, 2> }
@vertex fn clipped(@builtin(vertex_index) i: u32) -> Clipped { return Clipped(corner(i), array(1.0, corner(i).x)); }

@fragment fn position(@builtin(position) at: vec4f) -> @location(0) vec4f { return at; }

@fragment fn mask(@builtin(sample_mask) mask: u32, @builtin(sample_index) index: u32) -> @location(0) vec4f {
    return vec4f(f32(mask), f32(index), 0, 0);
}

struct Masked { @location(0) color: vec4f, @builtin(sample_mask) mask: u32 }
@fragment fn masked() -> Masked { return Masked(vec4f(8), 4u); }

struct Sources { @location(0) @blend_src(0) color: vec4f, @location(0) @blend_src(1) weight: vec4f }
@fragment fn two_sources() -> Sources { return Sources(vec4f(1), vec4f(0.5)); }
