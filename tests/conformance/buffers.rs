//! Shared buffers and slices in every role. No role can reach the bytes around its slice.

use bytemuck::Pod;
use quadrille::*;

use super::commands::*;
use super::harness::*;

const FENCE: u8 = 0x5a;

/// A slice of a shared buffer, with other bytes on both sides.
struct Fenced {
    whole: Buffer,
    slice: Buffer,
    start: usize,
}

impl Fenced {
    fn new<T: Pod>(start: usize, data: &[T]) -> Self {
        let size = size_of_val(data);
        let whole = Buffer::shared_from(&vec![FENCE; start + size + 256]).unwrap();
        let slice = whole.slice(start..start + size).unwrap();
        slice.write(0, data).unwrap();
        Self { whole, slice, start }
    }

    /// The slice's bytes, once those around it are seen to be as they were.
    #[track_caller]
    fn read<T: Pod>(&self) -> Vec<T> {
        let mut around = self.whole.read().unwrap();
        let own: Vec<u8> = around.drain(self.start..self.start + self.slice.size()).collect();
        assert!(around.iter().all(|&byte| byte == FENCE), "{around:?}");
        bytemuck::pod_collect_to_vec(&own)
    }
}

#[test]
fn a_shared_buffer_is_read_when_a_command_runs_and_another_when_it_is_recorded() {
    let declarations =
        format!("cbuffer Early @b0 {{ early: u32 }} cbuffer Late @b1 {{ late: u32 }} {MEMORY}");
    let pipeline = compute(1, &declarations, "note(early * 10 + late);");
    for renderer in renderers() {
        let early = Buffer::new(&[1u32]).unwrap();
        let late = Buffer::shared_from(&[1u32]).unwrap();
        let memory = zeros(3);
        let dispatch = Dispatch::new(&pipeline, [1; 3]).bind("memory", &memory);
        let commands =
            list(|list| list.dispatch(dispatch.bind("Early", &early).bind("Late", &late)));
        let address = late.as_ptr();
        for value in [2u32, 3] {
            early.write(0, &[value]).unwrap();
            late.write(0, &[value]).unwrap();
            renderer.submit(&commands).unwrap();
        }
        assert_eq!(notes(&words(&memory)), [12, 13]);
        assert!(address.is_some() && late.as_ptr() == address && early.as_ptr().is_none());
    }
}

#[test]
fn reads_end_with_the_slice() {
    // Indices that are consecutive, equal in all lanes, scattered, constant and negative.
    let reads = [
        ("raw_buffer source @t0 { all: [u32] }", "source.all[id.x]", [1, 2, 3, 4, 5, 0, 0, 0]),
        ("raw_buffer source @u0 { all: [u32] }", "source.all[7 - id.x]", [0, 0, 0, 5, 4, 3, 2, 1]),
        ("raw_buffer source @t0 { all: [u32] }", "source.all[id.x - 2]", [0, 0, 1, 2, 3, 4, 5, 0]),
        ("raw_buffer source @t0 { all: [u32] }", "source.all[id.y + 5]", [0; 8]),
        (
            "raw_buffer source @t0 { all: [u32] }",
            "source.all[id.x << 30]",
            [1, 0, 0, 0, 1, 0, 0, 0],
        ),
        ("raw_buffer source @t0 { all: [u32x4] }", "source.all[id.x].x", [1, 5, 0, 0, 0, 0, 0, 0]),
        ("raw_buffer source @t0 { all: [u32] }", "buffer_size(source)", [20; 8]),
        (
            "structured_buffer source @t0 { a: u32, b: u32 }",
            "source[id.x].b",
            [2, 4, 0, 0, 0, 0, 0, 0],
        ),
        ("cbuffer source @b0 { rows: [u32x4; 8] }", "rows[id.x].x", [1, 5, 0, 0, 0, 0, 0, 0]),
        ("cbuffer source @b0 { rows: [u32x4; 8] }", "rows[1].x + rows[1].y + rows[2].x", [5; 8]),
    ];
    let source = Fenced::new(12, &[1u32, 2, 3, 4, 5]);
    for (declaration, read, expected) in reads {
        let pipeline = compute(
            8,
            &format!("{declaration} {MEMORY}"),
            &format!("memory.words[id.x] = {read};"),
        );
        for renderer in renderers() {
            let memory = zeros(8);
            let dispatch = Dispatch::new(&pipeline, [1; 3]).bind("memory", &memory);
            run_dispatch(&renderer, dispatch.bind("source", &source.slice));
            assert_eq!(words(&memory), expected, "{read}");
        }
    }
}

