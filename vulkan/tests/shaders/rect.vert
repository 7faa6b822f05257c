#version 450
// A strip of four vertices. It runs clockwise on the screen if the second corner is the greater.
layout(push_constant) uniform Push { vec4 corners; vec4 color; float depth; };
void main() {
    gl_Position = vec4(mix(corners.xy, corners.zw, vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1)), depth, 1);
}
