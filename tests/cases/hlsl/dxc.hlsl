// DXC's spellings. The values follow from the data, and the layouts from the rules of SPIR-V.
//: buffer.numbers.f32 = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
//: buffer.tens.f32 = [10, 20, 30, 40]

//: case an input with a location
//: size = [2, 1]
//: expect.o0 = "0.25 0.5 0 1  0.75 0.5 0 1"
float4 main([[vk::location(3)]] float2 uv : TEXCOORD0) : SV_Target { return float4(uv, 0, 1); }

//: case a location outranks the index of a target
//: expect.o2 = "7"
[[vk::location(2)]] float main() : SV_Target0 { return 7; }

//: case locations are for all inputs or for none
//: error = "`b` needs a `vk::location`"
float main([[vk::location(1)]] float a : A, float b : B) : SV_Target { return a + b; }

//: case a point's size is no input of a pixel shader, though its structure has one
//: expect.o0 = "0.5"
struct Point { [[vk::builtin("PointSize")]] float size : PSIZE; [[vk::location(0)]] float u : U; };
float main(Point input) : SV_Target { return input.u; }

//: case push constants have the layout of storage, and offsets
//: draw.bind = { push = "numbers" }
//: expect.o0 = "2 3 9"
struct Push { float pair[2]; float next; [[vk::offset(32)]] float late; };
[[vk::push_constant]] Push push;
float3 main() : SV_Target { return float3(push.pair[1], push.next, push.late); }

//: case push constants are set by name
//: draw.constants = { gain = 3 }
//: expect.o0 = "6"
struct Push { float pad; float gain; };
[[vk::push_constant]] ConstantBuffer<Push> push;
float main() : SV_Target { return 2 * push.gain; }

//: case push constants are a structure
//: error = "push constants must be a structure"
[[vk::push_constant]] float gain;
float main() : SV_Target { return gain; }

//: case for Vulkan, nothing shares the last register of an array
//: expect.o0 = "5 9"
[[vk::binding(0)]] cbuffer numbers { float pair[2]; float next; }
float2 main() : SV_Target { return float2(pair[1], next); }

//: case for Direct3D, a ConstantBuffer is packed like a cbuffer, and can be passed on
//: expect.o0 = "5 6"
struct Data { float pair[2]; float next; };
ConstantBuffer<Data> numbers;
float next(ConstantBuffer<Data> data) { return data.next; }
float2 main() : SV_Target { return float2(numbers.pair[1], next(numbers)); }

//: case for Vulkan, three floats take 16 bytes of a structured buffer
//: expect.o0 = "5 6 7"
[[vk::binding(0)]] StructuredBuffer<float3> numbers;
float3 main() : SV_Target { return numbers[1]; }

//: case a ConstantBuffer cannot be assigned to
//: error = "cannot be assigned to"
struct Data { float x; };
ConstantBuffer<Data> numbers;
float main() : SV_Target { return numbers.x = 1; }

//: case DXC's keywords are still names for fxc
//: draw.bind = { ConstantBuffer = "numbers" }
//: expect.o0 = "3"
cbuffer ConstantBuffer { float SubpassInput; }
typedef float uint32_t;
struct TextureBuffer { uint32_t x; };
float select(float a, float b, float c) { return a + b; }
float main() : SV_Target { TextureBuffer t = { 2 }; return SubpassInput < 5 ? select(1, t.x, 9) : 0; }

//: case spaces and sets are part of a register's name
//: draw.bind = { "t1.2" = "numbers", "t4.3" = "tens" }
//: expect.o0 = "11"
ByteAddressBuffer a : register(t1, space2);
[[vk::binding(4, 3)]] ByteAddressBuffer b : register(t0);
float main() : SV_Target { return asfloat(a.Load(0)) + asfloat(b.Load(0)); }

//: case specialisation constants are set by number and by name, and are constants
//: defines = { 1 = "3", GAIN = "0.5", FLIP = "true", OTHER = "4" }
//: expect.o0 = "3 0.5 -7 4"
[[vk::constant_id(1)]] const int COUNT = 1;
[[vk::constant_id(2)]] const float GAIN = 2;
[[vk::constant_id(3)]] const bool FLIP = false;
[[vk::constant_id(4)]] const uint KEPT = 7;
float4 main() : SV_Target {
    float sized[COUNT];
    return float4(sized.Length, GAIN, (FLIP ? -1.0 : 1.0) * KEPT, OTHER);
}

//: case a specialisation constant keeps its type
//: defines = { 0 = "1.5" }
//: error = "the constant `0` is i32, and cannot be `1.5`"
[[vk::constant_id(0)]] const int COUNT = 1;
float main() : SV_Target { return COUNT; }

//: case a subpass input is read at the pixel
//: size = [2, 2]
//: texture.earlier = { format = "r32float", size = [2, 2], f32 = [1, 2, 3, 4] }
//: expect.o0 = "2 4 6 8"
[[vk::input_attachment_index(0)]] [[vk::binding(0)]] SubpassInput<float> earlier;
float twice() { if (earlier.SubpassLoad() > 9) return 0; return 2 * earlier.SubpassLoad(); }
float main() : SV_Target { return twice(); }