#[test]
fn writes_end_with_the_slice() {
    let writes = [
        ("memory.words[id.x] = id.x + 1;", [1, 2, 3, 4, 5]),
        ("memory.words[id.x - 2] = id.x;", [2, 3, 4, 5, 6]),
        ("memory.words[id.y + 5] = 9; memory.words[5] = 9;", [0; 5]),
        ("if id.x > 0 { memory.words[id.x << 26] = 9; }", [0; 5]),
        ("write(memory, 0, id.x, 16, u32x4(1, 2, 3, 4) + id.x * 10);", [1, 2, 3, 4, 11]),
        ("atomic_add(memory.words[id.x % 8 - 1], 1);", [5; 5]),
        ("atomic_add(memory.words[0], atomic_exchange(memory.words[5 + id.x], 1));", [0; 5]),
    ];
    for (write, expected) in writes {
        let pipeline = compute(40, MEMORY, write);
        for renderer in renderers() {
            let memory = Fenced::new(68, &[0u32; 5]);
            run_dispatch(&renderer, Dispatch::new(&pipeline, [1; 3]).bind("memory", &memory.slice));
            assert_eq!(memory.read::<u32>(), expected, "{write}");
        }
    }
}

#[test]
fn a_word_that_is_partly_outside_and_an_empty_slot_are_out_of_range() {
    let pipeline =
        compute(4, MEMORY, "memory.words[id.x] += 1; atomic_add(memory.words[id.x], 1);");
    for renderer in renderers() {
        for (size, expected) in [(7, &[2, 0, 0, 0, 0, 0, 0][..]), (3, &[0; 3]), (0, &[])] {
            let memory = Fenced::new(4, &vec![0u8; size]);
            run_dispatch(&renderer, Dispatch::new(&pipeline, [1; 3]).bind("memory", &memory.slice));
            assert_eq!(memory.read::<u8>(), expected);
        }
        run_dispatch(&renderer, Dispatch::new(&pipeline, [1; 3]).bind("memory", Resource::None));
    }
}

#[test]
fn vertices_and_indices_end_with_their_slices() {
    let vertex = shader(&format!(
        "vertex; input value: u32x2 @v0; output position: f32x4 @position; {MEMORY}
        fn main() {{ note(value.x * 10 + value.y); }}"
    ));
    let points = Pipeline::builder(&vertex).topology(Topology::PointList);
    let points = points.vertex_buffer(VertexLayout::new([VertexFormat::Uint32x2])).build().unwrap();
    let indices = Fenced::new(6, &[1u16, 2, 3]);
    let memory = zeros(8);
    for start in [3, 16] {
        // The third element is cut short, and an index past the end is 0.
        let vertices = Fenced::new(start, &[1u32, 2, 3, 4, 5]);
        let draw = Draw::new(&points, 0..4).vertices(&vertices.slice).bind("memory", &memory);
        let draws = [draw.indices(&indices.slice, IndexFormat::Uint16)];
        assert_eq!(notes(&Canvas::new(1, 1).observe_with(true, &draws, &memory).1), [34, 0, 0, 12]);
    }
}

