//! Transfers that compute texels: blits by Vulkan's rules, resolves and mip generation.

use quadrille::*;

use super::commands::*;
use super::harness::*;

fn row(values: &[f32]) -> Texture {
    picture(Format::R32Float, [values.len() as u32, 1], values)
}

fn blitted(from: impl Into<TextureRegion>, width: usize, how: impl Into<Blit>) -> Vec<f32> {
    let target = row(&vec![0.0; width]);
    transfer(|list| list.blit(from, &target, how));
    texels(&target)
}

#[test]
fn a_blit_samples_at_the_scaled_centre_of_each_texel() {
    let source = row(&[0.0, 4.0, 8.0, 16.0]);
    assert_eq!(blitted(&source, 2, Filter::Nearest), [4.0, 16.0]);
    assert_eq!(blitted(&source, 3, Filter::Nearest), [0.0, 8.0, 16.0]);
    assert_eq!(blitted(&source, 2, Filter::Linear), [2.0, 12.0]);
    assert_eq!(blitted(&source, 8, Filter::Linear), [0.0, 1.0, 3.0, 5.0, 7.0, 10.0, 14.0, 16.0]);
    // The filter stops at the edge of the level, not of the region.
    let middle = source.view().region([1, 0, 0], [2, 1, 1]);
    assert_eq!(blitted(middle, 4, Filter::Linear), [3.0, 5.0, 7.0, 10.0]);
}

#[test]
fn a_blit_within_one_level_never_reads_what_it_writes() {
    let texture = row(&[0.0, 4.0, 99.0, 99.0, 99.0, 99.0]);
    let part = |x, width| texture.view().region([x, 0, 0], [width, 1, 1]);
    transfer(|list| list.blit(part(0, 2), part(2, 4), Filter::Linear));
    assert_eq!(texels::<f32>(&texture), [0.0, 4.0, 0.0, 1.0, 3.0, 4.0]);
}

#[test]
fn a_mirrored_blit_swaps_the_ends_of_its_source() {
    let mirrored = Blit::from(Filter::Nearest).mirror([true, false, false]);
    let source = row(&[0.0, 4.0, 8.0, 16.0]);
    assert_eq!(blitted(&source, 4, mirrored), [16.0, 8.0, 4.0, 0.0]);
    // The centres fall on 3 and on 1.
    assert_eq!(blitted(&source, 2, mirrored), [16.0, 4.0]);

    let square = picture(Format::R8Uint, [2, 2], &[1u8, 2, 3, 4]);
    let target = Texture::new(Format::R16Uint, 3, 2).unwrap();
    let upside_down = Blit::from(Filter::Nearest).mirror([false, true, false]);
    transfer(|list| list.blit(&square, target.view().region([1, 0, 0], [2, 2, 1]), upside_down));
    assert_eq!(texels::<u16>(&target), [0, 3, 4, 0, 1, 2]);
}

#[test]
fn a_blit_filters_in_linear_light_and_converts_like_a_target() {
    let convert = |source: Texture, format, filter| {
        let target = Texture::new(format, 1, 1).unwrap();
        transfer(|list| list.blit(&source, &target, filter));
        read(&target)
    };
    let black_and_white =
        picture(Format::Rgba8UnormSrgb, [2, 1], &[[0u8, 0, 255, 0], [255, 0, 255, 255]]);
    assert_eq!(
        convert(black_and_white, Format::Bgra8UnormSrgb, Filter::Linear),
        [255, 0, 188, 128]
    );
    assert_eq!(convert(row(&[7.0]), Format::Rgba8Unorm, Filter::Nearest), [255, 0, 0, 255]);
    let wide = picture(Format::Rg32Sint, [1, 1], &[-1000, 1000]);
    assert_eq!(convert(wide, Format::Rg8Sint, Filter::Nearest), [0x80, 0x7f]);
    let block = picture(Format::Bc4RUnorm, [4, 4], &[51u64]);
    assert_eq!(convert(block, Format::R8Unorm, Filter::Linear), [51]);
    let depths = picture(Format::Depth24PlusStencil8, [3, 1], &[0, 0x1122_3344u32, 0]);
    assert_eq!(
        convert(depths, Format::Depth24PlusStencil8, Filter::Nearest),
        [0x44, 0x33, 0x22, 0x11]
    );
}

#[test]
fn a_blit_scales_the_slices_of_a_volume_and_keeps_layers_apart() {
    let values: Vec<f32> = (0..8).map(|number| number as f32).collect();
    for (dimension, expected) in
        [(TextureDimension::D3, &[3.5][..]), (TextureDimension::D2Array, &[1.5, 5.5])]
    {
        let texture =
            texture(Format::R32Float, dimension, [2, 2, 2], &[&values, &vec![0.0; expected.len()]]);
        transfer(|list| list.blit(&texture, texture.view().level(1), Filter::Linear));
        assert_eq!(texels::<f32>(texture.view().level(1)), expected);
    }
}

#[test]
fn a_blit_between_reinterpreted_views_spares_the_rest_of_them() {
    let halves = picture(Format::R16Uint, [2, 1], &[0x3c00u16, 0x4200]);
    let target = picture(Format::R16Uint, [2, 1], &[0x7c01u16, 0]);
    let [from, to] = [&halves, &target].map(|it| it.view().format(Format::R16Float));
    transfer(|list| list.blit(from, to.region([1, 0, 0], [1; 3]), Filter::Linear));
    assert_eq!(texels::<u16>(&target), [0x7c01, 0x4000]);
}

#[test]
fn a_resolve_takes_the_mean_or_of_integers_the_first_sample() {
    let resolve = |format, samples: [[u8; 4]; 4]| {
        let source = Texture::builder(format, [2, 1, 1]).samples(2).build().unwrap();
        source.write(&samples).unwrap();
        let target = Texture::new(format, 2, 1).unwrap();
        let at = |texture: &Texture, x| texture.view().region([x, 0, 0], [1; 3]);
        transfer(|list| list.resolve(at(&source, 1), at(&target, 0)));
        texels::<[u8; 4]>(&target)
    };
    let samples = [[9; 4], [0, 255, 0, 10], [9; 4], [255, 255, 0, 20]];
    assert_eq!(resolve(Format::Rgba8Unorm, samples), [[128, 255, 0, 15], [0; 4]]);
    assert_eq!(resolve(Format::Rgba8UnormSrgb, samples), [[188, 255, 0, 15], [0; 4]]);
    assert_eq!(resolve(Format::Rgba8Uint, samples), [[0, 255, 0, 10], [0; 4]]);
}

#[test]
fn mips_are_generated_from_what_the_list_has_written() {
    let texture = Texture::builder(Format::R32Float, [2, 2, 1]).all_levels().build().unwrap();
    transfer(|list| {
        list.clear(texture.view().region([0; 3], [1; 3]), [8.0; 4])?;
        list.generate_mips(&texture)?;
        list.clear(&texture, [0.0; 4])
    });
    assert_eq!(texels::<f32>(texture.view().level(1)), [2.0]);
}
