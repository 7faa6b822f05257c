// Compute shaders and unordered access. The values follow from the data and from Direct3D's rules.
//: dispatch.constants = {}
//: buffer.result.u32 = [9, 9, 9, 9]
#define ALONE [numthreads(1, 1, 1)] void main()
RWStructuredBuffer<uint> result;

//: case every ID of one thread in one group
//: dispatch.groups = [2, 3, 2]
//: expect.result = "593 121 211 14"
uint digits(uint3 id) { return id.x * 100 + id.y * 10 + id.z; }
[numthreads(3, 4, 2)]
void main(uint3 global : SV_DispatchThreadID, uint3 group : SV_GroupID,
          uint3 local : SV_GroupThreadID, uint index : SV_GroupIndex) {
    if (any(global != uint3(5, 9, 3))) return;
    result[0] = digits(global);
    result[1] = digits(group);
    result[2] = digits(local);
    result[3] = index - 3;
}

//: case an ID can be narrow, signed, in a structure, and asked for twice
//: expect.result = "0 1 11 12"
struct Ids { int2 both : SV_GroupThreadID; uint x : SV_GroupThreadID; };
[numthreads(2, 2, 1)]
void main(Ids ids) { result[ids.both.y * 2 + ids.x] = ids.both.x + 11 * ids.both.y; }

