// Where constants lie. Each word of a buffer holds its own number.
// Each expectation is what fxc's code gives, and fxc refuses each case that has an error.
//: buffer."$Globals".f32 = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27]
//: buffer.A.f32 = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27]
//: buffer.C.f32 = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27]

//: case 1
//: expect.o0 = "8 8 8 8"
float a : register(c2); float b; float4 c : register(c0); float d; int e : register(i0); bool f :
    register(b0);
float4 main() : SV_Target { return a; }

//: case 2
//: expect.o0 = "15 15 15 15"
float a; float b : register(c1); float c;
float4 main() : SV_Target { return a+b+c; }

//: case 3
//: error = "`b` overlaps another constant"
float a : register(c1); float b : register(c1);
float4 main() : SV_Target { return a+b; }

//: case 4
//: expect.o0 = "5 5 5 5"
cbuffer C { float a : packoffset(c1.y); float2 b : packoffset(c0.z); float c : packoffset(c3); }
float4 main() : SV_Target { return a; }

//: case 5
//: error = "`b` needs a `packoffset`, since others have one"
cbuffer C { float a : packoffset(c1.y); float b; }
float4 main() : SV_Target { return a; }

//: case 6
//: error = "`a` needs a `packoffset`, since others have one"
cbuffer C { float a; float b : packoffset(c1.y); }
float4 main() : SV_Target { return a; }

//: case 7
//: error = "a `float3` cannot start at this component"
cbuffer C { float3 a : packoffset(c1.z); }
float4 main() : SV_Target { return a.x; }

//: case 8
//: error = "a `float[1]` cannot start at this component"
cbuffer C { float a[1] : packoffset(c1.z); }
float4 main() : SV_Target { return a[0]; }

//: case 9
//: error = "a `float2x1` cannot start at this component"
cbuffer C { float2x1 a : packoffset(c1.z); }
float4 main() : SV_Target { return a[0].x; }

//: case 10
//: error = "a `S` cannot start at this component"
struct S { float a; }; cbuffer C { S a : packoffset(c1.z); }
float4 main() : SV_Target { return a.a; }

//: case 11
//: expect.o0 = "1 1 1 1"
cbuffer C { float a[2] : packoffset(c0); float b : packoffset(c0.y); }
float4 main() : SV_Target { return b; }

//: case 12
//: expect.o0 = "5 5 5 5"
cbuffer C { float a[2] : packoffset(c0); float b : packoffset(c1.y); }
float4 main() : SV_Target { return b; }

//: case 13
//: expect.o0 = "5 5 5 5"
cbuffer C { float a : packoffset(c1.g); float b : packoffset(c); }
float4 main() : SV_Target { return a; }

//: case 14
//: error = "expected `x`, `y`, `z` or `w`, found `xy`"
cbuffer C { float a : packoffset(c1.xy); }
float4 main() : SV_Target { return a; }

//: case 15
//: error = "expected a register from c0 to c4095"
cbuffer C { float a : packoffset(b1); }
float4 main() : SV_Target { return a; }

//: case 16
//: error = "`C` shares its register with another resource"
cbuffer A : register(b0) { float a; } cbuffer C : register(b0) { float c; }
float4 main() : SV_Target { return c+a; }

//: case 17
//: error = "expected a `b` register"
cbuffer A : register(t0) { float a; }
float4 main() : SV_Target { return a; }

//: case 18
//: error = "`A` passes the limit of 14 `b` registers"
cbuffer A : register(b14) { float a; }
float4 main() : SV_Target { return a; }

//: case 19
//: error = "expected a name, found `{`"
cbuffer { float a; }
float4 main() : SV_Target { return a; }

//: case 20
//: expect.o0 = "33 33 33 33"
float2x2 m = { 1, 2, 3, 4 }; row_major float2x2 n = { 1, 2, 3, 4 }; float2x3 k = float2x3(1, 2, 3,
    4, 5, 6);
float4 main() : SV_Target { return m[0].y+n[0].y+k[0].y; }

//: case 21
//: error = "only a matrix can be `row_major` or `column_major`"
struct S { float2x2 m; }; row_major S s;
float4 main() : SV_Target { return s.m[0].y; }

