#version 450
layout(binding = 0) buffer Count { uint runs; };
layout(location = 0) out vec4 result;
void main() { atomicAdd(runs, 1); result = vec4(1); }
