// Textures, samplers and state blocks.
// Each expectation is what fxc's code gives, and fxc refuses each case that has an error.
//: buffer.Floats.f32 = [1.5, -2.25, 3, 0.5, 0.25, 4, -1.5, 2]
//: buffer.Integers.i32 = [2, -7, 1, 12, 3, 2, -4, -5, 5, 0, 3, 40, 1, 0, 0, 1]
cbuffer Floats { float4 F, G; }
cbuffer Integers { int4 I, J; uint4 U; bool4 B; }

//: case 1
//: error = "`t` needs a `packoffset`, since others have one"
cbuffer C { float a : packoffset(c1); Texture2D t; static float s = 2; }
float4 main() : SV_Target { return a+t.Load(0)+s; }

//: case 3
//: error = "`b` shares its register with another resource"
Texture2D a : register(t0); Texture2D b : register(t0);
float4 main() : SV_Target { return a.Load(0)+b.Load(0); }

//: case 4
//: error = "this register conflicts with an earlier one"
Texture2D a : register(t1) : register(t2);
float4 main() : SV_Target { return a.Load(0); }

//: case 5
//: error = "`a` passes the limit of 128 `t` registers"
Texture2D a : register(t128);
float4 main() : SV_Target { return a.Load(0); }

//: case 6
//: error = "expected a `t` register"
Texture2D a : register(x1);
float4 main() : SV_Target { return a.Load(0); }

//: case 7
//: error = "the index of a resource must be known while compiling"
struct S { Texture2D t; float x; } a[2];
float4 main() : SV_Target { S one = a[I.x]; return one.t.Load(0); }

//: case 8
//: error = "the resource that a variable holds must be known while compiling"
Texture2D a, b;
float4 main() : SV_Target { Texture2D t = a; if (B.x) t = b; return t.Load(0); }

//: case 9
//: error = "this uses a resource variable that has no value yet"
Texture2D a, b;
float4 main() : SV_Target { Texture2D t; return t.Load(0); }

//: case 10
//: error = "`a` is a uniform, which cannot be assigned to"
Texture2D a, b;
float4 main() : SV_Target { a = b; return a.Load(0); }

//: case 11
//: error = "cannot cast `int` to `S`"
Texture2D a; struct S { Texture2D t; float x; };
float4 main() : SV_Target { S s = (S)0; return s.x; }

//: case 12
//: error = "cannot convert `Texture2D<float4>` to `Texture2D<float>`"
Texture2D a;
float4 main() : SV_Target { Texture2D<float4> b = a; Texture2D<float> c = a; return 0; }

//: case 13
//: error = "cannot convert `Texture2D<float4>` to `Texture3D<float4>`"
Texture2D a;
float4 main() : SV_Target { Texture3D b = a; return 0; }

//: case 14
//: error = "cannot convert `Texture2D<float4>` to `texture`"
Texture2D a;
float4 main() : SV_Target { texture b = a; return 0; }

//: case 15
//: error = "cannot convert `SamplerComparisonState` to `SamplerState`"
SamplerComparisonState a;
float4 main() : SV_Target { sampler b = a; return 0; }

//: case 16
//: error = "`Texture2D<float4>` has no `Sample` that takes (sampler2D, float2)"
Texture2D t; sampler2D s;
float4 main() : SV_Target { return t.Sample(s, F.xy); }

//: case 17
//: error = "cannot convert `sampler_state` to `float`"
float f = sampler_state { a = b; };
float4 main() : SV_Target { return 0; }

//: case 18
//: error = "expected `;`, found `}`"
SamplerState s { a = b };
float4 main() : SV_Target { return 0; }

//: case 19
//: error = "expected `=`, found `;`"
SamplerState s { a; };
float4 main() : SV_Target { return 0; }

//: case 20
//: error = "expected an expression, found `;`"
SamplerState s { a = 1+; };
float4 main() : SV_Target { return 0; }

//: case 21
//: error = "a `sampler_state` cannot be made in a function"
float4 main() : SV_Target { sampler s = sampler_state { a = b; }; return 0; }

//: case 22
//: error = "a texel has at most 4 components"
Texture2D<float3x3> t;
float4 main() : SV_Target { return 0; }

//: case 23
//: error = "expected `<` and a type after `Texture2DMS`"
Texture2DMS t;
float4 main() : SV_Target { return t.Load(0, 0); }

