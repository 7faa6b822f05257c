#version 450
layout(location = 0) out float color;

//: case an error underlines the source as it was written
//: error = "void main() { color = missing; }"
void main() { color = missing; }

//: case a value of another type
//: error = "expected float, found vec3"
void main() { color = vec3(1); }

//: case a float does not become an integer
//: error = "expected int, found float"
void main() { int count = 1.5; }

//: case operands that do not fit
//: error = "`*` does not take mat3 and vec2"
void main() { color = (mat3(1) * vec2(1)).x; }

//: case the remainder of floats
//: error = "`%` does not take float and float"
void main() { color = gl_FragCoord.x % 2.0; }

//: case a condition that is a number
//: error = "a condition must be a bool, not int"
void main() { if (1) color = 1; }

//: case no overload
//: error = "no function `cross` takes (vec2, vec2)"
void main() { color = cross(vec2(1), vec2(2)).x; }

//: case an ambiguous call
//: error = "several functions `both` take (int, int)"
void both(int a, float b) {}
void both(float a, int b) {}
void main() { both(1, 2); }

//: case too few components
//: error = "vec4 needs 4 components, not 3"
void main() { color = vec4(vec2(1), 2).x; }

//: case too many arguments
//: error = "the constructor of vec2 has too many arguments"
void main() { color = vec2(1, 2, 3).x; }

//: case a swizzle past the end
//: error = "`.z` is not a swizzle of vec2"
void main() { color = vec2(1).z; }

//: case a constant index past the end
//: error = "the index 2 is outside float[2]"
void main() { float list[2]; color = list[2]; }

//: case an assignment to an input
//: error = "`given` is an input, so it cannot be assigned to"
layout(location = 0) in float given;
void main() { given = 1; }

//: case a constant as an `out` argument
//: error = "`one` is a constant, so it cannot be assigned to"
void main() { const float one = 1; modf(2.5, one); }

//: case a mistake in a function that nothing calls
//: error = "this function must return float"
float unused() { return; }
void main() {}

//: case a name that is declared twice
//: error = "`twice` is already declared"
void main() { int twice; float twice; }

//: case a missing semicolon
//: error = "expected `;`, found `}`"
void main() { color = 1 }

//: case recursion
//: error = "`again` calls itself"
float again();
float again() { return again(); }
void main() { color = again(); }

//: case a missing include
//: error = "cannot include `missing.glsl`"
#include "missing.glsl"

//: case doubles
//: error = "64-bit floats are not supported"
void main() { double wide = gl_FragCoord.x; color = float(wide); }

//: case printing
//: error = "calls of `debugPrintfEXT` are not supported"
#extension GL_EXT_debug_printf : enable
void main() { debugPrintfEXT("x = %f", gl_FragCoord.x); }

//: case a built-in of an extension
//: error = "the built-in `gl_BaryCoordEXT` is not supported"
void main() { color = gl_BaryCoordEXT.x; }

//: case a built-in of another stage
//: error = "a pixel shader has no `gl_Position`"
void main() { gl_Position = vec4(0); }

//: case two dialects at once
//: error = "only OpenGL has uniforms outside blocks, but this shader is Vulkan's: it has `set`"
layout(set = 1, binding = 0) uniform sampler2D picture;
uniform float gain;
void main() { color = gain; }

//: case a minus sign from a word processor
//: error = "the character U+2212 (minus sign) cannot be in code"
void main() { color = −1.0; }

//: case a character that cannot be seen
//: error = "U+200B (zero width space)"
void main() { color​ = 1.0; }
