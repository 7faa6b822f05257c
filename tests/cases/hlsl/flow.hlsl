// Statements and their attributes.
// Each expectation is what fxc's code gives, and fxc refuses each case that has an error.
//: buffer.Floats.f32 = [1.5, -2.25, 3, 0.5, 0.25, 4, -1.5, 2]
//: buffer.Integers.i32 = [2, -7, 1, 12, 3, 2, -4, -5, 5, 0, 3, 40, 1, 0, 0, 1]
cbuffer Floats { float4 F, G; }
cbuffer Integers { int4 I, J; uint4 U; bool4 B; }

//: case 1
//: expect.o0 = "10 10 10 10"
float4 main() : SV_Target { float s = 0; for (float x = 0; x<1; x += 0.1) s++; return s; }

//: case 2
//: expect.o0 = "10 10 10 10"
float4 main() : SV_Target { float s = 0; [loop] for (float x = 0; x<1; x += 0.1) s++; return s; }

//: case 3
//: expect.o0 = "10 10 10 10"
float4 main() : SV_Target { float s = 0; for (float x = 0; x <= 1; x += 0.1) s++; return s; }

//: case 4
//: expect.o0 = "6.750001 6.750001 6.750001 6.750001"
float4 main() : SV_Target { float s = 0; for (float x = 0; x <= 1; x += 0.1) s += F.x*x; return s; }

//: case 5
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { float s = 0; [unroll(3)] for (int x = 0; x<10; x++) s++; return s; }

//: case 6
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { float s = 0; [unroll(3)] for (int x = 0; x<I.x; x++) s++; return s; }

//: case 7
//: error = "this loop cannot be unrolled: it may run 1024 times or more"
float4 main() : SV_Target { float s = 0; [unroll] for (int x = 0; x<I.x; x++) s++; return s; }

//: case 8
//: expect.o0 = "0 1 2 3"
float4 main() : SV_Target { float4 v = 0; for (int i = 0; i<4; i++) v[i] = i; return v; }

//: case 9
//: expect.o0 = "0 0 0 0"
float f(float a) { if (a)return 1; }
float4 main() : SV_Target { return 0; }

//: case 10
//: error = "not every path through `f` returns a value"
float f(float a) { if (a)return 1; }
float4 main() : SV_Target { return f(F.x); }

//: case 11
//: expect.o0 = "1 1 1 1"
float f(float a) { if (a)return 1; }
float4 main() : SV_Target { return f(1); }

//: case 12
//: expect.o0 = "1 1 1 1"
float f(float a) { for (;;) { if (a++>3)return 1; } }
float4 main() : SV_Target { return f(F.x); }

//: case 13
//: error = "cannot convert `S` to `bool`"
struct S { float a; };
float4 main() : SV_Target { S s = { 1 }; if (s) return 1; return 0; }

//: case 14
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { for (int i = 0; i<2; i++) { } return i; }

//: case 15
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { for (int i = 0; i<2; i++) { } for (int i = 0; i<3; i++) { } return i; }

//: case 16
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { int i = 7; for (int i = 0; i<2; i++) { } return i; }

//: case 17
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { for (int i = 0; i<2; i++) { int i = 3; } return i; }

//: case 18
//: error = "`i` is already defined"
float4 main() : SV_Target { for (int i = 0; i<2; i++) { } int i = 5; return i; }

//: case 19
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { if (true) float x = 1; return x; }

//: case 20
//: error = "expected a scalar, found `float4`"
float4 main() : SV_Target { if (F) return 1; return 0; }

//: case 21
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { if ((float1x1)F.x) return 1; return 0; }

//: case 22
//: error = "expected `(`, found `x`"
float4 main() : SV_Target { if (int x = I.x) return x; return 0; }

//: case 23
//: error = "there is no loop here to jump out of"
float4 main() : SV_Target { break; return 0; }

