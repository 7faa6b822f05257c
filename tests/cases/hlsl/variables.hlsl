// Variables, arrays and initialisers.
// Each expectation is what fxc's code gives, and fxc refuses each case that has an error.
//: buffer.Floats.f32 = [1.5, -2.25, 3, 0.5, 0.25, 4, -1.5, 2]
//: buffer.Integers.i32 = [2, -7, 1, 12, 3, 2, -4, -5, 5, 0, 3, 40, 1, 0, 0, 1]
cbuffer Floats { float4 F, G; }
cbuffer Integers { int4 I, J; uint4 U; bool4 B; }

//: case 1
//: error = "the index 2 is out of bounds for `float[2]`"
float4 main() : SV_Target { float a[2] = { 1, 2 }; return a[2]; }

//: case 2
//: error = "the index 4 is out of bounds for `float4`"
float4 main() : SV_Target { return F[4]; }

//: case 3
//: expect.o0 = "-2.25 -2.25 -2.25 -2.25"
float4 main() : SV_Target { return F[true]; }

//: case 4
//: error = "the index of what is assigned to must be known while compiling"
float4 main() : SV_Target { float2x2 v = F; v[I.x] = 3; return v[0].xyxy; }

//: case 5
//: expect.o0 = "1 1 2 2"
float4 main() : SV_Target { int i = 1; int a[3] = { i, i++, i }; return float4(a, i); }

//: case 6
//: expect.o0 = "1 0 0 1"
float4 main() : SV_Target { int i = 0; int a[3] = { 0, 0, 0 }; a[i++] = i; return float4(a, i); }

//: case 7
//: expect.o0 = "5 0 0 2"
float4 main() : SV_Target { int i = 0; int a[3] = { 0, 0, 0 }; a[i++] += 5; return float4(a, i); }

//: case 8
//: expect.o0 = "1 1 1 1"
typedef float T;
float4 main() : SV_Target { T T = 1; return T; }

//: case 9
//: error = "`main` is computed from a variable that has no value yet"
float4 main() : SV_Target { float x[2]; return x[0]*F; }

//: case 10
//: error = "a local constant needs a value"
float4 main() : SV_Target { const float x; return 0; }

//: case 11
//: expect.o0 = "0 0 0 0"
static const float x;
float4 main() : SV_Target { return x; }

//: case 12
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { static const float x; return x; }

//: case 13
//: expect.o0 = "2.5 2.5 2.5 2.5"
float4 main() : SV_Target { static float x = F.x; x++; return x; }

//: case 14
//: error = "`volatile` is not allowed here"
volatile float x;
float4 main() : SV_Target { return x; }

//: case 15
//: error = "a `static` variable cannot be `uniform` or `extern`"
static uniform float x;
float4 main() : SV_Target { return 0; }

//: case 16
//: error = "`in` is not allowed here"
in float x;
float4 main() : SV_Target { return 0; }

//: case 17
//: error = "`inline` is not allowed here"
inline float x;
float4 main() : SV_Target { return 0; }

//: case 18
//: error = "the default of a uniform must be a constant"
float x = F.x;
float4 main() : SV_Target { return x; }

//: case 19
//: error = "only a matrix can be `row_major` or `column_major`"
row_major float x;
float4 main() : SV_Target { return 0; }

//: case 20
//: error = "a matrix cannot be both `row_major` and `column_major`"
row_major column_major float2x2 x;
float4 main() : SV_Target { return 0; }

//: case 21
//: error = "this cannot be assigned to"
typedef const float T;
float4 main() : SV_Target { T x = 1; x = 2; return 0; }

//: case 22
//: error = "`static` is not allowed here"
typedef static float T;
float4 main() : SV_Target { return 0; }

//: case 23
//: error = "`T` is already defined"
typedef float T; typedef float T;
float4 main() : SV_Target { return 0; }

//: case 24
//: expect.o0 = "2 2 2 2"
typedef float T, V[2];
float4 main() : SV_Target { V v = { 1, 2 }; return v[1]; }

