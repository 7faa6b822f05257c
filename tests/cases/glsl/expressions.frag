#version 450
// One pixel, so `x` is 0.5 and `n` is 0. Neither is a constant.
layout(location = 0) in float x;
layout(location = 1) flat in int n;
layout(location = 0) out vec4 color;

//: case constants may overflow
//: expect.color = "0.5 1 0.5 -2147483648"
const float FAR = 1.0 / 0.0;
void main() { color = vec4(min(FAR, x), (1 << 31) < 0, min(1e39, x), 2147483647 + 1); }

//: case a constant function is correctly rounded, on any host
// sin(53.42251968383789) is -0.0154439588073, a hair nearer to this float than to the next.
//: expect.color = "0xbc7d08a8 0x402df854 8 -8"
void main() { color = vec4(sin(53.4225197), exp(1.0), pow(2.0, 3.0), pow(-2.0, 3.0)); }

//: case a matrix of a constant vector
//: expect.color = "1 2 3 4"
void main() { mat2 m = mat2(vec4(1, 2, 3, 4)); color = vec4(m[0], m[1]); }

//: case the last argument may have components to spare
//: expect.color = "1 2 3 0.5"
void main() { mat2 m = mat2(1.0, 2.0, 3.0, gl_FragCoord.xy); color = vec4(m[0], m[1]); }

//: case matrices of matrices, and vectors of them
//: expect.color = "0.5 1 0 2"
void main() { mat3 m = mat3(mat2(x, 2, 3, 4)); color = vec4(float(m), m[2].zy, vec3(m).y); }

//: case mod by zero leaves its operand
//: expect.color = "0.5 0.5 3 5"
void main() { color = vec4(mod(vec3(x, x, 7), vec3(4, 0, 4)), mod(5.0, 0.0)); }

//: case a whole constant power takes a negative base
//: expect.color = "0.25 -0.125 0.25 1"
void main() {
    float two = 2.0;
    color = vec4(pow(vec2(x - 1), vec2(2, 3)), pow(-x, two), pow(-x, 0.0));
}

//: case geometric functions of scalars
//: expect.color = "0.25 1 -0.5 -2"
void main() { color = vec4(dot(x, x), normalize(x), reflect(x, 1.0), faceforward(2.0, x, x)); }

//: case swizzles of scalars
//: expect.color = "0.5 0.5 3 1.5"
void main() { float y = x; y.x += 1; color = vec4(x.xx, (3.0).r, y.s); }

//: case an index with an effect runs once
//: expect.color = "11 0.5 2 0"
void set(out float value) { value = x; }
void main() {
    float list[3] = { 1, 2, 0 };
    int i = n;
    list[i++] += 10;
    set(list[i++]);
    color = vec4(list[0], list[1], i, list[2]);
}

//: case arrays and structures are compared whole
//: expect.color = "1 0 1 1"
struct Turn { mat2 by; int counts[2]; };
void main() {
    Turn a = Turn(mat2(x), int[](1, 2)), b = a;
    b.counts[n + 1] = 3;
    color = vec4(a.by == b.by, a == b, a.counts != b.counts, int[](1, 2) == int[2](1, 2));
}

//: case sizes and labels may be any constant expression
//: expect.color = "3 4 1 7"
const int SIDE = true ? int(sqrt(9.0)) : 1;
struct { float gain; } settings;
void main() {
    const int MORE = SIDE + 1;
    float some[SIDE], more[MORE];
    switch (n + 2) { case ivec2(1, 2).y: settings.gain = 1; }
    float seven();
    color = vec4(some.length(), more.length(), settings.gain, seven());
}
float seven() { return 7; }

//: case computed indices write components and columns
//: expect.color = "9 8 5 1"
void main() {
    mat2 m = mat2(1, 2, 3, 4);
    vec3 v = vec3(1);
    m[n + 1][n] = 9;
    m[n].yx = vec2(8, 7);
    v.zyx[n] = 5;
    color = vec4(m[1].x, m[n][n + 1], v.z, v[n]);
}

//: case an array argument is a copy
//: expect.color = "1 5 3 6"
float shared_list[2] = float[](1, 2);
float first_after_change(float list[2]) { shared_list[0] = 5; return list[0]; }
void add(inout float sums[2], float terms[2]) { sums[0] += terms[1]; sums[1] += terms[0] + 3; }
void main() {
    float own[2] = float[](1, 2);
    add(own, own);
    color = vec4(first_after_change(shared_list), shared_list[0], own[0], own[1]);
}

//: case a compound assignment reads its target last
//: expect.color = "6 3 2 1"
void main() {
    float a = x, b = 1, c = x;
    a += (a = 3);
    color = vec4(a, b++ + b, x > 1 ? 0 : c = 2, true ^^ x > 1);
}

//: case long chains of choices
//: expect.color = "27 100 13 2"
#define TEN(F, from) F(from) F(from + 1) F(from + 2) F(from + 3) F(from + 4) F(from + 5) F(from + 6) F(from + 7) F(from + 8) F(from + 9)
#define ALL(F) TEN(F, 0) TEN(F, 10) TEN(F, 20) TEN(F, 30) TEN(F, 40) TEN(F, 50) TEN(F, 60) TEN(F, 70)
#define BRANCH(k) if (key <= k) found += k; else
#define CHOICE(k) n + 13 <= k ? counted(k) :
int calls;
int counted(int value) { calls++; return value; }
int find(int key) { int found; ALL(BRANCH) found += 100; return found; }
void main() { color = vec4(find(n + 27), find(n + 80), ALL(CHOICE) 0, calls + 1); }

//: case a subgroup has one invocation
//: expect.color = "1 0.5 0 1"
void main() { color = vec4(subgroupElect(), subgroupAdd(x), subgroupExclusiveAdd(x), gl_SubgroupSize); }

//: case the view outside a multiview pass
//: expect.color = "0 0 0 0"
#extension GL_EXT_multiview : enable
void main() { color = vec4(gl_ViewIndex); }
