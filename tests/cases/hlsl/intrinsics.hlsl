// Intrinsic functions.
// Each expectation is what fxc's code gives, and fxc refuses each case that has an error.
//: buffer.Floats.f32 = [1.5, -2.25, 3, 0.5, 0.25, 4, -1.5, 2]
//: buffer.Integers.i32 = [2, -7, 1, 12, 3, 2, -4, -5, 5, 0, 3, 40, 1, 0, 0, 1]
cbuffer Floats { float4 F, G; }
cbuffer Integers { int4 I, J; uint4 U; bool4 B; }

//: case 1
//: expect.o0 = "2.25 2.25 2.25 2.25"
float4 main() : SV_Target { return pow(F.x, 2); }

//: case 2
//: expect.o0 = "3.375 3.375 3.375 3.375"
float4 main() : SV_Target { return pow(F.x, 3); }

//: case 3
//: expect.o0 = "5.0625 5.0625 5.0625 5.0625"
float4 main() : SV_Target { return pow(F.x, 4); }

//: case 4
//: expect.o0 = "7.59375 7.59375 7.59375 7.59375"
float4 main() : SV_Target { return pow(F.x, 5); }

//: case 5
//: expect.o0 = "11.390625 11.390625 11.390625 11.390625"
float4 main() : SV_Target { return pow(F.x, 6); }

//: case 6
//: expect.o0 = "17.085938 17.085938 17.085938 17.085938"
float4 main() : SV_Target { return pow(F.x, 7); }

//: case 7
//: expect.o0 = "25.628906 25.628906 25.628906 25.628906"
float4 main() : SV_Target { return pow(F.x, 8); }

//: case 8
//: expect.o0 = "656.84076 656.84076 656.84076 656.84076"
float4 main() : SV_Target { return pow(F.x, 16); }

//: case 9
//: expect.o0 = "7.59375 -57.66504 243 0.03125"
float4 main() : SV_Target { return pow(F, 5); }

//: case 10
//: expect.o0 = "11.390625 129.74634 729 0.015625"
float4 main() : SV_Target { return pow(F, 6); }

//: case 11
//: expect.o0 = "17.085938 -291.92926 2187 0.0078125"
float4 main() : SV_Target { return pow(F, 7); }

//: case 12
//: expect.o0 = "25.628906 656.8408 6561 0.00390625"
float4 main() : SV_Target { return pow(F, 8); }

//: case 13
//: expect.o0 = "38.44336 -1477.8918 19683 0.001953125"
float4 main() : SV_Target { return pow(F, 9); }

//: case 14
//: expect.o0 = "656.8408 431439.88 43046720 1.5258789e-05"
float4 main() : SV_Target { return pow(F, 16); }

//: case 15
//: expect.o0 = "431439.88 1.8614036e+11 1.8530202e+15 2.3283064e-10"
float4 main() : SV_Target { return pow(F, 32); }

//: case 16
//: expect.o0 = "17.085938 -291.92926 17.085938 -291.92926"
float4 main() : SV_Target { return pow(F.xy, 7).xyxy; }

//: case 17
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return pow(F.x, 0); }

//: case 18
//: expect.o0 = "1.5 1.5 1.5 1.5"
float4 main() : SV_Target { return pow(F.x, 1); }

//: case 19
//: expect.o0 = "0.6666667 0.6666667 0.6666667 0.6666667"
float4 main() : SV_Target { return pow(F.x, -1); }

//: case 20
//: expect.o0 = "0.44444445 0.44444445 0.44444445 0.44444445"
float4 main() : SV_Target { return pow(F.x, -2); }

//: case 21
//: expect.o0 = "1.2247449 1.2247449 1.2247449 1.2247449"
float4 main() : SV_Target { return pow(F.x, 0.5); }

//: case 22
//: expect.o0 = "1.5 nan 27 0.7071068"
float4 main() : SV_Target { return pow(F, float4(1, 2, 3, 0.5)); }

//: case 23
//: expect.o0 = "2.8284273 2.8284273 2.8284273 2.8284273"
float4 main() : SV_Target { return pow(2, F.x); }

//: case 24
//: expect.o0 = "-8 -8 -8 -8"
float4 main() : SV_Target { return pow(-2, 3); }

//: case 25
//: expect.o0 = "nan nan nan nan"
float4 main() : SV_Target { return pow(-2, 0.5); }

//: case 26
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return pow(0, F.x); }

//: case 27
//: expect.o0 = "0 -2.25 0 0.5"
float4 main() : SV_Target { return fmod(F, G); }

//: case 28
//: expect.o0 = "2 -2 3 0"
float4 main() : SV_Target { return round(F); }

