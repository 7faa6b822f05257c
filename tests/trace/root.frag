#version 450
layout(location = 0) out vec4 color; // root.frag.spv is this, from `glslangValidator -V -g`.

float square(float x) {
    float squared = x * x;
    return squared;
}

void main() {
    float root = sqrt(4.0 - square(gl_FragCoord.x));
    color = vec4(clamp(root, 0.0, 1.0));
}
