#version 450
// A normal map and four lights.
struct Light { vec4 position; vec4 color; };
layout(binding = 0) uniform Camera { mat4 view_projection; vec4 eye; } camera;
layout(binding = 1) uniform Lights { Light point[4]; } lights;
layout(binding = 2) uniform sampler2D albedo;
layout(binding = 3) uniform sampler2D bumps;

layout(location = 0) in Varyings { vec3 world; centroid vec3 normal; vec2 uv; };
layout(location = 0) out vec4 result;

// Tilts the normal by the normal map, in a tangent frame taken from screen-space derivatives.
vec3 bumped_normal() {
    vec3 n = normalize(normal);
    vec3 across = cross(dFdy(world), n);
    vec3 along = cross(n, dFdx(world));
    vec3 t = across * dFdx(uv).x + along * dFdy(uv).x;
    vec3 b = across * dFdx(uv).y + along * dFdy(uv).y;
    float scale = inversesqrt(max(max(dot(t, t), dot(b, b)), 1e-30));
    vec3 tilt = texture(bumps, uv).xyz * 2.0 - 1.0;
    return normalize((t * tilt.x + b * tilt.y) * scale + n * tilt.z);
}

void main() {
    vec3 base = texture(albedo, uv).rgb, n = bumped_normal();
    vec3 view = normalize(camera.eye.xyz - world);
    vec3 color = base * 0.04;
    for (int i = 0; i < 4; i++) {
        vec3 to_light = lights.point[i].position.xyz - world;
        vec3 l = normalize(to_light);
        float specular = pow(max(dot(n, normalize(l + view)), 1e-4), 48.0);
        vec3 energy = lights.point[i].color.rgb / (1.0 + dot(to_light, to_light));
        color += (base + specular * 0.6) * max(dot(n, l), 0.0) * energy;
    }
    result = vec4(color, 1.0);
}
