float square(float x) {
    float squared = x * x;
    return squared;
}
