#version 450
// An input attachment is read at the pixel's own position.
//: files = ["attachment.spv", "attachment.opt.spv"]
//: size = [2, 2]
//: texture.earlier = { format = "r32sint", i32 = [1, 2, 3, 4] }
//: expect.doubled = "2 4 6 8"
layout(binding = 0, input_attachment_index = 0) uniform isubpassInput earlier;
layout(location = 0) out int doubled;

void main() {
    doubled = 2 * subpassLoad(earlier).x;
}
