//! Blending, logic operations, write masks, and conversion to the target's format.

use std::array::from_fn;

use quadrille::*;

use super::harness::*;

type Color = [f64; 4];

/// The blend equation of the rule book, on clamped inputs.
fn exact(blend: Blend, [src, src1, constant, dst]: [Color; 4]) -> Color {
    let weight = |factor: BlendFactor, c: usize| {
        let name = factor.to_string();
        let plain = match name.trim_start_matches("one-minus-") {
            "zero" => 0.0,
            "one" => 1.0,
            "src" => src[c],
            "src-alpha" => src[3],
            "dst" => dst[c],
            "dst-alpha" => dst[3],
            "constant" => constant[c],
            "constant-alpha" => constant[3],
            "src1" => src1[c],
            "src1-alpha" => src1[3],
            _ if c == 3 => 1.0,
            _ => src[3].min(1.0 - dst[3]),
        };
        if name.starts_with("one-minus-") { 1.0 - plain } else { plain }
    };
    from_fn(|c| {
        let part = if c == 3 { blend.alpha } else { blend.color };
        let (s, d) = (src[c] * weight(part.src_factor, c), dst[c] * weight(part.dst_factor, c));
        match part.operation {
            BlendOperation::Add => s + d,
            BlendOperation::Subtract => s - d,
            BlendOperation::ReverseSubtract => d - s,
            BlendOperation::Min => src[c].min(dst[c]),
            BlendOperation::Max => src[c].max(dst[c]),
            other => panic!("no rule is written down for {other}"),
        }
    })
}

/// Blends random colours in each equation, and gives each result to `check` beside the exact one.
/// Every factor appears on each side of the colour and of the alpha, and every operation too.
fn blend_all(
    format: Format,
    range: [f64; 2],
    stored: fn(u8) -> Color,
    check: impl Fn(&Frame, usize, Color),
) {
    let shown = pixel(
        "input p: f32x4 @position; output second: f32x4 @o1; raw_buffer colors @t0 { all: [f32x4] }",
        "color = colors.all[u32(p.x) * 2]; second = colors.all[u32(p.x) * 2 + 1];",
    );
    let mut random = Random(10);
    let (factors, operations) = (BlendFactor::ALL, BlendOperation::ALL);
    for round in 0..factors.len() + 2 {
        let part = |shift: usize| BlendComponent {
            src_factor: factors[(round + shift) % factors.len()],
            dst_factor: factors[(round * 5 + 3 + shift) % factors.len()],
            operation: operations
                [if round < factors.len() { (round + shift) % 3 } else { 3 + (round + shift) % 2 }],
        };
        let blend = Blend { color: part(0), alpha: part(7) };
        let mesh = Mesh::covering(unshaded().pixel(&shown).blend(blend));
        let colors: [[f32; 4]; 33] = from_fn(|_| random.array(-0.3, 1.3));
        let buffer = Buffer::new(&colors).unwrap();
        let dst: Color = from_fn(|c| stored(random.below(256) as u8)[c]);
        let draw = mesh.draw().bind("colors", &buffer).blend_constant(colors[32]);
        let frame = Canvas::new(16, 1).color(format, dst).draw(&[draw]);
        let clamp = |color: Color| color.map(|channel| channel.clamp(range[0], range[1]));
        for x in 0..16 {
            let [src, src1, constant] =
                [2 * x, 2 * x + 1, 32].map(|n| clamp(colors[n].map(f64::from)));
            check(&frame, x, clamp(exact(blend, [src, src1, constant, dst])));
        }
    }
}

fn unorm(code: u8) -> Color {
    [f64::from(code) / 255.0; 4]
}

#[test]
fn float_targets_blend_by_every_factor_and_operation() {
    blend_all(Format::Rgba32Float, [f64::MIN, f64::MAX], unorm, |frame, x, exact| {
        (0..4).for_each(|c| assert_near(frame.colors()[x][c], exact[c], 1e-6, exact));
    });
}

