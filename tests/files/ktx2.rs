//! KTX2 files: some from other writers, and others built field by field.

use quadrille::{Format, TextureDimension};

use super::{assert_refused, assert_row, counting, levels, load, sample};

const R8_UNORM: u32 = 9;
const R8G8_UNORM: u32 = 16;
const BC1_RGB_UNORM: u32 = 131;
const BC1_RGBA_UNORM: u32 = 133;

/// A file with one level and no format descriptor.
pub struct Ktx2 {
    pub format: u32,
    /// The width, height, depth, layers and faces.
    pub shape: [u32; 5],
    pub supercompression: u32,
    pub metadata: &'static str,
}

impl Ktx2 {
    pub fn flat(format: u32, width: u32, height: u32) -> Self {
        Self { format, shape: [width, height, 0, 0, 1], supercompression: 0, metadata: "" }
    }

    fn saying(self, metadata: &'static str) -> Self {
        Self { metadata, ..self }
    }

    pub fn holding(&self, texels: &[u8]) -> Vec<u8> {
        const METADATA_START: u32 = 104;
        let mut metadata = (self.metadata.len() as u32).to_le_bytes().to_vec();
        metadata.extend(self.metadata.bytes());
        metadata.resize(metadata.len().next_multiple_of(8), 0);
        let length = metadata.len() as u32;
        let words = [
            &[self.format, 1][..],
            &self.shape,
            &[1, self.supercompression, 0, 0, METADATA_START, length, 0, 0, 0, 0],
            &[METADATA_START + length, 0, texels.len() as u32, 0, texels.len() as u32, 0],
        ];
        let magic = b"\xabKTX 20\xbb\r\n\x1a\n";
        [magic, bytemuck::cast_slice(&words.concat()), &metadata, texels].concat()
    }
}

/// These were written by ktx-parse. Each level's bytes count up from zero.
#[test]
fn every_shape_loads_with_and_without_supercompression() {
    for (name, dimension, size, lengths) in [
        ("1d-array.ktx2", TextureDimension::D1Array, [4, 1, 3], &[12, 6, 3][..]),
        ("3d-zlib.ktx2", TextureDimension::D3, [3, 2, 4], &[24, 2, 1]),
        ("cube-array-zstd.ktx2", TextureDimension::CubeArray, [2, 2, 12], &[48, 12]),
    ] {
        let texture = load(&sample(name));
        assert_eq!((texture.dimension(), texture.size()), (dimension, size));
        assert!(levels(&texture).into_iter().eq(lengths.iter().copied().map(counting)), "{name}");
    }
    for (shape, dimension, length) in [
        ([2, 0, 0, 0, 1], TextureDimension::D1, 2),
        ([2, 1, 0, 0, 1], TextureDimension::D2, 2),
        ([2, 1, 0, 1, 1], TextureDimension::D2Array, 2),
        ([1, 1, 0, 0, 6], TextureDimension::Cube, 6),
    ] {
        let file = Ktx2 { shape, ..Ktx2::flat(R8_UNORM, 0, 0) }.holding(&counting(length));
        assert_eq!(load(&file).dimension(), dimension);
    }
}

#[test]
fn packed_formats_are_named_from_the_highest_bit() {
    for (format, texel, expected) in [
        // R4G4, R4G4B4A4, R5G6B5, B5G6R5, R5G5B5A1 and A1R5G5B5.
        (1, &[0xf3][..], [1.0, 0.2, 0.0, 1.0]),
        (2, &[0x06, 0xf3], [1.0, 0.2, 0.0, 0.4]),
        (4, &[0x01, 0xf8], [1.0, 0.0, 1.0 / 31.0, 1.0]),
        (5, &[0x01, 0xf8], [1.0 / 31.0, 0.0, 1.0, 1.0]),
        (6, &[0x02, 0xf8], [1.0, 0.0, 1.0 / 31.0, 0.0]),
        (8, &[0x01, 0xfc], [1.0, 0.0, 1.0 / 31.0, 1.0]),
        // B8G8R8, R8_SRGB, A8B8G8R8, A2R10G10B10 as unorm and snorm, and R16G16B16 floats.
        (30, &[0, 51, 255], [1.0, 0.2, 0.0, 1.0]),
        (15, &[255], [1.0, 0.0, 0.0, 1.0]),
        (51, &[255, 51, 0, 102], [1.0, 0.2, 0.0, 0.4]),
        (58, &[1, 0, 0xf0, 0xff], [1.0, 0.0, 1.0 / 1023.0, 1.0]),
        (59, &[1, 0, 0x10, 0xe0], [-1.0, 0.0, 1.0 / 511.0, -1.0]),
        (90, &[0, 0x3c, 0, 0xc0, 0, 0x38], [1.0, -2.0, 0.5, 1.0]),
        // B10G11R11 and R10X6G10X6.
        (122, &[0xc0, 0x03, 0, 0x80], [1.0, 0.0, 2.0, 1.0]),
        (1_000_156_008, &[0xc0, 0xff, 0x40, 0], [1.0, 1.0 / 1023.0, 0.0, 1.0]),
    ] {
        assert_row(&load(&Ktx2::flat(format, 1, 1).holding(texel)), &[expected]);
    }
}

