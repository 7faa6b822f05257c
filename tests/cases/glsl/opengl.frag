//: size = [1, 2]

//: case OpenGL ES 1.00, with y up
//: draw.constants = { u_resolution = [1, 2] }
//: expect.o0 = "0.5 0.75 1 100   0.5 0.25 1 100"
#ifdef GL_ES
precision mediump float;
#endif
uniform vec2 u_resolution;
void main() { gl_FragColor = vec4(gl_FragCoord.xy / u_resolution, dFdy(gl_FragCoord.y), __VERSION__); }

//: case a shader that Vulkan takes is Vulkan's
//: expect.o0 = "0.5 1.5"
#version 330 core
layout(location = 0) out float color;
void main() { color = gl_FragCoord.y; }

//: case the origin can be moved
//: expect.o0 = "0 1"
#version 330 core
layout(origin_upper_left, pixel_center_integer) in vec4 gl_FragCoord;
out float color;
void main() { color = gl_FragCoord.y; }

//: case uniforms have their initial values until they are set
//: draw.constants = { replaced = 9 }
//: expect.o0 = "2 9 7 1"
#version 330 core
uniform vec2 kept = vec2(1, 2);
uniform float replaced = 3.0;
uniform mat2 turns[2] = mat2[](mat2(1), mat2(5, 6, 7, 8));
uniform bool is_on = true;
out vec4 color;
void main() { color = vec4(kept.y, replaced, turns[1][1].x, is_on); }

//: case old texture functions, and samplers in structures
//: texture."material.maps[1]" = { format = "r32float", size = [2, 1], f32 = [3, 5] }
//: texture.counted = { format = "r32float", size = [2, 1], f32 = [7, 8] }
//: sampler."material.maps[1]" = { filter = "nearest" }
//: sampler.counted = { filter = "nearest" }
//: draw.constants = { material.gain = 2 }
//: expect = { o0 = "6 5 8 0", o1 = "1 1 1 1" }
#version 120
struct Material { sampler2D maps[2]; float gain; };
uniform Material material;
uniform sampler2DRect counted;
float left(Material of) { return texture2D(of.maps[1], vec2(0.25)).r * of.gain; }
void main() {
    float right = texture2DProj(material.maps[1], vec3(1.5, 1, 2)).r;
    gl_FragData[0] = vec4(left(material), right, texture2DRect(counted, vec2(1.5, 0.5)).r, 0);
    gl_FragData[1] = vec4(1);
}

//: case OpenGL ES converts nothing implicitly
//: error = "expected float, found int"
#version 300 es
out highp float color;
void main() { color = 1; }

//: case arrays take their sizes from their indices, or later
//: expect.o0 = "5 0 3 0"
#version 120
float late[];
float late[3];
void main() { float grown[]; grown[2] = 5.0; gl_FragColor = vec4(grown[2], grown[1], late.length(), 0); }

//: case functions of matrices give initial values
//: draw.constants = { gain = 1 }
//: expect.o0 = "-2 1.5 -2 16"
#version 330
uniform float gain;
const mat2 GIVEN = mat2(1, 2, 3, 4);
uniform mat2 undone = transpose(inverse(GIVEN));
uniform vec2 others = vec2(determinant(GIVEN), matrixCompMult(GIVEN, outerProduct(vec2(1, 2), vec2(3, 2)))[1].y);
void main() { gl_FragColor = gain * vec4(undone[0], others); }
