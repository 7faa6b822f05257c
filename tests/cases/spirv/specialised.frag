#version 450
//: files = ["specialised.spv", "specialised.opt.spv"]
layout(constant_id = 0) const int count = 2;
layout(constant_id = 1) const float gain = 0.5;
layout(constant_id = 2) const bool flips = false;
const ivec3 steps = ivec3(count, 10, -7) * ivec3(2, count, 1) / count;
const ivec2 picked = steps.zy + (flips ? 100 : 0);
layout(location = 0) out ivec4 whole;
layout(location = 1) out float scaled;

void main() {
    int squares[count + 1];
    for (int i = 0; i < squares.length(); i++) {
        squares[i] = i * i;
    }
    whole = ivec4(picked, squares[count], steps.x);
    scaled = gain;
}

//: case defaults
//: expect = { whole = "-3 10 4 2", scaled = "0.5" }

//: case by name, by number and as bits
//: defines = { count = 7, 1 = "bits:ff800000", 2 = true }
//: expect = { whole = "99 110 49 2", scaled = "-inf" }

//: case a value of another type
//: defines = { count = 0.5 }
//: error = "the constant `count` is i32, and cannot be `0.5`"
