// Sphere tracing with soft shadows: all arithmetic, with loops whose length differs from pixel to pixel.
cbuffer frame : register(b0) { float2 size; float time; float blend; };

float4 vs(uint i : SV_VertexID) : SV_Position {
    return float4(float2(i & 1, i >> 1) * 4 - 1, 0.5, 1);
}

float smooth_min(float a, float b) {
    float h = clamp(0.5 + 0.5 * (b - a) / blend, 0, 1);
    return lerp(b, a, h) - blend * h * (1 - h);
}

float field(float3 p) {
    float2 turn = float2(cos(time), sin(time));
    float3 q = float3(p.x * turn.x - p.z * turn.y, p.y, p.x * turn.y + p.z * turn.x);
    float ball = length(p - float3(0, 0.9, 0)) - 0.6;
    float ring = length(float2(length(p.xz) - 1.3, p.y - 0.35)) - 0.22;
    float block = length(max(abs(q - float3(0, 0.2, 0)) - float3(0.9, 0.15, 0.4), 0)) - 0.05;
    return min(smooth_min(smooth_min(ball, block), ring), p.y);
}

float3 normal_at(float3 p) {
    float2 e = float2(0.002, -0.002);
    return normalize(e.xyy * field(p + e.xyy) + e.yyx * field(p + e.yyx) + e.yxy * field(p + e.yxy) + e.xxx * field(p + e.xxx));
}

float visibility(float3 origin, float3 toward) {
    float least = 1;
    float t = 0.03;
    for (int i = 0; i < 24; i++) {
        float d = field(origin + toward * t);
        least = min(least, 10 * d / t);
        t += clamp(d, 0.03, 0.6);
        if (least < 0.002 || t > 4) break;
    }
    return saturate(least);
}

float4 ps(float4 position : SV_Position) : SV_Target {
    float2 uv = (position.xy * 2 - size) / size.y;
    float3 eye = float3(0, 1.9, 3.6);
    float3 ray = normalize(float3(uv.x, -uv.y * 0.94 - 0.68, uv.y * 0.34 - 1.88));
    float t = 0;
    for (int i = 0; i < 64; i++) {
        float d = field(eye + ray * t);
        if (d < 0.001 * t || t > 20) break;
        t += d;
    }
    float3 sky = float3(0.55, 0.7, 0.95) - 0.5 * ray.y;
    float3 color = sky;
    if (t < 20) {
        float3 p = eye + ray * t;
        float3 n = normal_at(p);
        float3 light = float3(0.57, 0.71, 0.41);
        float3 base = 0.55 + 0.35 * sin(p.y * 3 + float3(0, 1, 2));
        color = base * (0.15 + max(dot(n, light), 0) * visibility(p, light));
        color = lerp(sky, color, exp(-0.0008 * t * t * t));
    }
    return float4(pow(max(color, 1e-6), 0.4545), 1);
}
