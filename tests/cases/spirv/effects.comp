#version 450
layout(local_size_x_id = 0) in;
layout(binding = 0) buffer Totals {
    uint count;
    int least;
    uint swapped;
    layout(offset = 16, row_major) mat2 turn;
    uint reversed[];
} totals;
layout(binding = 1, r32ui) uniform uimage2D marks;
shared struct { bool is_odd; uvec3 numbers; } slots[gl_WorkGroupSize.x];

void main() {
    uint own = gl_LocalInvocationIndex;
    slots[own].is_odd = (own & 1) == 1;
    slots[own].numbers = uvec3(own, 10 * own, 0);
    barrier();
    uint other = gl_WorkGroupSize.x - 1 - own;
    totals.reversed[own] = slots[other].numbers.y + uint(slots[other].is_odd);
    // Past the end of the binding.
    totals.reversed[own + 1000] = 1;

    atomicAdd(totals.count, 2);
    atomicMin(totals.least, -int(own));
    imageAtomicOr(marks, ivec2(0), 1u << own);
    if (own == 0) {
        atomicCompSwap(totals.swapped, 0, 7);
        atomicCompSwap(totals.swapped, 1, 8);
        totals.turn[own + 1] = vec2(1, 2);
        imageStore(marks, ivec2(1, 0), uvec4(imageSize(marks).x * gl_NumWorkGroups.y));
    }
}
