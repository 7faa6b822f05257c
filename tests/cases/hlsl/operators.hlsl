// Literals, operators, swizzles and conversions.
// Each expectation is what fxc's code gives, and fxc refuses each case that has an error.
//: buffer.Floats.f32 = [1.5, -2.25, 3, 0.5, 0.25, 4, -1.5, 2]
//: buffer.Integers.i32 = [2, -7, 1, 12, 3, 2, -4, -5, 5, 0, 3, 40, 1, 0, 0, 1]
cbuffer Floats { float4 F, G; }
cbuffer Integers { int4 I, J; uint4 U; bool4 B; }

//: case 1
//: expect.o0 = "0 -2.25 0 0.5"
float4 main() : SV_Target { return F%G; }

//: case 2
//: expect.o0 = "0 -3 0 -2"
float4 main() : SV_Target { return I/J; }

//: case 3
//: expect.o0 = "2 -1 1 2"
float4 main() : SV_Target { return I%J; }

//: case 4
//: error = "this divides an integer by zero"
float4 main() : SV_Target { return 1/0; }

//: case 5
//: expect.o0 = "inf inf inf inf"
float4 main() : SV_Target { return 1.0/0; }

//: case 6
//: expect.o0 = "nan nan nan nan"
float4 main() : SV_Target { return 1.0%0; }

//: case 7
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return 16777217.0-16777216.0; }

//: case 8
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return 16777217.0f-16777216.0f; }

//: case 9
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { float a = 16777217.0; return a-16777216.0; }

//: case 10
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { float a = 16777216.0; return (a+1)-a; }

//: case 11
//: expect.o0 = "-2147483648 -2147483648 -2147483648 -2147483648"
float4 main() : SV_Target { return 2147483647+1; }

//: case 12
//: expect.o0 = "-1 -1 -1 -1"
float4 main() : SV_Target { return 4294967295; }

//: case 13
//: error = "`4294967296` is not a valid 32-bit constant"
float4 main() : SV_Target { return 4294967296; }

//: case 14
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { return 0xffffffff; }

//: case 15
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return -1>0u; }

//: case 16
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return 0x80000000>>31; }

//: case 17
//: expect.o0 = "-1 -1 -1 -1"
float4 main() : SV_Target { return 2147483648>>31; }

//: case 18
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return 1<<32; }

//: case 19
//: expect.o0 = "-2147483648 -2147483648 -2147483648 -2147483648"
float4 main() : SV_Target { return 1<<31; }

//: case 20
//: expect.o0 = "-1 -1 -1 -1"
float4 main() : SV_Target { return (1<<31)>>31; }

//: case 21
//: expect.o0 = "-1 -1 -1 -1"
float4 main() : SV_Target { return -1>>1; }

//: case 22
//: expect.o0 = "8 8 8 8"
float4 main() : SV_Target { return 010; }

//: case 23
//: error = "`09` is not a valid 32-bit constant"
float4 main() : SV_Target { return 09; }

//: case 24
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return 1l; }

//: case 25
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return 1ul; }

//: case 26
//: error = "expected `;`, found `l`"
float4 main() : SV_Target { return 1ll; }

//: case 27
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return 1.0l; }

//: case 28
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return 1.h; }

//: case 29
//: error = "expected `;`, found `f`"
float4 main() : SV_Target { return 1f; }

//: case 30
//: expect.o0 = "100 100 100 100"
float4 main() : SV_Target { return 1e2; }

//: case 31
//: expect.o0 = "inf inf inf inf"
float4 main() : SV_Target { return 1.#INF; }

//: case 33
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return 1.0.xxxx; }

//: case 34
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return 1..xxxx; }

//: case 35
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return 1.0f.xxxx; }

//: case 36
//: expect.o0 = "97 97 97 97"
float4 main() : SV_Target { return 'a'; }

//: case 37
//: expect.o0 = "2147483648 2147483648 2147483648 2147483648"
float4 main() : SV_Target { return (int)3e10; }

//: case 38
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return (uint)-1.5; }

//: case 39
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { return (uint)-1; }

//: case 40
//: expect.o0 = "4294967296 0 4294967296 4294967296"
float4 main() : SV_Target { return -U; }

//: case 41
//: expect.o0 = "-1 0 0 -1"
float4 main() : SV_Target { return -B; }

//: case 42
//: expect.o0 = "-2 -1 -1 -2"
float4 main() : SV_Target { return ~B; }