//: case 29
//: expect.o0 = "1 2 3 0"
float4 main() : SV_Target { return round(float4(0.5, 1.5, 2.5, -0.5)); }

//: case 30
//: expect.o0 = "1 -1 1 1"
float4 main() : SV_Target { return sign(F); }

//: case 31
//: expect.o0 = "1 0 1 1"
float4 main() : SV_Target { return sign(U); }

//: case 32
//: expect.o0 = "-0.375 7.125 -3.75 2.75"
float4 main() : SV_Target { return lerp(F, G, F.x); }

//: case 33
//: expect.o0 = "0.3685771 -0.5528656 0.7371542 0.12285903"
float4 main() : SV_Target { return normalize(F); }

//: case 34
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return normalize(F.x); }

//: case 35
//: expect.o0 = "1.5 1.5 1.5 1.5"
float4 main() : SV_Target { return length(F.x); }

//: case 36
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return smoothstep(F.x, F.y, F.z); }

//: case 37
//: expect.o0 = "0 1 0 1"
float4 main() : SV_Target { return step(F, G); }

//: case 38
//: expect.o0 = "1.5 1.5 1.5 1.5"
float4 main() : SV_Target { return clamp(F.x, F.y, F.z); }

//: case 39
//: error = "`G` is a uniform, which cannot be assigned to"
float4 main() : SV_Target { return frexp(F.x, G.x); }

//: case 40
//: expect.o0 = "0.75 1 0 0"
float4 main() : SV_Target { float e; float m = frexp(F.x, e); return float4(m, e, 0, 0); }

//: case 41
//: expect.o0 = "0.5 1 0 0"
float4 main() : SV_Target { float e; float m = modf(F.x, e); return float4(m, e, 0, 0); }

//: case 42
//: expect.o0 = "0 2 0 0"
float4 main() : SV_Target { int e; float m = modf(I.x, e); return float4(m, e, 0, 0); }

//: case 43
//: expect.o0 = "1.7838106 -36 1.0606602 2"
float4 main() : SV_Target { return ldexp(F, G); }

//: case 44
//: expect.o0 = "1 1.5 0 1"
float4 main() : SV_Target { return lit(F.x, F.y, F.z); }

//: case 45
//: expect.o0 = "1 -9 3 2"
float4 main() : SV_Target { return dst(F, G); }

//: case 46
//: expect.o0 = "-1.5 2.25 -3 -0.5"
float4 main() : SV_Target { return faceforward(F, G, F.yzwx); }

//: case 47
//: expect.o0 = "2.2585993 -3.2374115 4.4484043 0.81879425"
float4 main() : SV_Target { return refract(F, G, F.x); }

//: case 48
//: expect.o0 = "7.5625 94.75 -33.375 49"
float4 main() : SV_Target { return reflect(F, G); }

//: case 49
//: expect.o0 = "765 -573 382 127"
float4 main() : SV_Target { return D3DCOLORtoUBYTE4(F); }

//: case 50
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return isnan(F); }

//: case 51
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return isinf(F); }

//: case 52
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return isfinite(F); }

//: case 53
//: expect.o0 = "0.90514827 0.90514827 0.90514827 0.90514827"
float4 main() : SV_Target { return tanh(F.x); }

//: case 54
//: expect.o0 = "2.1292791 2.1292791 2.1292791 2.1292791"
float4 main() : SV_Target { return sinh(F.x); }

//: case 55
//: expect.o0 = "0.17609127 0.17609127 0.17609127 0.17609127"
float4 main() : SV_Target { return log10(F.x); }

//: case 56
//: expect.o0 = "85.94367 85.94367 85.94367 85.94367"
float4 main() : SV_Target { return degrees(F.x); }

//: case 57
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return firstbithigh(I.x); }

//: case 58
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { return firstbithigh(U.x); }

//: case 59
//: profile = "ps_4_0"
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { return firstbithigh(U.x); }

//: case 60
//: profile = "ps_4_0"
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { return countbits(U.x); }

//: case 61
//: profile = "ps_4_0"
//: expect.o0 = "2684354560 2684354560 2684354560 2684354560"
float4 main() : SV_Target { return reversebits(U.x); }

//: case 62
//: profile = "ps_4_0"
//: expect.o0 = "2.9802322e-07 2.9802322e-07 2.9802322e-07 2.9802322e-07"
float4 main() : SV_Target { return f16tof32(U.x); }

//: case 63
//: profile = "ps_4_0"
//: expect.o0 = "0.6666667 0.6666667 0.6666667 0.6666667"
float4 main() : SV_Target { return rcp(F.x); }

