//! Writes pictures and animations, in the format that the file's name asks for.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use image::codecs::gif::{GifEncoder, Repeat};
use image::{ColorType, Delay, DynamicImage, Frame, ImageFormat, RgbaImage};
use quadrille::TextureView;

use crate::Result;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Png,
    Jpeg,
    Gif,
    Exr,
    Raw,
}

const EXTENSIONS: [(&str, Kind); 6] = [
    ("png", Kind::Png),
    ("jpg", Kind::Jpeg),
    ("jpeg", Kind::Jpeg),
    ("gif", Kind::Gif),
    ("exr", Kind::Exr),
    ("raw", Kind::Raw),
];

type Writer<'a> = BufWriter<&'a File>;

/// Where frames go: into one file, or into a numbered file each.
pub struct Output<'a> {
    path: &'a Path,
    kind: Kind,
    frames: u32,
    frame_rate: f64,
    is_numbered: bool,
}

impl<'a> Output<'a> {
    /// `frames` is `None` for a still picture.
    pub fn new(path: &'a Path, frames: Option<u32>, frame_rate: f64) -> Result<Self> {
        let (name, extension) = (path.display(), path.extension().unwrap_or_default());
        let found = EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known));
        let Some(&(_, kind)) = found else {
            let known = ".png, .jpg, .gif, .exr or .raw";
            return Err(format!("{name}: the output's name must end in {known}").into());
        };
        let is_numbered = frames.is_some() && numbered(path, 0).is_some();
        let frames = frames.unwrap_or(1);
        if frames > 1 && !is_numbered && matches!(kind, Kind::Jpeg | Kind::Exr) {
            let hint = "put #### in the name, for a file for each frame";
            return Err(format!("{name}: this format holds one picture: {hint}").into());
        }
        Ok(Self { path, kind, frames, frame_rate, is_numbered })
    }

    pub fn holds_floats(&self) -> bool {
        self.kind == Kind::Exr
    }

    /// Has each frame drawn, in order, and writes it.
    pub fn write(&self, draw: impl FnMut(u32) -> Result<TextureView>) -> Result {
        self.write_files(draw, |file, count, frames| self.encode(file, count, frames))
    }

    /// As [`Self::write`], for frames that are plain bytes.
    pub fn write_bytes(&self, draw: impl FnMut(u32) -> Result<Vec<u8>>) -> Result {
        if self.kind != Kind::Raw {
            return Err(format!("{}: a buffer's file must end in .raw", self.path.display()).into());
        }
        self.write_files(draw, |file, _, frames| {
            for bytes in frames {
                file.write_all(&bytes?)?;
            }
            Ok(())
        })
    }

    /// `encode` is given each file, with the number of its frames and those frames.
    fn write_files<T>(
        &self,
        draw: impl FnMut(u32) -> Result<T>,
        encode: impl Fn(&mut Writer<'_>, u32, &mut dyn Iterator<Item = Result<T>>) -> Result,
    ) -> Result {
        let mut frames = (0..self.frames).map(draw);
        if self.is_numbered {
            return (0..).zip(frames).try_for_each(|(number, frame)| {
                let path = numbered(self.path, number).unwrap_or_default();
                replace(&path, |file| encode(file, 1, &mut std::iter::once(frame)))
            });
        }
        replace(self.path, |file| encode(file, self.frames, &mut frames))
    }

    fn encode(
        &self,
        file: &mut Writer<'_>,
        count: u32,
        mut frames: impl Iterator<Item = Result<TextureView>>,
    ) -> Result {
        let (picture, format): (fn(&TextureView) -> Result<DynamicImage>, _) = match self.kind {
            Kind::Raw => return frames.try_for_each(|view| Ok(file.write_all(&view?.read()?)?)),
            Kind::Gif => return gif(file, self.frame_rate, frames.map(|view| colors(&view?))),
            Kind::Png if count > 1 => {
                return animated_png(file, count, self.frame_rate, frames.map(|it| colors(&it?)));
            }
            Kind::Png => (codes, ImageFormat::Png),
            Kind::Jpeg => (|view| Ok(view.to_image()?.into_rgb8().into()), ImageFormat::Jpeg),
            Kind::Exr => (floats, ImageFormat::OpenExr),
        };
        frames.try_for_each(|view| Ok(picture(&view?)?.write_to(&mut *file, format)?))
    }
}

