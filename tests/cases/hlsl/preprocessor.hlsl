// The preprocessor.
// Each expectation is what fxc's code gives, and fxc refuses each case that has an error.
//: buffer.Floats.f32 = [1.5, -2.25, 3, 0.5, 0.25, 4, -1.5, 2]
//: buffer.Integers.i32 = [2, -7, 1, 12, 3, 2, -4, -5, 5, 0, 3, 40, 1, 0, 0, 1]
cbuffer Floats { float4 F, G; }
cbuffer Integers { int4 I, J; uint4 U; bool4 B; }

//: case 1
//: error = "expected the end of the condition, found `%`"
#if 5%2
#endif
float4 main() : SV_Target { return 0; }

//: case 2
//: error = "expected an integer, found `~`"
#if ~0
#endif
float4 main() : SV_Target { return 0; }

//: case 3
//: error = "expected the end of the condition, found `>>`"
#if 1>>1
#endif
float4 main() : SV_Target { return 0; }

//: case 4
//: expect.o0 = "1 1 1 1"
#define S(x) x
float4 main() : SV_Target { return S(1.0).x; }

//: case 5
//: expect.o0 = "1 1 1 1"
#define C(a,b) a##b
#define N 4
float4 main() : SV_Target { C(float, N) x = 1; return x; }

//: case 6
//: error = "expected `;`, found `_`"
#define C(a,b) a##b
#define N 4
float4 main() : SV_Target { float N_ = 1; return C(N, _); }

//: case 7
//: expect.o0 = "1 1 1 1"
#define C(a) x##a
#define x y
float4 main() : SV_Target { float x1 = 1, y1 = 2; return C(1); }

//: case 8
//: expect.o0 = "7 7 7 7"
#define C(a) a##1
#define x1 7
float4 main() : SV_Target { return C(x); }

//: case 9
//: error = "expected `;`, found `##`"
#define V x##1
float4 main() : SV_Target { float x1 = 1; return V; }

//: case 10
//: expect.o0 = "4 4 4 4"
#define A(x) x+1
#define B A
float4 main() : SV_Target { return B(B(2)); }

//: case 11
//: expect.o0 = "3 3 3 3"
#define A A
float4 main() : SV_Target { float A = 3; return A; }

//: case 12
//: expect.o0 = "3 3 3 3"
#define A(x) B
#define B(x) x+1
float4 main() : SV_Target { return A(1)(2); }

//: case 13
//: expect.o0 = "4 4 4 4"
#define A (x)
float4 main() : SV_Target { float x = 4; return A; }

//: case 14
//: expect.o0 = "3 3 3 3"
#define A(x) x
float4 main() : SV_Target { float A = 2; return A+A(1); }

//: case 15
//: expect.o0 = "2 2 2 2"
#define A(x) x
float4 main() : SV_Target { float a[2] = A( { 1, 2 }); return a[1]; }

//: case 16
//: expect.o0 = "3 3 3 3"
#define A(x,y) y
float4 main() : SV_Target { return A((1, 2), 3); }

//: case 17
//: error = "the macro `A` takes 2 arguments, none of them empty"
#define A(x,y) y
float4 main() : SV_Target { return A(1); }

//: case 18
//: error = "the macro has two parameters named `x`"
#define A(x,x) x
float4 main() : SV_Target { return 1; }

//: case 19
//: expect.o0 = "2 2 2 2"
#define A 1
#undef A
#ifdef A
#error no
#endif
float4 main() : SV_Target { return 2; }

//: case 20
//: expect.o0 = "2 2 2 2"
#if -1<0
#define A 1
#else
#define A 2
#endif
float4 main() : SV_Target { return A; }

//: case 21
//: expect.o0 = "3 3 3 3"
#if 0
#elif defined A || !defined(B)
#define C 3
#elif 1
#define C 4
#endif
float4 main() : SV_Target { return C; }

//: case 22
//: expect.o0 = "6 6 6 6"
#if 0
#if 1
#error no
#endif
#foo
#endif
float4 main() : SV_Target { return 6; }

//: case 23
//: expect.o0 = "8 8 8 8"
#if (1?2:0)==2 && 7/2==3 && (6^3)==5
#define A 8
#endif
float4 main() : SV_Target { return A; }

//: case 24
//: error = "expected an `#endif` for this conditional"
#if 1
float4 main() : SV_Target { return 1; }

//: case 25
//: error = "`#endif` has no `#if`"
#endif
float4 main() : SV_Target { return 1; }

//: case 26
//: error = "`#else` comes after `#else`"
#if 1
#else
#else
#endif
float4 main() : SV_Target { return 1; }

//: case 27
//: error = "this condition divides by zero"
#if 1/0
#endif
float4 main() : SV_Target { return 1; }

//: case 28
//: error = "expected an integer, found `1.0`"
#if 1.0
#endif
float4 main() : SV_Target { return 1; }

//: case 29
//: error = "#error stop here"
#error stop here
float4 main() : SV_Target { return 1; }

//: case 30
//: error = "`#foo` is not a directive"
#foo
float4 main() : SV_Target { return 1; }

//: case 31
//: expect.o0 = "100 100 100 100"
#line 100
static int a = __LINE__;
float4 main() : SV_Target { return a; }

//: case 32
//: expect.o0 = "2 2 2 2"
#define A 1
#define A 2
float4 main() : SV_Target { return A; }

//: case 33
//: expect.o0 = "9 9 9 9"
#pragma unknown thing
float4 main() : SV_Target { return 9; }

//: case 34
//: expect.o0 = "97 97 97 97"
#define A(a) #@a
float4 main() : SV_Target { return A(a); }

//: case 35
//: error = "a matrix cannot be both `row_major` and `column_major`"
#pragma pack_matrix(row_major)
typedef float2x2 M; column_major M m;
float4 main() : SV_Target { return m[0].y; }

//: case 36
//: error = "expected the macro's parameters to be names, with commas between them"
#define A(x,...) x
float4 main() : SV_Target { return A(1, 2); }

//: case 37
//: error = "expected an expression, found the end"
#if defined A || !defined(B2)
float4 main() : SV_Target { return 1;
#endif }

//: case 38
//: error = "expected the name of a macro, and nothing else"
#ifdef A B
#endif
float4 main() : SV_Target { return 1; }

//: case 39
//: error = "expected the name of a macro, and nothing else"
#undef
float4 main() : SV_Target { return 1; }
