//! DDS files, with headers built field by field.

use quadrille::{Format, TextureDimension, TextureLoader};

use super::{assert_refused, assert_row, counting, first_row, levels, load, sample};

// Positions among the header's words.
const SIZE: usize = 1;
const FLAGS: usize = 2;
pub const HEIGHT: usize = 3;
pub const WIDTH: usize = 4;
const PITCH: usize = 5;
pub const DEPTH: usize = 6;
pub const MIP_COUNT: usize = 7;
const PIXEL_SIZE: usize = 19;
const PIXEL_FLAGS: usize = 20;
const SHAPE_FLAGS: usize = 28;
pub const DIMENSION: usize = 33;
const MISC_FLAGS: usize = 34;
pub const ARRAY_SIZE: usize = 35;

const RGB: u32 = 0x40;
const RGBA: u32 = 0x41;
const R8_UNORM: u32 = 61;

#[derive(Clone)]
pub struct Dds(Vec<u32>);

impl Dds {
    /// One texel, in a format of the old header.
    fn masks(flags: u32, bits: u32, masks: [u32; 4]) -> Self {
        let mut words = vec![0; 32];
        words[..5].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124, 0x1007, 1, 1]);
        words[PIXEL_SIZE..][..8].copy_from_slice(&[[32, flags, 0, bits], masks].concat());
        Self(words)
    }

    fn four_cc(code: &[u8; 4]) -> Self {
        Self::masks(4, 0, [0; 4]).with(PIXEL_FLAGS + 1, u32::from_le_bytes(*code))
    }

    pub fn dxgi(format: u32) -> Self {
        Self([Self::four_cc(b"DX10").0, vec![format, 3, 0, 1, 0]].concat())
    }

    pub fn with(mut self, word: usize, value: u32) -> Self {
        self.0[word] = value;
        self
    }

    pub fn holding(&self, texels: &[u8]) -> Vec<u8> {
        [bytemuck::cast_slice(&self.0), texels].concat()
    }
}

#[test]
fn luminance_is_grey_and_alpha_and_bump_maps_keep_their_channels() {
    for name in ["l8.dds", "a8l8.dds"] {
        assert_eq!(load(&sample(name)).read().unwrap(), [200, 200, 200, 255]);
    }
    for (name, format, texel) in [
        ("l16.dds", Format::Rgba16Unorm, &[0, 0x80, 0, 0x80, 0, 0x80, 0xff, 0xff][..]),
        ("a8.dds", Format::A8Unorm, &[200]),
        ("v8u8.dds", Format::Rg8Snorm, &[0x7f, 0x81]),
    ] {
        let texture = load(&sample(name));
        assert_eq!((texture.format(), &texture.read().unwrap()[..]), (format, texel));
    }
}

#[test]
fn masks_give_what_direct3d_9_gave() {
    let ten = [0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000];
    let ten_swapped = [ten[2], ten[1], ten[0], ten[3]];
    let rgba = [0xff, 0xff00, 0xff_0000, 0xff00_0000];
    for (flags, bits, masks, texel, expected) in [
        (RGB, 24, [0xff_0000, 0xff00, 0xff, 0], 0xff_3300, [1.0, 0.2, 0.0, 1.0]),
        (RGB, 32, rgba, 0x0000_33ff, [1.0, 0.2, 0.0, 1.0]),
        (RGBA, 16, [0xe0, 0x1c, 0x3, 0xff00], 0x33e1, [1.0, 0.0, 1.0 / 3.0, 0.2]),
        (RGB, 16, [0xf00, 0xf0, 0xf, 0], 0x0f30, [1.0, 0.2, 0.0, 1.0]),
        (RGB, 32, [u32::MAX, 0, 0, 0], 2.5f32.to_bits(), [2.5, 0.0, 0.0, 1.0]),
        // A4L4, and A8L8 as two kinds of writer get it wrong.
        (0x2_0001, 8, [0xf, 0, 0, 0xf0], 0x3f, [1.0, 1.0, 1.0, 0.2]),
        (0x2_0001, 8, [0xff, 0, 0, 0xff00], 0x33ff, [1.0, 1.0, 1.0, 0.2]),
        (RGBA, 16, [0xff, 0, 0, 0xff00], 0x33ff, [1.0, 1.0, 1.0, 0.2]),
        // Red is where the blue mask says.
        (RGBA, 32, ten_swapped, 0xc000_03ff, [1.0, 0.0, 0.0, 1.0]),
        (RGBA, 32, ten, 0xc000_03ff, [0.0, 0.0, 1.0, 1.0]),
        // Q8W8V8U8, V16U16, A2W10V10U10, L6V5U5 and X8L8V8U8.
        (0x8_0000, 32, rgba, 0x8100_817f, [1.0, -1.0, 0.0, -1.0]),
        (0x8_0000, 32, [0xffff, 0xffff_0000, 0, 0], 0x7fff_8001, [-1.0, 1.0, 0.0, 1.0]),
        (0x8_0001, 32, ten_swapped, 0x9ff0_0201, [-1.0, 0.0, 1.0, 2.0 / 3.0]),
        (0x4_0000, 16, [0x1f, 0x3e0, 0xfc00, 0], 0xfc71, [-1.0, 0.2, 1.0, 1.0]),
        (0x4_0000, 32, [0xff, 0xff00, 0xff_0000, 0], 0xcc_7f81, [-1.0, 1.0, 0.8, 1.0]),
    ] {
        let file = Dds::masks(flags, bits, masks).holding(&u32::to_le_bytes(texel));
        assert_row(&load(&file), &[expected]);
    }
    assert_row(&load(&sample("rgb10a2-red.dds")), &[[1.0, 0.0, 0.0, 1.0]]);
}

