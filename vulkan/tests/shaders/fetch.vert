#version 450
layout(location = 3) in vec2 corner;
layout(location = 1) in float shift;
void main() { gl_Position = vec4(corner + vec2(shift, 0), 0, 1); }