//: case 64
//: expect.o0 = "10 5 8 45"
float4 main() : SV_Target { return msad4(U.x, U.yz, U); }

//: case 65
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return asuint(1); }

//: case 66
//: expect.o0 = "1065353216 1065353216 1065353216 1065353216"
float4 main() : SV_Target { return asuint(1.0); }

//: case 67
//: tolerance = 1e-5
//: relative = 2e-5
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return asfloat(1); }

//: case 68
//: error = "`asint` does not take (bool4)"
float4 main() : SV_Target { return asint(B); }

//: case 69
//: expect.o0 = "1069547520 1069547520 1069547520 1069547520"
float4 main() : SV_Target { half h = F.x; return asuint(h); }

//: case 70
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return abs(-3)/2; }

//: case 71
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return max(3, 1)/2; }

//: case 72
//: expect.o0 = "1.5 1.5 1.5 1.5"
float4 main() : SV_Target { return floor(3)/2; }

//: case 73
//: expect.o0 = "1 -3.5 0.5 6"
float4 main() : SV_Target { return floor(I)/2; }

//: case 74
//: expect.o0 = "1.5 1.5 1.5 1.5"
float4 main() : SV_Target { return sqrt(9)/2; }

//: case 75
//: expect.o0 = "-36 -36 -36 -36"
float4 main() : SV_Target { return dot(I, J)/2; }

//: case 76
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return dot(3, 1)/2; }

//: case 77
//: expect.o0 = "0.5 0 0.5 0.5"
float4 main() : SV_Target { return saturate(I)/2; }

//: case 78
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { return dot(B, B); }

//: case 79
//: expect.o0 = "1 0 0 1"
float4 main() : SV_Target { return abs(B); }

//: case 80
//: expect.o0 = "5 0 3 40"
float4 main() : SV_Target { return abs(U); }

//: case 81
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return max(B.x, B.y)+B.z; }

//: case 82
//: expect.o0 = "-36 -36 -36 -36"
float4 main() : SV_Target { return mul(I, J)/2; }

//: case 83
//: error = "`abs` is not a function"
float4 main() : SV_Target { float abs = 3; return abs(abs); }

//: case 84
//: error = "this variable cannot have a semantic, a register or an offset"
float4 main() : SV_Target { float x : register(c0) = 1; return x; }

//: case 85
//: error = "`packoffset` is allowed only in a constant buffer"
float x : packoffset(c0);
float4 main() : SV_Target { return 0; }

//: case 86
//: error = "uses of `sizeof` are not supported"
float4 main() : SV_Target { return sizeof(float); }

//: case 87
//: expect.o0 = "-1.5 -1.5 -1.5 -1.5"
float4 main() : SV_Target { return fmod(-7.5, 2); }

//: case 88
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return asuint((int)(0.0/0.0)); }

//: case 89
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { return round(F.x*0+2.5); }

//: case 90
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { float x = 2.5; return round(x); }

//: case 91
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { static const float x = 2.5; return round(x); }

//: case 92
//: expect.o0 = "3 3 3 3"
float4 main() : SV_Target { static const float x = round(2.5); return x; }

//: case 93
//: expect.o0 = "-2 -2 -2 -2"
float4 main() : SV_Target { return round(-2.5); }

//: case 94
//: expect.o0 = "0.75 0.75 0.75 0.75"
float4 main() : SV_Target { return frac(-0.25); }

//: case 95
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return sign(-2.5)/2; }

//: case 96
//: expect.o0 = "0.5 0.5 0.5 0.5"
float4 main() : SV_Target { return step(1, 2)/2; }

//: case 97
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return clamp(3, 1, 5)/2; }

//: case 98
//: expect.o0 = "0.5 0.5 0.5 0.5"
float4 main() : SV_Target { return lerp(1, 2, 1)/4; }

//: case 99
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return firstbitlow(F.x); }

//: case 100
//: expect.o0 = "32 32 32 32"
float4 main() : SV_Target { return countbits(-1); }

//: case 101
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return firstbithigh(-2); }

//: case 102
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return firstbithigh(F.x); }

//: case 103
//: error = "`asfloat` does not take (bool)"
float4 main() : SV_Target { return asfloat(true); }

//: case 104
//: error = "`asuint` does not take (double)"
float4 main() : SV_Target { return asuint(1.0l); }

//: case 105
//: expect.o0 = "15360 15360 15360 15360"
float4 main() : SV_Target { return f32tof16(1); }

//: case 106
//: expect.o0 = "-8.625 3 6.5625 6.5625"
float4 main() : SV_Target { return cross(F, G).xyzz; }

