//! Texture files that are cut short, lie about their size, or have wrong bytes.

use image::ImageFormat;
use quadrille::TextureLoader;

use super::dds::{ARRAY_SIZE, DEPTH, DIMENSION, Dds, HEIGHT, MIP_COUNT, WIDTH};
use super::ktx2::Ktx2;
use super::pictures::{encoded, jpeg_with_exif};
use super::{assert_refused, load, sample};

fn sound_files() -> Vec<Vec<u8>> {
    let kinds = [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Hdr, ImageFormat::OpenExr];
    let samples = "flagged.dds unflagged.dds typeless-bc7.dds l16.dds grey.exr rgbe.hdr \
                   1d-array.ktx2 3d-zlib.ktx2 cube-array-zstd.ktx2";
    // A thumbnail has an end of its own.
    let with_thumbnail = jpeg_with_exif(&encoded(ImageFormat::Jpeg));
    let files = kinds.map(encoded).into_iter().chain(samples.split(' ').map(sample));
    files.chain([with_thumbnail]).collect()
}

#[test]
fn a_file_that_is_cut_anywhere_is_an_error() {
    assert_refused(&sample("cut.jpg"), "cut short");
    // Without its flag, the mip count gives way to a length that is exactly one level's.
    let one_level = &sample("unflagged.dds")[..128 + 24];
    for (number, file) in sound_files().iter().enumerate() {
        load(file);
        assert_refused(&file[..file.len() - 1], "cut short");
        for start in (0..file.len()).map(|length| &file[..length]) {
            let is_refused = TextureLoader::new().decode(start).is_err();
            assert!(is_refused || start == one_level, "file {number}, {} bytes", start.len());
        }
    }
}

#[test]
fn no_wrong_byte_causes_a_panic() {
    for file in sound_files() {
        let mut refused = 0;
        for (place, byte) in (0..file.len().min(400)).flat_map(|it| [(it, 0), (it, 0xff)]) {
            let mut damaged = file.clone();
            damaged[place] = byte;
            refused += usize::from(TextureLoader::new().decode(&damaged).is_err());
        }
        assert!(refused > 0);
    }
}

#[test]
fn sizes_that_a_file_only_claims_are_refused() {
    let floats = Dds::dxgi(2).with(MIP_COUNT, u32::MAX);
    for (side, layers, words) in [(16384, 4, "cut short"), (u32::MAX, u32::MAX, "size must be")] {
        let flat = floats.clone().with(WIDTH, side).with(HEIGHT, side);
        assert_refused(&flat.clone().with(ARRAY_SIZE, layers).holding(&[0; 16]), words);
        assert_refused(&flat.with(DIMENSION, 4).with(DEPTH, layers).holding(&[]), "size must be");
    }
    let largest = Ktx2 { shape: [16384, 16384, 0, 4, 1], ..Ktx2::flat(109, 0, 0) };
    assert_refused(&largest.holding(&[0; 16]), "has 16 bytes");
    assert_refused(&Ktx2 { supercompression: 2, ..largest }.holding(&[0; 16]), "unpacks to over");
    assert_refused(b"#?RADIANCE\n\n-Y 99999 +X 99999\n", "size must be");

    let mut jpeg = encoded(ImageFormat::Jpeg);
    let frame = jpeg.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap();
    jpeg[frame + 5..][..4].copy_from_slice(&[0x40, 0, 0x40, 0]);
    assert_refused(&jpeg, "cut short");
}
