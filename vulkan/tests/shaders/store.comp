#version 450
layout(local_size_x = 1) in;
layout(set = 0, binding = 0) uniform writeonly image2D picture;
layout(set = 1, binding = 0) uniform writeonly imageBuffer elements;
void main() {
    imageStore(picture, ivec2(0), vec4(1, 0, 1, 1));
    imageStore(elements, 0, vec4(1, 0, 1, 1));
}