//: case 107
//: expect.o0 = "-5.5 1.75 3.75 3.75"
float4 main() : SV_Target { return cross(1, G.xyz).xyzz; }

//: case 108
//: error = "`cross` does not take (float2, float3)"
float4 main() : SV_Target { return cross(F.xy, G.xyz).xyzz; }

//: case 109
//: expect.o0 = "1.5 1.5 1.5 1.5"
float4 main() : SV_Target { return determinant(F.x); }

//: case 110
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return determinant((float2x3)1); }

//: case 111
//: error = "`determinant` does not take (float4)"
float4 main() : SV_Target { return determinant(F); }

//: case 112
//: error = "`transpose` does not take (float4)"
float4 main() : SV_Target { return transpose(F); }

//: case 113
//: expect.o0 = "1.5 1.5 1.5 1.5"
float4 main() : SV_Target { return transpose(F.x); }

//: case 114
//: error = "`length` does not take (float2x2)"
float4 main() : SV_Target { return length((float2x2)F); }

//: case 115
//: error = "`length` does not take (float1x4)"
float4 main() : SV_Target { return length((float1x4)F); }

//: case 116
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return normalize((float1)F.x); }

//: case 117
//: expect.o0 = "2.2585993 -3.2374115 4.4484043 0.81879425"
float4 main() : SV_Target { return refract(F, G, F); }

//: case 118
//: expect.o0 = "1.5 -2.25 1.5 -2.25"
float4 main() : SV_Target { return refract(F, G.xy, 1).xyxy; }

//: case 119
//: expect.o0 = "1 -2.25 1 0.5"
float4 main() : SV_Target { return dst(1, F); }

//: case 120
//: expect.o0 = "255 255 255 255"
float4 main() : SV_Target { return D3DCOLORtoUBYTE4(1); }

//: case 121
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return all((float2x2)F); }

//: case 122
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { return mul(B, B); }

//: case 123
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return mul(2, 3)/4; }

//: case 124
//: expect.o0 = "1.5 -5.25 0.75 9"
float4 main() : SV_Target { return mul(F.x, I)/2; }

//: case 125
//: error = "cannot write a `float4` to a `float`"
float4 main() : SV_Target { float s, c; sincos(F, s, c); return s; }

//: case 126
//: expect.o0 = "0.99749494 0.99749494 0.99749494 0.99749494"
float4 main() : SV_Target { float4 s, c; sincos(F.x, s, c); return s; }

//: case 127
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { int s, c; sincos(F.x, s, c); return s; }

//: case 128
//: expect.o0 = "0.5 -0.25 0.5 -0.25"
float4 main() : SV_Target { float2 s; return modf(F, s).xyxy; }

//: case 129
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return isnan(F.x/F.y); }

//: case 130
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return isinf(1.0/0); }

//: case 131
//: expect.o0 = "129.74634 129.74634 129.74634 129.74634"
float4 main() : SV_Target { return pow(F.x, 12); }

//: case 132
//: expect.o0 = "656.8408 431439.88 656.8408 431439.88"
float4 main() : SV_Target { return pow(F.xy, 16).xyxy; }

//: case 133
//: expect.o0 = "437.8939 -191751.06 14348907 14348907"
float4 main() : SV_Target { return pow(F.xyz, 15).xyzz; }

//: case 134
//: expect.o0 = "inf nan inf 0"
float4 main() : SV_Target { return pow(F, 255); }

//: case 135
//: expect.o0 = "1.8614036e+11 3.4648234e+22 3.4336836e+30 5.421011e-20"
float4 main() : SV_Target { return pow(F, 64); }

//: case 136
//: expect.o0 = "0.2962963 -0.087791495 0.037037037 8"
float4 main() : SV_Target { return pow(F, -3); }

//: case 137
//: expect.o0 = "2.2499998 nan 27 0.125"
float4 main() : SV_Target { return pow(F, float4(2, 2, 3, 3)); }

//: case 138
//: expect.o0 = "2.25 5.0625 9 0.25"
float4 main() : SV_Target { float e = 2; return pow(F, e); }

//: case 139
//: expect.o0 = "-inf -inf -inf -inf"
float4 main() : SV_Target { return log(0); }

//: case 140
//: expect.o0 = "nan nan nan nan"
float4 main() : SV_Target { return sqrt(-1); }

//: case 141
//: expect.o0 = "nan nan nan nan"
float4 main() : SV_Target { return asin(2); }

//: case 142
//: expect.o0 = "0 0 0 0"
float4 main() : SV_Target { return atan2(0, 0); }

