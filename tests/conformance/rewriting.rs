//! Textures that change between samplings. The JIT keeps aprons and filter copies for each level
//! and layer, and none of them may outlive a write.

use quadrille::*;

use super::commands::*;
use super::harness::*;

const FORMATS: [Format; 4] =
    [Format::Rgba8Unorm, Format::Rgba8UnormSrgb, Format::Rgba16Float, Format::R32Float];

/// Each way to set all of a level's layer to 1.
fn whiteners() -> [fn(&Renderer, &TextureView) -> Result<()>; 7] {
    fn white_like(view: &TextureView) -> Result<Texture> {
        let [width, height, _] = view.size();
        let white = Texture::new(view.texel_format(), width, height)?;
        transfer(|list| list.clear(&white, [1.0; 4]));
        Ok(white)
    }
    [
        |_, view| view.write(&white_like(view)?.read()?),
        |renderer, view| renderer.submit(&list(|list| list.clear(view, [1.0; 4]))),
        |renderer, view| renderer.submit(&list(|list| list.copy_texture(&white_like(view)?, view))),
        |renderer, view| {
            renderer.submit(&list(|list| list.blit(&white_like(view)?, view, Filter::Linear)))
        },
        |renderer, view| {
            renderer
                .run(&Pass::builder().color(ColorAttachment::new(view).clear([1.0; 4])).build()?)
        },
        |renderer, view| {
            let [width, height, _] = view.size();
            let samples =
                Texture::builder(view.texel_format(), [width, height, 1]).samples(4).build()?;
            let resolved = ColorAttachment::new(&samples).clear([1.0; 4]).resolve(view);
            renderer.run(&Pass::builder().color(resolved).build()?)
        },
        |renderer, view| {
            let pipeline = compute(4, "texture_2d t: f32 @u0;", "store(t, id.xy, f32x4(1));");
            renderer.submit(&list(|list| {
                list.dispatch(Dispatch::new(&pipeline, [1, 4, 1]).bind("t", view))
            }))
        },
    ]
}

/// Whitens one layer of level 1 in each way, between two samplings of the black texture.
fn check(dimension: TextureDimension, declared: &str, coordinate: &str, layer: u32, share: f32) {
    let mesh = Mesh::covering(shaded(
        &format!("{declared} t: f32 @t0; sampler s @s0;"),
        &format!("color = sample(t, s, {coordinate}, level = 1);"),
    ));
    let sampler = Sampler::new(Filter::Linear).address(AddressMode::Repeat);
    for &backend in Backend::ALL {
        let options = Renderer::builder().backend(backend);
        let renderer = options.build().unwrap();
        for format in FORMATS {
            for (way, whiten) in whiteners().into_iter().enumerate() {
                let builder = Texture::builder(format, [8, 8, 6]).dimension(dimension);
                let texture = builder.all_levels().build().unwrap();
                // So large a draw is worth a filter copy.
                let draws = [mesh.draw().bind("t", &texture).bind("s", &sampler)];
                let side = if backend == Backend::Jit { 64 } else { 1 };
                let red = || Canvas::new(side, side).render(options, &draws).unwrap().reds()[0];
                assert_eq!([red(), red()], [0.0; 2]);
                whiten(&renderer, &texture.view().level(1).layer(layer)).unwrap();
                assert_eq!(red(), share, "{backend:?}, {format}, way {way}");
            }
        }
    }
}

#[test]
fn a_written_layer_is_seen_across_the_edge_that_repeats() {
    check(TextureDimension::D2Array, "texture_2d_array", "f32x3(0, 0, 4)", 4, 1.0);
}

#[test]
fn a_written_face_is_seen_from_its_neighbours() {
    // The direction lies on the edge between +Z, which it picks, and +X.
    check(TextureDimension::Cube, "texture_cube", "f32x3(1, 0, 1)", 0, 0.5);
}

#[test]
fn a_chain_of_levels_is_drawn_within_one_texture() {
    let declarations = "input p: f32x4 @position; input size: u32x2 @target_size;
        texture_2d t: f32 @t0; sampler s @s0;";
    // The four texels around a corner of this one, which wrap at the first row and column.
    let mesh =
        Mesh::covering(shaded(declarations, "color = sample(t, s, floor(p.xy) / f32x2(size));"));
    let sampler = Sampler::new(Filter::Linear).address(AddressMode::Repeat);
    for renderer in renderers() {
        for format in [Format::Rgba16Float, Format::R32Float] {
            let builder =
                Texture::builder(format, [16, 16, 2]).dimension(TextureDimension::D2Array);
            let texture = builder.all_levels().build().unwrap();
            let level = |level| texture.view().level(level).layer(1);
            let result = Texture::new(Format::R32Float, 1, 1).unwrap();
            let chain = list(|list| {
                for number in 1..5 {
                    let above = level(number - 1);
                    let draw = mesh.draw().bind("t", &above).bind("s", &sampler);
                    list.pass(pass_of(ColorAttachment::new(level(number)), draw)?)?;
                }
                list.blit(level(4), &result, Filter::Nearest)
            });
            // Each texel counts once in the next level, so the last is the mean of the first.
            for mean in [1.0, 3.0] {
                transfer(|list| {
                    list.clear(level(0).region([15, 15, 0], [1; 3]), [256.0 * mean; 4])
                });
                renderer.submit(&chain).unwrap();
                assert_eq!(texels::<f32>(&result), [mean as f32], "{format}");
            }
        }
    }
}

