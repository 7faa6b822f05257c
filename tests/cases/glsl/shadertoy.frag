//: draw.constants = { iMouse = [1, 2, 3, 4] }
//: expect.o0 = "31 42 86 1"
const mat2 TWICE = mat2(2.0);

// One vector fills a matrix column by column, a scalar its diagonal, and a larger matrix its corner.
void mainImage(out vec4 color, vec2 at) {
    mat2 buffer = mat2(iMouse.y) * mat2(mat3(iMouse.w)) * TWICE;
    color.xy = mat2(iMouse) * vec2(1, 10);
    color.z = 70.0 * mat2(at.x > 0.0)[0][0] + buffer[1][1] + buffer[0][1];
}
