#version 450
// Sphere tracing with soft shadows.
layout(binding = 0) uniform Frame { vec2 size; float time; float blend; } frame;
layout(location = 0) out vec4 result;

float smooth_min(float a, float b) {
    float h = clamp(0.5 + 0.5 * (b - a) / frame.blend, 0.0, 1.0);
    return mix(b, a, h) - frame.blend * h * (1.0 - h);
}

float field(vec3 p) {
    vec2 turn = vec2(cos(frame.time), sin(frame.time));
    vec3 q = vec3(p.x * turn.x - p.z * turn.y, p.y, p.x * turn.y + p.z * turn.x);
    float ball = length(p - vec3(0.0, 0.9, 0.0)) - 0.6;
    float ring = length(vec2(length(p.xz) - 1.3, p.y - 0.35)) - 0.22;
    float block = length(max(abs(q - vec3(0.0, 0.2, 0.0)) - vec3(0.9, 0.15, 0.4), 0.0)) - 0.05;
    return min(smooth_min(smooth_min(ball, block), ring), p.y);
}

vec3 normal_at(vec3 p) {
    const vec2 e = vec2(0.002, -0.002);
    return normalize(e.xyy * field(p + e.xyy) + e.yyx * field(p + e.yyx) + e.yxy * field(p + e.yxy) + e.xxx * field(p + e.xxx));
}

float visibility(vec3 origin, vec3 toward) {
    float least = 1.0, t = 0.03;
    for (int i = 0; i < 24; i++) {
        float d = field(origin + toward * t);
        least = min(least, 10.0 * d / t);
        t += clamp(d, 0.03, 0.6);
        if (least < 0.002 || t > 4.0) break;
    }
    return clamp(least, 0.0, 1.0);
}

void main() {
    vec2 uv = (gl_FragCoord.xy * 2.0 - frame.size) / frame.size.y;
    const vec3 eye = vec3(0.0, 1.9, 3.6);
    vec3 ray = normalize(vec3(uv.x, -uv.y * 0.94 - 0.68, uv.y * 0.34 - 1.88));
    float t = 0.0;
    for (int i = 0; i < 64; i++) {
        float d = field(eye + ray * t);
        if (d < 0.001 * t || t > 20.0) break;
        t += d;
    }
    vec3 sky = vec3(0.55, 0.7, 0.95) - 0.5 * ray.y;
    vec3 color = sky;
    if (t < 20.0) {
        vec3 p = eye + ray * t, n = normal_at(p);
        const vec3 light = vec3(0.57, 0.71, 0.41);
        vec3 base = 0.55 + 0.35 * sin(p.y * 3.0 + vec3(0.0, 1.0, 2.0));
        color = base * (0.15 + max(dot(n, light), 0.0) * visibility(p, light));
        color = mix(sky, color, exp(-0.0008 * t * t * t));
    }
    result = vec4(pow(max(color, 1e-6), vec3(0.4545)), 1.0);
}
