#version 450
layout(local_size_x = 1) in;
layout(binding = 0) buffer Numbers { uint numbers[]; };
void main() {
    uint x = 0;
    while (x != numbers[0]) x += 2;
    numbers[1] = x;
}
