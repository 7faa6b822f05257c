// Declarations, overloads and parameters.
// Each expectation is what fxc's code gives, and fxc refuses each case that has an error.
//: buffer.Floats.f32 = [1.5, -2.25, 3, 0.5, 0.25, 4, -1.5, 2]
//: buffer.Integers.i32 = [2, -7, 1, 12, 3, 2, -4, -5, 5, 0, 3, 40, 1, 0, 0, 1]
cbuffer Floats { float4 F, G; }
cbuffer Integers { int4 I, J; uint4 U; bool4 B; }

//: case 1
//: expect.o0 = "1 2 0 0"
float4 f(int a, int b) { return float4(a, b, 0, 0); }
float4 main() : SV_Target { int i = 1; return f(i++, i++); }

//: case 2
//: expect.o0 = "1 7 0 0"
float4 f(int a, int b) { return float4(a, b, 0, 0); }
float4 main() : SV_Target { int i = 1; return f(i, i = 7); }

//: case 3
//: expect.o0 = "1 1 1 1"
static int g = 1; int f() { g = 5; return 0; }
float4 main() : SV_Target { return g+f(); }

//: case 4
//: expect.o0 = "1 0 5 0"
static int g = 1; int f() { g = 5; return 0; }
float4 main() : SV_Target { return float4(g, f(), g, 0); }

//: case 5
//: error = "the call of `f` with (float, float) is ambiguous"
float f(float a, int b) { return 1; } float f(int a, float b) { return 2; }
float4 main() : SV_Target { return f(F.x, F.x); }

//: case 6
//: expect.o0 = "1 1 1 1"
float f(float a, float b, int c) { return 1; } float f(int a, int b, float c) { return 2; }
float4 main() : SV_Target { return f(F.x, F.x, F.x); }

//: case 7
//: expect.o0 = "2 2 2 2"
float f(float2 a, float b, float c) { return 1; } float f(float4 a, int b, int c) { return 2; }
float4 main() : SV_Target { return f(F, F.x, F.x); }

//: case 8
//: expect.o0 = "1 1 1 1"
float f(float2 a, float b, float c) { return 1; } float f(float a, int b, int c) { return 2; }
float4 main() : SV_Target { return f(F.x, F.x, F.x); }

//: case 9
//: error = "the call of `f` with (float4, float) is ambiguous"
float f(float4 a, int b) { return 1; } float f(int4 a, float b) { return 2; }
float4 main() : SV_Target { return f(F, F.x); }

//: case 10
//: error = "the call of `f` with (float) is ambiguous"
float f(float a) { return 1; } float f(float a, float b = 1) { return 2; }
float4 main() : SV_Target { return f(F.x); }

//: case 11
//: expect.o0 = "2 2 2 2"
float f(int a) { return 1; } float f(float a, float b = 1) { return 2; }
float4 main() : SV_Target { return f(F.x); }

//: case 12
//: error = "this cannot be assigned to"
float f(float a) { return 1; } float f(out float a) { a = 1; return 2; }
float4 main() : SV_Target { return f(1); }

//: case 13
//: expect.o0 = "0 0 0 0"
float f(float a) { return 1; } float f(const float a) { return 2; }
float4 main() : SV_Target { return 0; }

//: case 14
//: expect.o0 = "0 0 0 0"
float f(float a) { return 1; } float f(float1 a) { return 2; }
float4 main() : SV_Target { return 0; }

//: case 15
//: error = "`f` was declared with another result"
float f(float a); int f(float a) { return 2; }
float4 main() : SV_Target { return 0; }

//: case 16
//: error = "`f` is declared but not defined"
float f(float a);
float4 main() : SV_Target { return f(1); }

//: case 17
//: expect.o0 = "0 0 0 0"
float f(float a); float g() { return f(1); }
float4 main() : SV_Target { return 0; }

//: case 18
//: expect.o0 = "3 3 3 3"
float f(float a = 3); float f(float a) { return a; }
float4 main() : SV_Target { return f(); }

//: case 19
//: error = "only the first declaration of a function can give defaults"
float f(float a); float f(float a = 3) { return a; }
float4 main() : SV_Target { return f(); }

//: case 20
//: error = "`b` needs a default, since an earlier parameter has one"
float f(float a = 2, float b) { return a; }
float4 main() : SV_Target { return 0; }

//: case 21
//: error = "an output cannot be `const` or `uniform`, or have a default"
float f(out float a = 2) { a = 1; return a; }
float4 main() : SV_Target { return 0; }

//: case 22
//: error = "a default must be a constant"
float f(float a = F.x) { return a; }
float4 main() : SV_Target { return f(); }