//: case 25
//: error = "this array needs a length"
typedef float T[];
float4 main() : SV_Target { T v = { 1, 2 }; return v[1]; }

//: case 26
//: error = "`float4` is already defined"
typedef int float4;
float4 main() : SV_Target { return 0; }

//: case 27
//: error = "an array has 1 to 65536 elements, not 0"
float4 main() : SV_Target { float a[0]; return 0; }

//: case 28
//: error = "an array has 1 to 65536 elements, not 65537"
float4 main() : SV_Target { float a[65537]; return 0; }

//: case 29
//: error = "an array has 1 to 65536 elements, not 90000"
float4 main() : SV_Target { float a[300][300]; return 0; }

//: case 30
//: error = "expected one constant number that is not negative"
float4 main() : SV_Target { int n = 2; float a[n]; return 0; }

//: case 31
//: error = "an array with no length needs a value"
float4 main() : SV_Target { float a[]; return 0; }

//: case 32
//: error = "expected an expression, found `}`"
float4 main() : SV_Target { float a[] = { }; return 0; }

//: case 33
//: error = "cannot convert `int` to `float[1]`"
float4 main() : SV_Target { float a[] = 1; return 0; }

//: case 34
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { float a[][2] = { 1, 2, 3, 4 }; return a[1][0]; }

//: case 35
//: error = "`float2[2]` has 4 components, but 3 are given"
float4 main() : SV_Target { float2 a[] = { 1, 2, 3 }; return 0; }

//: case 36
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { float a[2] = { { 1 }, { { 2 } } }; return a[1]; }

//: case 37
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { float a[2] = { 1, 2 }; return a.Length; }

//: case 38
//: error = "expected a scalar, vector or matrix, found `float[2]`"
float4 main() : SV_Target { float a[2] = { 1, 2 }; return a == a; }

//: case 39
//: expect.o0 = "1 2 1 2"
typedef float2 T;
float4 main() : SV_Target { return T(1, 2).xyxy; }

//: case 40
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return (const float4)1; }

//: case 41
//: error = "cannot convert `float[4]` to `float4`"
float4 main() : SV_Target { return (float[4])F; }

//: case 42
//: expect.o0 = "1.5 -2.25 3 0.5"
float4 main() : SV_Target { return (float4)(float[4])F; }

//: case 43
//: expect.o0 = "1 1 1 1"
static float x = 1;
float4 main() : SV_Target { float x = 2; return ::x; }

//: case 44
//: expect.o0 = "1 1 2 1"
float4 main() : SV_Target { float4 v = 1; v.zyx[0] = 2; return v; }

//: case 45
//: error = "`float` cannot be indexed"
float4 main() : SV_Target { float x = 1; return x[0]; }

//: case 46
//: error = "`TEXTURE2D` is not a type"
TEXTURE2D t;
float4 main() : SV_Target { return 0; }

//: case 47
//: error = "`FLOAT4` is not a type"
FLOAT4 t;
float4 main() : SV_Target { return 0; }

//: case 48
//: error = "`float1x5` is not a type"
float1x5 t;
float4 main() : SV_Target { return 0; }

//: case 49
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { static const float a = 16777217.0; return a-16777216.0; }

//: case 50
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { const float a = 16777217.0; return a-16777216.0; }

//: case 51
//: error = "expected a name, found `const`"
float4 main() : SV_Target { float const a = 1; return a; }

//: case 52
//: error = "`const` is repeated"
float4 main() : SV_Target { const const float a = 1; return 0; }

//: case 53
//: expect.o0 = "2 2 2 2"
static float a = 1, b = a+1;
float4 main() : SV_Target { return b; }

//: case 54
//: error = "`a` is already defined"
float a; float a;
float4 main() : SV_Target { return 0; }

//: case 55
//: error = "expected a name, found `;`"
float4;
float4 main() : SV_Target { return 0; }

//: case 56
//: error = "expected a function after an attribute"
[foo] float a;
float4 main() : SV_Target { return 0; }

//: case 57
//: expect.o0 = "25 20 30 2"
float4 main() : SV_Target { int i = 0; int a[3] = { 10, 20, 30 }; a[i++] += 5; return float4(a, i);
    }