//: case a sum in shared memory, with a barrier in a loop
//: dispatch.groups = [2]
//: expect.result = "2016 6112 9 9"
groupshared uint sums[64];
[numthreads(64, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint i : SV_GroupIndex, uint group : SV_GroupID) {
    sums[i] = id;
    for (uint step = 32; step > 0; step /= 2) {
        GroupMemoryBarrierWithGroupSync();
        if (i < step) sums[i] += sums[i + step];
    }
    if (i == 0) result[group] = sums[0];
}

//: case shared structures, matrices and bools, through inout and a method
//: expect.result = "13 12 11 10"
struct Cell { bool set; uint2x2 m; void mark() { set = true; } };
groupshared Cell cells[2][2];
void add(inout uint sum, uint more) { sum += more; }
[numthreads(4, 1, 1)]
void main(uint i : SV_GroupIndex) {
    cells[i / 2][i % 2].m[i / 2][i % 2] = i;
    add(cells[i / 2][i % 2].m[i / 2][i % 2], 10);
    cells[i / 2][i % 2].mark();
    AllMemoryBarrierWithGroupSync();
    uint j = 3 - i;
    Cell other = cells[j / 2][j % 2];
    result[i] = other.set ? other.m[j / 2][j % 2] : 0;
}

//: case threads write different components of one shared vector
//: expect.result = "1 2 3 4"
groupshared uint4 parts;
[numthreads(4, 1, 1)]
void main(uint i : SV_GroupIndex) {
    parts[i] = i + 1;
    GroupMemoryBarrierWithGroupSync();
    result[i] = parts[i];
}

//: case a barrier for the device shows a thread what another wrote to a view
//: buffer.passed.size = 256
//: expect.result = "63 62 61 60"
globallycoherent RWStructuredBuffer<uint> passed;
[numthreads(64, 1, 1)]
void main(uint i : SV_GroupIndex) {
    passed[i] = i;
    DeviceMemoryBarrier();
    GroupMemoryBarrier();
    DeviceMemoryBarrierWithGroupSync();
    result[i] = passed[63 - i];
}

//: case a read sees the writes before it, and not those after
//: expect.result = "2 9 1 9"
ALONE { uint before = result[0]; result[0] = 1; uint between = result[0]++; result[1] = before; result[2] = between; }

//: case far out of range, an element does not wrap back
//: buffer.rows.u32 = [1, 2, 3, 4]
//: expect.rows = "1 2 3 4"
//: expect.result = "0 9 9 9"
struct Row { uint words[4]; };
RWStructuredBuffer<Row> rows;
[numthreads(1, 1, 1)]
void main(uint zero : SV_GroupIndex) {
    rows[zero + 0x40000000].words[zero] = 7;
    result[0] = rows[zero + 0x40000000].words[zero];
}

//: case a structure is stored tightly, by column, with all ones for true
//: buffer.items.size = 56
//: expect.items = "0 0 0 0 0 0 0  0xffffffff 1 3 2 4 6 5"
struct Item { bool flag; uint2x2 m; uint2 pair; };
RWStructuredBuffer<Item> items;
ALONE { Item item = { true, 1, 2, 3, 4, 0, 0 }; items[1] = item; items[1].pair.yx = uint2(5, 6); }

//: case a raw buffer stores words at bytes, converts floats, and drops what passes its end
//: buffer.raw.size = 32
//: expect.raw = "2 3 4 4 4 0x3f800000 5 6"
RWByteAddressBuffer raw;
ALONE {
    raw.Store2(0, float2(2.5, 3));
    raw.Store3(9, raw.Load(0) * 2);
    raw.Store<float>(20, 1);
    raw.Store4(24, uint4(5, 6, 7, 8));
}

//: case atomics give the old word
//: buffer.words.u32 = [12, 12, 12, 12, 12, 12, 12, 12]
//: expect.words = "17 4 13 9 5 5 12 1"
//: expect.result = "12 12 12 12"
RWStructuredBuffer<uint> words;
ALONE {
    InterlockedAdd(words[0], 5, result[0]);
    InterlockedAnd(words[1], 5);
    InterlockedOr(words[2], 5);
    InterlockedXor(words[3], 5);
    InterlockedExchange(words[4], 5, result[1]);
    InterlockedCompareExchange(words[5], 12, 5, result[2]);
    InterlockedCompareExchange(words[6], 11, 5, result[3]);
    InterlockedCompareStore(words[7], 12, 1);
}

//: case one unsigned side makes a minimum unsigned, and in a raw buffer the value decides
//: buffer.ints.u32 = [5, 5]
//: buffer.raw.u32 = [5, 5, 5]
//: expect.ints = "0xffffffff 5"
//: expect.raw = "0xffffffff 5 0xffffffff"
//: expect.result = "9 9 9 9"
RWStructuredBuffer<int> ints;
RWByteAddressBuffer raw;
ALONE {
    InterlockedMin(ints[0], -1);
    InterlockedMin(ints[1], 0xffffffffu);
    InterlockedMin(result[0], -1);
    raw.InterlockedMin(0, -1);
    raw.InterlockedMin(4, 0xffffffffu);
    raw.InterlockedMax(8, 0xffffffffu);
}

//: case floats are exchanged as they are
//: buffer.raw.u32 = [0x40400000]
//: expect.raw = "0x3f000000"
//: expect.result = "3 9 9 9"
RWByteAddressBuffer raw;
ALONE { float old; raw.InterlockedExchange(0, 0.5, old); result[0] = old; }

//: case all threads of all groups add
//: dispatch.groups = [5]
//: expect.result = "24759 508 9 9"
groupshared uint total;
[numthreads(100, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint i : SV_GroupIndex) {
    if (i == 0) total = 0;
    GroupMemoryBarrierWithGroupSync();
    InterlockedAdd(total, i);
    InterlockedMax(result[1], id + 9);
    GroupMemoryBarrierWithGroupSync();
    if (i == 0) InterlockedAdd(result[0], total);
}

//: case a counter gives its value before it grows, and after it shrinks
//: buffer.count.u32 = [5]
//: buffer.counted = { size = 4, counter = "count" }
//: expect.result = "5 6 6 9"
//: expect.count = "6"
RWStructuredBuffer<uint> counted;
ALONE {
    result[0] = counted.IncrementCounter();
    result[1] = counted.IncrementCounter();
    result[2] = counted.DecrementCounter();
}

//: case what is consumed from the end of one buffer is appended to another
//: buffer.left.u32 = [3]
//: buffer.made.u32 = [1]
//: buffer.from = { u32 = [1, 2, 3, 4, 5, 6], counter = "left" }
//: buffer.to = { size = 24, counter = "made" }
//: expect.to = "0 0 6 5 4 3"
//: expect.left = "1"
//: expect.made = "3"
ConsumeStructuredBuffer<uint2> from;
AppendStructuredBuffer<uint2> to;
void move(AppendStructuredBuffer<uint2> target) { target.Append(from.Consume().yx); }
ALONE { move(to); move(to); }

//: case texels are written, read back, changed and measured
//: texture.picture = { format = "rg32float", size = [3, 2] }
//: expect.picture = "0 0  0 0  0 0   0 0  0 0  3 5"
//: expect.result = "3 2 2 9"
RWTexture2D<float2> picture;
ALONE {
    picture.GetDimensions(result[0], result[1]);
    picture[uint2(2, 1)] = float2(1, 2);
    result[2] = picture.Load(int2(2, 1)).y;
    picture[uint2(2, 1)] += float2(2, 3);
    picture[uint2(3, 0)] = 7;
}

//: case a channel that the type lacks gets the first component
//: texture.picture = { format = "rgba8unorm", size = [1, 1] }
//: expect.picture = "255 0 51 255"
RWTexture2D<unorm float3> picture;
ALONE { picture[uint2(0, 0)] = float3(2, -1, 0.2); }

//: case typed buffers and volumes take atomics
//: buffer.words.u32 = [1, 2]
//: buffer.typed = { buffer = "words", format = "r32uint" }
//: texture.volume = { format = "r32sint", size = [1, 1, 2], dimension = "3d" }
//: expect.words = "1 8"
//: expect.volume = "0 -3"
RWBuffer<uint> typed;
RWTexture3D<int> volume;
[numthreads(4, 1, 1)]
void main(uint i : SV_GroupIndex) {
    InterlockedAdd(typed[1], i);
    InterlockedMin(volume[uint3(0, 0, 1)], -(int)i);
}

//: case each thread chooses the buffer that it writes
//: buffer.other.u32 = [9, 9, 9, 9]
//: dispatch.bind = { "both[0]" = "result", "both[1]" = "other" }
//: expect.result = "0 9 9 3"
//: expect.other = "9 1 9 9"
RWStructuredBuffer<uint> both[2];
[numthreads(4, 1, 1)]
void main(uint i : SV_GroupIndex) { both[i % 3][i] = i; }

//: case for Vulkan, a part of a texel is written, and returned threads are not waited for
//: texture.picture = { format = "rg32float", size = [1, 1], f32 = [1, 2] }
//: expect.picture = "1 5"
[[vk::image_format("rg32f")]] RWTexture2D<float2> picture;
[numthreads(8, 1, 1)]
void main(uint i : SV_GroupIndex) {
    if (i > 0) return;
    GroupMemoryBarrierWithGroupSync();
    picture[uint2(0, 0)].y = 5;
}

//: case model 4 computes
//: profile = "cs_4_0"
//: expect.result = "3 2 1 0"
groupshared uint ids[4];
[numthreads(4, 1, 1)]
void main(uint i : SV_GroupIndex) { ids[i] = i; GroupMemoryBarrierWithGroupSync(); result[i] = ids[3 - i]; }
