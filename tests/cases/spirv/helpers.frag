#version 450
#extension GL_EXT_demote_to_helper_invocation : require
// A demoted pixel goes on as a helper, and knows it.
//: files = ["helpers.spv", "helpers.opt.spv"]
layout(location = 0) in float x;
layout(location = 0) out vec3 slopes;

void main() {
    float before = float(gl_HelperInvocation);
    if (x > 5) {
        demote;
    }
    slopes = vec3(dFdxFine(2 * x), dFdxFine(before), dFdxFine(float(helperInvocationEXT())));
}
//| x | slopes
//| 1 | 12 _ 1
//| 7 | 0  0 0
//| 2 | 2  0 0
//| 3 | 2  0 0
