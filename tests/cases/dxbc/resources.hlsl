// resources.stripped.dxbc is the same output without its reflection data.
//: files = ["resources.ps_5_0.dxbc", "resources.stripped.dxbc"]
//: texture.t1 = { format = "r32float", size = [2, 1], f32 = [1, 2] }
//: buffer.t2.f32 = [0, 3, 4, 0, 5, 6]
//: buffer.t3.f32 = [7, 0, 0, 0, 8, 0, 0, 0]
struct Item { float head; float2 tail; };
Texture2D<float> pictures[2] : register(t0);
StructuredBuffer<Item> items : register(t2);
tbuffer Table : register(t3) { float entries[2]; };

float4 main(uint n : N) : SV_Target {
    return float4(pictures[1][uint2(n, 0)], items[n].tail, entries[n]);
}
//| N0 | o0
//| 0  | 1 3 4 7
//| 1  | 2 5 6 8
//| 2  | 0 0 0 0