//: case 43
//: expect.o0 = "2 0 0 2"
float4 main() : SV_Target { return B+B; }

//: case 44
//: expect.o0 = "1 0 0 1"
float4 main() : SV_Target { return B*B; }

//: case 45
//: expect.o0 = "1 0 0 1"
float4 main() : SV_Target { return B&B; }

//: case 46
//: expect.o0 = "2 0 0 2"
float4 main() : SV_Target { return B<<1; }

//: case 47
//: expect.o0 = "1 0 0 1"
float4 main() : SV_Target { return +B; }

//: case 48
//: error = "this operator cannot change a `bool`"
float4 main() : SV_Target { bool b = B.x; b++; return b; }

//: case 49
//: error = "this operator takes integers, not `float`"
float4 main() : SV_Target { return ~F; }

//: case 50
//: expect.o0 = "64 -7 8 3072"
float4 main() : SV_Target { return I<<U; }

//: case 51
//: expect.o0 = "0 -7 0 0"
float4 main() : SV_Target { return I>>U; }

//: case 52
//: expect.o0 = "1 0 1 0"
float4 main() : SV_Target { return U>>I; }

//: case 53
//: expect.o0 = "-1 -8 -1 -1"
float4 main() : SV_Target { return -8>>U; }

//: case 54
//: expect.o0 = "0 4294967296 0 0"
float4 main() : SV_Target { return I/U; }

//: case 55
//: expect.o0 = "1 0 1 1"
float4 main() : SV_Target { return I<U; }

//: case 56
//: expect.o0 = "1 2147483648 0 6"
float4 main() : SV_Target { return I/2u; }

//: case 57
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return U/-2; }

//: case 58
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return U>-1; }

//: case 59
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return I>0xffffffff; }

//: case 60
//: expect.o0 = "-2 7 -1 -12"
float4 main() : SV_Target { return I/4294967295; }

//: case 61
//: expect.o0 = "1 -3.5 0.5 6"
float4 main() : SV_Target { return I*0.5; }

//: case 62
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return (B.x?1:2)/2; }

//: case 63
//: expect.o0 = "858993472 858993472 858993472 858993472"
float4 main() : SV_Target { return (B.x?-1:2)/U.x; }

//: case 64
//: expect.o0 = "-2 -2 -2 -2"
float4 main() : SV_Target { return (float)(int)-2.7; }

//: case 65
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return F*0; }

//: case 66
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return F-F; }

//: case 67
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return F/F; }

//: case 68
//: tolerance = 1e-5
//: relative = 2e-5
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return 0/F; }

//: case 69
//: expect.o0 = "0.5 -0.75 1 0.16666667"
float4 main() : SV_Target { return F/3; }

//: case 70
//: expect.o0 = "1 0 0 0"
float4 main() : SV_Target { float4 x; x.x = 1; return x; }

//: case 71
//: error = "the index -1 is out of bounds for `float4`"
float4 main() : SV_Target { return F[-1]; }

//: case 72
//: expect.o0 = "-2.25 -2.25 -2.25 -2.25"
float4 main() : SV_Target { return F[1.5]; }

//: case 73
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { return F[I.x]; }

//: case 74
//: error = "the index of what is assigned to must be known while compiling"
float4 main() : SV_Target { float4 v = F; v[I.x] = 3; return v; }

//: case 75
//: expect.o0 = "1 2 3 4"
float4 main() : SV_Target { int i = 1; return float4(i++, i++, i++, i); }

//: case 76
//: expect.o0 = "21 21 21 21"
float4 main() : SV_Target { int i = 1; return i++ + i++*10; }

//: case 77
//: expect.o0 = "51 51 51 51"
float4 main() : SV_Target { int i = 1; return i + (i = 5)*10; }

//: case 78
//: expect.o0 = "1 3 3 4"
float4 main() : SV_Target { int i = 1; return float4(i, i += 2, i, ++i); }

//: case 79
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { int i = 1; i += i++; return i; }

//: case 80
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { int i = 1; i = i++; return i; }

//: case 81
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { int i = 1; (i = 2) = 3; return i; }

//: case 82
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { int i = 1; ++i = 3; return i; }

//: case 83
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { int i = 1; (int)i = 3; return i; }

//: case 84
//: expect.o0 = "3 3 1 1"
float4 main() : SV_Target { float4 i = 1; (float2)i = 3; return i; }

