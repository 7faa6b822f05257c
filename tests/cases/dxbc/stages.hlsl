// The entry points are named after their stages. stages.toml draws them.
struct Vertex { float4 position : SV_Position; float2 value : VALUE; };
struct Emitted {
    float4 position : SV_Position;
    float2 value : VALUE;
    float2 first : SV_ClipDistance0;
    float second : SV_ClipDistance1;
    float culling : SV_CullDistance;
    uint id : SV_PrimitiveID;
};

Vertex vs(float unused : UNUSED, float2 value : TexCoord1) {
    Vertex result = { float4(0, 0, 0, 1), value * 2 };
    return result;
}

// Each instance covers the target, and is clipped to one half of it.
[instance(2)] [maxvertexcount(3)]
void gs(point Vertex v[1], uint id : SV_PrimitiveID, uint side : SV_GSInstanceID,
        inout TriangleStream<Emitted> strip) {
    for (uint i = 0; i < 3; i++) {
        float2 at = float2(i & 1, i >> 1) * 4 - 1;
        Emitted e = { v[0].position + float4(at, 0, 0), v[0].value + side, 1, 1, side ? at.x : -at.x, 1, id + 7 };
        strip.Append(e);
    }
}

float4 ps(Emitted e, bool front : SV_IsFrontFace) : SV_Target { return float4(e.value, e.id, front); }
