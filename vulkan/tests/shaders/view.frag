#version 450
#extension GL_EXT_multiview : require
layout(location = 0) out vec4 result;
void main() { result = vec4(float(gl_ViewIndex + 1) / 255, 0, 0, 1); }