//: case 24
//: error = "the switch has this case already"
float4 main() : SV_Target { switch (I.x) { case 0: return 1; case 0: return 2; } return 0; }

//: case 25
//: error = "this case must end with `break` or `return`"
float4 main() : SV_Target { float x = 0; switch (I.x) { case 0: x = 1; case 1: x = 2; break; }
    return x; }

//: case 26
//: error = "expected an expression, found `}`"
float4 main() : SV_Target { float x = 0; switch (I.x) { case 0: x = 2; break; default: } return x; }

//: case 27
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { float x = 0; switch (F.x) { case 0: x = 2; break; } return x; }

//: case 28
//: error = "expected a scalar, found `int4`"
float4 main() : SV_Target { float x = 0; switch (I) { case 0: x = 2; break; } return x; }

//: case 29
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { float x = 0; switch (I.x) { case 1.5: x = 2; break; } return x; }

//: case 30
//: error = "a case must be a constant"
float4 main() : SV_Target { float x = 0; switch (I.x) { case I.y: x = 2; break; } return x; }

//: case 31
//: error = "expected `case` or `default`, found `}`"
float4 main() : SV_Target { float x = 0; switch (I.x) { } return x; }

//: case 32
//: error = "expected `case` or `default`, found `x`"
float4 main() : SV_Target { float x = 0; switch (I.x) { x = 1; case 0: break; } return x; }

//: case 33
//: error = "`x` is already defined"
float4 main() : SV_Target { switch (I.x) { case 0: float x = 1; break; case 1: float x = 2; break; }
    return 0; }

//: case 34
//: error = "`continue` cannot be used in a `switch`"
float4 main() : SV_Target { float x = 0; for (int i = 0; i<I.y; i++) { switch (I.x) { case 0:
    continue; default: break; } x++; } return x; }

//: case 35
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { [foo] if (F.x) return 1; return 0; }

//: case 36
//: error = "the attributes `branch` and `flatten` exclude each other"
float4 main() : SV_Target { [branch][flatten] if (F.x) return 1; return 0; }

//: case 37
//: error = "the attributes `unroll` and `loop` exclude each other"
float4 main() : SV_Target { [unroll][loop] for (int i = 0; i<2; i++) { } return 0; }

//: case 38
//: error = "`unroll` is repeated"
float4 main() : SV_Target { [unroll][unroll] for (int i = 0; i<2; i++) { } return 0; }

//: case 39
//: error = "the count of an `unroll` cannot be negative"
float4 main() : SV_Target { [unroll(-1)] for (int i = 0; i<2; i++) { } return 0; }

//: case 40
//: error = "expected an expression, found `)`"
float4 main() : SV_Target { [unroll()] for (int i = 0; i<2; i++) { } return 0; }

//: case 41
//: error = "expected `]`, found `,`"
float4 main() : SV_Target { [unroll, fastopt] for (int i = 0; i<2; i++) { } return 0; }

//: case 42
//: error = "the attributes `unroll` and `fastopt` exclude each other"
float4 main() : SV_Target { [unroll][fastopt] for (int i = 0; i<2; i++) { } return 0; }

//: case 43
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { float x = 0; [UNROLL(1)] for (int i = 0; i<2; i++) { x++; } return x; }

//: case 44
//: error = "`main` has a loop that never ends"
float4 main() : SV_Target { while (true) { if (F.x)discard; } return 0; }

//: case 45
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { [loop] for (int i = 0; i<1; i++) return 1; return 0; }

//: case 46
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { int i = 0; do { i++; if (i == 2) continue; } while (i<2); return i; }

//: case 47
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { for (float a[2] = { 1, 2 };;) return a[1]; }

//: case 48
//: error = "`static` is not allowed here"
float4 main() : SV_Target { for (static int i = 0; i<2; i++); return 0; }

//: case 49
//: error = "this uses a variable that has no value yet"
float4 main() : SV_Target { float x; if (x) return 1; return 0; }

