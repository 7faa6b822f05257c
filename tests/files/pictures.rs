//! PNG, JPEG, HDR and EXR files.

use std::io::Cursor;

use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, Vec2, WritableImage};
use image::{DynamicImage, ImageFormat};

use super::{assert_refused, assert_row, load, sample};

/// A picture of 16x8 with some detail.
pub fn encoded(kind: ImageFormat) -> Vec<u8> {
    let texel = |x, y| image::Rgb([x as f32 / 16.0, y as f32 / 8.0, ((x ^ y) & 1) as f32]);
    let mut picture = DynamicImage::from(image::Rgb32FImage::from_fn(16, 8, texel));
    if matches!(kind, ImageFormat::Png | ImageFormat::Jpeg) {
        picture = picture.to_rgb8().into();
    }
    let mut file = Cursor::new(Vec::new());
    picture.write_to(&mut file, kind).unwrap();
    file.into_inner()
}

/// A JPEG file with one more segment of EXIF's kind.
pub fn jpeg_with_exif(contents: &[u8]) -> Vec<u8> {
    let plain = encoded(ImageFormat::Jpeg);
    let length = (contents.len() as u16 + 8).to_be_bytes();
    [&plain[..2], &[0xff, 0xe1], &length, b"Exif\0\0", contents, &plain[2..]].concat()
}

/// One pixel at `x`, in a display window that starts at 0.
fn exr_with(channels: &[(&str, f32)], x: i32) -> Vec<u8> {
    let channel =
        |&(name, value): &(&str, f32)| AnyChannel::new(name, FlatSamples::F32(vec![value]));
    let mut image =
        Image::from_channels((1, 1), AnyChannels::sort(channels.iter().map(channel).collect()));
    image.layer_data.attributes.layer_position = Vec2(x, 0);
    image.attributes.display_window.size = Vec2(x as usize + 1, 1);
    let mut file = Cursor::new(Vec::new());
    image.write().to_buffered(&mut file).unwrap();
    file.into_inner()
}

#[test]
fn exr_files_need_not_have_rgb() {
    assert_eq!(super::first_row(&load(&sample("grey.exr")))[0], [0.5, 0.5, 0.5, 1.0]);
    for (channels, expected) in [
        (&[("Y", 2.0), ("A", 0.5)][..], [2.0, 2.0, 2.0, 0.5]),
        (&[("Z", 9.0)], [9.0, 9.0, 9.0, 1.0]),
        (&[("R", 2.0), ("G", 3.0)], [2.0, 3.0, 0.0, 1.0]),
        (&[("lit.R", 2.0), ("lit.G", 3.0), ("lit.B", 4.0), ("Z", 9.0)], [2.0, 3.0, 4.0, 1.0]),
    ] {
        assert_row(&load(&exr_with(channels, 0)), &[expected]);
    }
    assert_row(&load(&exr_with(&[("Y", 1.0)], 1)), &[[0.0; 4], [1.0; 4]]);
    assert_refused(&exr_with(&[("u", 1.0), ("v", 1.0)], 0), "channels u, v");
}

#[test]
fn a_radiance_file_may_name_any_program() {
    assert_row(&load(&sample("rgbe.hdr")), &[[1.0, 0.5, 0.25, 1.0]; 2]);
}

#[test]
fn exif_orientation_and_trailing_bytes_change_nothing() {
    let plain = load(&encoded(ImageFormat::Jpeg));
    // One tag, which says to turn the picture a quarter.
    let turned = jpeg_with_exif(b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0");
    let turned = load(&[&turned[..], b"trailer"].concat());
    assert_eq!((turned.size(), turned.read().unwrap()), ([16, 8, 1], plain.read().unwrap()));
}
