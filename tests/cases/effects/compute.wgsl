// WGSL's compute language. The expected values follow from the specification.
@group(0) @binding(0) var<storage, read_write> out: array<u32>;

//: case every ID of one invocation
//: dispatch.groups = [2, 3, 4]
//: expect.out = "547 123 201 8 234"
fn digits(id: vec3u) -> u32 { return dot(id, vec3u(100, 10, 1)); }
struct Ids { @builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) count: vec3u }
@compute @workgroup_size(3, 2, 2)
fn main(
    @builtin(global_invocation_id) global: vec3u,
    @builtin(local_invocation_id) local: vec3u,
    @builtin(local_invocation_index) index: u32,
    ids: Ids,
) {
    if digits(global) != 547 { return; }
    out[0] = digits(global);
    out[1] = digits(ids.group);
    out[2] = digits(local);
    out[3] = index;
    out[4] = digits(ids.count);
}

//: case writes and reads out of range
//: expect.out = "0 10 11 0"
//: buffer.data.u32 = [10, 11]
@group(0) @binding(1) var<storage> data: array<u32>;
@compute @workgroup_size(7) fn main(@builtin(local_invocation_index) i: u32) {
    out[i] = data[i32(i) - 1];
    out[-1 - i32(i)] = 9;
}

//: case a structure is written without its padding
//: buffer.items.u32 = [9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9]
//: expect.items = "1 9 9 9   2.0 3.0 4.0 9   5.0 6.0 7.0 8.0   -1 -2 9 9"
struct Item { tag: u32, place: vec3f, turn: mat2x2f, list: array<i32, 2> }
@group(0) @binding(1) var<storage, read_write> items: array<Item>;
@compute @workgroup_size(1) fn main() {
    items[0] = Item(1, vec3(2, 3, 4), mat2x2(5, 6, 7, 8), array(-1, -2));
}

//: case each invocation writes one component
//: expect.both = "0 1 2 3   0.0 1.0 10.0 11.0"
struct Both { vector: vec4u, matrix: mat2x2f }
@group(0) @binding(1) var<storage, read_write> both: Both;
@compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {
    both.vector[i] = i;
    both.matrix[i / 2][i % 2] = f32(i / 2 * 10 + i % 2);
}

//: case a copy is not changed by a later write
//: buffer.pair.u32 = [1, 2, 3, 4]
//: expect.pair = "3 4 1 2"
@group(0) @binding(1) var<storage, read_write> pair: array<array<u32, 2>, 2>;
@compute @workgroup_size(1) fn main() {
    let first = pair[0];
    pair[0] = pair[1];
    pair[1] = first;
}

//: case arrayLength counts whole elements after the header
//: buffer.list.size = 76
//: expect.out = "3 2"
struct List { count: u32, items: array<vec3f> }
@group(0) @binding(1) var<storage> list: List;
@compute @workgroup_size(1) fn main() {
    out[0] = arrayLength(&list.items);
    out[1] = arrayLength(&out);
}

//: case every atomic
//: buffer.words.i32 = [12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12]
//: expect.words = "6 18 8 -2 -10 -6 12 -6 -6 12 -6 12 -6"
//: expect.out = "96 12 1 12 0 -6"
struct Words { signed: array<atomic<i32>, 11>, unsigned: array<atomic<u32>, 2> }
@group(0) @binding(1) var<storage, read_write> words: Words;
@compute @workgroup_size(1) fn main() {
    let w = &words.signed;
    out[0] = u32(atomicAdd(&w[0], -6) + atomicSub(&w[1], -6) + atomicAnd(&w[2], -6)
        + atomicOr(&w[3], -6) + atomicXor(&w[4], -6) + atomicMin(&w[5], -6)
        + atomicMax(&w[6], -6) + atomicExchange(&w[7], -6));
    let won = atomicCompareExchangeWeak(&w[8], 12, -6);
    let lost = atomicCompareExchangeWeak(&w[9], 13, -6);
    out[1] = u32(won.old_value);
    out[2] = u32(won.exchanged);
    out[3] = u32(lost.old_value);
    out[4] = u32(lost.exchanged);
    atomicStore(&w[10], -6);
    out[5] = u32(atomicLoad(&w[10]));
    atomicMin(&words.unsigned[0], 0xfffffffa);
    atomicMax(&words.unsigned[1], 0xfffffffa);
}

