#version 450
layout(location = 0) out float color;

//: case an error underlines the source as it was written
//: error = "void main() { color = missing; }"
void main() { color = missing; }

//: case a value of another type
//: error = "expected f32, found f32x3"
void main() { color = vec3(1); }

//: case recursion
//: error = "`again` calls itself"
float again();
float again() { return again(); }
void main() { color = again(); }

//: case a missing include
//: error = "cannot include `missing.glsl`"
#include "missing.glsl"

//: case an index that naga would evaluate twice
//: error = "side effects in the index"
void main() { float list[2]; int i = 0; list[i++] += 1; }

//: case arrays of resources
//: error = "arrays of resources are not supported"
layout(binding = 0) uniform sampler2D pictures[2];
void main() { color = texture(pictures[1], vec2(0)).x; }

//: case doubles
//: error = "64-bit floats are not supported"
void main() { double wide = gl_FragCoord.x; color = float(wide); }

//: case a uniform outside a block
//: error = "keeps uniforms in blocks"
uniform float gain;
void main() { color = gain; }

//: case a structure without a name
//: error = "structures without a name are not supported"
struct { float gain; } settings;
