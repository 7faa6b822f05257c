//! A trace ends with what was rendered.

use quadrille::trace::{Target, Texel};
use quadrille::*;

use super::*;
use crate::scenes::small;

/// What the last pass to draw into a texture left at the pixel.
fn last_texel<'a>(trace: &'a Trace, texture: &str) -> &'a Texel {
    let mut targets = trace.passes.iter().flat_map(|pass| &pass.targets);
    let is_it = |it: &&Target| it.resolved.is_some() || it.texture.as_deref() == Some(texture);
    let target = targets.rfind(is_it).unwrap();
    target.resolved.as_ref().unwrap_or(&target.after[0])
}

/// Compares traces with the JIT's picture, at pixels all over it.
fn check(name: &str, texture: &str) {
    let (scene, renderer) = (small(name), Renderer::new());
    let view = scene.texture(texture).unwrap();
    scene.render(&renderer).unwrap();
    let (picture, [width, height, _]) = (view.read().unwrap(), view.texture().size());
    let bytes = picture.len() / (width * height) as usize;
    let (mut random, mut drawn) = (Random(1), 0);
    for _ in 0..40 {
        let [x, y] = [width, height].map(|extent| random.below(extent));
        let trace = scene.trace(&renderer, view, [x, y]).unwrap();
        let rendered = &picture[(y * width + x) as usize * bytes..][..bytes];
        assert_eq!(last_texel(&trace, texture).bytes, rendered, "{trace}");
        let mut primitives = trace.passes.iter().flat_map(|pass| &pass.primitives);
        drawn += usize::from(primitives.any(|primitive| primitive.drawn != 0));
    }
    assert!(drawn > 0, "no traced pixel was drawn");
    assert!(view.read().unwrap() == picture, "tracing changed the picture");
}

#[test]
fn a_trace_ends_with_the_rendered_pixel() {
    for name in
        ["blend", "ui", "post", "dense", "raymarch", "foliage", "shadow", "lit", "deferred", "msaa"]
    {
        check(name, "output");
    }
}

#[test]
#[cfg(all(feature = "hlsl", feature = "dxbc", feature = "spirv"))]
fn it_does_so_in_every_language() {
    ["hlsl/lit", "dxbc/lit", "dxbc/raymarch", "glsl/lit"]
        .iter()
        .for_each(|name| check(name, "output"));
}

/// The JIT chooses the primitives that are replayed. With the interpreter, all of them are.
#[test]
fn no_primitive_is_missed_at_any_pixel() {
    let canvas = Canvas::new(7, 5).samples(4).depth(1.0, 0);
    let mut random = Random(2);
    let mut vertex = || {
        let ([x, y], z, w) =
            (random.array(-1.5, 1.5), random.between(-0.2, 1.0), random.between(-0.3, 2.0));
        [[x, y, z, w], random.array(0.0, 1.0)]
    };
    let shapes = [
        (Topology::TriangleStrip, FillMode::Solid),
        (Topology::TriangleList, FillMode::Wireframe),
        (Topology::LineStrip, FillMode::Solid),
        (Topology::PointList, FillMode::Solid),
    ];
    let meshes = shapes.map(|(topology, fill)| {
        let pipeline = shaded("input v: f32x4 @v0 centroid;", "color = v;").blend(Blend::ALPHA);
        let pipeline = pipeline.topology(topology).fill(fill).depth(Compare::Less, true);
        Mesh::new(pipeline.cull(Cull::Back), &(0..18).map(|_| vertex()).collect::<Vec<_>>())
    });
    let draws = meshes.each_ref().map(|mesh| mesh.draw().instances(0..2));
    let frame = canvas.draw(&draws);
    let (colors, depths) = (frame.colors(), frame.depths());
    for (x, y) in (0..7).flat_map(|x| (0..5).map(move |y| (x, y))) {
        let targets = &trace(&canvas, &draws, [x, y]).passes[0].targets;
        for sample in 0..4 {
            let at = (sample * 5 + y as usize) * 7 + x as usize;
            assert_eq!(targets[0].after[sample].value.bits(), colors[at].map(f32::to_bits));
            assert_eq!(targets[1].after[sample].value.bits(), [depths[at].to_bits()]);
        }
    }
}

