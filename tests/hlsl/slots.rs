//! The registers that resources get. Each expected number is fxc's.

use quadrille::ir::Module;

use super::compile;

fn samplers(module: &Module) -> Vec<(&str, u32)> {
    module.samplers.iter().map(|it| (it.name.as_str(), it.slot.index)).collect()
}

fn textures(module: &Module) -> Vec<(&str, u32)> {
    module.textures.iter().map(|it| (it.name.as_str(), it.slot.index)).collect()
}

#[test]
fn slots_are_those_of_fxc() {
    let module = compile(
        "Texture2D a[2], b[3], c : register(t1); SamplerState s, u[3];
         cbuffer A { float x; } float y; cbuffer B : register(b0) { float z; }
         float4 main() : SV_Target {
             return c.Sample(s, x) + a[1].Sample(u[1], y) + b[2].Load(z);
         }",
    )
    .unwrap();
    let textures = module.textures.iter().map(|it| (it.name.as_str(), it.slot.index));
    let samplers = module.samplers.iter().map(|it| (it.name.as_str(), it.slot.index));
    let buffers = module.buffers.iter().map(|it| (it.name.as_str(), it.slot.index));
    assert!(textures.eq([("c", 1), ("a[1]", 3), ("b[2]", 6)]));
    assert!(samplers.eq([("s", 2), ("u[1]", 1)]));
    assert!(buffers.eq([("A", 2), ("$Globals", 1), ("B", 0)]));
}

#[test]
fn textures_of_legacy_samplers_are_numbered_as_they_are_used() {
    let module = compile(
        "tbuffer T { float4 x; } sampler2D a, b, c[2];
         float4 main() : COLOR { return tex2D(b, x.xy) + tex2D(a, x.zw) + tex2D(c[1], x.xz); }",
    )
    .unwrap();
    let textures = module.textures.iter().map(|it| (it.name.as_str(), it.slot.index));
    assert!(textures.eq([("b", 2), ("a", 3), ("c[1]", 1)]));
    assert_eq!(module.buffers[0].slot.index, 4);
}

#[test]
fn the_variables_with_the_most_samplers_go_first() {
    let module = compile(
        "Texture2D picture; struct Filters { SamplerState spare; SamplerState pair[2]; };
         float4 main(uniform Filters filters, uniform SamplerState last) : SV_Target {
             return picture.Sample(filters.pair[1], 0.25) + picture.Sample(last, 0.75);
         }",
    );
    assert_eq!(samplers(&module.unwrap()), [("filters.pair[1]", 2), ("last", 3)]);

    let module = compile(
        "Texture2D t; struct F { SamplerState spare, pair[2], tail; }; SamplerState g, h[2];
         float4 main(uniform SamplerState l, uniform F f, uniform SamplerState r[3]) : SV_Target {
             return t.Sample(f.pair[0], 0) + t.Sample(l, 1) + t.Sample(r[1], 2) + t.Sample(g, 3)
                 + t.Sample(h[1], 4);
         }",
    );
    let expected = [("f.pair[0]", 1), ("l", 7), ("r[1]", 3), ("g", 6), ("h[1]", 5)];
    assert_eq!(samplers(&module.unwrap()), expected);
}

#[test]
fn unordered_access_views_follow_the_last_colour_target() {
    let module = compile(
        "RWBuffer<float> a, unused, c[2], d, e : register(u4);
         void main(out float4 x : SV_Target0, out float4 y : SV_Target2) {
             x = y = 1; a[0] = 1; c[1][0] = 1; d[0] = 1;
         }",
    );
    assert_eq!(textures(&module.unwrap()), [("a", 3), ("c[1]", 6), ("d", 7)]);

    // fxc refuses this, but a shader for Vulkan need show no other sign of that.
    let early = "RWBuffer<float> a : register(u0); float4 main() : SV_Target { return a[0] = 1; }";
    assert_eq!(textures(&compile(early).unwrap()), [("a", 0)]);
    let vertex = "RWBuffer<float> a; float4 main() : SV_Position { return a[0] = 1; }";
    assert_eq!(textures(&compile(vertex).unwrap()), [("a", 0)]);
}

#[test]
fn what_only_feeds_unread_shared_memory_takes_no_slot() {
    let module = compile(
        "groupshared float kept[4], dropped[4]; Buffer<float> a, b; RWBuffer<float> result;
         [numthreads(4, 1, 1)] void main(uint i : SV_GroupIndex) {
             dropped[i] = a[i]; kept[i] = b[i];
             GroupMemoryBarrierWithGroupSync();
             result[i] = kept[3 - i];
         }",
    );
    assert_eq!(textures(&module.unwrap()), [("b", 0), ("result", 0)]);
}

#[test]
fn only_a_buffer_that_counts_has_a_counter() {
    let module = compile(
        "RWStructuredBuffer<uint> counted, plain;
         [numthreads(1, 1, 1)] void main() {
             counted[counted.IncrementCounter()] = 1;
             plain[0] = 1;
             if (false) plain.IncrementCounter();
         }",
    )
    .unwrap();
    let counters = module.buffers.iter().map(|it| (it.name.as_str(), it.has_counter));
    assert!(counters.eq([("counted", true), ("plain", false)]));
}

#[test]
fn each_space_has_registers_of_its_own() {
    let module = compile(
        "Texture2D a : register(t0, space1), b, c[2] : register(t200, space3);
         float4 main() : SV_Target { return a.Load(0) + b.Load(0) + c[1].Load(0); }",
    )
    .unwrap();
    let slots = module.textures.iter().map(|it| (it.slot.index, it.slot.space));
    assert!(slots.eq([(0, 1), (0, 0), (201, 3)]));
}
