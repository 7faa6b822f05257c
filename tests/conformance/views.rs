//! Views that swizzle and reinterpret, stencil views, and depth that is sampled in its own pass.

use quadrille::*;

use super::commands::*;
use super::harness::*;

#[track_caller]
fn seen(scalar: &str, expression: &str, view: &TextureView) -> [f32; 4] {
    let linear = Sampler::new(Filter::Linear);
    let declarations = format!("texture_2d t: {scalar} @t0; sampler s @s0;");
    let resources = [("t", view.into()), ("s", (&linear).into())];
    evaluate(&declarations, &format!("f32x4({expression})"), &resources, &[[0.5; 4]])[0]
}

#[test]
fn a_swizzle_applies_to_loads_samples_and_gathers() {
    use Swizzle::*;
    let floats = picture(Format::Rg32Float, [2, 1], &[1f32, 2.0, 3.0, 6.0]);
    let view = floats.view().swizzle([G, Zero, A, R]);
    assert_eq!(seen("f32", "load(t, i32x2(1, 0))", &view), [6.0, 0.0, 1.0, 3.0]);
    assert_eq!(seen("f32", "sample(t, s, a.xy)", &view), [4.0, 0.0, 1.0, 2.0]);
    assert_eq!(seen("f32", "gather(t, s, a.xy)", &view), [2.0, 6.0, 6.0, 2.0]);
    assert_eq!(seen("f32", "gather(t, s, a.xy, channel = 1)", &view), [0.0; 4]);

    // The sRGB curve stays with the stored colours, wherever they go.
    let srgb = picture(Format::Bgra8UnormSrgb, [1, 1], &[255u8, 0, 0, 51]);
    let view = srgb.view().swizzle([A, B, One, R]);
    assert_eq!(seen("f32", "sample(t, s, a.xy)", &view), [0.2, 1.0, 1.0, 0.0]);

    let integers = picture(Format::Rg8Sint, [1, 1], &[-3i8, 4]);
    let view = integers.view().swizzle([One, R, R, G]);
    assert_eq!(seen("i32", "load(t, i32x2(0))", &view), [1.0, -3.0, -3.0, 4.0]);
}

#[test]
fn integers_are_sampled_from_the_nearest_texel() {
    let integers = picture(Format::R32Uint, [2, 1], &[10u32, 20]);
    assert_eq!(seen("u32", "sample(t, s, a.xy - 0.01)", &integers.view()), [10.0, 0.0, 0.0, 1.0]);
}

#[test]
fn a_view_reads_the_packed_bits_as_its_own_format() {
    let bits = 0x4000_3c00u32;
    for own in [Format::R32Uint, Format::Rgba8UnormSrgb, Format::Rg16Float, Format::Rg11b10Ufloat] {
        let texture = picture(own, [1, 1], &[bits]);
        let as_format = |format| texture.view().format(format);
        let bytes = seen("u32", "load(t, i32x2(0))", &as_format(Format::Rgba8Uint));
        assert_eq!(bytes, [0.0, 60.0, 0.0, 64.0], "{own}");
        let halves = seen("f32", "sample(t, s, a.xy)", &as_format(Format::Rg16Float));
        assert_eq!(halves, [1.0, 2.0, 0.0, 1.0], "{own}");
        let float = seen("f32", "sample(t, s, a.xy)", &as_format(Format::R32Float));
        assert_eq!(float[0].to_bits(), bits, "{own}");
    }
}

