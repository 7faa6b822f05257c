fn square(x: f32) -> f32 {
    let squared = x * x;
    return squared;
}

@fragment fn main(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let root = sqrt(4 - square(position.x));
    return vec4f(saturate(root));
}
