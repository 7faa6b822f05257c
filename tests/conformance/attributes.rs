//! Every vertex format reaches a vertex shader as its name says.

use quadrille::*;

use super::harness::*;

/// Four codes of a kind of component, with what they mean.
fn codes(kind: &str, bits: u32) -> [(i64, f64); 4] {
    let (half, third) = (1i64 << (bits - 1), ((1i64 << bits) - 1) / 3);
    let exact = |code: i64| (code, code as f64);
    match (kind, bits) {
        ("uint", _) => [half + 1, 2 * half - 1, 0, 7].map(exact),
        ("sint", _) => [-half, half - 1, -1, 7].map(exact),
        ("unorm", _) => [(third, 1.0 / 3.0), (3 * third, 1.0), (0, 0.0), (2 * third, 2.0 / 3.0)],
        // Both of the lowest two codes mean -1.
        ("snorm", _) => {
            [(-half, -1.0), (half - 1, 1.0), (1 - half, -1.0), (-5, -5.0 / (half - 1) as f64)]
        }
        ("float", 16) => [(0xc100, -2.5), (0x7bff, 65504.0), (1, 2f64.powi(-24)), (0x3800, 0.5)],
        _ => [-2.5, 3e38, 1e-30, 0.5].map(|value: f32| (value.to_bits().into(), value.into())),
    }
}

/// The bytes of an attribute, and the four components that they give.
fn example(name: &str) -> (Vec<u8>, [f64; 4]) {
    let word = |word: u32| word.to_le_bytes().to_vec();
    let tens = word(341 | 1023 << 10 | 1 << 20 | 2 << 30);
    match name {
        "unorm10-10-10-2" => (tens, [1.0 / 3.0, 1.0, 1.0 / 1023.0, 2.0 / 3.0]),
        "uint10-10-10-2" => (tens, [341.0, 1023.0, 1.0, 2.0]),
        // Five bits of exponent, with a bias of 15, above six, six and five bits of fraction.
        "ufloat11-11-10" => (word(0x3e0 | 0x7bf << 11 | 0x1c8 << 22), [1.5, 65024.0, 0.625, 1.0]),
        "unorm8x4-bgra" => (vec![51, 102, 153, 204], [0.6, 0.4, 0.2, 0.8]),
        _ => {
            let (component, count) = name.split_once('x').unwrap_or((name, "1"));
            let (kind, bits) = component.split_at(component.find(char::is_numeric).unwrap());
            let bits: u32 = bits.parse().unwrap();
            let (mut bytes, mut value) = (Vec::new(), [0.0, 0.0, 0.0, 1.0]);
            for (at, (code, meaning)) in (0..count.parse().unwrap()).zip(codes(kind, bits)) {
                bytes.extend(&code.to_le_bytes()[..bits as usize / 8]);
                value[at] = meaning;
            }
            (bytes, value)
        }
    }
}

#[test]
fn each_vertex_format_is_decoded_and_filled_up_with_0_0_0_1() {
    for &format in VertexFormat::ALL {
        let scalar = match &format.name()[..4] {
            "uint" => "u32",
            "sint" => "i32",
            _ => "f32",
        };
        let vertex = shader(&format!(
            "vertex; input a: {scalar}x4 @v0; output position: f32x4 @position;
            output out: {scalar}x4 @o0; fn main() {{ position = f32x4(0, 0, 0, 1); out = a; }}"
        ));
        let shown = shader(&format!(
            "pixel; input a: {scalar}x4 @v0 constant; output out: {scalar}x4 @o0;
            fn main() {{ out = a; }}"
        ));
        let pipeline = Pipeline::builder(&vertex).pixel(&shown).topology(Topology::PointList);
        let pipeline = pipeline.vertex_buffer(VertexLayout::new([format])).build().unwrap();
        let (bytes, expected) = example(format.name());
        assert_eq!(bytes.len(), format.bytes() as usize, "{format}");
        let buffer = Buffer::new(&bytes).unwrap();

        let (target, read): (_, fn(u32) -> f64) = match scalar {
            "u32" => (Format::Rgba32Uint, f64::from),
            "i32" => (Format::Rgba32Sint, |bits| bits.cast_signed().into()),
            _ => (Format::Rgba32Float, |bits| f32::from_bits(bits).into()),
        };
        let draw = Draw::new(&pipeline, 0..1).vertices(&buffer);
        let found = Canvas::new(1, 1).color(target, [9.0; 4]).draw(&[draw]).texels::<u32>(0);
        for (found, expected) in found.into_iter().map(read).zip(expected) {
            let tolerance = if scalar == "f32" { expected.abs() * 1.2e-7 } else { 0.0 };
            assert!((found - expected).abs() <= tolerance, "{format}: {found} is not {expected}");
        }
    }
}