//: case 58
//: error = "expected an index such as a `uint`, found `int2`"
float4 main() : SV_Target { float a[2] = { 1, 2 }; return a[I.xy]; }

//: case 59
//: error = "expected an index such as a `uint`, found `int1`"
float4 main() : SV_Target { float a[2] = { 1, 2 }; return a[(int1)I.x]+a[(int1x1)I.x]; }

//: case 60
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { float a[2] = { 1, 2 }; return a[F.x]; }

//: case 61
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { float a[2] = { 1, 2 }; return a[1.9]+a[-0.5]; }

//: case 62
//: expect.o0 = "7.375 -2 -6 3"
float4 main() : SV_Target { float4 a[3] = { F, G, F*G }; a[I.z].yx = 7; return a[I.z]+a[I.x]; }

//: case 63
//: expect.o0 = "6 6 6 6"
static const float t[2][3] = { 1, 2, 3, 4, 5, 6 };
float4 main() : SV_Target { return t[I.z][I.x]; }

//: case 64
//: expect.o0 = "0.75 -1.75 0.75 -1.75"
float4 main() : SV_Target { float2x2 m = F; return m[I.z].xyxy+m[0][I.z]; }

//: case 65
//: expect.o0 = "5 5 5 5"
float4 main() : SV_Target { float a[3] = { 1, 2, 3 }; ((float[2])a)[1] = 5; return a[1]; }

//: case 66
//: expect.o0 = "5 6 7 2"
float4 main() : SV_Target { int i = 0; float a[3] = { 5, 6, 7 }; ++a[i++]; return float4(a, i); }

//: case 67
//: expect.o0 = "505 506 507 503"
float4 main() : SV_Target { int i = 0; float a[3] = { 5, 6, 7 }; float b = a[i++]++; return
    float4(a, i)+b*100; }

//: case 68
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { int i = 0; float a[2][2] = { 1, 2, 3, 4 }; return a[i++][i++]; }

//: case 69
//: expect.o0 = "1 1 1 1"
static const int n;
float4 main() : SV_Target { float a[n+1]; a[0] = 1; return a[0]; }

//: case 70
//: error = "`linear` is not allowed here"
typedef linear float V;
float4 main() : SV_Target { return 1; }

//: case 71
//: error = "`const` is not allowed here"
float4 main() : SV_Target { vector<const float, 2> a = 1; return a.x; }

//: case 72
//: error = "expected an expression, found `const`"
float4 main() : SV_Target { return const float(1); }

//: case 73
//: error = "only a matrix can be `row_major` or `column_major`"
typedef float2x2 M[2]; row_major M m;
float4 main() : SV_Target { return m[0][0].y; }

//: case 74
//: error = "expected a type, and from 1 to 4 for each dimension of the matrix"
float4 main() : SV_Target { matrix<float> a = 1; return a[0]; }

//: case 75
//: error = "expected a type, and from 1 to 4 for each dimension of the matrix"
float4 main() : SV_Target { matrix<float, 2> a = 1; return a[0].x; }

//: case 76
//: error = "a type cannot have a value, a semantic or a place"
typedef float V : A;
float4 main() : SV_Target { return 1; }

//: case 77
//: error = "`C`: 65552 bytes pass a constant buffer's limit of 65536"
cbuffer C { float4 a[4097]; }
float4 main() : SV_Target { return a[0]; }

//: case 78
//: error = "an annotation needs a value"
float a<texture c; >;
float4 main() : SV_Target { return 1; }

//: case 79
//: error = "`h` is global, so it must be `float`, not `half`"
half h;
float4 main() : SV_Target { return 1; }

//: case 80
//: error = "`h` is global, so it must be `float`, not `half`"
static const half2 h = 2;
float4 main() : SV_Target { return h.x; }

//: case 81
//: expect.o0 = "1 2 3 4"
static half a[2] = { 1, 2 };
struct S { half x; };
static S s = { 3 };
float4 main() : SV_Target { static half h = 4; return float4(a[0], a[1], s.x, h); }
