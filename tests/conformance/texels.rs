//! Reading without a sampler, and drawing into part of a texture.

use quadrille::TextureDimension::{Buffer as Typed, Cube, CubeArray, D1, D1Array, D2, D2Array, D3};
use quadrille::*;

use super::harness::*;

fn declare(dimension: TextureDimension, scalar: &str) -> String {
    match dimension {
        Typed => format!("typed_buffer t: {scalar} @t0;"),
        _ => format!("texture_{} t: {scalar} @t0;", dimension.to_string().replace('-', "_")),
    }
}

#[test]
fn loads_reach_every_texel_and_give_defaults_outside() {
    let texels: Vec<i16> = (1..=12).map(|n| -n).collect();
    for (dimension, size, coordinate) in [
        (Typed, [12, 1, 1], "a.x"),
        (D1, [12, 1, 1], "a.x"),
        (D1Array, [4, 1, 3], "a.xz"),
        (D2, [4, 3, 1], "a.xy"),
        (D2Array, [2, 3, 2], "a.xyz"),
        (D3, [3, 2, 2], "a.xyz"),
    ] {
        let [width, height, _] = size;
        let inside = (0..12).map(|n| [n % width, n / width % height, n / width / height, 0]);
        let mut places: Vec<[f32; 4]> = inside.map(|place| place.map(|n| n as f32)).collect();
        for axis in (0..3).filter(|&axis| size[axis] > 1) {
            let along = |at: f32| [0, 1, 2, 3].map(|n| if n == axis { at } else { 0.0 });
            places.extend([along(-1.0), along(size[axis] as f32)]);
        }
        let texture = texture(Format::R16Sint, dimension, size, &[&texels]);
        let expression =
            format!("f32x4(load(t, i32{}({coordinate})))", ["", "x2", "x3"][coordinate.len() - 3]);
        let found =
            evaluate(&declare(dimension, "i32"), &expression, &[("t", (&texture).into())], &places);
        for (n, found) in found.into_iter().enumerate() {
            let red = texels.get(n).map_or(0.0, |&texel| texel.into());
            assert_eq!(found, [red, 0.0, 0.0, 1.0], "{dimension} at {:?}", places[n]);
        }
    }
}

#[test]
fn a_view_counts_from_its_own_first_level_and_layer() {
    let levels: [&[u8]; 3] =
        [&[0; 4 * 4 * 4 * 3], &[[1; 16], [51; 16], [102; 16]].concat(), &[255; 12]];
    let view =
        texture(Format::Rgba8Unorm, D2Array, [4, 4, 3], &levels).view().levels(1..2).layers(1..3);
    let found = evaluate(
        &declare(D2Array, "f32"),
        "load(t, i32x3(a.xyz), i32(a.w))",
        &[("t", (&view).into())],
        &[[1.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 2.0, 0.0], [0.0, 0.0, 0.0, 1.0]],
    );
    assert_eq!(found, [[0.2; 4], [0.4; 4], [0.0; 4], [0.0; 4]]);
}

#[test]
fn size_queries_follow_resinfo() {
    for (dimension, size, expected) in [
        (D1, [9, 1, 1], [4.0, 0.0, 0.0]),
        (D1Array, [9, 1, 5], [4.0, 5.0, 0.0]),
        (D2, [9, 1, 1], [4.0, 1.0, 0.0]),
        (D2Array, [9, 6, 5], [4.0, 3.0, 5.0]),
        (D3, [9, 6, 5], [4.0, 3.0, 2.0]),
        (Cube, [8, 8, 6], [4.0, 4.0, 0.0]),
        (CubeArray, [8, 8, 18], [4.0, 4.0, 3.0]),
    ] {
        let texture = Texture::builder(Format::R8Unorm, size).dimension(dimension).levels(3);
        let (texture, [x, y, z]) = (texture.build().unwrap(), expected);
        let (declared, expression) =
            (declare(dimension, "f32"), "f32x4(texture_size(t, i32(a.x)))");
        let found =
            evaluate(&declared, expression, &[("t", (&texture).into())], &[[1.0; 4], [3.0; 4]]);
        assert_eq!(found, [[x, y, z, 3.0], [0.0, 0.0, 0.0, 3.0]], "{dimension}");
    }
}

