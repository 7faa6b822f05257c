//! Moving pictures between textures and the caller's own memory.

use quadrille::image::{DynamicImage, GrayImage, Rgba32FImage};
use quadrille::*;

use crate::conformance::harness::on_both;

const UNTOUCHED: u32 = 0xdead_beef;

#[test]
fn a_pass_draws_over_a_window_buffer_and_spares_its_padding() {
    let source = "float4 vs(uint i : SV_VertexID) : SV_Position {
            return float4(i == uint2(1, 2) ? 3 : -1, 0, 1);
        }
        float4 ps() : SV_Target { return float4(1, 0.2, 0, 0); }";
    let [vertex, pixel] =
        ["vs", "ps"].map(|it| Shader::from_hlsl(source, it, &format!("{it}_5_0")));
    let pipeline = Pipeline::builder(&vertex.unwrap()).pixel(&pixel.unwrap()).build().unwrap();
    let drawn = on_both(|renderer| {
        // Two pixels a row, and the last row has no padding.
        let mut window = [1, 2, UNTOUCHED, 3, 4];
        let target = Texture::new(Format::Bgra8Unorm, 2, 2).unwrap();
        target.write_from(&window, 12).unwrap();
        let mut pass = Pass::builder().color(ColorAttachment::new(&target)).build().unwrap();
        pass.draw(Draw::new(&pipeline, 0..3).scissor([1, 0, 1, 2])).unwrap();
        renderer.build().unwrap().run(&pass).unwrap();
        target.read_into(&mut window, 12).unwrap();
        window
    });
    assert_eq!(drawn, [1, 0xff_3300, UNTOUCHED, 3, 0xff_3300]);
}

#[test]
fn compressed_rows_take_a_stride_too() {
    let texture = Texture::new(Format::Bc4RUnorm, 4, 8).unwrap();
    texture.write_from(&[7u64, u64::MAX, 9], 16).unwrap();
    assert_eq!(texture.read().unwrap(), bytemuck::bytes_of(&[7u64, 9]));
}

#[test]
fn a_stride_that_does_not_fit_is_refused() {
    let texture = Texture::new(Format::Rgba8Unorm, 2, 2).unwrap();
    for (length, stride) in [(16, 0), (16, 7), (19, 12), (16, usize::MAX), (0, 8)] {
        let mut memory = vec![0u8; length];
        for outcome in [texture.write_from(&memory, stride), texture.read_into(&mut memory, stride)]
        {
            assert!(outcome.unwrap_err().to_string().contains("2 rows of 8 bytes do not fit"));
        }
    }
}

#[test]
fn pictures_survive_a_texture() {
    let through = |image: &DynamicImage| Texture::from_image(image).unwrap().to_image().unwrap();
    let floats = Rgba32FImage::from_raw(1, 2, vec![-1.5, 0.0, 9e9, 1.0, 0.1, 0.2, 0.3, 0.4]);
    let floats = floats.unwrap().into();
    assert_eq!(through(&floats), floats);
    let grey = GrayImage::from_raw(2, 1, vec![3, 200]).unwrap();
    assert_eq!(through(&grey.into()).as_bytes(), [3, 3, 3, 255, 200, 200, 200, 255]);
}