//: case 24
//: profile = "ps_4_0"
//: error = "a cube array, or a multisampled texture with no count, needs shader model 4.1"
Texture2DMS<float4> t;
float4 main() : SV_Target { return t.Load(0, 0); }

//: case 25
//: error = "this cannot be assigned to"
Texture2D t;
float4 main() : SV_Target { t[I.xy] = 1; return 0; }

//: case 26
//: error = "expected an index such as a `uint2`, found `int`"
Texture2D t;
float4 main() : SV_Target { return t[F.xy]+t.mips[1][I.xy]+t[1]; }

//: case 27
//: error = "expected an index such as a `uint2`, found `int3`"
Texture2D t;
float4 main() : SV_Target { return t[I.xyz]; }

//: case 28
//: error = "a texel offset must be known while compiling"
Texture2D t; SamplerState s;
float4 main() : SV_Target { return t.Sample(s, F.xy, I.xy); }

//: case 29
//: error = "a texel offset is from -8 to 7"
Texture2D t; SamplerState s;
float4 main() : SV_Target { return t.Sample(s, F.xy, int2(8, 0)); }

//: case 30
//: error = "`t` holds integers, which cannot be filtered"
Texture2D<int4> t; SamplerState s;
float4 main() : SV_Target { return t.Sample(s, F.xy); }

//: case 31
//: error = "`Texture2D<float4>` has no `SampleCmp` that takes (SamplerState, float2, int)"
Texture2D t; SamplerState s;
float4 main() : SV_Target { return t.SampleCmp(s, F.xy, 1); }

//: case 32
//: error = "`Texture2D<float4>` has no `Sample` that takes (SamplerComparisonState, float2)"
Texture2D t; SamplerComparisonState s;
float4 main() : SV_Target { return t.Sample(s, F.xy); }

//: case 33
//: profile = "ps_4_0"
//: error = "gathering needs shader model 4.1"
Texture2D t; SamplerState s;
float4 main() : SV_Target { return t.Gather(s, F.xy); }

//: case 34
//: profile = "ps_4_1"
//: error = "this kind of gathering needs shader model 5.0"
Texture2D t; SamplerState s;
float4 main() : SV_Target { return t.GatherGreen(s, F.xy); }

//: case 35
//: profile = "ps_4_0"
//: error = "the level of detail needs shader model 4.1"
Texture2D t; SamplerState s;
float4 main() : SV_Target { return t.CalculateLevelOfDetail(s, F.xy); }

//: case 36
//: error = "`Texture2D<float4>` has no `GetDimensions` that takes (float2, float2)"
Texture2D t;
float4 main() : SV_Target { float2 w; t.GetDimensions(w, w); return w.x; }

//: case 37
//: error = "expected a name, found `technique`"
float4 main() : SV_Target { float technique = 1; return 0; }

//: case 38
//: error = "expected a name, found `sampler`"
float4 main() : SV_Target { float sampler = 1; return 0; }

//: case 39
//: error = "expected a name, found `Buffer`"
float4 main() : SV_Target { float Buffer = 1; return 0; }

//: case 40
//: error = "`SAMPLER` is not a type"
Texture t; SAMPLER s;
float4 main() : SV_Target { return 0; }

//: case 41
//: error = "`Texture2D<float4>` has no `Load` that takes (int2)"
Texture2D t;
float4 main() : SV_Target { return t.Load(I.xy); }

//: case 42
//: error = "`Texture2D<float4>` has no `Load` that takes (int1)"
Texture2D t;
float4 main() : SV_Target { return t.Load((int1)1); }

//: case 43
//: error = "`Texture2D<float4>` has no member `mips`"
Texture2D t;
float4 main() : SV_Target { return t.mips[1]; }

//: case 44
//: error = "expected an index such as a `uint`, found `int2`"
Texture1D t;
float4 main() : SV_Target { return t[I.xy]; }

//: case 45
//: error = "`Texture2D<float4>` has no `Sample` that takes (SamplerState, float1x2)"
Texture2D t; SamplerState s;
float4 main() : SV_Target { return t.Sample(s, (float1x2)1); }

//: case 46
//: error = "`float2` has no member `z`"
Texture2D<float2> t; SamplerState s;
float4 main() : SV_Target { return t.Gather(s, 1).w+t.Sample(s, 1).z; }

//: case 47
//: error = "`Texture3D<float4>` has no method `SampleCmp`"
Texture3D t; SamplerComparisonState s;
float4 main() : SV_Target { return t.SampleCmp(s, 1, 1); }

