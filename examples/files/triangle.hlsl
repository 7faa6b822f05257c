struct Corner { float4 position : SV_Position; float3 color : COLOR; };

Corner vs(float2 at : POSITION, float3 color : COLOR) {
    Corner corner = { at, 0, 1, color };
    return corner;
}

float4 ps(Corner corner) : SV_Target { return float4(corner.color, 1); }