//: case 50
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { float x; for (int i = 0; i<I.x; i++) x += 1; return x; }

//: case 51
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { float a[2] = { 1, 2 }; if (false) return a[2]; return 0; }

//: case 52
//: error = "the index 2 is out of bounds for `float[2]`"
float4 main() : SV_Target { float a[2] = { 1, 2 }; int i = 2; if (B.x) return a[i]; return 0; }

//: case 53
//: error = "not every path through `main` returns a value"
float4 main() : SV_Target { switch (I.x) { case 0: { return 1; } default: { { break; } } } }

//: case 54
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { float s = 0; [unroll(2)] do { s++; } while (s<9); return s; }

//: case 55
//: expect.o0 = "9 9 9 9"
float4 main() : SV_Target { float s = 0; [unroll(0)] while (s<9) s++; return s; }

//: case 56
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { int i; [unroll(2)] for (i = 0; i<9; i++); return i; }

//: case 57
//: expect.o0 = "7 7 7 7"
float4 main() : SV_Target { float s = 0; for (float x = 0; x<0.7; x += 0.1) s++; return s; }

//: case 58
//: expect.o0 = "4 4 4 4"
float4 main() : SV_Target { float s = 0; for (float x = 0; x <= 0.3; x += 0.1) s++; return s; }

//: case 59
//: expect.o0 = "11 11 11 11"
float4 main() : SV_Target { float s = 0; for (float x = -1; x <= 1; x += 0.2) s++; return s; }

//: case 60
//: expect.o0 = "101 101 101 101"
float4 main() : SV_Target { float s = 0; for (float x = 0; x<1; x += 0.01) s++; return s; }

//: case 61
//: expect.o0 = "62.448425 62.448425 62.448425 62.448425"
float4 main() : SV_Target { float s = 0; for (float x = 0; x<1; x += 0.01) s += sin(F.x*x); return
    s; }

//: case 62
//: expect.o0 = "101 101 101 101"
float4 main() : SV_Target { float s = 0; [unroll] for (float x = 0; x<1; x += 0.01) s++; return s; }

//: case 63
//: expect.o0 = "2 0 -1 0"
float f(float x) { for (int i = 0; i<I.w; i++) { if (i>x) return i; } return -1; }
float4 main() : SV_Target { return float4(f(F.x), f(F.y), f(20), 0); }

//: case 64
//: expect.o0 = "4.5 4.5 4.5 4.5"
static float n; void f(float x) { if (x<0) return; n += x; }
float4 main() : SV_Target { f(F.x); f(F.y); f(F.z); return n; }

//: case 65
//: expect.o0 = "1.5 2.25 2 1"
float f(inout float x) { if (x<0) { x = -x; return 1; } return 2; }
float4 main() : SV_Target { float4 v = F; float a = f(v.x), b = f(v.y); return float4(v.xy, a, b); }

//: case 66
//: expect.o0 = "12 12 12 12"
float4 main() : SV_Target { int s = 0; for (int i = 0; i<I.w; i++) { if (i&1) continue; if (i>7)
    break; s += i; } return s; }

//: case 67
//: expect.o0 = "16 16 16 16"
float4 main() : SV_Target { float s = 0; for (int i = 0; i<I.x; i++) { float t = 1; for (int j = 0;
    j<J.x; j++) t *= 2; s += t; } return s; }

//: case 68
//: expect.o0 = "2 1 0 0"
float4 main() : SV_Target { float a = 1, b = 2; for (int i = 0; i<J.x; i++) { float t = a; a = b; b
    = t; } return float4(a, b, 0, 0); }

//: case 69
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { int r = 0; switch (I.y) { case -7: r = 1; break; case 2: case 3: r = 2;
    break; default: r = 3; break; } return r; }

//: case 70
//: error = "the index of what is assigned to must be known while compiling"
float4 main() : SV_Target { float4 a = F; for (int i = 0; i<2; i++) a[I.z] = i; return a; }

