// A tunnel lined with a picture, in Shadertoy's dialect.
void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 at = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    float radius = length(at);
    vec2 uv = vec2(0.3 / radius + iTime, atan(at.y, abs(at.x)) / 3.14159);
    fragColor = texture(iChannel0, uv) * min(1.5 * radius, 1.0);
}
