#version 450
layout(local_size_x = 6) in;
layout(binding = 0, r32i) writeonly uniform iimageCube faces;
layout(binding = 1, r32i) uniform iimageBuffer row;
layout(binding = 2) buffer Lists { ivec2 from[70]; ivec2 to[70]; } lists;

void main() {
    int face = int(gl_LocalInvocationID.x);
    imageStore(faces, ivec3(0, 0, face), ivec4(10 * face + imageSize(faces).y));
    imageAtomicAdd(row, face, imageSize(row));
    if (face == 0) {
        lists.from[69] = ivec2(8, 9);
        lists.to = lists.from;
        memoryBarrierBuffer();
        imageStore(row, 6, ivec4(lists.to[69].y));
    }
}