#[test]
fn depth_keeps_its_stencil() {
    let read = |format, texel: &[u8]| load(&Ktx2::flat(format, 1, 1).holding(texel)).read();
    assert_eq!(read(129, &[7, 0, 0, 0x80]).unwrap(), [0, 0, 0x80, 7]);
    assert_eq!(read(128, &[0xff, 0xff, 7, 0]).unwrap(), [0, 0, 0x80, 0x3f, 7, 0, 0, 0]);
}

#[test]
fn every_format_of_the_library_has_a_vulkan_number() {
    let files = ::ktx2::Format::ALL.iter().flat_map(|format| {
        (1..=16).map(|length| Ktx2::flat(format.value(), 1, 1).holding(&vec![0; length]))
    });
    let textures = files.flat_map(|file| quadrille::TextureLoader::new().decode(&file));
    let loaded: Vec<Format> = textures.map(|texture| texture.format()).collect();
    let missing: Vec<_> = Format::ALL.iter().filter(|format| !loaded.contains(format)).collect();
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn bc1_without_alpha_is_opaque() {
    // Black and white, in the order that makes the index 3 transparent.
    let block = |indices| [0, 0, 0xff, 0xff, indices, 0, 0, 0];
    let texture = |format, indices| load(&Ktx2::flat(format, 2, 1).holding(&block(indices)));
    assert_row(&texture(BC1_RGBA_UNORM, 0b0111), &[[0.0; 4], [1.0; 4]]);
    assert_row(&texture(BC1_RGB_UNORM, 0b0111), &[[0.0, 0.0, 0.0, 1.0], [1.0; 4]]);
    assert_eq!(texture(BC1_RGB_UNORM, 0b0110).format(), Format::Bc1RgbaUnorm);
}

#[test]
fn swizzles_are_applied() {
    let texture = |format, swizzle, texel: &[u8]| {
        load(&Ktx2::flat(format, 1, 1).saying(swizzle).holding(texel))
    };
    assert_row(&texture(R8G8_UNORM, "KTXswizzle\0rrrg\0", &[51, 102]), &[[0.2, 0.2, 0.2, 0.4]]);
    assert_row(&texture(R8G8_UNORM, "KTXswizzle\x001gb0\0", &[51, 102]), &[[1.0, 0.4, 0.0, 0.0]]);
    assert_eq!(texture(R8G8_UNORM, "KTXswizzle\0rg01\0", &[1, 2]).format(), Format::Rg8Unorm);
    // BC4, and sRGB, whose alpha has no curve.
    assert_row(
        &texture(139, "KTXswizzle\0rrr1\0", &[51, 0, 0, 0, 0, 0, 0, 0]),
        &[[0.2, 0.2, 0.2, 1.0]],
    );
    assert_row(&texture(43, "KTXswizzle\0abgr\0", &[255, 0, 0, 51]), &[[0.2, 0.0, 0.0, 1.0]]);
    assert_refused(&Ktx2::flat(R8_UNORM, 1, 1).saying("KTXswizzle\0xyz").holding(&[0]), "`xyz`");
}

#[test]
fn the_top_left_texel_comes_first() {
    for (orientation, expected) in [
        ("KTXorientation\0rd\0", [0, 1, 2, 3, 4, 5, 6, 7]),
        ("KTXorientation\0ru\0", [4, 5, 6, 7, 0, 1, 2, 3]),
        ("KTXorientation\0ld\0", [2, 3, 0, 1, 6, 7, 4, 5]),
    ] {
        let file = Ktx2::flat(R8G8_UNORM, 2, 2).saying(orientation).holding(&counting(8));
        assert_eq!(load(&file).read().unwrap(), expected);
    }
    // A block whose second row is white.
    let upward = Ktx2::flat(BC1_RGBA_UNORM, 1, 2).saying("KTXorientation\0ru\0");
    assert_row(&load(&upward.holding(&[0, 0, 0xff, 0xff, 0, 1, 0, 0])), &[[1.0; 4]]);
}

#[test]
fn the_rest_is_refused_by_name() {
    for (format, name) in [(147, "ETC2_R8G8B8"), (157, "ASTC_4x4"), (112, "R64_SFLOAT"), (11, "11")]
    {
        assert_refused(&Ktx2::flat(format, 4, 4).holding(&[0; 16]), name);
    }
    // These two were written by basisu.
    assert_refused(&sample("etc1s.ktx2"), "Basis Universal ETC1S");
    assert_refused(&sample("uastc.ktx2"), "Basis Universal UASTC");
    assert_refused(b"\xabKTX 11\xbb\r\n\x1a\n", "KTX 1");
    let volumes = Ktx2 { shape: [1, 1, 1, 2, 1], ..Ktx2::flat(R8_UNORM, 1, 1) };
    assert_refused(&volumes.holding(&[0; 2]), "arrays of volumes");
    assert_refused(&Ktx2::flat(R8_UNORM, 2, 2).holding(&[0; 5]), "has 5 bytes, but needs 4");
}
