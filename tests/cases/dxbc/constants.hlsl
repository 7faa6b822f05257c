// Each NAME.PROFILE.dxbc in this folder is fxc's output for NAME.hlsl with that profile.
//: files = ["constants.ps_4_0.dxbc", "constants.ps_5_0.dxbc"]
//: buffer.Scene.f32 = [2, 0, 0, 0,  1, 4, 0, 0,  2, 5, 0, 0,  3, 6, 0, 0,  1, 2, 3, 0,  4, 5, 6, 0,  0, 0, 7, 0,  0, 0, 0, 0,  0, 0, 9]
struct Pair { float3 near; int2 far; };
cbuffer Scene : register(b3) {
    float scale = 2.5;
    bool flag;
    float2x3 by_column = { 1, 2, 3, 4, 5, 6 };
    row_major float2x3 by_row;
    Pair pairs[2];
};

float4 main(float3 v : V, uint n : N) : SV_Target {
    static const float table[3] = { 10, 20, 40 };
    return float4(mul(by_column, v).y, mul(by_row, v).x, pairs[n].near.z * scale, table[n + 1]);
}
//| V0       N0 | o0
//| 1 10 100 0  | 654 321 14 20
//| 0 0  1   1  | 6   3   18 40