//: case 48
//: error = "`Texture2D<float4>` has no `CalculateLevelOfDetail` that takes (SamplerComparisonState, int)"
Texture2D t; SamplerComparisonState s;
float4 main() : SV_Target { return t.CalculateLevelOfDetail(s, 1); }

//: case 49
//: error = "`main` is computed from a variable that has no value yet"
Texture2D t;
float4 main() : SV_Target { int3 a; return t.Load(a); }

//: case 50
//: expect.o0 = "1 1 1 1"
float4 main() : SV_Target { float RWTextureCube = 1; return RWTextureCube; }

//: case 51
//: error = "the choice of a resource must be known while compiling"
Texture2D a, b;
float4 main() : SV_Target { Texture2D t = B.x?a : b; return t.Load(0); }

//: case 52
//: profile = "ps_4_0"
//: error = "`s` has objects in a structure, which needs shader model 5.0"
struct S { Texture2D t; float a; }; S s;
float4 main() : SV_Target { return s.t.Load(0)*s.a; }

//: case 53
//: profile = "ps_4_0"
//: error = "`s` has objects in a structure, which needs shader model 5.0"
struct S { Texture2D t; float a; }; S s;
float4 main() : SV_Target { return s.a; }

//: case 54
//: error = "a texel cannot be an array, or mix types"
typedef float A[2]; Texture2D<A> a;
float4 main() : SV_Target { return a.Load(0)[1]; }

//: case 55
//: error = "a texel cannot be an array, or mix types"
struct S { float2 a; int b; }; Texture2D<S> a;
float4 main() : SV_Target { return a.Load(0).b; }

//: case 56
//: error = "a texture cannot have 0 samples"
Texture2DMS<float4, 0> a;
float4 main() : SV_Target { return a.Load(0, 0); }

//: case 57
//: error = "a texture has at most 32 samples"
Texture2DMS<float4, 200> a;
float4 main() : SV_Target { return a.Load(0, 0); }

//: case 58
//: profile = "ps_4_0"
//: error = "in shader model 4.0, the number of a sample must be known while compiling"
Texture2DMS<float4, 4> a;
float4 main() : SV_Target { return a.Load(0, I.z); }

//: case 59
//: error = "`Texture2D<float4>` has no `Load` that takes (int1x3)"
Texture2D a;
float4 main() : SV_Target { return a.Load(int1x3(1, 1, 0)); }

//: case 60
//: error = "`a` is a volume or holds integers, so it cannot be compared with"
Texture2D<int> a; SamplerComparisonState s;
float4 main() : SV_Target { return a.SampleCmp(s, F.xy, 1); }

//: case 61
//: error = "an element of a structured buffer has at most 2048 bytes"
struct S { float a[513]; }; StructuredBuffer<S> a;
float4 main() : SV_Target { return a[0].a[1]; }

//: case 62
//: error = "`a` has two `t` registers for this profile"
Texture2D a : register(ps, t1) : register(t2);
float4 main() : SV_Target { return 1; }

//: case 63
//: error = "`Texture2D<float4>` has no `Load` that takes (int, int, float)"
Texture2D a;
float4 main() : SV_Target { float u; float4 c = a.Load(0, 0, u); return c; }

//: case 64
//: error = "`Texture2D<float4>` has no `Load` that takes (int, int, int)"
Texture2D a;
float4 main() : SV_Target { return a.Load(0, 0, 1); }

//: case 65
//: profile = "ps_4_0"
//: error = "the size of a buffer needs shader model 5.0"
Buffer<float4> b;
float4 main() : SV_Target { uint n; b.GetDimensions(n); return n; }

//: case 66
//: profile = "ps_4_0"
//: error = "the size of a buffer needs shader model 5.0"
ByteAddressBuffer b;
float4 main() : SV_Target { uint n; b.GetDimensions(n); return n; }

//: case 67
//: profile = "ps_4_0"
//: error = "comparing with an array needs shader model 4.1"
Texture2DArray t;
SamplerComparisonState s;
float4 main() : SV_Target { return t.SampleCmp(s, F.xyz, F.w); }

//: case 68
//: profile = "ps_4_0"
//: error = "gathering needs shader model 4.1"
Texture2D t;
SamplerState s;
float4 main() : SV_Target { return t.Gather(s, F.xy); }

//: case 69
//: profile = "ps_4_0"
//: expect.o0 = "1 1 1 1"
Texture2D t;
SamplerState s;
float4 main() : SV_Target { float4 unused = t.Gather(s, F.xy); return 1; }