#[test]
fn normalised_targets_clamp_their_inputs_and_blend_within_0_6_of_a_code() {
    for (format, order) in [(Format::Rgba8Unorm, [0, 1, 2, 3]), (Format::Bgra8Unorm, [2, 1, 0, 3])]
    {
        blend_all(format, [0.0, 1.0], unorm, |frame, x, exact| {
            let codes = frame.texels::<[u8; 4]>(0)[x];
            (0..4).for_each(|c| assert_near(codes[order[c]].into(), exact[c] * 255.0, 0.6, exact));
        });
    }
    let snorm = |code: u8| [(f64::from(code as i8) / 127.0).max(-1.0); 4];
    blend_all(Format::Rgba8Snorm, [-1.0, 1.0], snorm, |frame, x, exact| {
        let codes = frame.texels::<[i8; 4]>(0)[x];
        (0..4).for_each(|c| assert_near(codes[c].into(), exact[c] * 127.0, 0.6, exact));
    });
}

#[test]
fn srgb_targets_blend_in_linear_light() {
    let stored =
        |code| from_fn(|c| if c < 3 { srgb_to_linear(unorm(code)[c]) } else { unorm(code)[c] });
    blend_all(Format::Rgba8UnormSrgb, [0.0, 1.0], stored, |frame, x, exact| {
        for (c, code) in frame.texels::<[u8; 4]>(0)[x].into_iter().enumerate() {
            let encoded = if c < 3 { linear_to_srgb(exact[c]) } else { exact[c] };
            assert_near(code.into(), encoded * 255.0, 0.6, exact);
        }
    });
}

#[test]
fn a_zero_factor_lets_nan_through_and_min_does_not() {
    let blended = |part: BlendComponent| {
        let canvas = Canvas::new(1, 1).color(Format::Rgba32Float, [2.0; 4]);
        canvas
            .show(flat().blend(Blend::both(part)), &cover(0.5, [f32::NAN, f32::INFINITY, 1.0, 3.0]))
    };
    let keep = BlendComponent::add(BlendFactor::Zero, BlendFactor::One);
    assert_eq!(blended(keep).colors()[0].map(f32::is_nan), [true, true, false, false]);
    let least = BlendComponent { operation: BlendOperation::Min, ..keep };
    assert_eq!(blended(least).colors(), [[2.0, 2.0, 1.0, 2.0]]);
}

#[test]
fn a_target_without_alpha_blends_as_if_it_were_one() {
    let blend =
        Blend::both(BlendComponent::add(BlendFactor::DstAlpha, BlendFactor::OneMinusDstAlpha));
    let canvas = Canvas::new(1, 1).color(Format::Rg11b10Ufloat, [8.0, 8.0, 8.0, 0.0]);
    let frame = canvas.show(flat().blend(blend), &cover(0.5, [1.0, 0.0, 0.0, 0.25]));
    assert_eq!(frame.texels::<u32>(0), [15 << 6]);
}

#[test]
fn targets_blend_and_mask_independently() {
    let shown =
        pixel("output b: f32x4 @o1; output c: f32x4 @o2;", "color = 0.25; b = 0.25; c = 0.25;");
    let pipeline = unshaded()
        .pixel(&shown)
        .target_blend(0, Blend::ADDITIVE)
        .target_write_mask(1, ColorWrites::RED | ColorWrites::ALPHA)
        .target_blend(2, Blend::both(BlendComponent::add(BlendFactor::DstAlpha, BlendFactor::Zero)))
        .target_write_mask(2, ColorWrites::BLUE);
    let formats = [Format::Rgba32Float, Format::Bgra8Unorm, Format::Rgba16Float];
    let canvas =
        Canvas { colors: formats.map(|f| (f, [1.0, 1.0, 1.0, 0.5])).into(), ..Canvas::new(1, 1) };
    let frame = canvas.draw(&[Mesh::covering(pipeline).draw()]);
    assert_eq!(frame.colors(), [[1.25, 1.25, 1.25, 0.75]]);
    assert_eq!(frame.texels::<u8>(1), [255, 255, 64, 64]);
    assert_eq!(frame.texels::<u16>(2), [0x3c00, 0x3c00, 0x3000, 0x3800]);
}

