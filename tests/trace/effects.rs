//! Traces and heat maps of frames whose shaders write. Each effect is applied once.

use quadrille::trace::Heat;
use quadrille::*;

use super::*;
use crate::conformance::commands::*;

/// Each pixel adds 1 to its word and to its texel, and shows the word. Each vertex adds 1 to word 2.
fn tallying() -> Mesh {
    let vertex = with_vertex_shader(MEMORY, "atomic_add(memory.words[2], 1);");
    Mesh::covering(vertex.pixel(&pixel(
        &format!("input p: f32x4 @position; texture_2d marks: u32 @u2; {MEMORY}"),
        "atomic_add(marks, u32x2(p.xy), 1u); color = f32(atomic_add(memory.words[u32(p.x)], 1) + 1);",
    )))
}

#[test]
fn a_debugged_pass_has_the_effects_of_one_run() {
    let mesh = tallying();
    for renderer in renderers() {
        for format in [Format::R32Uint, Format::Rg16Float] {
            let memory = zeros(3);
            let marks = Texture::new(format, 2, 1).unwrap().view().format(Format::R32Uint);
            let draw = mesh.draw().bind("memory", &memory).bind("marks", &marks);
            let (pass, shown) = Canvas::new(2, 1).record(&[draw.clone(), draw]).unwrap();
            let assert_runs = |runs: u32| {
                assert_eq!(words(&memory), [2 * runs, 2 * runs, 6 * runs]);
                assert_eq!(texels::<u32>(&marks), [2 * runs; 2]);
                assert_eq!(texels::<f32>(&shown[0]), [2.0 * runs as f32; 8]);
            };

            let trace = renderer.trace(&pass, [1, 0]).unwrap();
            assert_runs(1);
            // The second draw is traced with what the first one wrote.
            assert_eq!(trace.passes[0].primitives.len(), 2);
            assert_eq!(trace.passes[0].targets[0].after[0].bytes, bytemuck::bytes_of(&[2f32; 4]));

            assert_eq!(renderer.heat_map(&pass, Heat::Overdraw).unwrap().values(), [2.0; 2]);
            assert_runs(2);
            renderer.heat_map(&pass, Heat::Quads).unwrap();
            assert_runs(3);
            assert_eq!(renderer.heat_map(&pass, Heat::Nan).unwrap().values(), [0.0; 2]);
            assert_runs(4);
        }
    }
}

#[test]
fn a_trace_sees_what_other_pixels_of_an_earlier_draw_wrote() {
    let write = Mesh::covering(shaded(MEMORY, "atomic_add(memory.words[0], 1);"));
    let read = Mesh::covering(shaded(MEMORY, "color = f32(memory.words[0]);"));
    for renderer in renderers() {
        let memory = zeros(1);
        let draws = [&write, &read].map(|mesh| mesh.draw().bind("memory", &memory));
        let trace = renderer.trace(&record(&Canvas::new(70, 3), &draws), [0, 0]).unwrap();
        assert_eq!(trace.passes[0].targets[0].after[0].bytes, bytemuck::bytes_of(&[210f32; 4]));
    }
}

#[test]
fn each_indirect_draw_and_each_view_is_traced() {
    let mesh = Mesh::covering(counting());
    let arguments = Buffer::new(&[[3u32, 1, 0, 0], [3, 2, 0, 0]]).unwrap();
    let draw = Draw::indirect(&mesh.pipeline, &arguments).repeat(2, 16).vertices(&mesh.buffer);
    for renderer in renderers() {
        let builder =
            Texture::builder(Format::R32Float, [2, 2, 2]).dimension(TextureDimension::D2Array);
        let target = builder.build().unwrap();
        let mut pass =
            Pass::builder().color(ColorAttachment::new(&target)).views(0b11).build().unwrap();
        pass.draw(draw.clone()).unwrap();
        assert_eq!(renderer.trace(&pass, [1, 1]).unwrap().passes[0].primitives.len(), 6);
        assert_eq!(renderer.heat_map(&pass, Heat::Overdraw).unwrap().values(), [6.0; 4]);
    }
}

#[test]
fn a_debugged_frame_runs_each_dispatch_once() {
    let text = "size = [2, 1]
        texture.output.format = 'r32float'
        buffer.memory.size = 4
        pipeline.add.compute = { language = 'qir', source = '''qir 1 stage compute (1);
            raw_buffer memory @u0 { total: u32 } fn main() { atomic_add(memory.total, 1); }''' }
        pipeline.show.vertex = { language = 'qir', source = '''qir 1 stage vertex;
            input id: u32 @vertex_id; output p: f32x4 @position;
            fn main() { p = f32x4(f32x2(u32x2(id << 1, id) & 2) * 2 - 1, 0, 1); }''' }
        pipeline.show.pixel = { language = 'qir', source = '''qir 1 stage pixel; output shown: f32 @o0;
            raw_buffer memory @t0 { total: u32 } fn main() { shown = f32(memory.total); }''' }
        [[pass]]
        dispatch = [{ pipeline = 'add', groups = [5] }]
        [[pass]]
        color = [{ texture = 'output' }]
        draw = [{ pipeline = 'show', count = 3 }]";
    for renderer in renderers() {
        let scenes = [0; 2].map(|_| Scene::parse("sum", text, ".").unwrap());
        let [traced, measured] = &scenes;
        let trace = traced.trace(&renderer, traced.output().unwrap(), [1, 0]).unwrap();
        let last = trace.passes.last().unwrap();
        assert_eq!(last.targets[0].after[0].bytes, 5f32.to_le_bytes());
        let map = measured.heat_map(&renderer, measured.output().unwrap(), Heat::Overdraw);
        assert_eq!(map.unwrap().values(), [1.0; 2]);
        for scene in &scenes {
            assert_eq!(words(scene.buffer("memory").unwrap()), [5]);
        }
    }
}