#[test]
fn targets_and_storage_write_the_packed_bits_of_their_view() {
    let mesh = Mesh::new(flat(), &cover(0.5, [1.0, 2.0, 0.0, 0.0]));
    let pipeline = compute(1, "texture_2d t: u32 @u0;", "atomic_add(t, i32x2(1, 0), 0x10001u);");
    for renderer in renderers() {
        for own in [Format::R32Uint, Format::Rgba8Snorm, Format::Rg16Float, Format::Rg11b10Ufloat] {
            let texture = picture(own, [3, 1], &[0x7c01_fe55u32; 3]);
            let halves = ColorAttachment::new(texture.view().format(Format::Rg16Float));
            let integers = texture.view().format(Format::R32Uint);
            let commands = list(|list| {
                list.pass(pass_of(halves, mesh.draw().scissor([0, 0, 2, 1]))?)?;
                list.dispatch(Dispatch::new(&pipeline, [1; 3]).bind("t", &integers))
            });
            renderer.submit(&commands).unwrap();
            assert_eq!(texels::<u32>(&texture), [0x4000_3c00, 0x4001_3c01, 0x7c01_fe55], "{own}");
        }
    }
}

#[test]
fn two_views_of_one_texture_both_keep_their_writes() {
    let statements = "store(left, i32x2(0), u32x4(1)); store(right, i32x2(1, 0), u32x4(2));";
    let pipeline = compute(1, "texture_2d left: u32 @u0; texture_2d right: u32 @u1;", statements);
    for renderer in renderers() {
        for own in [Format::Rgba8Unorm, Format::Rg16Float] {
            let view = Texture::new(own, 2, 1).unwrap().view().format(Format::R32Uint);
            let dispatch =
                Dispatch::new(&pipeline, [1; 3]).bind("left", &view).bind("right", &view);
            run_dispatch(&renderer, dispatch);
            assert_eq!(texels::<u32>(view.texture()), [1, 2], "{own}");
        }
    }
}

#[test]
fn a_dispatch_samples_what_it_writes_as_that_was_at_its_start() {
    let declarations = "texture_2d before: f32 @t0; texture_2d after: f32 @u0;";
    let pipeline =
        compute(1, declarations, "store(after, id.xy, load(before, i32x2(id.xy) - i32x2(1, 0)));");
    for renderer in renderers() {
        let texture = picture(Format::R32Float, [4, 1], &[1f32, 2.0, 3.0, 4.0]);
        let dispatch = Dispatch::new(&pipeline, [4, 1, 1]).bind("before", &texture);
        let commands = list(|list| list.dispatch(dispatch.bind("after", &texture)));
        for expected in [[0.0, 1.0, 2.0, 3.0], [0.0, 0.0, 1.0, 2.0]] {
            renderer.submit(&commands).unwrap();
            assert_eq!(texels::<f32>(&texture), expected);
        }
    }
}

#[test]
fn storage_writes_keep_to_the_level_and_layers_of_their_view() {
    let pipeline = compute(4, "texture_2d_array t: u32 @u0;", "store(t, i32x3(id) - 1, u32x4(7));");
    for renderer in renderers() {
        let builder =
            Texture::builder(Format::R8Uint, [4, 4, 3]).dimension(TextureDimension::D2Array);
        let texture = builder.all_levels().build().unwrap();
        let view = texture.view().levels(1..3).layers(1..2);
        run_dispatch(&renderer, Dispatch::new(&pipeline, [2, 8, 4]).bind("t", &view));
        let level = |level| texture.view().level(level).read().unwrap();
        assert_eq!(
            [level(0), level(1), level(2)],
            [vec![0; 48], [[0; 4], [7; 4], [0; 4]].concat(), vec![0; 3]]
        );
    }
}

#[test]
fn a_stencil_view_gives_its_value_in_red_and_in_green() {
    for texture in [
        picture(Format::Depth24PlusStencil8, [1, 1], &[42u32 << 24]),
        picture(Format::Depth32FloatStencil8, [1, 1], &[0u32, 42]),
        picture(Format::Stencil8, [1, 1], &[42u8]),
    ] {
        let view = texture.view().format(Format::Stencil8);
        assert_eq!(seen("u32", "load(t, i32x2(0))", &view), [42.0, 42.0, 0.0, 1.0]);
        assert_eq!(seen("u32", "gather(t, s, a.xy, channel = 1)", &view), [42.0; 4]);
    }
}