#[test]
fn triangles_blend_in_the_order_of_submission() {
    // Each doubles what is there and adds its own bit, so the result spells out their order.
    let bits = 0b1011_0010_1110_0001_0110u32;
    let layers: Vec<_> =
        (0..20).rev().flat_map(|n| cover(0.5, [(bits >> n & 1) as f32; 4])).collect();
    let blend = Blend::both(BlendComponent::add(BlendFactor::One, BlendFactor::Constant));
    let mesh = Mesh::new(flat().blend(blend), &layers);
    for size in [1, 70] {
        let reds = Canvas::new(size, size).draw(&[mesh.draw().blend_constant([2.0; 4])]).reds();
        assert!(reds.iter().all(|&red| red == bits as f32));
    }
}

#[test]
fn logic_operations_follow_their_truth_tables() {
    use LogicOp::*;
    let shown = shader("pixel; output color: u32x4 @o0; fn main() { color = 0x1cc; }");
    let canvas = Canvas::new(1, 1).color(Format::Rg8Uint, [f64::from(0xaa); 4]);
    // With the source 1100 and the target 1010, the result is the operation's truth table.
    let by_table = [
        Clear,
        Nor,
        AndInverted,
        CopyInverted,
        AndReverse,
        Invert,
        Xor,
        Nand,
        And,
        Equiv,
        Noop,
        OrInverted,
        Copy,
        OrReverse,
        Or,
        Set,
    ];
    for (table, operation) in (0u8..).zip(by_table) {
        let pipeline = unshaded().pixel(&shown).logic_op(operation).write_mask(ColorWrites::RED);
        let frame = canvas.draw(&[Mesh::covering(pipeline).draw()]);
        assert_eq!(frame.texels::<u8>(0), [table * 0x11, 0xaa], "{operation}");
    }
}

#[test]
fn outputs_are_converted_to_the_target_format() {
    use Format::*;
    let cases: [(Format, &str, &str, u64); 15] = [
        (Rgba8Unorm, "f32", "nan, -1, 0.5, 2", 0xff_80_00_00),
        (Rgba8Snorm, "f32", "nan, -2, -0.5, 2", 0x7f_c0_81_00),
        (Bgra8UnormSrgb, "f32", "0.001, 0.5, inf, 0.5", 0x80_03_bc_ff),
        (A8Unorm, "f32", "1, 1, 1, 0.2", 51),
        (Rg16Unorm, "f32", "0.5, 1, 0, 0", 0xffff_8000),
        (Rg16Snorm, "f32", "-1, 0.5, 0, 0", 0x4000_8001),
        (B5g6r5Unorm, "f32", "1, 0.5, 0, 0", 31 << 11 | 32 << 5),
        (Bgr5a1Unorm, "f32", "0, 1, 0.1, 0.5", 1 << 15 | 31 << 5 | 3),
        (Bgra4Unorm, "f32", "0.2, 0.4, 0.6, 0.8", 0xc369),
        (Rgb10a2Unorm, "f32", "1, 0, 0.5, 0.4", 1 << 30 | 512 << 20 | 1023),
        // Floats round toward zero, stay finite, and keep their denormals.
        (Rgba16Float, "f32", "1.0009, 1e9, -inf, 6e-8", 0x0001_fc00_7bff_3c00),
        (Rg11b10Ufloat, "f32", "-1, 1e9, 1.06, 0", (15 << 5 | 1) << 22 | 0x7bf << 11),
        (Rgba8Uint, "u32", "1, 255, 256, 0xffffffff", 0xff_ff_ff_01),
        (Rgba16Sint, "i32", "-1, -40000, 40000, 5", 0x0005_7fff_8000_ffff),
        (Rgb10a2Uint, "u32", "1024, 0, 1, 4", 3 << 30 | 1 << 20 | 1023),
    ];
    for (format, scalar, values, expected) in cases {
        let shown = shader(&format!(
            "pixel; output color: {scalar}x4 @o0; fn main() {{ color = {scalar}x4({values}); }}"
        ));
        let mesh = Mesh::covering(unshaded().pixel(&shown));
        let frame = Canvas::new(1, 1).color(format, [0.0; 4]).draw(&[mesh.draw()]);
        assert_eq!(frame.texels::<u8>(0), expected.to_le_bytes()[..format.bytes()], "{format}");
    }
}