//: case 85
//: error = "this cannot be assigned to"
float4 main() : SV_Target { int i = 1, j = 2; (i, j) = 3; return j; }

//: case 86
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { float float4 = 1; return float4; }

//: case 87
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { float half = 1; return half; }

//: case 88
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { float dword = 1; return dword; }

//: case 89
//: error = "expected a name, found `vector`"
float4 main() : SV_Target { float vector = 1; return 0; }

//: case 90
//: error = "`main` is computed from a variable that has no value yet"
float4 main() : SV_Target { float x; return x+1; }

//: case 91
//: error = "`F` is a uniform, which cannot be assigned to"
float4 main() : SV_Target { F.x = 1; return F; }

//: case 92
//: error = "`uniform` is not allowed here"
float4 main() : SV_Target { uniform float x; return 0; }

//: case 93
//: error = "`extern` is not allowed here"
float4 main() : SV_Target { extern float x; return 0; }

//: case 94
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { volatile float x = 1; return x; }

//: case 95
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { linear float x = 1; return x; }

//: case 96
//: error = "this variable cannot have a semantic, a register or an offset"
float4 main() : SV_Target { float x : FOO = 1; return x; }

//: case 97
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { unsigned int x = -1; return x; }

//: case 98
//: error = "expected a name, found `=`"
float4 main() : SV_Target { unsigned x = -1; return x; }

//: case 99
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { unsigned int2 x = -1; return x.y; }

//: case 100
//: error = "`unsigned` needs an `int` type"
float4 main() : SV_Target { unsigned float x = 1; return 0; }

//: case 101
//: error = "expected an expression, found `signed`"
float4 main() : SV_Target { signed int x = 1; return 0; }

//: case 102
//: error = "`dword2` is not a type"
float4 main() : SV_Target { dword2 x = 1; return 0; }

//: case 103
//: error = "expected a type, and from 1 to 4 for each dimension of the vector"
float4 main() : SV_Target { vector<int> v = 1; return 0; }

//: case 104
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { vector<int, 1+1> v = 1; return v.y; }

//: case 105
//: error = "the elements of a vector must be scalars"
float4 main() : SV_Target { vector<float2, 2> v = 1; return 0; }

//: case 106
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { matrix<int, 2, 1> v = 1; return v._21; }

//: case 107
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { unorm float x = 2; return x; }

//: case 108
//: expect.o0 = "1.5 -2.25 3 0.5"
float4 main() : SV_Target { snorm float4 x = F; return x; }

//: case 109
//: error = "`unorm` and `snorm` need a float type"
float4 main() : SV_Target { unorm int x = 2; return 0; }

//: case 110
//: error = "expected one constant number that is not negative"
float4 main() : SV_Target { float a[-1]; return 0; }

//: case 111
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { float a = { 1 }; return a; }

//: case 112
//: error = "`float` has 1 components, but 2 are given"
float4 main() : SV_Target { float a = { 1, 2 }; return 0; }

//: case 113
//: error = "`float4` has 4 components, but 1 are given"
float4 main() : SV_Target { return float4(1); }

//: case 114
//: error = "`float4` has 4 components, but 5 are given"
float4 main() : SV_Target { return float4(F, 1); }

//: case 115
//: error = "`float` has 1 components, but 4 are given"
float4 main() : SV_Target { return float(F); }

//: case 116
//: error = "`float` has 1 components, but 0 are given"
float4 main() : SV_Target { return float(); }

//: case 117
//: expect.o0 = "1 2 3 4"
float4 main() : SV_Target { return vector<float, 4>(1, 2, 3, 4); }

//: case 118
//: expect.o0 = "1 2 3 4"
float4 main() : SV_Target { return vector(1, 2, 3, 4); }

//: case 119
//: error = "cannot cast `float4` to `void`"
float4 main() : SV_Target { (void)F; return 0; }

//: case 120
//: expect.o0 = "1 2 3 4"
float4 main() : SV_Target { return float2x2(1, 2, 3, 4); }

//: case 121
//: expect.o0 = "1.5 -2.25 1.5 -2.25"
float4 main() : SV_Target { return ((column_major float2x2)F)[0].xyxy; }

//: case 122
//: error = "`float4` has no member `xg`"
float4 main() : SV_Target { return F.xg; }

//: case 123
//: error = "`float2` has no member `z`"
float4 main() : SV_Target { return F.xy.z; }

