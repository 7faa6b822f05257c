// Semantics, and the parameters of entry points.
// Each expectation is what fxc's code gives, and fxc refuses each case that has an error.
//: buffer.Floats.f32 = [1.5, -2.25, 3, 0.5, 0.25, 4, -1.5, 2]
//: buffer.Integers.i32 = [2, -7, 1, 12, 3, 2, -4, -5, 5, 0, 3, 40, 1, 0, 0, 1]
cbuffer Floats { float4 F, G; }
cbuffer Integers { int4 I, J; uint4 U; bool4 B; }

//: case 1
//: error = "`ff` is f32, but FrontFace is bool"
float4 main(float ff : SV_IsFrontFace) : SV_Target { return ff; }

//: case 2
//: error = "`p` is f32x2, but Position is f32x4"
float4 main(float2 p : SV_Position, float a : A) : SV_Target { return p.x; }

//: case 3
//: error = "the position must be interpolated"
float4 main(int4 p : SV_Position) : SV_Target { return p.x; }

//: case 4
//: error = "a pixel shader cannot output `FOO`"
float4 main() : FOO { return 0; }

//: case 5
//: error = "`main` needs a semantic"
float4 main() { return 0; }

//: case 6
//: error = "`a` needs a semantic"
float4 main(float a) : SV_Target { return 0; }

//: case 7
//: error = "`b` has the semantic of `a`, but another type"
float4 main(float a : A, int2 b : a0) : SV_Target { return a+b.x; }

//: case 8
//: error = "`SV_FOO` is not an input of a pixel shader"
float4 main(float a : SV_Foo) : SV_Target { return a; }

//: case 9
//: error = "`SV_VERTEXID` is not an input of a pixel shader"
float4 main(uint a : SV_VertexID, uint b : SV_InstanceID) : SV_Target { return a+b; }

//: case 10
//: error = "`SV_TARGET` is not an input of a pixel shader"
float4 main(float a : SV_Target) : SV_Target { return a; }

//: case 11
//: error = "`nointerpolation` excludes other interpolation modes"
float4 main(linear nointerpolation float a : A) : SV_Target { return a; }

//: case 12
//: error = "`a` and `b` overlap in register 0"
void main(out float a : SV_Target0, out float b : SV_Target0) { a = 1; b = 2; }

//: case 13
//: error = "`a` is in register 8, but a pixel shader has a limit of 8 output registers"
void main(out float a : SV_Target8) { a = 1; }

//: case 14
//: error = "`a` is f32x2, but Depth is f32"
void main(out float2 a : SV_Depth) { a = 1; }

//: case 15
//: error = "`a` is i32, but Depth is f32"
void main(out int a : SV_Depth) { a = 1; }

//: case 16
//: error = "`a` and `b` are both the output Depth"
void main(out float a : SV_Depth, out float b : SV_DepthLessEqual) { a = 1; b = 1; }

//: case 17
//: error = "only an input, as it came in, can be evaluated"
float4 main(float2 a : A) : SV_Target { return EvaluateAttributeAtSample(a*2, 1).x; }

//: case 18
//: profile = "ps_4_0"
//: error = "`SV_SAMPLEINDEX` needs a later shader model here"
float4 main(uint i : SV_SampleIndex) : SV_Target { return i; }

//: case 19
//: profile = "ps_4_0"
//: error = "`sample` needs shader model 4.1"
float4 main(sample float i : A) : SV_Target { return i; }

//: case 20
//: profile = "ps_4_1"
//: error = "`SV_COVERAGE` needs a later shader model here"
float4 main(uint i : SV_Coverage) : SV_Target { return i; }

//: case 21
//: profile = "ps_4_1"
//: error = "`SV_DEPTHLESSEQUAL` needs a later shader model here"
float main() : SV_DepthLessEqual { return 1; }

//: case 22
//: error = "a shader cannot output stencil"
float main() : SV_StencilRef { return 1; }

//: case 23
//: error = "there is no entry point `main`"
static float4 main() : SV_Target { return 1; }

//: case 24
//: error = "not every path through `main` returns a value"
float4 main() : SV_Target { }

//: case 25
//: error = "`f` is i32, but FrontFace is bool"
float4 main(int f : SV_IsFrontFace) : SV_Target { return f; }

//: case 26
//: error = "`f` is i32, but PrimitiveId is u32"
float4 main(int f : SV_PrimitiveID) : SV_Target { return f; }

