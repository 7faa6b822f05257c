// Instanced meshes with normal maps and four lights.
struct Light { float4 position; float4 color; };

cbuffer camera : register(b0) { float4x4 view_projection; float4 eye; };
cbuffer lights : register(b1) { Light lamps[4]; };
Texture2D albedo : register(t0);
Texture2D bumps : register(t1);
SamplerState trilinear : register(s0);

struct Vertex {
    float3 position : POSITION;
    float3 normal : NORMAL;
    float2 uv : TEXCOORD;
    float4 placement : PLACEMENT; // offset and scale
    float4 rotation : ROTATION;   // unit quaternion
};

struct Varyings {
    float4 position : SV_Position;
    float3 world : WORLD;
    centroid float3 normal : NORMAL;
    float2 uv : TEXCOORD;
};

float3 rotate(float4 q, float3 v) { return v + 2 * cross(q.xyz, cross(q.xyz, v) + q.w * v); }

Varyings vs(Vertex v) {
    Varyings result;
    result.world = rotate(v.rotation, v.position) * v.placement.w + v.placement.xyz;
    result.position = mul(view_projection, float4(result.world, 1));
    result.normal = rotate(v.rotation, v.normal);
    result.uv = v.uv;
    return result;
}

// Tilts the normal by the normal map, in a tangent frame taken from screen-space derivatives.
float3 bumped_normal(Varyings v) {
    float3 n = normalize(v.normal);
    float3 across = cross(ddy(v.world), n);
    float3 along = cross(n, ddx(v.world));
    float3 t = across * ddx(v.uv).x + along * ddy(v.uv).x;
    float3 b = across * ddx(v.uv).y + along * ddy(v.uv).y;
    float scale = rsqrt(max(max(dot(t, t), dot(b, b)), 1e-30));
    float3 tilt = bumps.Sample(trilinear, v.uv).xyz * 2 - 1;
    return normalize((t * tilt.x + b * tilt.y) * scale + n * tilt.z);
}

float3 shade(float3 base, float3 n, float3 world) {
    float3 view = normalize(eye.xyz - world);
    float3 color = base * 0.04;
    for (int i = 0; i < 4; i++) {
        float3 to_light = lamps[i].position.xyz - world;
        float3 l = normalize(to_light);
        float specular = pow(max(dot(n, normalize(l + view)), 1e-4), 48);
        float3 energy = lamps[i].color.rgb / (1 + dot(to_light, to_light));
        color += (base + specular * 0.6) * max(dot(n, l), 0) * energy;
    }
    return color;
}

float4 ps(Varyings v) : SV_Target {
    return float4(shade(albedo.Sample(trilinear, v.uv).rgb, bumped_normal(v), v.world), 1);
}