//: case 124
//: error = "`float4` has no member `xxxxx`"
float4 main() : SV_Target { return F.xxxxx; }

//: case 125
//: expect.o0 = "1 2 3 1"
float4 main() : SV_Target { float4 v = 1; v.zyx.yx = float2(2, 3); return v; }

//: case 126
//: error = "`float2x2` has no member `_m00_11`"
float4 main() : SV_Target { float2x2 m = F; return m._m00_11; }

//: case 127
//: error = "`float2x2` has no member `_m22`"
float4 main() : SV_Target { float2x2 m = F; return m._m22; }

//: case 128
//: error = "`float2x2` has no member `x`"
float4 main() : SV_Target { float2x2 m = F; return m.x; }

//: case 129
//: error = "`float1x1` has no member `x`"
float4 main() : SV_Target { float1x1 m = 1; return m.x; }

//: case 130
//: expect.o0 = "1.5 -2.25 3 3"
float4 main() : SV_Target { float2x2 m = F; m._11_22.y = 3; return m._11_12_21_22; }

//: case 131
//: error = "cannot convert `NULL` to `float4`"
float4 main() : SV_Target { return NULL; }

//: case 132
//: error = "expected a name, found `point`"
float4 main() : SV_Target { float sample = 1, point = 2; return sample; }

//: case 133
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { float sample = 1; return sample; }

//: case 134
//: error = "expected a name, found `linear`"
float4 main() : SV_Target { float linear = 1; return 0; }

//: case 135
//: error = "expected a name, found `centroid`"
float4 main() : SV_Target { float centroid = 1; return centroid; }

//: case 136
//: error = "expected a name, found `line`"
float4 main() : SV_Target { float line = 1; return 0; }

//: case 137
//: error = "expected a name, found `triangle`"
float4 main() : SV_Target { float triangle = 1; return 0; }

//: case 138
//: error = "expected a name, found `pass`"
float4 main() : SV_Target { float pass = 1; return 0; }

//: case 139
//: error = "expected a name, found `Pass`"
float4 main() : SV_Target { float Pass = 1; return 0; }

//: case 140
//: error = "expected a name, found `texture`"
float4 main() : SV_Target { float texture = 1; return 0; }

//: case 141
//: error = "expected a name, found `string`"
float4 main() : SV_Target { float string = 1; return 0; }

//: case 142
//: error = "expected a name, found `String`"
float4 main() : SV_Target { float String = 1; return 0; }

//: case 143
//: error = "expected a name, found `pixelshader`"
float4 main() : SV_Target { float pixelshader = 1; return 0; }

//: case 144
//: error = "expected a name, found `PixelShader`"
float4 main() : SV_Target { float PixelShader = 1; return 0; }

//: case 145
//: error = "expected a name, found `vertexfragment`"
float4 main() : SV_Target { float vertexfragment = 1; return 0; }

//: case 146
//: error = "expected a name, found `asm`"
float4 main() : SV_Target { float asm = 1; return 0; }

//: case 147
//: error = "expected a name, found `Asm`"
float4 main() : SV_Target { float Asm = 1; return 0; }

//: case 148
//: error = "expected a name, found `decl`"
float4 main() : SV_Target { float decl = 1; return 0; }

//: case 149
//: error = "expected a name, found `compile`"
float4 main() : SV_Target { float compile = 1; return 0; }

//: case 150
//: error = "expected a name, found `shared`"
float4 main() : SV_Target { float shared = 1; return 0; }

//: case 151
//: error = "expected a name, found `export`"
float4 main() : SV_Target { float export = 1; return 0; }

//: case 152
//: error = "expected a name, found `packoffset`"
float4 main() : SV_Target { float packoffset = 1; return 0; }

//: case 153
//: error = "expected a name, found `noperspective`"
float4 main() : SV_Target { float noperspective = 1; return 0; }

//: case 154
//: error = "expected a name, found `unorm`"
float4 main() : SV_Target { float unorm = 1; return 0; }

//: case 155
//: error = "expected a name, found `NULL`"
float4 main() : SV_Target { float NULL = 1; return 0; }

//: case 156
//: error = "expected a name, found `auto`"
float4 main() : SV_Target { float auto = 1; return 0; }

//: case 157
//: error = "expected a name, found `Technique`"
float4 main() : SV_Target { float Technique = 1; return 0; }

//: case 158
//: error = "expected a name, found `stateblock`"
float4 main() : SV_Target { float stateblock = 1; return 0; }

