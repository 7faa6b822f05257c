#version 450
// Instanced meshes.
layout(binding = 0) uniform Camera { mat4 view_projection; vec4 eye; } camera;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 placement; // offset and scale
layout(location = 4) in vec4 rotation;  // unit quaternion
layout(location = 0) out Varyings { vec3 world; centroid vec3 normal; vec2 uv; } to;

vec3 rotate(vec4 q, vec3 v) { return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v); }

void main() {
    to.world = rotate(rotation, position) * placement.w + placement.xyz;
    to.normal = rotate(rotation, normal);
    to.uv = uv;
    gl_Position = camera.view_projection * vec4(to.world, 1.0);
}