//: case 22
//: expect.o0 = "1096810496 1096810496 1096810496 1096810496"
float a : register(b2); int i : register(i3); bool b : register(c3);
float4 main() : SV_Target { return a+i+b; }

//: case 23
//: error = "a constant buffer has one register for all profiles"
cbuffer C : register(ps, b2) { float a; }
float4 main() : SV_Target { return a; }

//: case 24
//: expect.o0 = "4 4 4 4"
cbuffer C { float a : packoffset(c1); static float s; }
float4 main() : SV_Target { return a; }

//: case 25
//: expect.o0 = "0 1 4 8"
cbuffer C { float a; float3 b; float2 c; float3 d; }
float4 main() : SV_Target { return float4(a, b.x, c.x, d.x); }

//: case 26
//: expect.o0 = "0 4 5 0"
cbuffer C { float a[2]; float b; }
float4 main() : SV_Target { return float4(a, b, 0); }

//: case 27
//: expect.o0 = "1 5 9 10"
cbuffer C { float2x3 m; float b; }
float4 main() : SV_Target { return float4(m[1], b); }

//: case 28
//: expect.o0 = "4 5 6 7"
cbuffer C { row_major float2x3 m; float b; }
float4 main() : SV_Target { return float4(m[1], b); }

//: case 29
//: expect.o0 = "3 4 8 12"
cbuffer C { float a; float3x1 m; float1x3 n; }
float4 main() : SV_Target { return float4(m._31, n[0]); }

//: case 30
//: expect.o0 = "9 10 4 11"
struct S { float a; float2 b; }; cbuffer C { float x; S s[2]; float y; }
float4 main() : SV_Target { return float4(s[1].b, s[0].a, y); }

//: case 31
//: expect.o0 = "12 9 5 14"
cbuffer C { float2x2 m[2]; float b; }
float4 main() : SV_Target { return float4(m[1]._12_21, m[0]._22, b); }

//: case 32
//: expect.o0 = "4 4 4 4"
float a : register(vs, c2) : register(ps, c1);
float4 main() : SV_Target { return a; }

//: case 33
//: expect.o0 = "12 12 12 12"
float a : register(c1[1+1]);
float4 main() : SV_Target { return a; }

//: case 34
//: expect.o0 = "1 1 1 1"
float a : register(C2);
float4 main() : SV_Target { return a+1; }

//: case 35
//: expect.o0 = "1 1 1 1"
cbuffer C { float a : packoffset(C1); }
float4 main() : SV_Target { return a+1; }

//: case 36
//: expect.o0 = "1 1 1 1"
shared cbuffer C { float a, b; }
float4 main() : SV_Target { return b; }

//: case 37
//: expect.o0 = "4 4 4 4"
typedef float2x2 M[2];
#pragma pack_matrix(row_major)
M m;
float4 main() : SV_Target { return m[0][0].y; }

//: case 38
//: expect.o0 = "4 4 4 4"
#pragma pack_matrix(row_major)
#pragma pack_matrix()
float2x2 m;
float4 main() : SV_Target { return m[0].y; }

//: case 39
//: expect.o0 = "13 13 13 13"
float2x2 m,
#pragma pack_matrix(row_major)
n;
float4 main() : SV_Target { return m[0].y+n[0].y; }

//: case 40
//: expect.o0 = "4 8 9 12"
cbuffer C { float a; min16float b; float c, d; min10float e; }
float4 main() : SV_Target { return float4(b, c, d, e); }

//: case 41
//: expect.o0 = "4 5 8 9"
struct S { min16float a, b; float c; };
cbuffer C { float x; S s; float y; }
float4 main() : SV_Target { return float4(s.a, s.b, s.c, y); }

//: case 42
//: expect.o0 = "2 2 2 2"
cbuffer C { min16int a; min16uint b; min16float c; }
float4 main() : SV_Target { return c; }

//: case 43
//: expect.o0 = "1 1 1 1"
cbuffer C { float a : packoffset(c0); min16float b : packoffset(c0.y); }
float4 main() : SV_Target { return b; }
