// Unordered access from pixel shaders. The values follow from Direct3D's rules.
//: buffer.result.u32 = [9, 9, 9, 9]
RWStructuredBuffer<uint> result;

//: case a pixel shader writes until it discards, and its helpers never do
//: size = [3, 1]
//: expect.result = "12 11 9 9"
float main(float4 position : SV_Position) : SV_Target {
    InterlockedAdd(result[0], 1);
    if (position.x < 1) discard;
    InterlockedAdd(result[1], 1);
    return ddx(position.x);
}

//: case a view is bound by the register after the last target
//: buffer.other.u32 = [0]
//: draw.bind = { u2 = "other" }
//: expect.other = "5"
RWByteAddressBuffer unnamed;
float main() : SV_Target1 { unnamed.Store(0, 5); DeviceMemoryBarrier(); return 1; }

//: case no view in a pixel shader of model 4
//: profile = "ps_4_1"
//: error = "`result` passes the limit of 0 `u` registers"
void main() { result[0] = 1; }

//: case a pixel shader has no group
//: error = "only a compute shader has a group"
void main() { result[0] = 1; GroupMemoryBarrierWithGroupSync(); result[1] = 1; }

//: case a pixel shader shares no memory
//: error = "`x` is `groupshared`, so only a compute shader can use it"
groupshared float x;
float main() : SV_Target { return x; }
