//! The interface of a shader that has `[[vk::...]]` attributes, by DXC's rules for SPIR-V.

use quadrille::ir::{Binding, Buffer, Port, SystemValue};

use super::compile;

fn offsets(buffer: &Buffer) -> Vec<u32> {
    buffer.members.iter().map(|member| member.offset).collect()
}

fn bindings(ports: &[Port]) -> Vec<Binding> {
    ports.iter().map(|port| port.binding).collect()
}

fn register(register: u32) -> Binding {
    Binding::Register { register, component: 0 }
}

#[test]
fn all_classes_share_bindings_and_an_array_has_one() {
    let module = compile(
        "Texture2D unused, pictures[3]; SamplerState smooth : register(s2);
         cbuffer Tint { float4 tint; } [[vk::binding(1, 2)]] Texture2D named : register(t7);
         struct Push { float gain; }; [[vk::push_constant]] Push push;
         float4 main() : SV_Target {
             return pictures[2].Sample(smooth, 0) * named.Load(0) * tint * push.gain;
         }",
    )
    .unwrap();
    let textures = module.textures.iter().map(|it| (it.slot.index, it.slot.space, it.element));
    assert!(textures.eq([(1, 0, 2), (1, 2, 0)]));
    assert_eq!(module.samplers[0].slot.index, 2);
    let buffers = module.buffers.iter().map(|it| (it.name.as_str(), it.slot.index, it.slot.space));
    assert!(buffers.eq([("Tint", 3, 0), ("push", 0, u32::MAX)]));
}

#[test]
fn buffers_are_laid_out_as_in_spir_v() {
    let module = compile(
        "struct Data { float a; float3 b; float c[2]; float d; float2x2 e; float2 f; float3 g; };
         ConstantBuffer<Data> uniforms; [[vk::push_constant]] Data push; StructuredBuffer<Data> list;
         struct Late { [[vk::offset(64)]] float a; float b; }; ConstantBuffer<Late> late;
         float main() : SV_Target { return uniforms.a + push.a + list[0].a + late.b; }",
    )
    .unwrap();
    let [uniforms, push, list, late] = &module.buffers[..] else { panic!("{module}") };
    assert_eq!(offsets(uniforms), [0, 4, 16, 48, 64, 96, 112]);
    assert_eq!(offsets(push), [0, 4, 16, 24, 32, 48, 64]);
    assert_eq!((offsets(list), list.size), (offsets(push), 80));
    assert_eq!(offsets(late), [64, 68]);
}

#[test]
fn locations_name_registers_and_count_through_a_value() {
    let module = compile(
        "struct Out {
             float4 position : SV_Position;
             [[vk::location(5)]] float pair[2] : A;
             [[vk::builtin(\"PointSize\")]] float size : PSIZE;
             [[vk::location(1)]] float last : B;
         };
         Out main([[vk::location(3)]] float2x2 turn : A, [[vk::location(0)]] float x : A,
                  int vertex : SV_VertexID, [[vk::builtin(\"DrawIndex\")]] uint draw : D) {
             return (Out)(turn._22 + x + vertex + draw);
         }",
    )
    .unwrap();
    let [position, size, vertex, draw] = {
        use SystemValue::*;
        [Position, PointSize, VertexIndex, DrawIndex].map(Binding::System)
    };
    assert_eq!(bindings(&module.inputs), [register(3), register(4), register(0), vertex, draw]);
    assert_eq!(bindings(&module.outputs), [position, register(5), register(6), size, register(1)]);
    assert!(module.outputs.iter().all(|port| port.semantic.is_none()));
}

#[test]
fn the_second_source_of_blending_is_the_second_colour() {
    let module = compile(
        "void main([[vk::location(0), vk::index(1)]] out float4 weight : SV_Target0,
                   [[vk::location(0)]] [[vk::index(0)]] out float4 colour : SV_Target1) {
             weight = colour = 1;
         }",
    );
    assert_eq!(bindings(&module.unwrap().outputs), [register(1), register(0)]);
}
