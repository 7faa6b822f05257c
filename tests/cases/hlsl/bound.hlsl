// Shaders with inputs and resources. The values follow from the data and from fxc's code, which
// leaves only the derivative under a varying branch undefined.
//: buffer.texels.f32 = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]

//: case a typed buffer is loaded, indexed and measured
//: buffer.b = { f32 = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], format = "r32float" }
//: expect.o0 = "2 4 12"
Buffer<float> b;
float3 main() : SV_Target { uint n; b.GetDimensions(n); return float3(b.Load(1), b[3], n); }

//: case a structured buffer is packed tightly, with matrices by column
//: expect.o0 = "7 8 11 2"
struct Item { float a; float b; float2x2 m; };
StructuredBuffer<Item> texels;
float4 main() : SV_Target {
    uint count, stride;
    texels.GetDimensions(count, stride);
    return float4(texels[1].a, texels.Load(1).b, texels[1].m._12, count);
}

//: case a raw buffer is addressed in bytes
//: expect.o0 = "3 4 5"
ByteAddressBuffer texels;
float3 main() : SV_Target { return asfloat(texels.Load3(8)); }

//: case a tbuffer is packed like a cbuffer
//: expect.o0 = "1 5"
tbuffer texels { float a; float4 b; }
float2 main() : SV_Target { return float2(a, b.x); }

//: case a loop over an array of resources is unrolled, and they can be held in variables
//: draw.bind = { "all[0]" = "texels", "all[1]" = "texels" }
//: expect.o0 = "4"
ByteAddressBuffer all[2];
float first(ByteAddressBuffer from, uint address) { return asfloat(from.Load(address)); }
float main() : SV_Target {
    float sum = 0;
    for (int i = 0; i < 2; i++) { ByteAddressBuffer one = all[i]; sum += first(one, 8 * i); }
    return sum;
}

//: case a resource that no output depends on takes no slot
//: draw.bind = { t0 = "texels" }
//: expect.o0 = "1"
ByteAddressBuffer unused, used;
float main() : SV_Target { uint dead = unused.Load(0); return asfloat(used.Load(0)); }

//: case a register is kept for a resource that is not used
//: draw.bind = { t1 = "texels" }
//: expect.o0 = "1"
ByteAddressBuffer used, unused : register(t0);
float main() : SV_Target { return asfloat(used.Load(0)); }

//: case uniform parameters are constants
//: draw.constants = { gain = 3 }
//: expect.o0 = "6"
float main(uniform float gain) : SV_Target { return 2 * gain; }

//: case semantics are in any letter case, and an array's count upward
struct Inputs { float a[2] : Pair3; int b : count; };
void main(Inputs i, out float sum : sv_target, out int twice : SV_TARGET1) {
    sum = i.a[0] + 10 * i.a[1];
    twice = 2 * i.b;
}
//| PAIR3 PAIR4 COUNT0 | o0 o1
//| 1     2     -3     | 21 -6

//: case a derivative under a varying branch sees the whole quad
float slope(float y) { if (y < 0) return 0; return ddx_fine(y); }
float main(float x : X) : SV_Target {
    float y = x;
    y *= 2;
    if (x > 1) return slope(y);
    return -1;
}
//| X0 | o0
//| 1  | -1
//| 4  | 6

//: case clip discards where any component is negative
float main(float2 x : X) : SV_Target { clip(x); return 1; }
//| X0    | o0
//| 0 1   | 1
//| 1 -1  | 0

//: case Direct3D 9's outputs
//: expect.o0 = "0.5 0.5 0 1"
float4 main(float4 at : VPOS) : COLOR { return float4(at.xy, 0, 1); }

//: case in Direct3D 9's dialect a uniform can be assigned to
//: draw.constants = { gain = 3 }
//: expect.o0 = "6 6 6 6"
float gain;
void twice() { gain *= 2; }
float4 main() : COLOR { twice(); return gain; }

//: case a buffer has a length, and all of it is mapped
//: expect.o0 = "12 3 1"
StructuredBuffer<float> texels;
float3 main() : SV_Target {
    uint status;
    float third = texels.Load(2, status);
    return float3(texels.Length, third, CheckAccessFullyMapped(status));
}

//: case a resource that only an unused component depends on takes no slot
//: draw.bind = { t0 = "texels" }
//: expect.o0 = "2"
StructuredBuffer<float> unused, used;
float main() : SV_Target { return (float2(unused[0], used[0]) * 2).y; }

//: case a resource in a loop that never runs takes no slot
//: draw.bind = { t0 = "texels" }
//: expect.o0 = "1"
StructuredBuffer<float> unused, used;
float main() : SV_Target {
    float sum = used[0];
    for (int i = 0; i < 0; i++) sum += unused[i];
    return sum;
}

//: case a loop over resources ends with their array
//: draw.bind = { "all[0]" = "texels", "all[1]" = "texels" }
//: draw.constants = { count = 5 }
//: expect.o0 = "3"
StructuredBuffer<float> all[2];
int count;
float main() : SV_Target {
    float sum = 0;
    for (int i = 0; i < count; i++) sum += all[i][i];
    return sum;
}
