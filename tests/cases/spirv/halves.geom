#version 450
// Each of two invocations shrinks the triangle to cover one half of the target.
layout(triangles, invocations = 2) in;
layout(triangle_strip, max_vertices = 3) out;
layout(location = 0) flat in ivec4 given[];
layout(location = 0) flat out ivec4 numbers;

void corner(int at) {
    gl_Position = gl_in[at].gl_Position;
    gl_Position.x = (gl_Position.x - 1) / 2 + gl_InvocationID;
    numbers = ivec4(given[at].x, gl_InvocationID, gl_PrimitiveIDIn, gl_in.length());
    EmitVertex();
}

void main() {
    for (int at = 0; at < 3; at++) {
        corner(at);
    }
    EndPrimitive();
}
