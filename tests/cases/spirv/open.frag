#version 450
// Results that SPIR-V leaves open, and that shaders rely on.
//: files = ["open.spv", "open.opt.spv"]
//: relative = 1e-6
layout(location = 0) in float x;
layout(location = 0) out vec4 powers;
layout(location = 1) out vec4 remainders;

vec2 repeat(vec2 place, vec2 period) {
    return mod(place, period);
}

void main() {
    powers = vec4(pow(x, 2.0), pow(vec3(x), vec3(-3, 0, 0.5)));
    remainders = vec4(mod(vec2(x), vec2(3, 0)), repeat(vec2(x), vec2(0, -3)));
}
//| x    | powers             remainders
//| -0.5 | 0.25 -8       1 nan  2.5 -0.5 -0.5 -0.5
//| 4    | 16   0.015625 1 2    1   4    4    -2
//| 0    | 0    inf      1 0    0   0    0    0
