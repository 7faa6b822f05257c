//! The depth and stencil tests.

use quadrille::*;

use super::harness::*;

/// Draws into each of three pixels in turn.
fn side_by_side<'a>(draws: [Draw<'a>; 3]) -> Vec<Draw<'a>> {
    (0..).zip(draws).map(|(x, draw)| draw.scissor([x, 0, 1, 1])).collect()
}

#[test]
fn each_depth_comparison_gates_the_colour_and_the_write() {
    let depths = [0.25, 0.5, 0.75];
    for ((compare, passes), write) in COMPARISONS.into_iter().flat_map(|c| [(c, true), (c, false)])
    {
        let meshes = depths.map(|z| Mesh::new(flat().depth(compare, write), &cover(z, [1.0; 4])));
        let draws = side_by_side(meshes.each_ref().map(Mesh::draw));
        let frame = Canvas::new(3, 1).depth(0.5, 0).draw(&draws);
        assert_eq!(frame.reds(), passes.map(f32::from), "{compare}");
        let stored = [0, 1, 2].map(|n| if passes[n] && write { depths[n] } else { 0.5 });
        assert_eq!(frame.depths(), stored, "{compare}");
    }
}

#[test]
fn depth_is_converted_to_its_format_before_the_test() {
    for (format, max) in [(Format::Depth16Unorm, 65_535.0), (Format::Depth24Plus, 16_777_215.0)] {
        let canvas = Canvas { depth: Some((format, 1000.0 / max, 0)), ..Canvas::new(3, 1) };
        let mesh =
            |code: f32| Mesh::new(flat().depth(Compare::Equal, true), &cover(code / max, [1.0; 4]));
        let meshes = [999.6, 1000.4, 1000.6].map(mesh);
        let frame = canvas.draw(&side_by_side(meshes.each_ref().map(Mesh::draw)));
        assert_eq!((frame.picture(), frame.texels::<u16>(1)[0]), ("11.".into(), 1000));
    }
}

#[test]
fn a_test_that_is_off_or_has_no_target_passes() {
    let never = Stencil::both(StencilFace { compare: Compare::Never, ..StencilFace::default() });
    let failing = Mesh::covering(flat().depth(Compare::Never, true).stencil(never));
    assert_eq!(Canvas::new(1, 1).draw(&[failing.draw()]).picture(), "1");
    let frame = Canvas::new(1, 1).depth(0.0, 5).draw(&[Mesh::covering(flat()).draw()]);
    assert_eq!(
        (frame.picture(), frame.depths(), frame.stencils()),
        ("1".into(), vec![0.0], vec![5])
    );
}

#[test]
fn each_stencil_comparison_is_of_the_masked_reference_with_the_masked_value() {
    for (compare, passes) in COMPARISONS {
        let face = StencilFace { compare, ..StencilFace::default() };
        let mesh =
            Mesh::covering(flat().stencil(Stencil { read_mask: 0x0f, ..Stencil::both(face) }));
        let draws =
            side_by_side([0xf4, 0x05, 0x16].map(|value| mesh.draw().stencil_reference(value)));
        assert_eq!(Canvas::new(3, 1).depth(1.0, 0x85).draw(&draws).reds(), passes.map(f32::from));
    }
}

#[test]
fn each_stencil_operation_acts_under_the_write_mask() {
    use StencilOperation::*;
    let before = [0, 0x5f, 255];
    for (pass, after) in [
        (Keep, before),
        (Zero, [0; 3]),
        (Replace, [0xa3; 3]),
        (Invert, [255, 0xa0, 0]),
        (IncrementClamp, [1, 0x60, 255]),
        (DecrementClamp, [0, 0x5e, 254]),
        (IncrementWrap, [1, 0x60, 0]),
        (DecrementWrap, [255, 0x5e, 254]),
    ] {
        for write_mask in [255, 0x3c] {
            let face = StencilFace { pass, ..StencilFace::default() };
            let mesh =
                Mesh::covering(flat().stencil(Stencil { write_mask, ..Stencil::both(face) }));
            for (before, after) in before.into_iter().zip(after) {
                let frame = Canvas::new(1, 1)
                    .depth(1.0, before)
                    .draw(&[mesh.draw().stencil_reference(0xa3)]);
                assert_eq!(frame.stencils(), [before & !write_mask | after & write_mask], "{pass}");
            }
        }
    }
}

#[test]
fn each_face_has_an_operation_for_each_outcome() {
    use StencilOperation::*;
    let front = StencilFace {
        compare: Compare::Equal,
        fail: Zero,
        depth_fail: Invert,
        pass: IncrementWrap,
    };
    let back = StencilFace {
        compare: Compare::Less,
        fail: Replace,
        depth_fail: DecrementWrap,
        pass: Keep,
    };
    let stencil = Stencil { front, back, ..Stencil::default() };
    for (front_face, passing, after) in
        [(FrontFace::Cw, 5, [0, 250, 6]), (FrontFace::Ccw, 4, [9, 4, 5])]
    {
        let pipeline = flat().front_face(front_face).stencil(stencil).depth(Compare::Less, true);
        let [near, far] = [0.25, 0.75].map(|z| Mesh::new(pipeline.clone(), &cover(z, [1.0; 4])));
        let draws = [(&near, 9), (&far, passing), (&near, passing)];
        let draws = side_by_side(draws.map(|(mesh, value)| mesh.draw().stencil_reference(value)));
        let canvas = Canvas::new(3, 1).samples(2).depth(0.5, 5);
        let frame = canvas.draw(&draws);
        assert_eq!((frame.picture(), frame.stencils()), ("..1 ..1".into(), after.repeat(2)));
        assert_eq!(frame.depths(), [0.5, 0.5, 0.25].repeat(2));
        assert_eq!(canvas.count(&draws).samples_passed, 2);
    }
}

#[test]
fn back_faces_can_have_their_own_masks_and_reference() {
    let pass = StencilOperation::Replace;
    let face = StencilFace { compare: Compare::Equal, pass, ..StencilFace::default() };
    let stencil = Stencil { read_mask: 0x0f, write_mask: 0xf0, ..Stencil::both(face) };
    for (front_face, after) in [(FrontFace::Cw, 0xa5), (FrontFace::Ccw, 0x3c)] {
        let pipeline = flat().front_face(front_face).stencil(stencil);
        let mesh = Mesh::covering(pipeline.back_stencil_masks(0xf0, 0x0f));
        let draw = mesh.draw().stencil_reference(0xa5).back_stencil_reference(0x3c);
        assert_eq!(Canvas::new(1, 1).depth(1.0, 0x35).draw(&[draw]).stencils(), [after]);
    }
}

#[test]
fn occlusion_counts_each_sample_that_passes_when_it_is_drawn() {
    let canvas = Canvas::new(5, 3).samples(4).depth(1.0, 0);
    let layers = [0.75, 0.5, 0.5, 0.625, 0.25].map(|z| cover(z, [z; 4])).concat();
    let mesh = Mesh::new(flat().depth(Compare::Less, true).sample_mask(0b0111), &layers);
    let counts = canvas.count(&[mesh.draw()]);
    assert_eq!([counts.pixel_invocations, counts.samples_passed], [3 * 15, 3 * 15 * 3]);
}
