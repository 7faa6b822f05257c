// What a structure inherits is named like its own members, in both languages.
//: files = ["inherited.hlsl", "inherited.ps_5_0.dxbc"]
//: draw.constants = { "lamp.color" = 2, "lamp.range" = 3 }
//: expect.o0 = "2 3"
struct Light { float color; };
struct Lamp : Light { float range; };
Lamp lamp;

float2 main() : SV_Target { return float2(lamp.color, lamp.range); }
