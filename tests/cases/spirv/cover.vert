#version 460
// One triangle that covers the target, numbered as Slang numbers vertices and instances.
layout(location = 0) flat out ivec4 numbers;

void main() {
    int corner = gl_VertexIndex - gl_BaseVertex;
    gl_Position = vec4((corner & 1) * 4 - 1, (corner >> 1) * 4 - 1, 0, 1);
    numbers = ivec4(gl_BaseVertex, gl_BaseInstance, gl_InstanceIndex - gl_BaseInstance, gl_DrawID);
}