#[test]
fn read_only_depth_is_tested_and_sampled_in_one_pass() {
    let marking =
        Stencil::both(StencilFace { pass: StencilOperation::Replace, ..StencilFace::default() });
    let declarations = "input p: f32x4 @position; texture_2d z: f32 @t0; sampler s @s0;";
    let sampling = shaded(declarations, "color = sample(z, s, p.xy / f32x2(3, 1)).x;");
    let mesh = Mesh::covering(sampling.depth(Compare::Less, false).stencil(marking));
    let stored =
        |stencils: [u32; 3]| [0, 1, 2].map(|x| [[0.25f32, 0.75, 1.0][x].to_bits(), stencils[x]]);
    let sampler = Sampler::new(Filter::Linear);
    for renderer in renderers() {
        let depth = picture(Format::Depth32FloatStencil8, [3, 1], &stored([0; 3]));
        let target = Texture::new(Format::R32Float, 3, 1).unwrap();
        let pass = Pass::builder().color(ColorAttachment::new(&target));
        let mut pass = pass.depth(DepthAttachment::new(&depth)).build().unwrap();
        pass.draw(mesh.draw().bind("z", &depth).bind("s", &sampler).stencil_reference(5)).unwrap();
        renderer.run(&pass).unwrap();
        assert_eq!(texels::<f32>(&target), [0.0, 0.75, 1.0]);
        // The stencil beside it can still be written.
        assert_eq!(texels::<[u32; 2]>(&depth), stored([0, 5, 5]));
    }
}

#[test]
fn depth_that_the_pass_changes_cannot_be_sampled() {
    let depth = Texture::new(Format::Depth32Float, 1, 1).unwrap();
    let sampling = Mesh::covering(shaded("texture_2d z: f32 @t0;", "color = load(z, i32x2(0));"));
    let writing = Mesh::covering(unshaded().depth(Compare::Less, true));
    let [sample, write] = [sampling.draw().bind("z", &depth), writing.draw()];
    let kept = || DepthAttachment::new(&depth);
    for (attachment, draws) in [
        (kept().clear(1.0), vec![&sample]),
        (kept().store(false), vec![&sample]),
        (kept(), vec![&write, &sample]),
        (kept(), vec![&sample, &write]),
    ] {
        let mut pass = Pass::builder().depth(attachment).build().unwrap();
        let result = draws.into_iter().try_for_each(|draw| pass.draw(draw.clone()));
        assert_refused(result, "both an input and a target");
    }
}

#[test]
fn a_cube_view_needs_a_square_texture_though_its_small_levels_are_square() {
    let mesh = Mesh::covering(shaded(
        "texture_cube t: f32 @t0; sampler s @s0;",
        "color = sample(t, s, f32x3(1));",
    ));
    let sampler = Sampler::default();
    for (width, level) in [(64, 6), (3, 1)] {
        let builder = Texture::builder(Format::R32Float, [width, 1, 6]).all_levels();
        let wide = builder.dimension(TextureDimension::D2Array).build().unwrap();
        let cube = wide.view().level(level).dimension(TextureDimension::Cube);
        let draw = mesh.draw().bind("t", &cube).bind("s", &sampler);
        assert_refused(Canvas::new(1, 1).record(&[draw]), "square");
    }
}

#[test]
fn the_least_level_wins_where_the_clamps_cross() {
    let levels = texture(Format::R32Float, TextureDimension::D2, [2, 2, 1], &[&[3f32; 4], &[7.0]]);
    let sampler = Sampler::default().lod_clamp(1.0, 0.0);
    let resources = [("t", (&levels).into()), ("s", (&sampler).into())];
    for read in
        ["sample(t, s, a.xy, level = 0)", "sample(t, s, a.xy, level = a.x)", "sample(t, s, a.xy)"]
    {
        let found =
            evaluate("texture_2d t: f32 @t0; sampler s @s0;", read, &resources, &[[0.5; 4]]);
        assert_eq!(found, [[7.0, 0.0, 0.0, 1.0]]);
    }
}