//: case an atomic's result is seen in a continuing block
//: expect.count = "4"
@group(0) @binding(1) var<storage, read_write> count: atomic<u32>;
@compute @workgroup_size(1) fn main() {
    loop {
        let old = atomicAdd(&count, 1);
        continuing { break if old == 3; }
    }
}

//: case workgroup memory starts as zero, and can hold bools
//: dispatch.groups = [2]
//: expect.out = "0 110 201 110 0 110 201 110"
struct Mixed { first: bool, number: u32, pair: vec2<bool> }
var<workgroup> mixed: array<Mixed, 4>;
@compute @workgroup_size(4)
fn main(@builtin(local_invocation_index) i: u32, @builtin(global_invocation_id) id: vec3u) {
    if i < 3 { mixed[i + 1] = Mixed(i % 2 == 0, mixed[0].number + i % 2 + 1, vec2(true, i == 1)); }
    workgroupBarrier();
    let own = mixed[i];
    out[id.x] = own.number * 100 + u32(own.first) * 10 + u32(own.pair.y);
}

//: case a tile is turned over, through a function with a barrier
//: expect.out = "0 3 6 1 4 7 2 5 8"
var<workgroup> tile: array<array<u32, 3>, 3>;
fn turned(at: vec2u, value: u32) -> u32 {
    tile[at.y][at.x] = value;
    workgroupBarrier();
    return tile[at.x][at.y];
}
@compute @workgroup_size(3, 3)
fn main(@builtin(local_invocation_id) at: vec3u, @builtin(local_invocation_index) i: u32) {
    out[i] = turned(at.xy, i);
}

//: case workgroupUniformLoad waits before and after it reads
//: expect.out = "3 4950"
var<workgroup> turns: u32;
var<workgroup> sum: atomic<u32>;
@compute @workgroup_size(100) fn main(@builtin(local_invocation_index) i: u32) {
    if i == 99 { turns = 3; }
    let count = workgroupUniformLoad(&turns);
    if i == 0 { turns = 0; }
    for (var turn = 0u; turn < count; turn++) {
        if i % 3 == turn { atomicAdd(&sum, i); }
        storageBarrier();
    }
    if i == 50 { out[0] = count; out[1] = atomicLoad(&sum); }
}

//: case overrides in the sizes of a workgroup and of an array
//: defines = { width = 3, 7 = 2 }
//: expect.out = "5 4 3 2 1 0 0"
override width: u32;
@id(7) override height = 1;
override count = width * u32(height);
var<workgroup> near: array<u32, count + 1>;
@compute @workgroup_size(width, u32(max(height, 1))) fn main(@builtin(local_invocation_index) i: u32) {
    near[i + 1] = i;
    workgroupBarrier();
    out[i] = near[count - i];
}

//: case storage textures
//: texture.picture = { format = "rgba8unorm", size = [2, 1] }
//: texture.layers = { format = "r32sint", dimension = "2d-array", size = [1, 1, 2], i32 = [5, 6] }
//: texture.most = { format = "r32uint", size = [1, 1] }
//: expect = { picture = "0 51 255 0  255 51 255 0", layers = "-5 -6", most = "2", out = "2 2" }
@group(0) @binding(1) var picture: texture_storage_2d<rgba8unorm, write>;
@group(0) @binding(2) var layers: texture_storage_2d_array<r32sint, read_write>;
@group(0) @binding(3) var most: texture_storage_2d<r32uint, atomic>;
fn negate(texture: texture_storage_2d_array<r32sint, read_write>, layer: u32) {
    textureStore(texture, vec2i(), layer, -textureLoad(texture, vec2i(), layer));
}
@compute @workgroup_size(3) fn main(@builtin(local_invocation_index) i: u32) {
    textureStore(picture, vec2(i, 0), vec4(f32(i), 0.2, 2, -1));
    negate(layers, i);
    textureBarrier();
    textureAtomicMax(most, vec2u(), i);
    out[0] = textureDimensions(picture).x;
    out[1] = textureNumLayers(layers);
}