//: case 159
//: error = "expected a name, found `fxgroup`"
float4 main() : SV_Target { float fxgroup = 1; return 0; }

//: case 160
//: error = "expected a name, found `BlendState`"
float4 main() : SV_Target { float BlendState = 1; return 0; }

//: case 161
//: error = "expected a name, found `InputPatch`"
float4 main() : SV_Target { float InputPatch = 1; return 0; }

//: case 162
//: expect.o0 = "3 -4.5 3 0.5"
float4 main() : SV_Target { float4 v = F; v.xy += F.xyz; return v; }

//: case 163
//: expect.o0 = "2.5 2.5 2.5 2.5"
float4 main() : SV_Target { float v = 1; v += F; return v; }

//: case 164
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { int v = 1; v *= 2.5; return v; }

//: case 165
//: expect.o0 = "6 6 6 6"
float4 main() : SV_Target { int v = 3; v /= 0.5; return v; }

//: case 166
//: error = "the shapes of `float2` and `float2x2` do not match"
float4 main() : SV_Target { float2 v = 1; v += float2x2(1, 2, 3, 4); return 0; }

//: case 167
//: error = "cannot convert `float2` to `float4`"
float4 main() : SV_Target { float4 v = 1; v += F.xy; return 0; }

//: case 168
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { uint v = U.x; v>>=I.x; return v; }

//: case 169
//: expect.o0 = "2.5 2.5 2.5 2.5"
float4 main() : SV_Target { float a = 1; return (a = 2.5, a)+!F.x; }

//: case 170
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { int i; float f = i = 2.5; return f; }

//: case 171
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { float2 a; float4 b = (a = 3).xyxy; return b; }

//: case 172
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return F && G; }

//: case 173
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { int i = 0; bool b = false && i++; return i; }

//: case 174
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { int i = 0; int j = true?i++ : i++; return i; }

//: case 175
//: expect.o0 = "-2147483648 -2147483648 -2147483648 -2147483648"
float4 main() : SV_Target { return -2147483648/-1; }

//: case 176
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return 7%-3; }

//: case 177
//: expect.o0 = "-1 -1 -1 -1"
float4 main() : SV_Target { return -7%3; }

//: case 178
//: expect.o0 = "-1.5 -1.5 -1.5 -1.5"
float4 main() : SV_Target { return -7.5%2; }

//: case 179
//: expect.o0 = "1.5 1.5 1.5 1.5"
float4 main() : SV_Target { return 7.5%-2; }

//: case 180
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { return (uint)3e10; }

//: case 181
//: expect.o0 = "-2147483648 -2147483648 -2147483648 -2147483648"
float4 main() : SV_Target { return (int)-3e10; }

//: case 182
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return 0.1+0.2 == 0.3; }

//: case 183
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return 0.1f+0.2f == 0.3f; }

//: case 184
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { float a = 0.1, b = 0.2; return a+b == 0.3; }

//: case 185
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return float(16777217.0)-16777216.0; }

//: case 186
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return (float)16777217-16777216.0; }

//: case 187
//: expect.o0 = "inf inf inf inf"
float4 main() : SV_Target { return 1e39; }

//: case 188
//: expect.o0 = "10 10 10 10"
float4 main() : SV_Target { return 1e39/1e38; }

//: case 189
//: expect.o0 = "inf inf inf inf"
float4 main() : SV_Target { return 1e400; }

//: case 190
//: expect.o0 = "-647483648 -647483648 -647483648 -647483648"
float4 main() : SV_Target { return 3000000000/2; }

//: case 191
//: expect.o0 = "1500000000 1500000000 1500000000 1500000000"
float4 main() : SV_Target { return 3000000000u/2; }

//: case 192
//: expect.o0 = "-1294967296 -1294967296 -1294967296 -1294967296"
float4 main() : SV_Target { return 3000000000*1.0; }

//: case 193
//: expect.o0 = "1073741824 1073741824 1073741824 1073741824"
float4 main() : SV_Target { return 0x80000000/2; }

//: case 194
//: expect.o0 = "1073741824 1073741824 1073741824 1073741824"
float4 main() : SV_Target { return 020000000000/2; }

//: case 195
//: expect.o0 = "2147483648 2147483648 2147483648 2147483648"
float4 main() : SV_Target { return -0x1>>1; }

//: case 196
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { return 0x10-0x20; }