//: case 71
//: expect.o0 = "0 1 3 0.5"
float4 main() : SV_Target { float4 a = F; for (int i = 0; i<I.x; i++) a[i] = i; return a; }

//: case 72
//: expect.o0 = "2.75 2.75 2.75 2.75"
float4 main() : SV_Target { float s = 0; [unroll] for (int i = 0; i<I.w; i++) s += F[i]; return s; }

//: case 73
//: expect.o0 = "0 0 0 1.5"
float4 main() : SV_Target { float4 v = 0; int k = 0; for (int i = 0; i<3; i++) k += i; v[k] = F.x;
    return v; }

//: case 74
//: expect.o0 = "1 1 1 1"
float f() { for (int i = 0; i<2; i++) if (i == 1) return 1; }
float4 main() : SV_Target { return f(); }

//: case 75
//: expect.o0 = "5 5 5 5"
float4 main() : SV_Target { [unroll(2.0)] for (int i = 0; i<5; i++); return i; }

//: case 76
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { int n = 2; [unroll(n)] for (int i = 0; i<5; i++); return i; }

//: case 77
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { int i = 0; [unroll(2)] while (i++<5); return i; }

//: case 78
//: expect.o0 = "1023 1023 1023 1023"
float4 main() : SV_Target { float s = 0; [unroll] for (int i = 0; i<1023; i++) s++; return s; }

//: case 79
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { int i = 0; do int j = ++i; while (j<3); return j; }

//: case 80
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { float a[2] = { 1, 2 }; switch (1) { case 0: return a[2]; case 1: return
    a[1]; } return 0; }

//: case 81
//: error = "this case must end with `break` or `return`"
float4 main() : SV_Target { int a = 0; switch (1) { case 0: a++; case 1: break; } return a; }

//: case 82
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { float a; if (B.y) a = 1; return a; }

//: case 83
//: error = "`f` is not a variable"
void f() { switch (I.x) { case 0: f; break; } }
float4 main() : SV_Target { return 1; }

//: case 84
//: error = "the count of an `unroll` cannot be negative"
float4 main() : SV_Target { [unroll(-1)] for (int i = 0; i<5; i++); return i; }

//: case 85
//: error = "the count of an `unroll` must be known while compiling"
float4 main() : SV_Target { [unroll(I.x)] for (int i = 0; i<5; i++); return i; }

//: case 86
//: error = "this loop cannot be unrolled: it may run 1024 times or more"
float4 main() : SV_Target { int i = 0; [unroll] while (true) { if (++i>I.x)break; } return i; }

//: case 87
//: error = "a loop cannot start with a `typedef`"
float4 main() : SV_Target { for (typedef int T; false;); return 1; }

//: case 88
//: error = "expected a count, found `bool`"
float4 main() : SV_Target { [unroll(true)] for (int i = 0; i<5; i++); return i; }

//: case a component cannot be chosen by the counter of a loop that is kept
//: error = "the index of what is assigned to must be known while compiling"
float4 main() : SV_Target { float4 a = F; [loop] for (int i = 0; i<3; i++) a[i] = i; return a; }

//: case 89
//: expect.o0 = "1.75 1.75 1.5 2.5"
float4 sum(int n) {
    float4 a[2] = { F, G }, r = 0;
    [unroll] for (int i = 0; i < n; i++) r = r * (i < 2) + a[i];
    return r;
}
float4 main() : SV_Target { return sum(I.w); }

//: case 90
//: error = "this loop cannot be unrolled"
float4 main() : SV_Target { int n = I.x; float r = 0; [unroll] for (int i = 0; i < n; i++) r += F.x; return r; }

//: case 91
//: expect.o0 = "21 21 21 21"
float4 main() : SV_Target { float r = 0; [unroll] for (uint i = 8; i > U.x; i--) r += i; return r; }