//: case 143
//: tolerance = 1e-5
//: relative = 2e-5
//: expect.o0 = "2.5536003 2.5536003 2.5536003 2.5536003"
float4 main() : SV_Target { return atan2(F.x, F.y); }

//: case 144
//: expect.o0 = "0.5 0.5 0.5 0.5"
float4 main() : SV_Target { return ldexp(1, 2)/8; }

//: case 145
//: expect.o0 = "0.5 0.5 0.5 0.5"
float4 main() : SV_Target { return rcp(2); }

//: case 146
//: expect.o0 = "4 -6 -1 -29"
float4 main() : SV_Target { return mad(I, J, 2)/2; }

//: case 147
//: expect.o0 = "2 -7 1 12"
float4 main() : SV_Target { return trunc(I); }

//: case 148
//: error = "`sin` does not take (int, int)"
float4 main() : SV_Target { return sin(1, 2); }

//: case 149
//: error = "expected `;`, found `(`"
float4 main() : SV_Target { float f(); return 0; }

//: case 150
//: expect.o0 = "2 2 2 2"
float4 main() : SV_Target { return max(I.x, 0x2); }

//: case 151
//: error = "`main` is computed from a variable that has no value yet"
float4 main() : SV_Target { float4 x; x.xy = 1; return dot(x, F); }

//: case 152
//: expect.o0 = "6 12.75 6 12.75"
float4 main() : SV_Target { return mul(float2x3(1, 2, 3, 4, 5, 6), F.xyz).xyxy; }

//: case 153
//: expect.o0 = "-7.5 -8.25 -9 -9"
float4 main() : SV_Target { return mul(F.xy, float2x3(1, 2, 3, 4, 5, 6)).xyzz; }

//: case 154
//: expect.o0 = "3.75 1.5 0 13"
float4 main() : SV_Target { return (float4)mul((float2x2)F, (float2x2)G); }

//: case 155
//: expect.o0 = "1.5 3 -2.25 0.5"
float4 main() : SV_Target { return (float4)transpose((float2x2)F); }

//: case 156
//: expect.o0 = "14.53125 14.53125 14.53125 14.53125"
float4 main() : SV_Target { return determinant(float3x3(F.xyz, G.xyz, F.wzx)); }

//: case 157
//: expect.o0 = "4.4816885 1.0986123 2.3524094 0.5"
float4 main() : SV_Target { return float4(exp(F.x), log(F.z), cosh(F.x), rsqrt(G.y)); }

//: case 158
//: error = "`main` is computed from a variable that has no value yet"
float4 main() : SV_Target { float a; return length(a); }

//: case 159
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return float4(isnan(1.#QNAN), isnan(1.#IND), isinf(1.#INF), 1); }

//: case 160
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { return CheckAccessFullyMapped(U.x); }

//: case 161
//: error = "`$Globals`: 65552 bytes pass a constant buffer's limit of 65536"
float a : register(c4096);
float4 main() : SV_Target { return a; }

//: case 162
//: error = "`lit` does not take (float2, float, float)"
float4 main() : SV_Target { return lit(F.xy, F.y, F.z); }

//: case 163
//: error = "`msad4` does not take (uint2, uint2, uint4)"
float4 main() : SV_Target { return msad4(U.xy, U.xy, U); }

//: case 164
//: expect.o0 = "0.5 -0.25 1 -2"
float4 main() : SV_Target { float2 whole; float2 part = modf(F, whole); return float4(part, whole); }

//: case 165
//: error = "cannot convert `float2` to `float4`"
float4 main() : SV_Target { float2 whole; return modf(F, whole); }

//: case 166
//: error = "cannot write a `float4` to a `float`"
float4 main() : SV_Target { float exponent; return frexp(F, exponent); }

//: case 167
//: expect.o0 = "0 0 1 1"
float4 main() : SV_Target { float2 s, c; sincos(float4(0, 0, F.xy), s, c); return float4(s, c); }

//: case 168
//: expect.o0 = "3 -4.5 1.5 0"
float4 main() : SV_Target {
    float2 v = float2(F.x, 1 / (F.z - 3));
    return float4(mul(v, float2x2(2, -3, 0, 0)), dot(v, float2(1, 0)), dot(v, 0));
}

//: case 169
//: profile = "ps_4_0"
//: error = "a fine derivative needs shader model 5.0"
float4 main(float4 a : A) : SV_Target { return ddx_fine(a); }

//: case 170
//: profile = "ps_4_0"
//: expect.o0 = "1 1 1 1"
float4 main(float4 a : A) : SV_Target { float4 unused = ddx_fine(a); return 1; }