//: case 197
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { return -1u; }

//: case 198
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return 1/2*2.0; }

//: case 199
//: error = "expected `;`, found `e`"
float4 main() : SV_Target { return 1.0e; }

//: case 200
//: error = "expected `;`, found `x`"
float4 main() : SV_Target { return 0x; }

//: case 201
//: error = "expected `;`, found `u`"
float4 main() : SV_Target { return 1.5u; }

//: case 202
//: error = "cannot convert `string` to `float4`"
float4 main() : SV_Target { return "a"; }

//: case 203
//: error = "expected a name, found `;`"
float4 main() : SV_Target { float4; return 0; }

//: case 204
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return I.x/0x2; }

//: case 205
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return I.x<0x2; }

//: case 206
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return I.x<02; }

//: case 207
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return I.x<0; }

//: case 208
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return I.x<0x80000000; }

//: case 209
//: expect.o0 = "4294967040 4294967040 4294967040 4294967040"
float4 main() : SV_Target { return (I.x&0xff)-300; }

//: case 210
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { return -0x1; }

//: case 211
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { return -01; }

//: case 212
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return -0; }

//: case 213
//: expect.o0 = "-1 -1 -1 -1"
float4 main() : SV_Target { return 0-1; }

//: case 214
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { return 0x1-2; }

//: case 215
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { return -0x1*1.0; }

//: case 216
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { return -2/0x1; }

//: case 217
//: expect.o0 = "-1 -1 -1 -1"
float4 main() : SV_Target { return ~0; }

//: case 218
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { return ~0x0; }

//: case 219
//: expect.o0 = "4294967296 4294967296 4294967296 4294967296"
float4 main() : SV_Target { return B.x?-1:0x2; }

//: case 220
//: expect.o0 = "-1 -1 -1 -1"
float4 main() : SV_Target { return 0x1l-2; }

//: case 221
//: expect.o0 = "1.5 1.5 1.5 1.5"
float4 main() : SV_Target { float4 x; x.xy = 1; x *= F; return x.x; }

//: case 222
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return I.y/(I.z-1); }

//: case 223
//: expect.o0 = "1.5 7 3 0.5"
float4 main() : SV_Target { float4 a = F; ((float2)a).y = 7; return a; }

//: case 224
//: expect.o0 = "1.5 -2.25 3 3"
float4 main() : SV_Target { float4 a = F; ((float2x2)a)[1] = 3; return a; }

//: case 225
//: error = "a cast that converts a value cannot be assigned to"
float4 main() : SV_Target { int a = 1; (float)a = 2.5; return a; }

//: case 226
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { float a = 1; ++++a; return a; }

//: case 227
//: expect.o0 = "4 4 4 4"
float4 main() : SV_Target { int i = 1; (++i)++; return i; }

//: case 228
//: expect.o0 = "0 2 0 0"
float4 main() : SV_Target { float4 v = 0; v[I.x-I.y*0-2*0>0?1:1] = 2; return v; }

//: case 229
//: error = "expected an index such as a `uint`, found `float1`"
float4 main() : SV_Target { return F[float1(1)]; }

//: case 230
//: error = "expected `;`, found `=`"
float4 main() : SV_Target { float a; B.x?a = 1 : a = 2; return a; }

//: case 231
//: expect.o0 = "24 24 24 24"
float4 main() : SV_Target { float2x2 a = F; return F.Length+10*a.Length; }

//: case 232
//: error = "a `float4x1` cannot choose between values of type `float4`"
float4 main() : SV_Target { float4x1 m = { 0, 1, 2, 0 }; return m?F : G; }

//: case 233
//: error = "a `float2x2` cannot choose between values of type `float4`"
float4 main() : SV_Target { float2x2 m = { 0, 1, 2, 0 }; return m?F : G; }

//: case 234
//: error = "expected a type, found `)`"
float4 main() : SV_Target { return (unsigned)F.x; }

//: case 235
//: error = "a `min16int` cannot be divided"
float4 main() : SV_Target { min16int a = I.x; return a / 2; }

//: case 236
//: error = "a `min12int` cannot be divided"
float4 main() : SV_Target { min12int a = I.x; return a % a; }

//: case 237
//: expect.o0 = "6 6 2 2"
float4 main() : SV_Target { min16int a = I.w; min16uint b = U.x; return float4((a / I.x).xx, (b / 2).xx); }