#[test]
fn multisampled_textures_give_each_sample() {
    let texture = Texture::builder(Format::R32Float, [2, 1, 2]).dimension(D2Array).samples(4);
    let texture = texture.build().unwrap();
    texture.write(&(1..=16).map(|n| n as f32).collect::<Vec<_>>()).unwrap();
    let found = evaluate(
        "texture_2d_multisampled_array t: f32 @t0;",
        "f32x4(load(t, i32x3(a.xyz), i32(a.w)).x, sample_position(t, i32(a.w)) * 16, f32(sample_count(t)))",
        &[("t", (&texture).into())],
        &[[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 3.0], [0.0, 0.0, 0.0, 4.0]],
    );
    assert_eq!(found, [[4.0, 6.0, -2.0, 4.0], [15.0, 2.0, 6.0, 4.0], [0.0, 0.0, 0.0, 4.0]]);
}

#[test]
fn an_empty_slot_reads_as_zeros() {
    let declarations = "texture_2d t: f32 @t0; sampler s @s0; raw_buffer b @t1 { all: [f32x4] }";
    let empty = ["t", "s", "b"].map(|name| (name, Resource::None));
    for expression in [
        "sample(t, s, a.xy)",
        "gather(t, s, a.xy, channel = 3)",
        "load(t, i32x2(0))",
        "f32x4(texture_size(t))",
        "b.all[0] + f32(buffer_size(b))",
    ] {
        assert_eq!(
            evaluate(declarations, expression, &empty, &[[0.0; 4]]),
            [[0.0; 4]],
            "{expression}"
        );
    }
}

#[test]
fn buffers_give_zeros_past_their_end() {
    let buffer = Buffer::new(&[1f32, 2.0, 3.0, 4.0, 5.0]).unwrap();
    let found = evaluate(
        "structured_buffer b @t0 { first: f32, rest: f32x2 }",
        "f32x4(b[i32(a.x)].first, b[i32(a.x)].rest, f32(buffer_size(b)))",
        &[("b", (&buffer).into())],
        &[0.0, 1.0, 2.0, -1.0].map(|index| [index; 4]),
    );
    let nothing = [0.0, 0.0, 0.0, 20.0];
    assert_eq!(found, [[1.0, 2.0, 3.0, 20.0], [4.0, 5.0, 0.0, 20.0], nothing, nothing]);
}

#[test]
fn passes_draw_into_one_level_slice_or_face() {
    let shown = pixel("output second: f32x4 @o1;", "color = 0.2; second = 0.4;");
    let mesh = Mesh::covering(unshaded().pixel(&shown).blend(Blend::ADDITIVE));
    for (dimension, layers) in [(D2Array, 6), (Cube, 6), (D3, 12)] {
        let levels = on_both(|options| {
            let levels: [&[u8]; 2] = [&vec![1; 16 * layers], &[1; 4 * 6]];
            let target = texture(Format::R8Unorm, dimension, [4, 4, layers as u32], &levels);
            let part = |layer| ColorAttachment::new(target.view().level(1).layer(layer));
            let mut pass =
                Pass::builder().color(part(4)).color(part(1).clear([0.0; 4])).build().unwrap();
            pass.draw(mesh.draw()).unwrap();
            options.build().unwrap().run(&pass).unwrap();
            [0, 1].map(|level| target.view().level(level).read().unwrap())
        });
        let drawn = [1, 102, 1, 1, 52, 1].map(|code| [code; 4]).concat();
        assert_eq!(levels, [vec![1; 16 * layers], drawn], "{dimension}");
    }
}
