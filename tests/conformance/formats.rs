//! Texels survive being read by a shader and written again.

use quadrille::{
    Backend, ColorAttachment, Draw, Format, Pass, Pipeline, Renderer, Shader, Texture,
};

fn copier(scalar: &str) -> Pipeline {
    let source = format!(
        "@group(0) @binding(0) var source: texture_2d<{scalar}>;
        @vertex fn vs(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {{
            return vec4f(f32(i & 1u) * 4 - 1, f32(i >> 1u) * 4 - 1, 0, 1);
        }}
        @fragment fn ps(@builtin(position) at: vec4f) -> @location(0) vec4<{scalar}> {{
            return textureLoad(source, vec2i(at.xy), 0);
        }}"
    );
    let [vertex, pixel] = ["vs", "ps"].map(|entry| Shader::from_wgsl(&source, entry).unwrap());
    Pipeline::builder(&vertex).pixel(&pixel).build().unwrap()
}

#[test]
fn every_code_of_up_to_16_bits_survives_a_round_trip() {
    use Format::*;
    let floats = [
        R8Unorm,
        R8Snorm,
        A8Unorm,
        Rg8Unorm,
        Rg8Snorm,
        R16Unorm,
        R16Snorm,
        R16Float,
        Rgba8Unorm,
        Bgra8Unorm,
        Rgba8UnormSrgb,
        Bgra8UnormSrgb,
        B5g6r5Unorm,
        Bgr5a1Unorm,
        Bgra4Unorm,
        Rgb10a2Unorm,
        Rg11b10Ufloat,
    ];
    let kinds = [
        ("f32", &floats[..]),
        ("u32", &[R8Uint, Rg8Uint, R16Uint, Rgb10a2Uint]),
        ("i32", &[R8Sint, Rg8Sint, R16Sint]),
    ];
    for (scalar, format) in
        kinds.iter().flat_map(|(scalar, all)| all.iter().map(move |&it| (scalar, it)))
    {
        // An odd multiplier brings every code to each channel of a 32-bit texel.
        let (count, bytes) = (if format.bytes() == 2 { 65536 } else { 8192 }, format.bytes());
        let texel =
            |number: u32| if bytes == 4 { number.wrapping_mul(0x9e37_79b1) } else { number };
        let pack = |texel: &dyn Fn(u32) -> u32| -> Vec<u8> {
            (0..count).flat_map(|number| texel(number).to_le_bytes()[..bytes].to_vec()).collect()
        };
        // Two codes mean -1, and the higher is written.
        let mut expected = pack(&texel);
        let lowest: &[u8] = if format == R16Snorm { &[0, 128] } else { &[128] };
        if matches!(format, R8Snorm | Rg8Snorm | R16Snorm) {
            expected
                .chunks_mut(lowest.len())
                .filter(|code| *code == lowest)
                .for_each(|code| code[0] += 1);
        }
        let (source, pipeline) = (Texture::new(format, 256, count / 256).unwrap(), copier(scalar));
        source.write(&pack(&texel)).unwrap();
        for backend in [Backend::Interpreter, Backend::Jit] {
            let target = Texture::new(format, 256, count / 256).unwrap();
            let mut pass = Pass::builder().color(ColorAttachment::new(&target)).build().unwrap();
            pass.draw(Draw::new(&pipeline, 0..3).bind("source", &source)).unwrap();
            Renderer::builder().backend(backend).build().unwrap().run(&pass).unwrap();
            assert!(target.read().unwrap() == expected, "{format} on the {backend}");
        }
    }
}

#[test]
fn every_code_of_16_bit_depth_and_of_stencil_is_read_back() {
    let codes: Vec<u8> = (0..=u16::MAX).flat_map(u16::to_le_bytes).collect();
    for (format, height) in [(Format::Depth16Unorm, 256), (Format::Stencil8, 512)] {
        let texture = Texture::new(format, 256, height).unwrap();
        texture.write(&codes).unwrap();
        assert!(texture.read().unwrap() == codes, "{format}");
    }
}

#[test]
fn a_bc1_block_decodes_to_its_end_points_and_their_thirds() {
    let source = Texture::new(Format::Bc1RgbaUnorm, 4, 4).unwrap();
    source.write(&[0x00u8, 0xf8, 0x1f, 0x00, 0xe4, 0xe4, 0xe4, 0xe4]).unwrap();
    let row = [255, 0, 0, 255, 0, 0, 255, 255, 170, 0, 85, 255, 85, 0, 170, 255];
    for backend in [Backend::Interpreter, Backend::Jit] {
        let (target, pipeline) = (Texture::new(Format::Rgba8Unorm, 4, 4).unwrap(), copier("f32"));
        let mut pass = Pass::builder().color(ColorAttachment::new(&target)).build().unwrap();
        pass.draw(Draw::new(&pipeline, 0..3).bind("source", &source)).unwrap();
        Renderer::builder().backend(backend).build().unwrap().run(&pass).unwrap();
        assert_eq!(target.read().unwrap(), row.repeat(4));
    }
}

#[test]
fn mips_are_means_in_linear_light() {
    let builder = Texture::builder(Format::Rgba8UnormSrgb, [2, 2, 1]).all_levels();
    let texture = builder.build().unwrap();
    texture.write(&[[255u8; 4], [0; 4], [0; 4], [0; 4]]).unwrap();
    texture.generate_mips().unwrap();
    // A quarter is the sRGB code 136.96, and the alpha code 63.75.
    assert_eq!(texture.view().level(1).read().unwrap(), [137, 137, 137, 64]);
}

#[test]
fn files_of_each_kind_load() {
    let load = |bytes: &[u8]| quadrille::TextureLoader::new().decode(bytes).unwrap();
    let mut header = [0u32; 31];
    header[..5].copy_from_slice(&[124, 0x8_1007, 4, 4, 8]);
    header[18..21].copy_from_slice(&[32, 4, u32::from_le_bytes(*b"DXT1")]);
    header[26] = 0x1000;
    let block = [0x00, 0xf8, 0x1f, 0x00, 0xe4, 0xe4, 0xe4, 0xe4];
    let dds = load(&[&b"DDS "[..], bytemuck::cast_slice(&header), &block].concat());
    assert_eq!((dds.format(), dds.read().unwrap()), (Format::Bc1RgbaUnorm, block.to_vec()));

    let hdr = load(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n\x80\x40\x20\x83");
    assert_eq!(hdr.view().to_image().unwrap().to_rgba32f().as_raw(), &[4.0, 2.0, 1.0, 1.0]);

    let grey = image::RgbImage::from_pixel(8, 8, image::Rgb([128; 3]));
    for kind in [image::ImageFormat::Png, image::ImageFormat::Jpeg] {
        let mut file = std::io::Cursor::new(Vec::new());
        grey.write_to(&mut file, kind).unwrap();
        assert_eq!(load(file.get_ref()).read().unwrap(), [128, 128, 128, 255].repeat(64));
    }
}
