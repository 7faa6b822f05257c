//! Copies and clears. They move bits, so each expectation is spelled out in bytes.

use quadrille::*;

use super::commands::*;
use super::harness::*;

fn layered(format: Format, dimension: TextureDimension, size: [u32; 3]) -> Texture {
    Texture::builder(format, size).dimension(dimension).all_levels().build().unwrap()
}

#[test]
fn rows_go_to_a_box_and_back_and_spare_all_else() {
    for dimension in [TextureDimension::D2Array, TextureDimension::D3] {
        let texture = layered(Format::R8Uint, dimension, [8, 6, 6]);
        let region = || texture.view().level(1).region([1, 1, 1], [2, 2, 2]);
        let source = Buffer::new(&[1u8, 2, 99, 3, 4, 99, 99, 5, 6, 99, 7, 8]).unwrap();
        let target = Buffer::shared_from(&[77u8; 15]).unwrap();
        transfer(|list| {
            let rows = BufferRows::from(&source).row_stride(3).layer_stride(7);
            list.copy_buffer_to_texture(rows, region())?;
            list.copy_texture_to_buffer(region(), BufferRows::from(&target).row_stride(4))
        });
        let level = texture.view().level(1).read().unwrap();
        assert_eq!(level[..12], [0; 12]);
        assert_eq!(level[12..24], [0, 0, 0, 0, 0, 1, 2, 0, 0, 3, 4, 0]);
        assert_eq!(level[24..36], [0, 0, 0, 0, 0, 5, 6, 0, 0, 7, 8, 0]);
        assert!(texture.view().level(0).read().unwrap().iter().all(|&byte| byte == 0));
        assert_eq!(target.read().unwrap(), [1, 2, 77, 77, 3, 4, 77, 77, 5, 6, 77, 77, 7, 8, 77]);
    }
}

#[test]
fn a_copy_moves_a_rectangle_within_one_level() {
    let texture = picture(Format::R8Uint, [4, 2], &[1u8, 2, 3, 4, 5, 6, 7, 8]);
    let at = |x| texture.view().region([x, 0, 0], [2, 2, 1]);
    transfer(|list| list.copy_texture(at(0), at(2)));
    assert_eq!(read(&texture), [1, 2, 1, 2, 5, 6, 5, 6]);
}

#[test]
fn every_bit_survives_a_copy_through_each_format_of_its_size() {
    let mut random = Random(12);
    let is_color = |format: &&Format| !format.has_depth() && !format.has_stencil();
    for &format in Format::ALL.iter().filter(is_color) {
        let carrier = match format.bytes() {
            1 => Format::R8Uint,
            2 => Format::R16Uint,
            4 => Format::R32Uint,
            8 => Format::Rg32Uint,
            12 => Format::Rgb32Uint,
            _ => Format::Rgba32Uint,
        };
        // That is enough for signalling NaNs and denormals in each float format.
        let bytes: Vec<u8> =
            (0..32 * 32 * format.bytes()).map(|_| random.below(256) as u8).collect();
        let side = if format.is_compressed() { 128 } else { 32 };
        let [first, second] = [0; 2].map(|_| Texture::new(format, side, side).unwrap());
        let last = Texture::new(carrier, 32, 32).unwrap();
        transfer(|list| {
            list.copy_texture(&picture(carrier, [32, 32], &bytes), &first)?;
            list.copy_texture(&first, &second)?;
            list.copy_texture(&second, &last)
        });
        assert!(last.read().unwrap() == bytes, "{format}");
    }
}

#[test]
fn copied_blocks_are_decoded_up_to_a_ragged_edge() {
    // A BC4 block whose indices are all 0 has its first byte everywhere.
    let texture = Texture::new(Format::Bc4RUnorm, 6, 6).unwrap();
    let blocks = picture(Format::Rg32Uint, [1, 1], &[255u64]);
    transfer(|list| {
        list.copy_texture(&blocks, texture.view().region([4, 4, 0], [2, 2, 1]))?;
        list.copy_buffer_to_texture(
            &Buffer::new(&[51u64])?,
            texture.view().region([0, 4, 0], [4, 2, 1]),
        )
    });
    assert_eq!(texels::<u64>(&texture), [0, 0, 51, 255]);
    let places = [[5.0, 3.0, 0.0, 0.0], [3.0, 5.0, 0.0, 0.0], [4.0; 4], [5.0; 4]];
    let resources = [("t", (&texture).into())];
    let found =
        evaluate("texture_2d t: f32 @t0;", "load(t, i32x2(a.xy)).xxxx", &resources, &places);
    assert_eq!(found, [0.0, 0.2, 1.0, 1.0].map(|red| [red; 4]));
}

#[test]
fn depth_and_stencil_move_together_or_apart() {
    let format = Format::Depth32FloatStencil8;
    let half = 0.5f32.to_bits();
    let source = picture(format, [2, 1], &[[half, 7], [0, 9]]);
    let copied = |part: Format| {
        let target = picture(format, [2, 1], &[[1f32.to_bits(), 1]; 2]);
        transfer(|list| list.copy_texture(source.view().format(part), target.view().format(part)));
        texels::<[u32; 2]>(&target)
    };
    assert_eq!(copied(format), [[half, 7], [0, 9]]);
    assert_eq!(copied(Format::Depth32Float), [[half, 1], [0, 1]]);
    assert_eq!(copied(Format::Stencil8), [[1f32.to_bits(), 7], [1f32.to_bits(), 9]]);

    let stencils = Buffer::shared(2).unwrap();
    let depths = Texture::new(Format::R32Float, 2, 1).unwrap();
    transfer(|list| {
        list.copy_texture_to_buffer(source.view().format(Format::Stencil8), &stencils)?;
        list.copy_texture(source.view().format(Format::Depth32Float), &depths)
    });
    assert_eq!((stencils.read().unwrap(), texels::<f32>(&depths)), (vec![7, 9], vec![0.5, 0.0]));
}