#[test]
fn a_draw_without_effects_is_bounded_by_its_slices_too() {
    let constants = Fenced::new(20, &[1f32, 2.0]);
    let declarations = "cbuffer Few @b0 { few: f32x4 } raw_buffer many @t0 { all: [f32] }";
    let resources = [("Few", (&constants.slice).into()), ("many", (&constants.slice).into())];
    let arguments = [[1.0; 4], [2.0; 4]];
    let found = evaluate(declarations, "few + many.all[u32(a.x)]", &resources, &arguments);
    assert_eq!(found, [[3.0, 4.0, 2.0, 2.0], [1.0, 2.0, 0.0, 0.0]]);

    let canvas = Canvas::new(2, 1);
    let corners = canvas.through(&[[0.5, 0.5], [1.5, 0.5]]);
    // The second vertex has lost the last word of its value.
    let vertices = Fenced::new(8, &bytemuck::cast_slice::<_, f32>(&corners)[..15]);
    let pipeline = flat().topology(Topology::PointList).build().unwrap();
    assert_eq!(
        canvas.draw(&[Draw::new(&pipeline, 0..2).vertices(&vertices.slice)]).picture(),
        "1."
    );
}

#[test]
fn a_write_is_seen_through_another_binding_of_the_same_bytes() {
    let declarations =
        format!("raw_buffer same @t0 {{ all: [u32] }} typed_buffer typed: u32 @t1; {MEMORY}");
    let statements = "let before = same.all[id.x] + load(typed, id.x).x; memory.words[id.x] = 20;
        let after = same.all[id.x] + load(typed, id.x).x; memory.words[id.x] = after * 100 + before;";
    let pipeline = compute(5, &declarations, statements);
    for renderer in renderers() {
        let memory = Buffer::shared_from(&[1u32; 5]).unwrap();
        let typed = memory.typed(Format::R32Uint).unwrap();
        let dispatch = Dispatch::new(&pipeline, [1; 3]).bind("memory", &memory);
        run_dispatch(&renderer, dispatch.bind("same", &memory).bind("typed", &typed));
        assert_eq!(words(&memory), [4002; 5]);
    }
}

/// A format, a value as the IR spells it, the bytes that the rules give it, and what those read as.
type Element = (Format, &'static str, &'static [u8], [f64; 4]);

#[rustfmt::skip]
const ELEMENTS: [Element; 9] = [
    (Format::R8Unorm, "f32x4(2, 0, 0, 0)", &[255], [1.0, 0.0, 0.0, 1.0]),
    (Format::Rg8Snorm, "f32x4(-3, nan, 0, 0)", &[0x81, 0], [-1.0, 0.0, 0.0, 1.0]),
    (Format::Bgra8Unorm, "f32x4(1, 0.2, 0, 1)", &[0, 51, 255, 255], [1.0, 0.2, 0.0, 1.0]),
    // Halves round toward zero, and never up to infinity.
    (Format::Rg16Float, "f32x4(1.0009, 1e9, 0, 0)", &[0, 0x3c, 0xff, 0x7b], [1.0, 65504.0, 0.0, 1.0]),
    (Format::Rg11b10Ufloat, "f32x4(1, -1, 2, 0)", &[0xc0, 3, 0, 0x80], [1.0, 0.0, 2.0, 1.0]),
    (Format::Rg32Float, "f32x4(1, -2, 0, 0)", &[0, 0, 0x80, 0x3f, 0, 0, 0, 0xc0], [1.0, -2.0, 0.0, 1.0]),
    // Integers are clamped, not wrapped.
    (Format::R16Uint, "u32x4(70000)", &[255, 255], [65535.0, 0.0, 0.0, 1.0]),
    (Format::Rgb10a2Uint, "u32x4(1, 0, 0, 9)", &[1, 0, 0, 0xc0], [1.0, 0.0, 0.0, 3.0]),
    (Format::Rgba8Sint, "i32x4(-200, 200, -1, 1)", &[0x80, 0x7f, 0xff, 1], [-128.0, 127.0, -1.0, 1.0]),
];

