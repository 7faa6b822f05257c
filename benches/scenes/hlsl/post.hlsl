// Bloom: a half-float image, a separable blur at half size, then tone mapping.
cbuffer blur : register(b0) { float4 stride; float4 weights[5]; };
Texture2D source : register(t0);
Texture2D glow : register(t1);
SamplerState bilinear : register(s0);

struct Varyings { float4 position : SV_Position; float2 uv : TEXCOORD; };

Varyings vs(uint i : SV_VertexID) {
    Varyings result;
    result.uv = float2(i & 1, i >> 1) * 2;
    result.position = float4(result.uv.x * 2 - 1, 1 - result.uv.y * 2, 0.5, 1);
    return result;
}

float4 ps_expose(Varyings v) : SV_Target {
    float2 lamp = frac(v.uv * float2(7, 4)) - 0.5;
    return float4(source.Sample(bilinear, v.uv).rgb * (0.2 + 0.03 / (dot(lamp, lamp) + 0.002)), 1);
}

float4 ps_blur(Varyings v) : SV_Target {
    float4 sum = source.Sample(bilinear, v.uv) * weights[0].x;
    for (int i = 1; i < 5; i++) {
        float2 away = stride.xy * i;
        sum += (source.Sample(bilinear, v.uv + away) + source.Sample(bilinear, v.uv - away)) * weights[i].x;
    }
    return sum;
}

float4 ps_tone(Varyings v) : SV_Target {
    float3 c = source.Sample(bilinear, v.uv).rgb + 0.6 * glow.Sample(bilinear, v.uv).rgb;
    return float4(c * (1 + c / 16) / (1 + c), 1);
}
