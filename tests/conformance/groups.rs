//! Bind groups: slots and spaces, dynamic offsets and arrays.

use quadrille::*;

use super::commands::*;
use super::harness::*;

fn word(value: u32) -> Buffer {
    Buffer::new(&[value]).unwrap()
}

#[test]
fn a_group_serves_its_own_space_and_class_of_register() {
    let declarations = format!(
        "cbuffer A @b1 {{ a: u32 }} raw_buffer B @t1 {{ b: u32 }} cbuffer C @b1 space 3 {{ c: u32 }} {MEMORY}"
    );
    let pipeline = compute(1, &declarations, "note(a * 100 + B.b * 10 + c);");
    for renderer in renderers() {
        let memory = zeros(4);
        let first =
            BindGroup::builder(0).bind(Register::B(1), &word(1)).bind(Register::T(1), &word(2));
        let first = first.bind(Register::U(1), &memory).build().unwrap();
        let [third, later] =
            [3, 4].map(|it| BindGroup::builder(3).bind(1, &word(it)).build().unwrap());
        let named = word(5);
        let dispatch = Dispatch::new(&pipeline, [1; 3]).group(&first, &[]).group(&third, &[]);
        run_dispatch(&renderer, dispatch.clone());
        run_dispatch(&renderer, dispatch.clone().group(&later, &[]));
        run_dispatch(&renderer, dispatch.bind("C", &named).group(&later, &[]));
        assert_eq!(notes(&words(&memory)), [123, 124, 125]);
    }
}

#[test]
fn dynamic_offsets_move_windows_that_bound_reads_and_writes() {
    let declarations = format!("cbuffer Step @b0 {{ step: u32, beyond: u32 }} {MEMORY}");
    let pipeline = compute(4, &declarations, "memory.words[id.x] += step + beyond;");
    let steps = Buffer::new(&[1u32, 20, 300]).unwrap();
    for renderer in renderers() {
        let memory = zeros(6);
        // The offsets follow the calls, not the slots.
        let group =
            BindGroup::builder(0).bind_dynamic(Register::U(1), 0, &memory.slice(4..).unwrap(), 8);
        let group = group.bind_dynamic(Register::B(0), 0, &steps, 4).build().unwrap();
        for offsets in [[0, 0], [4, 4], [12, 8]] {
            run_dispatch(&renderer, Dispatch::new(&pipeline, [1; 3]).group(&group, &offsets));
        }
        assert_eq!(words(&memory), [0, 1, 21, 20, 300, 300]);
    }
}

#[test]
fn draws_of_one_pass_have_their_own_offsets() {
    let mesh = Mesh::covering(shaded("cbuffer Tint @b0 { tint: f32 }", "color = tint;"));
    let tints = Buffer::shared_from(&[1f32, 2.0, 3.0]).unwrap();
    let group = BindGroup::builder(0).bind_dynamic(0, 0, &tints, 4).build().unwrap();
    let offsets = [[8], [0], [4]];
    let draws =
        [0, 1, 2].map(|x| mesh.draw().group(&group, &offsets[x]).scissor([x as u32, 0, 1, 1]));
    assert_eq!(Canvas::new(3, 1).draw(&draws).picture(), "312");
}

/// Runs three invocations that each write a word from the elements of their own number.
#[track_caller]
fn check_arrays(shader: &Shader, [buffers, textures, samplers, output]: [Register; 4]) {
    let pipeline = ComputePipeline::new(shader).unwrap();
    let mut group = BindGroup::builder(0);
    for (element, mode) in
        (0..).zip([AddressMode::Repeat, AddressMode::ClampToEdge, AddressMode::Repeat])
    {
        let values = [10.0, 20.0].map(|value| value + element as f32);
        group = group
            .bind_element(buffers, element, &word(100 * (element + 1)))
            .bind_element(textures, element, &picture(Format::R32Float, [2, 1], &values))
            .bind_element(samplers, element, &Sampler::default().address(mode));
    }
    for renderer in renderers() {
        let memory = zeros(3);
        let group = group.clone().bind(output, &memory).build().unwrap();
        run_dispatch(&renderer, Dispatch::new(&pipeline, [1; 3]).group(&group, &[]));
        assert_eq!(words(&memory), [110, 221, 312]);
    }
}

#[test]
#[cfg(feature = "hlsl")]
fn the_elements_of_an_array_take_one_register_each() {
    let source =
        "ByteAddressBuffer buffers[3] : register(t0); Texture2D<float> textures[3] : register(t3);
        SamplerState samplers[3] : register(s1); RWByteAddressBuffer memory : register(u0);
        [numthreads(3, 1, 1)] void main(uint n : SV_GroupIndex) {
            float value = textures[n].SampleLevel(samplers[n], 1.25, 0);
            memory.Store(4 * n, buffers[n].Load(0) + uint(value));
        }";
    let shader = Shader::from_hlsl(source, "main", "cs_5_0").unwrap();
    check_arrays(&shader, [Register::T(0), Register::T(3), Register::S(1), Register::U(0)]);
}

#[test]
#[cfg(feature = "wgsl")]
fn the_elements_of_an_array_share_one_binding() {
    let source = "enable wgpu_binding_array;
        struct Word { value: u32 }
        @group(0) @binding(0) var<storage> buffers: binding_array<Word, 3>;
        @group(0) @binding(1) var textures: binding_array<texture_2d<f32>, 3>;
        @group(0) @binding(2) var samplers: binding_array<sampler, 3>;
        @group(0) @binding(3) var<storage, read_write> memory: array<u32>;
        @compute @workgroup_size(3) fn main(@builtin(local_invocation_index) n: u32) {
            let value = textureSampleLevel(textures[n], samplers[n], vec2f(1.25), 0.0).x;
            memory[n] = buffers[n].value + u32(value);
        }";
    check_arrays(&Shader::from_wgsl(source, "main").unwrap(), [0, 1, 2, 3].map(Register::Binding));
}