//: case 27
//: error = "`b` is not completely written"
void main(out float4 a : SV_Target, out float b : SV_Depth) { a = 1; }

//: case 28
//: error = "`SV_DEPTH` takes no index"
float main() : SV_Depth1 { return 1; }

//: case 29
//: error = "`main` is f32, but Coverage is u32"
float main() : SV_Coverage { return 1; }

//: case 30
//: error = "`main` is i32, but Coverage is u32"
int main() : SV_Coverage { return 1; }

//: case 31
//: error = "`main` is u32x2, but Coverage is u32"
uint2 main() : SV_Coverage { return 1; }

//: case 32
//: error = "`p` is f32, but Position is f32x4"
float4 main(float p : SV_Position) : SV_Target { return p; }

//: case 33
//: error = "`SV_POSITION` takes no index"
float4 main(float4 p : SV_Position1) : SV_Target { return p; }

//: case 34
//: error = "`q` has the semantic of `p`, but another type or interpolation"
float4 main(float4 p : SV_Position, float2 q : SV_Position) : SV_Target { return p+q.x; }

//: case 35
//: error = "`p` is u32x2, but FrontFace is bool"
float4 main(bool2 p : SV_IsFrontFace) : SV_Target { return p.x; }

//: case 36
//: error = "`p` is f32, but PrimitiveId is u32"
float4 main(float p : SV_PrimitiveID) : SV_Target { return p; }

//: case 37
//: error = "`p` is i32, but SampleIndex is u32"
float4 main(int p : SV_SampleIndex) : SV_Target { return p; }

//: case 38
//: error = "`p` is f32, but SampleIndex is u32"
float4 main(float p : SV_SampleIndex) : SV_Target { return p; }

//: case 39
//: error = "`p` is f32, but PrimitiveId is u32"
float4 main(float p : SV_PrimitiveID) : SV_Target { return 1; }

//: case 40
//: error = "`p` is i32, but TargetSlice is u32"
float4 main(int p : SV_RenderTargetArrayIndex) : SV_Target { return p; }

//: case 41
//: error = "`p` is f32, but ViewportIndex is u32"
float4 main(float p : SV_ViewportArrayIndex) : SV_Target { return p; }

//: case 42
//: error = "`p` is i32, but ClipDistance(0) is f32"
float4 main(int p : SV_ClipDistance) : SV_Target { return p; }

//: case 43
//: error = "9 clip and cull distances pass the limit of 8"
float4 main(float4 p : SV_ClipDistance, float4 q : SV_ClipDistance1, float r : SV_CullDistance) :
    SV_Target { return p+q+r; }

//: case 44
//: error = "`SV_CLIPDISTANCE` takes the index 0 or 1"
float4 main(float p : SV_ClipDistance2) : SV_Target { return p; }

//: case 45
//: error = "`b` has the semantic of `a`, but another type or interpolation"
float4 main(float2 a : A, float3 b : A) : SV_Target { return a.y+b.z; }

//: case 46
//: error = "`a` is an integer, so it cannot be interpolated"
float4 main(centroid int a : A) : SV_Target { return a; }

//: case 47
//: error = "`a` is an integer, so it cannot be interpolated"
float4 main(noperspective int a : A) : SV_Target { return a; }

//: case 48
//: error = "`a[32]` is in register 32, but a pixel shader has a limit of 32 input registers"
float4 main(float4 a[33] : A) : SV_Target { return a[1]; }

//: case 49
//: error = "this loop cannot be unrolled: it may run 1024 times or more"
float4 main(float x : X) : SV_Target { float s = 0; [unroll] for (int i = 0; i<x; i++) s += x;
    return s; }

//: case 50
//: error = "`d` is not completely written"
float4 main(out uint d : SV_Coverage) : SV_Target { return 1; }

//: case 51
//: error = "`c` is u32x2, but Coverage is u32"
float4 main(uint2 c : SV_Coverage) : SV_Target { return c.y; }

//: case 52
//: profile = "ps_4_0"
//: error = "a root signature needs shader model 5.0"
[RootSignature("")] float4 main() : SV_Target { return 1; }

//: case 53
//: profile = "gs_4_0"
//: error = "`s.a` is not completely written"
struct V { float4 p : SV_Position; float a : A; };
[maxvertexcount(1)] void main(point V v[1], inout PointStream<V> s) { V o; o.p = 1; s.Append(o); }