//: case each pixel chooses its own buffer, and past the end there is none
//: draw.bind = { "all[0]" = "numbers", "all[1]" = "tens" }
StructuredBuffer<float> all[2];
float second(StructuredBuffer<float> from) { if (from[0] < 0) return -1; return from[1]; }
float main(uint i : I) : SV_Target { return second(all[NonUniformResourceIndex(i)]); }
//| I0 | o0
//| 1  | 20
//| 0  | 2
//| 2  | 0
//| 1  | 20

//: case each pixel chooses its own constants
//: draw.bind = { "all[0][0]" = "numbers", "all[0][1]" = "numbers", "all[1][0]" = "tens", "all[1][1]" = "numbers" }
struct Data { float4 x; };
ConstantBuffer<Data> all[2][2] : register(b20, space1);
float main(uint3 i : I) : SV_Target { return all[i.x][i.y].x[i.z]; }
//| I0    | o0
//| 1 0 2 | 30
//| 0 1 3 | 4

//: case each pixel chooses its own texture and sampler
//: texture.low = { format = "r32float", size = [2, 1], f32 = [1, 2] }
//: texture.high = { format = "r32float", size = [2, 1], f32 = [10, 20] }
//: sampler.clamped = { filter = "nearest", address = "clamp-to-edge" }
//: sampler.wrapped = { filter = "nearest", address = "repeat" }
//: draw.bind = { "t[0]" = "low", "t[1]" = "high", "s[0]" = "clamped", "s[1]" = "wrapped" }
Texture2D<float> t[2];
SamplerState s[2];
float main(uint2 i : I) : SV_Target { return t[i.x].Sample(s[i.y], 1.25); }
//| I0  | o0
//| 0 0 | 2
//| 0 1 | 1
//| 1 0 | 20
//| 1 1 | 10

//: case a loop over resources need not be unrolled
//: draw.bind = { "all[0]" = "numbers", "all[1]" = "tens" }
StructuredBuffer<float> all[2] : register(t0, space1);
float main(uint2 i : I) : SV_Target {
    float sum = 0;
    for (uint k = 0; k < i.x; k++) if (k != i.y) sum += all[k][0];
    return sum;
}
//| I0  | o0
//| 2 5 | 11
//| 2 0 | 10

//: case DXC lets an output go unwritten
//: expect.o0 = "3"
void halve(float x, out float half_of, out float forgotten) { half_of = x / 2; }
[[vk::location(0)]] float main() : SV_Target { float a, b; halve(6, a, b); return a; }

//: case model 4 cannot choose a resource as it runs
//: profile = "ps_4_1"
//: error = "the index of a resource must be known"
Texture2D t[2];
float4 main(uint i : I) : SV_Target { return t[i].Load(0); }

//: case DXC assigns to a component that is chosen as it runs
float3 main([[vk::location(0)]] uint i : I) : SV_Target { float3 v = 1; v[i] = 5; return v; }
//| v0 | o0
//| 0  | 5 1 1
//| 2  | 1 1 5

//: case the functions and types of HLSL 2021
//: expect.o0 = "1 6 0 1"
float4 main() : SV_Target {
    uint32_t2 some = uint32_t2(1, 0);
    return float4(select(some, float32_t2(1, 2), 6), and(some.x, some.y), or(some.x, some.y));
}

//: case an integer can be swizzled
//: expect.o0 = "3 3"
float2 main() : SV_Target { return 7.xx / 2; }

//: case a raw buffer loads any type, packed tightly
//: expect.o0 = "2 3 4 5"
struct Pair { float a; float3 b; };
ByteAddressBuffer numbers;
float4 main() : SV_Target { return float4(numbers.Load<float>(4), numbers.Load<Pair>(4).b); }

//: case an unknown attribute of Vulkan's is named
//: error = "`vk::post_depth_coverage` attributes are not supported"
[[vk::post_depth_coverage]] float main() : SV_Target { return 1; }

//: case an unknown built-in is named
//: error = "the built-in `DeviceIndex` are not supported"
float main([[vk::builtin("DeviceIndex")]] uint i : I) : SV_Target { return i; }

//: case an attribute needs its arguments
//: error = "`vk::location` does not take 0 arguments"
float main([[vk::location]] float x : X) : SV_Target { return x; }

//: case an array of resources needs a length
//: error = "arrays of resources with no length are not supported"
Texture2D all[] : register(t1);
float4 main(uint i : I) : SV_Target { return all[i].Load(0); }

//: case wave operations are named
//: error = "wave operations are not supported"
float main(float x : X) : SV_Target { return WaveActiveSum(x); }

//: case wide integers are named
//: error = "types of 16 and 64 bits are not supported"
float main(uint x : X) : SV_Target { uint64_t wide = x; return 1; }

//: case templates are named
//: error = "templates are not supported"
template<typename T> T same(T x) { return x; }

//: case shading rates are named
//: error = "variable shading rates are not supported"
float main(uint rate : SV_ShadingRate) : SV_Target { return rate; }
