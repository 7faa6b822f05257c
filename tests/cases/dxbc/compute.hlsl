// Every kind of unordered access, from the source and from fxc's bytecode of it. Two groups of
// 4x2 threads cover x from 0 to 7 and y from 0 to 1.
//: files = ["compute.hlsl", "compute.cs_5_0.dxbc"]
//: dispatch.groups = [2]
//: buffer.kept_count.u32 = [0]
//: buffer.kept = { size = 16, counter = "kept_count" }
//: buffer.least.size = 8
//: buffer.typed = { buffer = "least", format = "r32sint" }
//: texture.picture = { format = "rg32uint", size = [2, 1] }
//: expect.totals = "28 60 0xff 7"
//: expect.items = "7.0 0 0xffffffff  11.0 1 0"
//: expect.kept = "5 1 0 0"
//: expect.kept_count = "1"
//: expect.least = "-7 0"
//: expect.picture = "2 1  6 1"
struct Item { float last; uint group; bool is_first; };
RWByteAddressBuffer totals;
RWStructuredBuffer<Item> items;
AppendStructuredBuffer<uint2> kept;
RWBuffer<int> typed;
RWTexture2D<uint2> picture;
groupshared uint sum;
groupshared float2 places[8];

[numthreads(4, 2, 1)]
void main(uint2 id : SV_DispatchThreadID, uint group : SV_GroupID, uint2 local : SV_GroupThreadID,
          uint index : SV_GroupIndex) {
    if (index == 0) sum = 0;
    places[index] = id;
    GroupMemoryBarrierWithGroupSync();
    InterlockedAdd(sum, id.x + 4 * id.y);
    totals.InterlockedOr(8, 1u << id.x);
    totals.InterlockedMax(12, index);
    InterlockedMin(typed[0], -(int)id.x);
    if (all(id == uint2(5, 1))) kept.Append(id);
    AllMemoryBarrierWithGroupSync();
    if (all(local == uint2(2, 1))) {
        totals.Store(4 * group, sum);
        Item item = { dot(places[index + 1], float2(1, 4)), group, group == 0 };
        items[group] = item;
        picture[uint2(group, 0)] += id;
    }
}