/// The path with a number in place of `####` or `%04d`, if its name has either.
fn numbered(path: &Path, number: u32) -> Option<PathBuf> {
    let name = path.file_name()?.to_str()?;
    let (before, rest) = name.split_at(name.find(['#', '%'])?);
    let (digits, after) = match rest.strip_prefix('%') {
        Some(rest) => {
            let (width, after) = rest.split_once('d')?;
            (format!("0{width}").parse::<u8>().ok()?.into(), after)
        }
        None => {
            let after = rest.trim_start_matches('#');
            ((rest.len() - after.len()).min(255), after)
        }
    };
    Some(path.with_file_name(format!("{before}{number:0digits$}{after}")))
}

/// An 8-bit format's bytes unchanged, and any other's values from 0 to 1 as bytes.
fn codes(view: &TextureView) -> Result<DynamicImage> {
    let image = view.to_image()?;
    Ok(if image.color() == ColorType::Rgba32F { image.into_rgba8().into() } else { image })
}

/// The same, always with four channels.
pub fn colors(view: &TextureView) -> Result<RgbaImage> {
    Ok(view.to_image()?.into_rgba8())
}

/// The values that a shader would read, which for an sRGB format are linear.
fn floats(view: &TextureView) -> Result<DynamicImage> {
    let mut image = view.to_image()?.into_rgba32f();
    if view.texel_format().is_srgb() {
        for value in image.pixels_mut().flat_map(|pixel| &mut pixel.0[..3]) {
            let curved = ((*value + 0.055) / 1.055).powf(2.4);
            *value = if *value <= 0.04045 { *value / 12.92 } else { curved };
        }
    }
    Ok(image.into())
}

fn gif(
    file: &mut Writer<'_>,
    frame_rate: f64,
    frames: impl Iterator<Item = Result<RgbaImage>>,
) -> Result {
    let mut encoder = GifEncoder::new_with_speed(file, 10);
    encoder.set_repeat(Repeat::Infinite)?;
    // Delays are whole hundredths of a second, so it is each frame's start that is rounded.
    let start = |number: u32| (f64::from(number) * 100.0 / frame_rate).round();
    for (number, picture) in (0..).zip(frames) {
        let delay = Delay::from_numer_denom_ms(10 * (start(number + 1) - start(number)) as u32, 1);
        encoder.encode_frame(Frame::from_parts(picture?, 0, 0, delay))?;
    }
    Ok(())
}

fn animated_png(
    file: &mut Writer<'_>,
    count: u32,
    frame_rate: f64,
    mut frames: impl Iterator<Item = Result<RgbaImage>>,
) -> Result {
    let Some(first) = frames.next().transpose()? else { return Ok(()) };
    let mut encoder = png::Encoder::new(file, first.width(), first.height());
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_animated(count, 0)?;
    // The delay is a fraction of two 16-bit numbers.
    encoder.set_frame_delay(100, (100.0 * frame_rate).round() as u16)?;
    let mut writer = encoder.write_header()?;
    for picture in std::iter::once(Ok(first)).chain(frames) {
        writer.write_image_data(&picture?)?;
    }
    Ok(writer.finish()?)
}

/// Writes a file whole or not at all, so that a failure leaves an earlier one as it was.
fn replace(path: &Path, write: impl FnOnce(&mut Writer<'_>) -> Result) -> Result {
    let named = |cause: &dyn std::fmt::Display| format!("{}: {cause}", path.display());
    // Through any symbolic link, rather than over it.
    let real = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    // The default would be a file that only its owner can read.
    let file = tempfile::Builder::new()
        .make_in(real.parent().unwrap_or(&real), |name| File::create_new(name))
        .map_err(|cause| named(&cause))?;
    let mut writer = BufWriter::new(file.as_file());
    write(&mut writer).map_err(|cause| match cause.is::<quadrille::Error>() {
        true => cause,
        false => named(&cause).into(),
    })?;
    writer.into_inner().map_err(|cause| named(&cause))?;
    file.persist(&real).map_err(|cause| named(&cause.error))?;
    Ok(())
}