#[test]
fn a_palette_comes_before_the_texels() {
    let palette = (0..=255).flat_map(|index| [index, 1, 2, 3]);
    let contents: Vec<u8> = palette.chain([9, 7]).collect();
    let texel = |flags, bits| load(&Dds::masks(flags, bits, [0; 4]).holding(&contents)).read();
    assert_eq!(texel(0x20, 8).unwrap(), [9, 1, 2, 3]);
    assert_eq!(texel(0x21, 16).unwrap(), [9, 1, 2, 7]);
}

#[test]
fn dxgi_formats_that_the_library_lacks_are_converted() {
    let converted = |format, width, texels: &[u8]| {
        load(&Dds::dxgi(format).with(WIDTH, width).holding(texels)).read().unwrap()
    };
    // R8G8_B8G8, G8R8_G8B8, R1, B8G8R8X8, A4B4G4R4 and X24_G8.
    assert_eq!(converted(68, 3, &counting(8)), [0, 1, 2, 255, 0, 3, 2, 255, 4, 5, 6, 255]);
    assert_eq!(converted(69, 2, &counting(4)), [1, 0, 3, 255, 1, 2, 3, 255]);
    assert_eq!(converted(66, 9, &[0xa0, 0x80]), [255, 0, 255, 0, 0, 0, 0, 0, 255]);
    assert_eq!(converted(88, 1, &counting(4)), [0, 1, 2, 255]);
    assert_eq!(converted(191, 1, &[0x34, 0x12]), [0x23, 0x41]);
    assert_eq!(converted(47, 1, &counting(4)), [0, 3, 0, 1]);
    let biased: u32 = 384 | 894 << 10 | 129 << 20 | 3 << 30;
    assert_row(&load(&Dds::dxgi(89).holding(&biased.to_le_bytes())), &[[0.0, 1.0, -0.5, 1.0]]);
}

#[test]
fn every_dxgi_format_loads_or_is_refused_by_name() {
    let file = |format| Dds::dxgi(format).holding(&[0; 16]);
    let loaded: Vec<Format> = (1..=99).chain([115]).map(|it| load(&file(it)).format()).collect();
    let missing = Format::ALL.iter().filter(|format| !loaded.contains(format));
    assert_eq!(missing.collect::<Vec<_>>(), [&Format::Stencil8]);
    for (number, format) in [
        (2, Format::Rgba32Float),
        (26, Format::Rg11b10Ufloat),
        (29, Format::Rgba8UnormSrgb),
        (45, Format::Depth24PlusStencil8),
        (85, Format::B5g6r5Unorm),
        (99, Format::Bc7RgbaUnormSrgb),
    ] {
        assert_eq!(loaded[number - 1], format);
    }
    for (number, name) in [(100, "AYUV"), (103, "NV12"), (114, "A8P8"), (132, "V408"), (150, "150")]
    {
        assert_refused(&file(number), name);
    }
    assert_refused(&Dds::four_cc(b"UYVY").holding(&[0; 4]), "UYVY");
    assert_refused(&Dds::masks(RGB, 8, [0x5, 0, 0, 0]).holding(&[0]), "masks [5, 0, 0, 0]");
}

#[test]
fn typeless_formats_are_unorm_unless_one_of_their_family_is_asked_for() {
    let rgba = sample("typeless-rgba8.dds");
    assert_eq!(load(&rgba).format(), Format::Rgba8Unorm);
    assert_eq!(load(&sample("typeless-bc7.dds")).format(), Format::Bc7RgbaUnorm);
    assert_eq!(load(&Dds::dxgi(39).holding(&[0; 4])).format(), Format::R32Float);

    let read_as = |format, file: &[u8]| TextureLoader::new().format(format).decode(file)?.read();
    assert_eq!(read_as(Format::Rgba8Snorm, &rgba).unwrap(), [1, 2, 3, 4]);
    assert_eq!(read_as(Format::Bgra8Unorm, &rgba).unwrap(), [3, 2, 1, 4]);
    assert_eq!(read_as(Format::Bc4RSnorm, &Dds::dxgi(79).holding(&[7; 8])).unwrap(), [7; 8]);
    assert!(read_as(Format::Bc3RgbaUnorm, &sample("typeless-bc7.dds")).is_err());
}

