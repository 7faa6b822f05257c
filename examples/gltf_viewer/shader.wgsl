struct Frame { camera: mat4x4f, sun: mat4x4f, eye: vec3f, to_sun: vec3f }
struct Material { color: vec4f, cutoff: f32 }

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var shadows: texture_depth_2d;
@group(0) @binding(2) var comparing: sampler_comparison;
@group(1) @binding(0) var<uniform> material: Material;
@group(1) @binding(1) var picture: texture_2d<f32>;
@group(1) @binding(2) var filtering: sampler;

struct Surface {
    @builtin(position) position: vec4f,
    @location(0) world: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
}

@vertex fn vs(
    @location(0) world: vec3f, @location(1) normal: vec3f,
    @location(2) uv: vec2f, @location(3) color: vec4f,
) -> Surface {
    return Surface(frame.camera * vec4f(world, 1), world, normal, uv, color);
}

fn base_color(in: Surface) -> vec4f {
    let color = material.color * in.color * textureSample(picture, filtering, in.uv);
    if color.a < material.cutoff { discard; }
    return color;
}

@fragment fn shadow(in: Surface) { _ = base_color(in); }

@fragment fn lit(in: Surface) -> @location(0) vec4f {
    let color = base_color(in);
    let to_eye = normalize(frame.eye - in.world);
    // A mesh without normals is flat, and a line or a point faces the eye.
    let flat = cross(dpdx(in.world), dpdy(in.world));
    var normal = select(in.normal, flat, all(in.normal == vec3f()));
    normal = select(normalize(normal), to_eye, dot(normal, normal) < 1e-20);
    normal = faceForward(normal, -to_eye, normal);

    let seen = (frame.sun * vec4f(in.world + 0.01 * normal, 1)).xyz;
    var sunny = 0.0;
    for (var i = 0; i < 9; i++) {
        let uv = seen.xy * vec2f(0.5, -0.5) + 0.5 + vec2f(vec2i(i % 3, i / 3) - 1) / 1024;
        sunny += textureSampleCompareLevel(shadows, comparing, uv, min(seen.z, 1)) / 9;
    }
    let sky = mix(vec3f(0.15, 0.13, 0.12), vec3f(0.25, 0.3, 0.4), 0.5 + 0.5 * normal.y);
    let sun = vec3f(0.9, 0.85, 0.75) * sunny * saturate(dot(normal, frame.to_sun));
    return vec4f(color.rgb * (sky + sun), color.a);
}
