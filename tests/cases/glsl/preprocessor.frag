#version 450
layout(location = 0) out ivec4 color;

//: case conditions are signed, and have every operator
//: defines = { FLAGS = 6 }
#if -1 < 0 && (FLAGS & 2) != 0 && FLAGS % 4 == 1 << 1 && 1 + 2 * 3 == 7 && !MISSING
#  if defined MISSING || !defined(VULKAN)
#    error not this
#  elif __VERSION__ >= 450
void main() { color = ivec4(FLAGS); }
#  else
#    error nor this
#  endif
#endif
//: expect.color = "6 6 6 6"

//: case macros with arguments, pasting and their own names
const int self = 1, n2 = 20, nTWO = 30;
#define self (self + 1)
#define TWO 2
#define JOIN(a, b) a##b
#define EXPANDED(a, b) JOIN(a, b)
#define SUM(a, b) ((a) + \
    (b))
void main() { color = ivec4(self, JOIN(n, TWO), EXPANDED(n, TWO), SUM(SUM(1, TWO), max(3, 4))); }
//: expect.color = "2 30 20 7"

//: case an error directive
//: error = "#error too old"
#error too old

//: case arguments may be empty, and only parentheses group them
#define SIGNED(sign, value) sign value
#define JOIN(a, b, c) a b##c
#define BOTH(a, b) a, b
const int list[] = BOTH({ 3, 4 });
void main() { color = ivec4(SIGNED(, 1), JOIN(-, , 2), list[0], list[1]); }
//: expect.color = "1 -2 3 4"

//: case a line can be continued inside a word
void main() { col\
or = ivec4(1\
2); }
//: expect.color = "12 12 12 12"

//: case a doubled `#` among skipped lines
#if 0
##else
void main() { color = ivec4(1); }
#endif
//: expect.color = "1 1 1 1"