#[test]
fn the_mip_count_holds_without_its_flag() {
    let faces: Vec<u8> = (1..=6).flat_map(|face| [face * 10; 4]).collect();
    for name in ["flagged.dds", "unflagged.dds"] {
        assert_eq!(levels(&load(&sample(name))), [faces.clone(), (200..206).collect()], "{name}");
    }
}

#[test]
fn layers_hold_their_levels_and_levels_their_slices() {
    let line = Dds::dxgi(R8_UNORM).with(WIDTH, 2).with(MIP_COUNT, 2);
    let lines = load(&line.clone().with(DIMENSION, 2).with(ARRAY_SIZE, 2).holding(&counting(6)));
    assert_eq!(lines.dimension(), TextureDimension::D1Array);
    assert_eq!(levels(&lines), [&[0, 1, 3, 4][..], &[2, 5]]);

    let old_volume = Dds::masks(RGB, 8, [0xff, 0, 0, 0]).with(WIDTH, 2).with(MIP_COUNT, 2);
    for header in [
        line.with(DIMENSION, 4),
        old_volume.clone().with(FLAGS, 0x80_1007),
        old_volume.with(SHAPE_FLAGS, 0x20_0000),
    ] {
        let volume = load(&header.with(DEPTH, 4).holding(&counting(10)));
        assert_eq!((volume.dimension(), volume.size()), (TextureDimension::D3, [2, 1, 4]));
        assert_eq!(levels(&volume), [counting(8), vec![8, 9]]);
    }

    let cubes = Dds::dxgi(R8_UNORM).with(MISC_FLAGS, 4).with(ARRAY_SIZE, 6);
    let six = load(&cubes.holding(&counting(36)));
    assert_eq!((six.dimension(), six.size()), (TextureDimension::CubeArray, [1, 1, 36]));
    assert_eq!(load(&cubes.holding(&counting(6))).dimension(), TextureDimension::Cube);
    let one_face = Dds::four_cc(b"DXT1").with(SHAPE_FLAGS, 0x600);
    assert_refused(&one_face.holding(&[0; 48]), "lacks some of its faces");
}

#[test]
fn the_mistakes_of_old_writers_are_told_by_the_length() {
    let grey = Dds::masks(RGB, 8, [0xff, 0, 0, 0]).with(WIDTH, 2).with(HEIGHT, 2);
    let read = |header: &Dds, length| levels(&load(&header.holding(&counting(length))));
    // Rows that are padded, and rows that are only said to be.
    assert_eq!(read(&grey, 8), [[0, 1, 4, 5]]);
    assert_eq!(read(&grey.clone().with(PITCH, 4), 4), [[0, 1, 2, 3]]);
    assert_refused(&grey.clone().with(PITCH, 4).holding(&counting(7)), "cut short");
    // More levels than there can be, or than there are.
    let many = grey.with(MIP_COUNT, 9);
    assert_eq!(read(&many, 5), [&[0, 1, 2, 3][..], &[4]]);
    assert_eq!(read(&many, 4), [[0, 1, 2, 3]]);
    assert_refused(&many.with(FLAGS, 0x2_1007).holding(&counting(4)), "cut short");
    let surplus = Dds::dxgi(R8_UNORM).with(MIP_COUNT, 2).with(ARRAY_SIZE, 2);
    assert_eq!(read(&surplus, 4), [[0, 2]]);
    // Sizes and flags that were left out.
    let blocks = Dds::four_cc(b"DXT1").with(SIZE, 24).with(PIXEL_SIZE, 0).with(PIXEL_FLAGS, 0);
    assert_eq!(read(&blocks, 8), [counting(8)]);
}

#[test]
fn signed_blocks_compare_their_ends_as_stored() {
    assert_eq!(first_row(&load(&sample("bc4-snorm.dds")))[0], [-1.0, 0.0, 0.0, 1.0]);
    // The last step is -1 when the ends fall, and +1 when they rise.
    let [falling, rising] =
        [[0x81, 0x80], [0x80, 0x81]].map(|ends| [&ends[..], &[0xff; 6]].concat());
    let bc5 = |red: &[u8], green| load(&Dds::four_cc(b"BC5S").holding(&[red, green].concat()));
    assert_row(&bc5(&falling, &rising), &[[-1.0, 1.0, 0.0, 1.0]]);
    assert_row(&bc5(&rising, &falling), &[[1.0, -1.0, 0.0, 1.0]]);
}