//: case 23
//: expect.o0 = "2 2 2 2"
float f(float2 a = { 1, 2 }) { return a.y; }
float4 main() : SV_Target { return f(); }

//: case 24
//: expect.o0 = "0 0 0 0"
float f(float a) { return f(a); }
float4 main() : SV_Target { return 0; }

//: case 25
//: error = "`f` calls itself, which HLSL does not allow"
float f(float a) { return f(a); }
float4 main() : SV_Target { return f(1); }

//: case 26
//: error = "`float4` has 4 components, but 3 are given"
float abs(float a) { return 7; }
float4 main() : SV_Target { return float4(abs(F.x), abs(I.x), abs(F.xy)); }

//: case 27
//: expect.o0 = "1.5 1.5 1.5 1.5"
float abs(float a, float b) { return 7; }
float4 main() : SV_Target { return abs(F.x); }

//: case 28
//: expect.o0 = "7 7 7 7"
float abs(float2 a) { return 7; }
float4 main() : SV_Target { return abs(F.x); }

//: case 29
//: expect.o0 = "7 7 7 7"
float abs(int a) { return 7; }
float4 main() : SV_Target { return abs(F.x); }

//: case 30
//: expect.o0 = "7 7 7 7"
float abs(float a) { return 7; }
float4 main() : SV_Target { return abs(1); }

//: case 31
//: expect.o0 = "7 7 7 7"
float abs(float a) { return 7; }
float4 main() : SV_Target { return abs(1.0); }

//: case 32
//: error = "`f` is not a function"
float f() { return 1; }
float4 main() : SV_Target { float f = 3; return f(); }

//: case 33
//: error = "`f` is already defined"
float f; float f() { return 1; }
float4 main() : SV_Target { return 0; }

//: case 34
//: error = "expected a `float` to return"
float f(float a) { return; }
float4 main() : SV_Target { return 0; }

//: case 35
//: error = "a `void` function cannot return a value"
void f() { return 1; }
float4 main() : SV_Target { return 0; }

//: case 36
//: error = "the output `a` is not completely written"
void f(out float a) { }
float4 main() : SV_Target { float x = 2; f(x); return x; }

//: case 37
//: error = "a parameter cannot be `void`"
void f(void a) { }
float4 main() : SV_Target { return 0; }

//: case 38
//: error = "expected a name, found `)`"
void f(float) { }
float4 main() : SV_Target { return 0; }

//: case 39
//: error = "`a` is already defined"
void f(float a, float a) { }
float4 main() : SV_Target { return 0; }

//: case 40
//: error = "`in` is repeated"
void f(in in float a) { a = 1; }
float4 main() : SV_Target { return 0; }

//: case 41
//: error = "`static` is not allowed here"
void f(static float a) { }
float4 main() : SV_Target { return 0; }

//: case 42
//: error = "this array needs a length"
void f(float a[]) { }
float4 main() : SV_Target { return 0; }

//: case 43
//: expect.o0 = "2 2 2 2"
void f(out float a, out float b) { a = 1; b = 2; }
float4 main() : SV_Target { float x; f(x, x); return x; }

//: case 44
//: expect.o0 = "1 1 1 1"
void f(out float a) { a = 1.5; }
float4 main() : SV_Target { int x; f((float)x); return x; }

//: case 45
//: expect.o0 = "2 2 2 2"
void f(inout float a) { a += 1.5; }
float4 main() : SV_Target { int x = 1; f(x); return x; }

//: case 46
//: error = "a function that returns nothing cannot have a semantic"
void f() : SV_Target { }
float4 main() : SV_Target { return 0; }

//: case 47
//: expect.o0 = "1 1 1 1"
inline static float f() { return 1; }
float4 main() : SV_Target { return f(); }

//: case 48
//: expect.o0 = "1 1 1 1"
const float f() { return 1; }
float4 main() : SV_Target { return f(); }

//: case 49
//: error = "`extern` is not allowed here"
extern float f() { return 1; }
float4 main() : SV_Target { return f(); }

//: case 50
//: error = "`uniform` is not allowed here"
uniform float f() { return 1; }
float4 main() : SV_Target { return f(); }

//: case 51
//: expect.o0 = "1 1 1 1"
export float f() { return 1; }
float4 main() : SV_Target { return f(); }

//: case 52
//: expect.o0 = "1 1 1 1"
precise float f() { return 1; }
float4 main() : SV_Target { return f(); }

//: case 53
//: expect.o0 = "1 1 1 1"
row_major float2x2 f() { return 1; }
float4 main() : SV_Target { return f(); }

