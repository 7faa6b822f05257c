#version 450
// Arrays that are long enough to be copied by loops, and a constant one that is indexed.
//: files = ["copies.spv", "copies.opt.spv"]
struct Pair { int low; ivec2 high; };
layout(location = 0) flat in int at;
layout(location = 1) in vec2 corners[2];
layout(location = 0) out ivec4 found;
const int primes[5] = int[](2, 3, 5, 7, 11);

void main() {
    Pair first[40];
    for (int i = 0; i < 40; i++) {
        first[i] = Pair(i, ivec2(2 * i, 3 * i));
    }
    Pair second[40] = first;
    first[at].high[at & 1] = -1;
    found = ivec4(first[at].high.x + second[at].low, second[at].high.y, primes[at % 5], corners[at & 1].y);
}
//| at v1  v2  | found
//| 0  1 2 3 4 | -1  0   2  2
//| 39 1 2 3 4 | 117 117 11 4
//| 22 1 2 3 4 | 21  66  5  2
