// Packed and indexed inputs, an indexable temporary, minimum precision, and a depth output.
//: files = ["registers.ps_5_0.dxbc"]
float3 main(float4 list[2] : L, float2 a : A, float b : B, min16float c : C, uint n : N,
            out float depth : SV_Depth) : SV_Target {
    float scratch[3] = { a.x, a.y, b };
    scratch[n + 1] += c;
    depth = b / 8;
    return float3(list[n].w, scratch[1], scratch[2]);
}
//| L0      L1      A0  B0 C0   N0 | o0          depth
//| 0 0 0 5 0 0 0 6 1 2 4  4097 0  | 5 4099 4    0.5
//| 0 0 0 5 0 0 0 6 1 2 2  4097 1  | 6 2    4099 0.25