#[test]
fn a_cube_is_sampled_while_its_next_level_is_drawn() {
    let mesh = Mesh::covering(shaded(
        "texture_cube t: f32 @t0; sampler s @s0;",
        "color = sample(t, s, f32x3(1, 0, 1));",
    ));
    let sampler = Sampler::new(Filter::Linear);
    for renderer in renderers() {
        let builder =
            Texture::builder(Format::Rgba8UnormSrgb, [4, 4, 6]).dimension(TextureDimension::Cube);
        let cube = builder.all_levels().build().unwrap();
        let face = |level, face| cube.view().level(level).layer(face);
        let commands = list(|list| {
            for (level, target) in [(1, 4), (2, 2)] {
                let above = cube.view().level(level - 1);
                let draw = mesh.draw().bind("t", &above).bind("s", &sampler);
                list.pass(pass_of(ColorAttachment::new(face(level, target)), draw)?)?;
            }
            Ok(())
        });
        // A quarter in linear light is code 137.
        for (white, code) in [(0.0, 0), (1.0, 137), (0.0, 0)] {
            transfer(|list| list.clear(face(0, 0), [white; 4]));
            renderer.submit(&commands).unwrap();
            assert_eq!(face(2, 2).read().unwrap()[0], code);
        }
    }
}

#[test]
fn a_draw_samples_what_an_earlier_draw_of_its_pass_stored() {
    let storing = Mesh::covering(
        shaded("texture_2d t: f32 @u1;", "store(t, i32x2(1), f32x4(1));").blend(Blend::ADDITIVE),
    );
    let sampling =
        shaded("texture_2d t: f32 @t0; sampler s @s0;", "color = sample(t, s, f32x2(0));");
    let sampling = Mesh::covering(sampling.blend(Blend::ADDITIVE));
    let sampler = Sampler::new(Filter::Linear).address(AddressMode::Repeat);
    for options in settings() {
        for format in FORMATS {
            let texture = Texture::new(format, 2, 2).unwrap();
            let sample = sampling.draw().bind("t", &texture).bind("s", &sampler);
            let draws = [sample.clone(), storing.draw().bind("t", &texture), sample];
            assert_eq!(
                Canvas::new(1, 1).render(options, &draws).unwrap().reds(),
                [0.25],
                "{format}"
            );
        }
    }
}

#[test]
fn uploaded_blocks_generated_mips_and_a_volume_s_slices_are_seen() {
    let sampler = Sampler::new(Filter::Linear).address(AddressMode::Repeat);
    let red = |declared: &str, coordinate: &str, texture: &Texture| {
        let declarations = format!("{declared} t: f32 @t0; sampler s @s0;");
        let expression = format!("sample(t, s, {coordinate}, level = 1)");
        let resources = [("t", texture.into()), ("s", (&sampler).into())];
        evaluate(&declarations, &expression, &resources, &[[0.0; 4]; 256])[0][0]
    };
    let build = |format, size| Texture::builder(format, size).all_levels();

    let blocks = build(Format::Bc1RgbaUnormSrgb, [16, 16, 1]).build().unwrap();
    assert_eq!(red("texture_2d", "a.xy", &blocks), 0.0);
    let corner = blocks.view().level(1).region([4, 4, 0], [4, 4, 1]);
    transfer(|list| list.copy_buffer_to_texture(&Buffer::new(&[0xffffu64])?, corner));
    assert_eq!(red("texture_2d", "a.xy", &blocks), 0.25);

    let flat = build(Format::Rgba8UnormSrgb, [4, 4, 1]).build().unwrap();
    assert_eq!(red("texture_2d", "a.xy", &flat), 0.0);
    transfer(|list| list.clear(&flat, [1.0; 4]).and_then(|()| list.generate_mips(&flat)));
    assert_eq!(red("texture_2d", "a.xy", &flat), 1.0);

    let volume =
        build(Format::Rgba8UnormSrgb, [4; 3]).dimension(TextureDimension::D3).build().unwrap();
    assert_eq!(red("texture_3d", "a.xyz", &volume), 0.0);
    transfer(|list| list.clear(volume.view().level(1).layer(1), [1.0; 4]));
    assert_eq!(red("texture_3d", "a.xyz", &volume), 0.5);
}