#[test]
fn storage_of_each_dimension_is_written_and_measured() {
    use TextureDimension::*;
    for (dimension, declared, size, place) in [
        (Buffer, "typed_buffer", [12, 1, 1], "id.x"),
        (D1, "texture_1d", [12, 1, 1], "id.x"),
        (D1Array, "texture_1d_array", [3, 1, 4], "u32x2(id.x % 3, id.x / 3)"),
        (D3, "texture_3d", [2, 2, 3], "u32x3(id.x % 2, id.x / 2 % 2, id.x / 4)"),
        (CubeArray, "texture_2d_array", [1, 1, 12], "u32x3(0u, 0u, id.x)"),
    ] {
        let statement = format!("store(t, {place}, u32x4(texture_size(t).x * 100 + id.x));");
        let pipeline = compute(20, &format!("{declared} t: u32 @u0;"), &statement);
        for renderer in renderers() {
            let texture =
                Texture::builder(Format::R16Uint, size).dimension(dimension).build().unwrap();
            run_dispatch(&renderer, Dispatch::new(&pipeline, [1; 3]).bind("t", &texture));
            let expected: Vec<u16> = (size[0] as u16 * 100..).take(12).collect();
            assert_eq!(texels::<u16>(&texture), expected, "{declared}");
        }
    }
}

#[test]
fn one_texture_is_filtered_under_several_formats_in_one_draw() {
    let texture = picture(Format::R32Uint, [2, 1], &[[255u8, 0, 0, 0], [0, 0, 0, 0]]);
    let views =
        [Format::Rgba8UnormSrgb, Format::Bgra8UnormSrgb, Format::Rgba8Snorm, Format::Rg16Unorm]
            .map(|format| texture.view().format(format));
    let linear = Sampler::new(Filter::Linear).address(AddressMode::Repeat);
    let mut resources = vec![("s", (&linear).into())];
    resources.extend(["b", "c", "d", "e"].into_iter().zip(views.iter().map(Resource::from)));
    let declarations = "texture_2d b: f32 @t0; texture_2d c: f32 @t1; texture_2d d: f32 @t2;
        texture_2d e: f32 @t3; sampler s @s0;";
    let expression = "f32x4(sample(b, s, a.xy).x, sample(c, s, a.xy).z, sample(d, s, a.xy).x, sample(e, s, a.xy).x)";
    let found = evaluate(declarations, expression, &resources, &[[0.0; 4]; 256])[0];
    for (found, expected) in found.into_iter().zip([0.5, 0.5, -0.5 / 127.0, 0.5 / 257.0]) {
        assert_near(found, expected, 1e-7, "the mean of both texels");
    }
}

#[test]
fn read_only_stencil_is_sampled_while_the_depth_is_written() {
    let equal = Stencil::both(StencilFace { compare: Compare::Equal, ..StencilFace::default() });
    let declarations = "input p: f32x4 @position; texture_2d marks: u32 @t0;";
    let sampling = shaded(declarations, "color = f32(load(marks, i32x2(69 - i32(p.x), 0)).y);");
    let mesh = Mesh::covering(sampling.depth(Compare::Less, true).stencil(equal));
    let stored: Vec<u32> = (0..70).map(|x| x << 24).collect();
    for renderer in renderers() {
        let depth = picture(Format::Depth24PlusStencil8, [70, 1], &stored);
        let marks = depth.view().format(Format::Stencil8);
        let target = Texture::new(Format::R32Float, 70, 1).unwrap();
        let pass = Pass::builder().color(ColorAttachment::new(&target));
        let mut pass = pass.depth(DepthAttachment::new(&depth).clear(1.0)).build().unwrap();
        pass.draw(mesh.draw().bind("marks", &marks).stencil_reference(1)).unwrap();
        renderer.run(&pass).unwrap();
        assert_eq!(texels::<f32>(&target)[..3], [0.0, 68.0, 0.0]);
        assert_eq!(texels::<u32>(&depth)[..3], [0x00ff_ffff, 0x0180_0000, 0x02ff_ffff]);
    }
}
