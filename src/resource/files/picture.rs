//! Single pictures, through the `image` crate.

use std::io::{Cursor, ErrorKind};

use image::codecs::hdr;
use image::{ColorType, DynamicImage, GenericImageView, ImageBuffer, ImageReader, Limits, Pixel};
use image::{ImageError, ImageFormat};

use super::{Decoded, MOST_DECODED_BYTES, Shape, TextureLoader, cut_short, ending, openexr};
use crate::error::{ensure, refuse, zeroed};
use crate::resource::mips::positions;
use crate::resource::{Format, Numeric, Texture, TextureView};
use crate::{Error, Result};

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded> {
    // A Radiance file starts with the name of any program, but the decoder knows only one.
    if bytes.starts_with(b"#?") && !bytes.starts_with(hdr::SIGNATURE) {
        return decode(&[hdr::SIGNATURE, bytes].concat());
    }
    let kind = match image::guess_format(bytes) {
        Ok(kind) if kind.reading_enabled() => kind,
        _ => refuse!(Resource, "not a PNG, JPEG, HDR, EXR, DDS or KTX2 file"),
    };
    match kind {
        ImageFormat::Png => ending::check_png(bytes)?,
        ImageFormat::Jpeg => ending::check_jpeg(bytes)?,
        ImageFormat::OpenExr => {
            if let Some(picture) = openexr::decode_unless_rgb(bytes)? {
                return unpack(&picture.into());
            }
        }
        _ => {}
    }
    let refusal = |cause: ImageError| match cause {
        ImageError::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
            cut_short("its pixels")
        }
        _ => Error::Resource(format!("the picture cannot be read: {cause}")),
    };
    let mut limits = Limits::default();
    limits.max_alloc = Some(MOST_DECODED_BYTES);
    let reader = || {
        let mut reader = ImageReader::with_format(Cursor::new(bytes), kind);
        reader.limits(limits.clone());
        reader
    };
    // Refuses a size that no texture can have before any of it is decoded.
    let (width, height) = reader().into_dimensions().map_err(refusal)?;
    Shape::flat(Format::Rgba8Unorm, width, height).check(1)?;
    unpack(&reader().decode().map_err(refusal)?)
}

pub(super) fn unpack(image: &DynamicImage) -> Result<Decoded> {
    let color = image.color();
    let channels = usize::from(color.channel_count());
    let (format, one): (_, &[u8]) = match color {
        ColorType::Rgb32F | ColorType::Rgba32F => (Format::Rgba32Float, &1f32.to_le_bytes()),
        _ if color.bytes_per_pixel() > color.channel_count() => (Format::Rgba16Unorm, &[0xff; 2]),
        _ => (Format::Rgba8Unorm, &[0xff]),
    };
    let (width, height) = image.dimensions();
    // Refuses a size that is too large before any memory is spent on it.
    let mut texels: Vec<u8> = zeroed(Texture::new(format, width, height)?.view().packed_size()?)?;
    let order = if color.has_color() { [0, 1, 2, 3] } else { [0, 0, 0, 1] };
    let pixels = image.as_bytes().chunks_exact(channels * one.len());
    for (texel, pixel) in texels.chunks_exact_mut(format.bytes()).zip(pixels) {
        for (place, channel) in texel.chunks_exact_mut(one.len()).zip(order) {
            place.copy_from_slice(pixel.chunks_exact(one.len()).nth(channel).unwrap_or(one));
        }
    }
    let shape = Shape::flat(format, width, height);
    Ok(Decoded { shape, levels: vec![texels], is_typeless: false })
}

impl Texture {
    /// A copy of a picture. A [`TextureLoader`] can also give it a format and mip levels.
    pub fn from_image(image: &DynamicImage) -> Result<Self> {
        TextureLoader::new().copy_image(image)
    }

    /// The first mip level as a picture. See [`TextureView::to_image`].
    pub fn to_image(&self) -> Result<DynamicImage> {
        self.view().to_image()
    }
}

impl TextureView {
    /// The view's first mip level as a picture, with its layers one below another.
    ///
    /// An 8-bit format's codes are kept as they are, as grey if it has only one channel. Any other
    /// format gives its values as floats.
    pub fn to_image(&self) -> Result<DynamicImage> {
        let view = self.resolve()?;
        ensure!(
            self.texture.samples() == 1,
            Resource,
            "a multisampled texture must be resolved first"
        );
        let [width, height, _] = self.size();
        if matches!(view.format, Format::Rgba8Unorm | Format::Rgba8UnormSrgb) {
            let picture = image::RgbaImage::from_raw(width, height * view.layers, self.read()?);
            return Ok(picture.expect("the texels are packed as a picture's are").into());
        }
        if !view.is_in_place {
            let copy = Texture::builder(view.format, self.size())
                .dimension(crate::TextureDimension::D2Array)
                .build()?;
            copy.write(&self.read()?)?;
            return copy.to_image();
        }
        let _held = crate::resource::Held::new([self.texture.claim(view.subresources(), false)]);
        let image = self.texture.image(view.image).texels()?;
        let texels = positions([width, height, view.layers])
            .map(|[x, y, z]| image.get(view.first_level, [x, y, view.first_layer + z]));
        let (size, stored) = ([width, height * view.layers], view.format.stored().encoding());
        if stored.bytes == 1 {
            return Ok(
                collect::<image::Luma<u8>, 1>(size, texels.map(|texel| [texel as u8]))?.into()
            );
        }
        if stored.is_8_bit() {
            let opaque = if stored.channels[3].bits == 0 { 255 } else { 0 };
            let codes = texels.map(|texel| stored.codes(texel));
            let bytes = codes.map(|[r, g, b, a]| [r, g, b, a | opaque].map(|code| code as u8));
            return Ok(collect::<image::Rgba<u8>, 4>(size, bytes)?.into());
        }
        let number = |bits: u32| match stored.numeric {
            Numeric::Uint => bits as f32,
            Numeric::Sint => bits as i32 as f32,
            _ => f32::from_bits(bits),
        };
        let values = texels.map(|texel| view.format.load(texel).map(number));
        Ok(collect::<image::Rgba<f32>, 4>(size, values)?.into())
    }
}

fn collect<P: Pixel<Subpixel: bytemuck::Zeroable>, const CHANNELS: usize>(
    [width, height]: [u32; 2],
    pixels: impl Iterator<Item = [P::Subpixel; CHANNELS]>,
) -> Result<ImageBuffer<P, Vec<P::Subpixel>>> {
    let mut data = zeroed(width as usize * height as usize * CHANNELS)?;
    data.as_chunks_mut().0.iter_mut().zip(pixels).for_each(|(place, pixel)| *place = pixel);
    Ok(ImageBuffer::from_raw(width, height, data).expect("the buffer has room for every pixel"))
}
