// Structures, methods and namespaces.
// Each expectation is what fxc's code gives, and fxc refuses each case that has an error.
//: buffer.Floats.f32 = [1.5, -2.25, 3, 0.5, 0.25, 4, -1.5, 2]
//: buffer.Integers.i32 = [2, -7, 1, 12, 3, 2, -4, -5, 5, 0, 3, 40, 1, 0, 0, 1]
cbuffer Floats { float4 F, G; }
cbuffer Integers { int4 I, J; uint4 U; bool4 B; }

//: case 1
//: error = "`f` is already defined"
struct f { float a; }; float f() { return 1; }
float4 main() : SV_Target { return 0; }

//: case 2
//: expect.o0 = "1 1 1 1"
struct S { float a; };
float4 main() : SV_Target { float S = 1; return S; }

//: case 3
//: expect.o0 = "1 1 1 1"
struct S { float a; };
float4 main() : SV_Target { S S = { 1 }; return S.a; }

//: case 4
//: error = "expected a scalar, vector or matrix, found `S`"
struct S { float a; };
float4 main() : SV_Target { S s = { 1 }; return (B.x?s : s).a; }

//: case 5
//: error = "`S` has no constructor"
struct S { float a; };
float4 main() : SV_Target { S s = S(1); return 0; }

//: case 6
//: expect.o0 = "1 2 1 2"
struct S { float a, b; };
float4 main() : SV_Target { S s = { 1, 2 }; return float4(s, s); }

//: case 7
//: error = "expected an expression, found `}`"
struct S { };
float4 main() : SV_Target { S s; S t = s; S u = { }; return 0; }

//: case 8
//: error = "a field cannot have a value"
struct S { float a = 1; };
float4 main() : SV_Target { return 0; }

//: case 9
//: error = "`a` is already defined"
struct S { float a; float a; };
float4 main() : SV_Target { return 0; }

//: case 10
//: expect.o0 = "2 2 2 2"
struct S { static const float a = 2; };
float4 main() : SV_Target { return S::a; }

//: case 11
//: expect.o0 = "3 3 3 3"
struct S { static float a; }; static float S::a = 3;
float4 main() : SV_Target { return S::a; }

//: case 12
//: error = "a field cannot be `const`"
struct S { const float a; };
float4 main() : SV_Target { return 0; }

//: case 13
//: error = "a field cannot be `void`"
struct S { void a; };
float4 main() : SV_Target { return 0; }

//: case 14
//: error = "this array needs a length"
struct S { float a[]; };
float4 main() : SV_Target { return 0; }

//: case 15
//: error = "expected a name, found `;`"
struct S;
float4 main() : SV_Target { return 0; }

//: case 16
//: error = "`S` is not a type"
struct S { S s; };
float4 main() : SV_Target { return 0; }

//: case 17
//: expect.o0 = "1 1 1 1"
struct S { float a; };
float4 main() : SV_Target { struct S s = { 1 }; return s.a; }

//: case 18
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { struct { float a; } s = { 1 }; return s.a; }

//: case 19
//: error = "`T` is not a type"
struct S { struct T { float a; } t; };
float4 main() : SV_Target { T t = { 1 }; return t.a; }

//: case 20
//: expect.o0 = "3 3 3 3"
struct S { float a; float f() { return a+g(); } float g() { return 2; } };
float4 main() : SV_Target { S s = { 1 }; return s.f(); }

//: case 21
//: expect.o0 = "1 1 1 1"
struct S { float f() { return a; } float a; };
float4 main() : SV_Target { S s = { 1 }; return s.f(); }

//: case 22
//: expect.o0 = "2 2 2 2"
struct S { float a; void f() { a++; } };
float4 main() : SV_Target { S s = { 1 }; s.f(); return s.a; }

//: case 23
//: expect.o0 = "2 2 2 2"
struct S { float a; void f() { this.a++; } };
float4 main() : SV_Target { S s = { 1 }; s.f(); return s.a; }

//: case 24
//: expect.o0 = "1 1 1 1"
struct S { float a; float f(); }; float S::f() { return a; }
float4 main() : SV_Target { S s = { 1 }; return s.f(); }

//: case 25
//: error = "`f` is static, so it takes no object"
struct S { static float f() { return 3; } };
float4 main() : SV_Target { S s; return S::f()+s.f(); }

//: case 26
//: error = "cannot convert `T` to `S`"
struct S { float a; }; struct T : S { float b; };
float4 main() : SV_Target { T t = { 1, 2 }; S s = t; return float4(t.a, t.b, s.a, 0); }

//: case 27
//: expect.o0 = "1 1 1 1"
class S { float a; float f() { return a; } };
float4 main() : SV_Target { S s = { 1 }; return s.f(); }

//: case 28
//: expect.o0 = "3 3 3 3"
namespace N { float f() { return 1; } namespace M { static float x = 2; } }
float4 main() : SV_Target { return N::f()+N::M::x; }

//: case 29
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { typedef float T; T a = 1; struct Q { T a; }; Q q = { a }; return q.a; }

//: case 30
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { const struct S { float a; } s = { 1 }; return s.a; }

//: case 31
//: expect.o0 = "1 5 1 1"
struct S { float a[2]; int2 b; };
float4 main() : SV_Target { S s[3] = (S[3])1; s[I.x].a[I.z] = 5; return float4(s[2].a, s[I.z].b); }

//: case 32
//: expect.o0 = "4 2 0 0"
struct S { float a; void add(float x) { a += x; } }; struct T : S { float b; };
float4 main() : SV_Target { T t = { 1, 2 }; t.add(F.z); return float4(t.a, t.b, 0, 0); }

//: case 33
//: error = "expected a name, found `;`"
const struct S { float a; };
float4 main() : SV_Target { return 1; }

//: case 34
//: expect.o0 = "3 3 3 3"
struct S { static float a; }; float S::a = 3;
float4 main() : SV_Target { return S::a; }

//: case 35
//: error = "the call of `f` with (C) is ambiguous"
struct A { float a; }; struct C { float a; }; float f(A a) { return 1; } float f(C a) { return 2; }
float4 main() : SV_Target { C c = { 1 }; return f(c); }

//: case 36
//: error = "`f` does not take (C)"
struct A { float a; }; struct C : A { float b; }; float f(A a) { return a.a; }
float4 main() : SV_Target { C c = { 1, 2 }; return f(c); }

//: case 37
//: error = "a field cannot have a value, a place or annotations"
struct S { float a : register(c0); };
float4 main() : SV_Target { return 1; }

//: case 38
//: error = "a field cannot have a value, a place or annotations"
struct S { float a : packoffset(c0); };
float4 main() : SV_Target { return 1; }

//: case 39
//: error = "a member that has a value must be `const`"
struct S { static float a = 2; };
float4 main() : SV_Target { return S::a; }

//: case 40
//: error = "a structure can hold only variables and functions"
struct S { typedef float T; T t; };
float4 main() : SV_Target { S::T a = 1; return a; }

//: case 41
//: error = "no static member of this name and type is left to define"
struct S { static const int a = 1; }; static const int S::a = 3;
float4 main() : SV_Target { return S::a; }

//: case 42
//: error = "no static member of this name and type is left to define"
struct S { static int a; }; int S::a; int S::a;
float4 main() : SV_Target { return S::a; }

//: case 43
//: error = "a structure can hold only variables and functions"
struct S { typedef float T; };
float4 main() : SV_Target { return 1; }
