// Code that was copied from a web page is indented with U+00A0.
//: files = ["pasted.frag", "include/pasted.hlsl"]
//: expect.o0 = "1 1 1 1"
out vec4 color;
void main() {
  color = vec4(1);
}
