#version 450
layout(local_size_x = 4) in;
layout(constant_id = 7) const uint FACTOR = 1;
layout(push_constant) uniform Push { uint added; };
layout(binding = 0) buffer Numbers { uint numbers[]; } buffers[2];
void main() {
    uint i = gl_GlobalInvocationID.x;
    buffers[1].numbers[i] = buffers[0].numbers[i] * FACTOR + added;
}
