// Ripples on a chessboard.
float time;
float2 resolution;
float3 tint = float3(1.0, 0.6, 0.2);

float4 main(float4 position : SV_Position) : SV_Target {
    float2 at = (2 * position.xy - resolution) / resolution.y;
    at += 0.04 * normalize(at) * sin(14 * length(at) - 4 * time);
    float2 waves = sin(8 * at);
    float field = waves.x * waves.y;
    return float4(lerp(0.1, tint, saturate(0.5 + field / fwidth(field))), 1);
}
