//: draw.constants.iMouse = [1, 2, 3, 4]

//: case matrices of one argument
//: expect.o0 = "31 42 86 1"
const mat2 TWICE = mat2(2.0);

// One vector fills a matrix column by column, a scalar its diagonal, and a larger matrix its corner.
void mainImage(out vec4 color, vec2 at) {
    mat2 buffer = mat2(iMouse.y) * mat2(mat3(iMouse.w)) * TWICE;
    color.xy = mat2(iMouse) * vec2(1, 10);
    color.z = 70.0 * mat2(at.x > 0.0)[0][0] + buffer[1][1] + buffer[0][1];
}

//: case a local is zero at each declaration
//: expect.o0 = "3 3 0 1"
void mainImage(out vec4 color, vec2 at) {
    for (int i = 0; i < 3; i++) {
        float one, list[2];
        color.x += ++one;
        color.y += ++list[i & 1];
    }
}

//: case uniforms of its own, and of the site's again
//: draw.constants.gain = 2
//: expect.o0 = "0 2 0 1"
uniform float time, gain;
uniform sampler2D iChannel0;
void mainImage(out vec4 color, vec2 at) { color = vec4(time, gain, 0, 0); }

//: case a macro that wraps mainImage
//: expect.o0 = "0.5 0.5 0.5 1"
#define mainImage once(out vec4 c, vec2 p); void mainImage(out vec4 c, vec2 p) { once(c, p); c *= 2.0; } void once
void mainImage(out vec4 color, in vec2 at) { color = vec4(0.25); }

//: case names that mean something elsewhere
//: expect.o0 = "1 2 3 1"
void mainImage(out vec4 color, in vec2 at) {
    float main = 1., sample = 2., shared = 3., image2D = 0.;
    color.xyz = vec3(main, sample, shared + image2D);
}

//: case it is OpenGL ES 3.00
//: expect.o0 = "300 1 0 1"
#ifndef VULKAN
void mainImage(out vec4 color, in vec2 at) { color.xy = vec2(__VERSION__, GL_ES); }
#endif