//: case 54
//: error = "expected `{`, found `[`"
float f()[2] { float a[2] = { 1, 2 }; return a; }
float4 main() : SV_Target { return f()[1]; }

//: case 55
//: expect.o0 = "2 2 2 2"
typedef float A[2]; A f() { float a[2] = { 1, 2 }; return a; }
float4 main() : SV_Target { return f()[1]; }

//: case 56
//: expect.o0 = "0 0 0 0"
float f() : register(c0) { return 1; }
float4 main() : SV_Target { return 0; }

//: case 57
//: expect.o0 = "2.5 2.5 2.5 2.5"
float f() { static float x = F.x; return x++; }
float4 main() : SV_Target { f(); return f(); }

//: case 58
//: error = "`a` is local, so it has no value here"
float f(float a) { static float x = a; return x++; }
float4 main() : SV_Target { f(3); return f(7); }

//: case 59
//: error = "expected one constant number that is not negative"
int f() { return 2; }
float4 main() : SV_Target { float a[f()]; return 0; }

//: case 60
//: expect.o0 = "2 2 2 2"
float f() { return 2; } static float a = f();
float4 main() : SV_Target { return a; }

//: case 61
//: expect.o0 = "2 2 2 2"
static float a = 1; float f() { return a++; } static float b = f();
float4 main() : SV_Target { return a; }

//: case 62
//: error = "the default of a uniform must be a constant"
float f() { return 2; } float a = f();
float4 main() : SV_Target { return a; }

//: case 63
//: expect.o0 = "0 0 0 0"
[foo(1)] [bar("x")] float f() { return 1; }
float4 main() : SV_Target { return 0; }

//: case 64
//: expect.o0 = "2 2 2 2"
float f(int a) { return 1; } float f(uint a) { return 2; }
float4 main() : SV_Target { return f(0x1); }

//: case 65
//: error = "the call of `f` with (int) is ambiguous"
float f(int a) { return 1; } float f(uint a) { return 2; }
float4 main() : SV_Target { return f(1+1); }

//: case 66
//: expect.o0 = "10 15 30 2"
void f(inout int a) { a += 5; }
float4 main() : SV_Target { int i = 0; int a[3] = { 10, 20, 30 }; f(a[i++]); return float4(a, i); }

//: case 67
//: error = "not every path through `f` returns a value"
float f() { }
float4 main() : SV_Target { f(); return 0; }

//: case 68
//: expect.o0 = "0 0 0 0"
float f() { float a[2] = { 1, 2 }; return a[2]; }
float4 main() : SV_Target { return 0; }

//: case 69
//: expect.o0 = "0 0 0 0"
float f() { return F[4]; }
float4 main() : SV_Target { return 0; }

//: case 70
//: expect.o0 = "0 0 0 0"
float f() { return 1/0; }
float4 main() : SV_Target { return 0; }

//: case 71
//: expect.o0 = "1 1 1 1"
void f() { }
float4 main() : SV_Target { (void)f(); return 1; }

//: case 72
//: expect.o0 = "1 1 1 1"
volatile float f(volatile float a) { return a; }
float4 main() : SV_Target { return f(1); }

//: case 73
//: error = "the call of `f` with (int) is ambiguous"
float f(float a) { return 1; } float f(uniform float a) { return 2; }
float4 main() : SV_Target { return f(1); }

//: case 74
//: expect.o0 = "1 1 1 1"
float f(row_major float2x2 a) { return 1; } float f(column_major float2x2 a) { return 2; }
float4 main() : SV_Target { return 1; }

//: case 75
//: expect.o0 = "2 2 2 2"
float f(min16int a) { return 1; } float f(bool a) { return 2; }
float4 main() : SV_Target { return f(1); }

//: case 76
//: expect.o0 = "2 2 2 2"
float f(min16float a) { return 1; } float f(int a) { return 2; }
float4 main() : SV_Target { return f(1.0); }

//: case 77
//: error = "expected a type, found `)`"
float f(float a, ) { return 1; }
float4 main() : SV_Target { return 1; }

//: case 78
//: error = "the call of `f` with (float[2]) is ambiguous"
float f(float a[2]) { return 1; } float f(float2 a[1]) { return 2; }
float4 main() : SV_Target { float a[2] = { 1, 2 }; return f(a); }

//: case 79
//: error = "the call of `f` with (float2x2) is ambiguous"
float f(row_major float2x2 a) { return 1; } float f(column_major float2x2 a) { return 2; }
float4 main() : SV_Target { return f((float2x2)1); }