#[test]
fn a_clear_converts_its_value_and_keeps_to_its_rectangle() {
    let cases: [(Format, [f64; 4], &[u8]); 8] = [
        (Format::Bgra8UnormSrgb, [1.0, 0.5, 0.0, 0.5], &[0, 188, 255, 128]),
        (Format::R16Float, [-2.0; 4], &[0, 0xc0]),
        (Format::R32Uint, [4_294_967_295.0; 4], &[255; 4]),
        (Format::Rg8Sint, [-3.0, 300.0, 0.0, 0.0], &[0xfd, 0x7f]),
        (Format::Depth16Unorm, [0.5; 4], &[0, 0x80]),
        (Format::Depth32Float, [2.0; 4], &[0, 0, 0x80, 0x3f]),
        (Format::Depth24PlusStencil8, [1.0, 42.0, 0.0, 0.0], &[255, 255, 255, 42]),
        (Format::Stencil8, [1.0, 42.0, 0.0, 0.0], &[42]),
    ];
    for (format, value, texel) in cases {
        let texture = Texture::new(format, 2, 3).unwrap();
        transfer(|list| list.clear(texture.view().region([1, 1, 0], [1, 2, 1]), value));
        let zero = &vec![0; texel.len()][..];
        assert_eq!(read(&texture), [zero, zero, zero, texel, zero, texel].concat(), "{format}");
    }
}

#[test]
fn a_clear_of_depth_or_of_stencil_spares_the_other() {
    let texture = picture(Format::Depth24PlusStencil8, [2, 1], &[0x1122_3344u32; 2]);
    let part = |format, x| texture.view().format(format).region([x, 0, 0], [1; 3]);
    transfer(|list| {
        list.clear(part(Format::Depth24Plus, 0), [1.0, 9.0, 0.0, 0.0])?;
        list.clear(part(Format::Stencil8, 1), [1.0, 9.0, 0.0, 0.0])
    });
    assert_eq!(texels::<u32>(&texture), [0x11ff_ffff, 0x0922_3344]);
}

#[test]
fn clears_and_copies_reach_every_sample() {
    let build = || Texture::builder(Format::R8Uint, [2, 1, 2]).dimension(TextureDimension::D2Array);
    let [source, target] = [0; 2].map(|_| build().samples(2).build().unwrap());
    source.write(&[1u8, 2, 3, 4, 5, 6, 7, 8]).unwrap();
    let at = |texture: &Texture, x, layer| texture.view().region([x, 0, layer], [1; 3]);
    transfer(|list| {
        list.copy_texture(at(&source, 0, 1), at(&target, 1, 0))?;
        list.clear(at(&target, 0, 1), [9.0; 4])
    });
    assert_eq!(read(&target), [0, 5, 0, 7, 9, 0, 9, 0]);
}

#[test]
fn large_transfers_are_whole_when_threads_share_them() {
    let numbers: Vec<u32> = (0..700 * 300).collect();
    let source = Buffer::new(&numbers).unwrap();
    let [first, second] = [0; 2].map(|_| Texture::new(Format::R32Uint, 700, 300).unwrap());
    let target = zeros(numbers.len());
    let commands = list(|list| {
        list.copy_buffer_to_texture(&source, &first)?;
        list.clear(first.view().region([0, 10, 0], [700, 280, 1]), [5.0; 4])?;
        list.copy_texture(&first, &second)?;
        list.copy_texture_to_buffer(&second, &target)
    });
    Renderer::builder().threads(3).build().unwrap().submit(&commands).unwrap();
    let mut expected = numbers;
    expected[7000..700 * 290].fill(5);
    assert!(words(&target) == expected);
}

#[test]
fn transfers_and_passes_see_each_other_in_order() {
    let mesh = Mesh::covering(counting());
    for renderer in renderers() {
        let [target, kept] = [0; 2].map(|_| Texture::new(Format::R32Float, 3, 1).unwrap());
        let add = |attachment| pass_of(attachment, mesh.draw());
        let commands = list(|list| {
            list.pass(add(ColorAttachment::new(&target).clear([1.0; 4]))?)?;
            list.clear(target.view().region([1, 0, 0], [1; 3]), [5.0; 4])?;
            list.pass(add(ColorAttachment::new(&target))?)?;
            list.copy_texture(&target, &kept)?;
            list.pass(add(ColorAttachment::new(&target).store(false))?)?;
            list.copy_texture(
                kept.view().region([1, 0, 0], [1; 3]),
                target.view().region([2, 0, 0], [1; 3]),
            )
        });
        renderer.submit(&commands).unwrap();
        assert_eq!(texels::<f32>(&kept), [3.0, 6.0, 3.0]);
        assert_eq!(texels::<f32>(&target), [0.0, 0.0, 6.0]);
    }
}
