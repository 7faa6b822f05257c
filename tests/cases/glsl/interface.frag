#version 450
//: files = ["interface.frag", "../spirv/interface.spv", "../spirv/interface.opt.spv"]
layout(location = 1) in Block { vec2 uv; noperspective vec2 flat_uv; } block;
layout(location = 3) in mat2 pair;
layout(location = 5, component = 2) in float shifted;
layout(location = 0) out vec4 color[2];
layout(depth_greater) out float gl_FragDepth;

void main() {
    color[0] = vec4(interpolateAtOffset(block.uv, vec2(0.25, -0.25)), block.flat_uv.x, pair[1].y + shifted);
    color[1] = gl_FragCoord;
    gl_FragDepth = 0.75;
}
//: expect = { o0 = "0.75 0.25 0.5 1", o1 = "0.5 0.5 0.5 1", depth = "0.75" }
