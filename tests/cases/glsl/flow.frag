#version 450
//: files = ["flow.frag", "../spirv/flow.spv", "../spirv/flow.opt.spv"]
// Control flow and side effects.
layout(location = 0) flat in int n;
layout(location = 0) out ivec4 flow;
layout(location = 1) out ivec4 data;

int calls = n * 100;
const int table[][3] = { { 1, 2, 3 }, { 4, 5, 6 } };
struct Pair { int a; vec2 b; };

bool count() { calls++; return true; }
void split(in int whole, out int half_, inout int sum) { half_ = whole / 2; sum += whole; }

void main() {
    bool either = n > 1 && count() || n == 0 && count();
    int i = 0, odd = 0;
    do {
        if (++i % 2 == 0) continue;
        odd += i;
    } while (i < n);
    int path = 0;
    switch (n) {
        case 0: path += 1;
        default: path += 10;
        case 2: path += 100; break;
        case 4: path += 1000;
    }
    flow = ivec4(calls, odd, path, either);

    const int size = 2;
    int parts[size], sum = 1;
    parts[0] = 0;
    split(n, parts[1], sum);
    data = ivec4(table[n & 1][2], parts[1] + sum, ivec2(n > 1).y, Pair(n, vec2(1)).a == 2);
}
//| v0 | o0          o1
//| 0  | 1 1 111 1    3 1 0 0
//| 1  | 100 1 110 0  6 2 0 0
//| 2  | 201 1 100 1  3 4 1 1
//| 4  | 401 4 1000 1 3 7 1 0
