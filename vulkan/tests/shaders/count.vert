#version 450
// It has no position.
layout(binding = 0) buffer Count { uint runs; };
void main() { atomicAdd(runs, 1); }