#[test]
fn a_pass_of_another_size_is_traced_through_its_own_texture() {
    let (scene, renderer) = (small("shadow"), Renderer::new());
    let frame = scene.trace(&renderer, scene.output().unwrap(), [100, 60]).unwrap();
    let passes: Vec<_> = frame.passes.iter().map(|pass| (pass.size, pass.is_traced)).collect();
    assert_eq!(passes, [([160, 160], false), ([200, 110], true)]);
    check("shadow", frame.passes[0].targets[0].texture.as_deref().unwrap());

    let refusal = scene.trace(&renderer, scene.output().unwrap(), [200, 0]).unwrap_err();
    assert!(refusal.to_string().contains("outside the 200x110"), "{refusal}");
}

#[test]
fn each_target_is_shown_before_and_after_each_primitive() {
    let mut canvas = Canvas::new(2, 2).depth(1.0, 0);
    canvas.colors = vec![(Format::Rgba32Float, [1.0; 4]), (Format::R8Uint, [9.0; 4])];
    let two = pixel("output id: u32 @o1;", "color = 0.25; id = 7;");
    let pipeline = unshaded().pixel(&two).target_blend(0, Blend::ADDITIVE);
    let mesh = Mesh::covering(pipeline.depth(Compare::LessEqual, true));
    let trace = trace(&canvas, &[mesh.draw(), mesh.draw()], [1, 1]);
    let reds = |targets: &[Target]| -> Vec<_> {
        let red = |texels: &[Texel]| numbers(texels[0].value)[0];
        targets.iter().map(|target| [red(&target.before), red(&target.after)]).collect()
    };
    let pass = &trace.passes[0];
    assert_eq!(reds(&pass.primitives[0].targets), [[1.0, 1.25], [9.0, 7.0], [1.0, 0.5], [0.0; 2]]);
    assert_eq!(reds(&pass.primitives[1].targets), [[1.25, 1.5], [7.0; 2], [0.5; 2], [0.0; 2]]);
    assert_eq!(reds(&pass.targets), [[1.0, 1.5], [9.0, 7.0], [1.0, 0.5], [0.0; 2]]);
}

#[test]
fn a_traced_pass_starts_from_its_target_and_is_drawn_and_counted_once() {
    let (target, query) = (Texture::new(Format::R32Float, 1, 1).unwrap(), Query::new());
    target.write(&[5f32]).unwrap();
    let mesh = Mesh::covering(counting());
    let mut pass = Pass::builder().color(ColorAttachment::new(&target)).build().unwrap();
    pass.draw(mesh.draw().query(&query)).unwrap();
    let trace = Renderer::new().trace(&pass, [0, 0]).unwrap();
    assert_eq!(numbers(trace.passes[0].targets[0].after[0].value), [6.0]);
    assert_eq!(
        (target.read().unwrap(), query.get().samples_passed),
        (6f32.to_le_bytes().into(), 1)
    );
    assert!(Renderer::new().trace(&pass, [0, 1]).is_err());
}

#[test]
fn a_geometry_shader_s_primitives_are_followed_into_their_layers() {
    let geometry = shader(
        "geometry point -> triangle_strip max_vertices 3; input id: u32 @primitive_id;
        output position: f32x4 @position; output slice: u32 @target_slice;
        fn main() { for var n = 0; n < 3; n += 1 {
            position = f32x4(f32(n & 1) * 4.0 - 1.0, f32(n & 2) * 2.0 - 1.0, 0.0, 1.0);
            slice = id * 2; emit;
        } }",
    );
    let pipeline = counting().topology(Topology::PointList).geometry(&geometry);
    let mesh = Mesh::new(pipeline, &[[[9.0, 9.0, 0.0, 1.0]; 2]; 2]);
    let canvas = Canvas { size: [2, 2, 3], ..Canvas::new(2, 2) };
    let pass = &trace(&canvas, &[mesh.draw()], [0, 0]).passes[0];
    let layers = pass.targets.iter().map(|it| (it.layer, numbers(it.after[0].value)[0]));
    assert_eq!(layers.collect::<Vec<_>>(), [(0, 1.0), (2, 1.0)]);
}

#[test]
fn of_very_many_primitives_the_last_are_listed() {
    let mesh = Mesh::covering(counting());
    let pass = record(&Canvas::new(1, 1), &[mesh.draw().instances(0..12_000)]);
    let pass = &Renderer::new().trace(&pass, [0, 0]).unwrap().passes[0];
    assert!(pass.omitted_primitives > 0);
    assert_eq!(pass.primitives.len() as u64 + pass.omitted_primitives, 12_000);
    assert_eq!(pass.primitives.last().unwrap().instance, 11_999);
    assert_eq!(numbers(pass.targets[0].after[0].value), [12_000.0; 4]);
}