#[test]
fn typed_buffers_and_storage_textures_convert_like_targets() {
    for (format, value, bytes, read_back) in ELEMENTS {
        let scalar = &value[..3];
        let pipeline = compute(
            4,
            &format!("typed_buffer row: {scalar} @u2; texture_2d image: {scalar} @u3;
                raw_buffer seen @u4 {{ all: [f32x4] }}"),
            &format!("if id.x > 0 {{ store(row, id.x, {value}); store(image, id.xy, {value}); }}
                seen.all[id.x] = f32x4(load(row, id.x)); seen.all[id.x + 4] = f32x4(load(image, id.xy));"),
        );
        let expected = [&vec![0; bytes.len()], bytes, bytes].concat();
        for renderer in renderers() {
            let elements = Fenced::new(4 + bytes.len(), &vec![0u8; expected.len()]);
            let row = elements.slice.typed(format).unwrap();
            let image = Texture::new(format, 3, 1).unwrap();
            let seen = zeros(32);
            let dispatch = Dispatch::new(&pipeline, [1; 3]).bind("row", &row).bind("image", &image);
            run_dispatch(&renderer, dispatch.bind("seen", &seen));
            assert_eq!(elements.read::<u8>(), expected, "{format}");
            assert_eq!(image.read().unwrap(), expected, "{format}");
            let seen: Vec<[f32; 4]> = bytemuck::pod_collect_to_vec(&words(&seen));
            assert_eq!([seen[2], seen[6]], [read_back.map(|it| it as f32); 2], "{format}");
            assert_eq!([seen[3][0], seen[7][0]], [0.0; 2], "{format}");
        }
    }
}

#[test]
fn a_typed_buffer_has_only_whole_elements() {
    let declarations = format!("typed_buffer row: u32 @t0; {MEMORY}");
    let statements =
        "let e = load(row, id.x); memory.words[id.x] = texture_size(row).x * 100 + e.x * 10 + e.z;";
    let pipeline = compute(3, &declarations, statements);
    let elements = Fenced::new(4, &[1u32, 2, 3, 4, 5, 6, 7, 8]);
    let row = elements.slice.typed(Format::Rgb32Uint).unwrap();
    for renderer in renderers() {
        let memory = zeros(3);
        run_dispatch(
            &renderer,
            Dispatch::new(&pipeline, [1; 3]).bind("row", &row).bind("memory", &memory),
        );
        assert_eq!(words(&memory), [213, 246, 200]);
    }
}

#[test]
fn a_counter_carries_from_an_append_to_a_consume() {
    let stack = "structured_buffer stack @u0 counter { value: u32 }";
    let append = compute(
        64,
        stack,
        "if id.x % 3 == 0 { stack[atomic_add(counter(stack), 1)].value = id.x; }",
    );
    let consume = compute(
        10,
        &format!("{stack} {MEMORY}"),
        "note(stack[atomic_add(counter(stack), 0xffffffff) - 1].value);",
    );
    for renderer in renderers() {
        let counter = Fenced::new(8, &[0u32]);
        let stack = zeros(640).with_counter(&counter.slice).unwrap();
        let memory = zeros(641);
        run_dispatch(&renderer, Dispatch::new(&append, [30, 1, 1]).bind("stack", &stack));
        assert_eq!(counter.read::<u32>(), [640]);
        let dispatch = Dispatch::new(&consume, [64, 1, 1]).bind("stack", &stack);
        run_dispatch(&renderer, dispatch.bind("memory", &memory));
        let mut consumed = notes(&words(&memory));
        consumed.sort_unstable();
        assert!(consumed.into_iter().eq((0..1920).step_by(3)));
        assert_eq!(counter.read::<u32>(), [0]);
    }
}

#[test]
fn copies_may_overlap_and_fills_start_at_their_first_byte() {
    for (from, to, expected) in
        [(0..5, 2..7, [1, 2, 1, 2, 3, 4, 5]), (2..7, 0..5, [3, 4, 5, 6, 7, 6, 7])]
    {
        let bytes = Fenced::new(1, &[1u8, 2, 3, 4, 5, 6, 7]);
        transfer(|list| list.copy_buffer(&bytes.slice.slice(from)?, &bytes.slice.slice(to)?));
        assert_eq!(bytes.read::<u8>(), expected);
    }
    let bytes = Fenced::new(3, &[0u8; 6]);
    transfer(|list| list.fill_buffer(&bytes.slice, 0x0403_0201));
    assert_eq!(bytes.read::<u8>(), [1, 2, 3, 4, 1, 2]);
}
