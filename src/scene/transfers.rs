//! Looks up the names in a scene's transfers once, and records them for each frame.

use toml::Spanned;

use super::buffers::slice;
use super::context::Context;
use super::keys::{self, Operation};
use super::resources::format_of_aspect;
use super::values::NameOrTable;
use crate::error::{ensure, refuse};
use crate::{Blit, Buffer, BufferRows, CommandList, Filter, Result, TextureRegion, TextureView};

pub(super) enum PlannedTransfer {
    CopyBuffer(Buffer, Buffer),
    Upload(Rows, TextureRegion),
    Download(TextureRegion, Rows),
    CopyTexture(TextureRegion, TextureRegion),
    Blit(TextureRegion, TextureRegion, Blit),
    Resolve(TextureRegion, TextureRegion),
    Clear(TextureRegion, [f64; 4]),
    Fill(Buffer, u32),
}

/// A buffer that holds texels, with the bytes from row to row and from layer to layer.
pub(super) struct Rows(Buffer, [usize; 2]);

impl Rows {
    fn rows(&self) -> BufferRows<'_> {
        let Self(buffer, [row_stride, layer_stride]) = self;
        BufferRows::from(buffer).row_stride(*row_stride).layer_stride(*layer_stride)
    }
}

/// A source or a destination, before the other one has had its say in the size.
enum End {
    Buffer(BufferEnd),
    Texture(TextureEnd),
}

struct BufferEnd {
    buffer: Buffer,
    has_size: bool,
    bytes_per_row: Option<usize>,
    rows_per_image: Option<usize>,
}

struct TextureEnd {
    view: TextureView,
    origin: [u32; 3],
}

impl PlannedTransfer {
    pub fn new(context: Context<'_>, place: &Spanned<keys::Transfer>) -> Result<Spanned<Self>> {
        let planned = context.origin.at(place, Self::plan(context, place.get_ref()))?;
        Ok(Spanned::new(place.span(), planned))
    }

    fn plan(context: Context<'_>, keys: &keys::Transfer) -> Result<Self> {
        check_keys(keys)?;
        let source = keys.source.as_ref().map(|place| end(context, place)).transpose()?;
        let destination = end(context, &keys.destination)?;
        let size_in = |given: &Option<_>, end: &TextureEnd| match given {
            Some(given) => context.origin.axes(Some(given), [1; 3]),
            None => Ok(end.rest()),
        };
        let region =
            |end: &TextureEnd| Ok::<_, crate::Error>(end.region(size_in(&keys.size, end)?));
        let has_texture = [source.as_ref(), Some(&destination)]
            .iter()
            .any(|end| matches!(end, Some(End::Texture(_))));
        ensure!(
            has_texture || keys.size.is_none(),
            Transfer,
            "`size` counts texels: give a buffer's size with its name"
        );
        Ok(match (keys.operation, source, destination) {
            (Operation::Copy, Some(End::Buffer(from)), End::Buffer(to)) => copy_buffer(from, to)?,
            (Operation::Copy, Some(End::Buffer(from)), End::Texture(to)) => {
                Self::Upload(from.rows_of(&to, size_in(&keys.size, &to)?), region(&to)?)
            }
            (Operation::Copy, Some(End::Texture(from)), End::Buffer(to)) => {
                Self::Download(region(&from)?, to.rows_of(&from, size_in(&keys.size, &from)?))
            }
            (Operation::Copy, Some(End::Texture(from)), End::Texture(to)) => {
                let size = size_in(&keys.size, &from)?;
                Self::CopyTexture(from.region(size), to.region(to.size_of_copy(&from, size)))
            }
            (Operation::Blit, Some(End::Texture(from)), End::Texture(to)) => {
                let target = to.region(size_in(&keys.destination_size, &to)?);
                Self::Blit(region(&from)?, target, blit(keys)?)
            }
            (Operation::Resolve, Some(End::Texture(from)), End::Texture(to)) => {
                Self::Resolve(region(&from)?, to.region(size_in(&keys.size, &from)?))
            }
            (Operation::Clear, None, End::Texture(to)) => {
                Self::Clear(region(&to)?, keys.value.map_or([0.0; 4], |value| value.0))
            }
            (Operation::Fill, None, End::Buffer(to)) => {
                Self::Fill(to.bytes()?, keys.word.unwrap_or(0))
            }
            (Operation::Copy, None, _) => refuse!(Transfer, "missing key `source`"),
            (Operation::Blit | Operation::Resolve, ..) => {
                refuse!(Transfer, "a blit or a resolve goes from a texture to a texture")
            }
            (Operation::Clear, ..) => refuse!(Transfer, "a clear takes a texture, and no source"),
            (Operation::Fill, ..) => refuse!(Transfer, "a fill takes a buffer, and no source"),
        })
    }

    pub fn record(&self, list: &mut CommandList) -> Result<()> {
        match self {
            Self::CopyBuffer(from, to) => list.copy_buffer(from, to),
            Self::Upload(from, to) => list.copy_buffer_to_texture(from.rows(), to.clone()),
            Self::Download(from, to) => list.copy_texture_to_buffer(from.clone(), to.rows()),
            Self::CopyTexture(from, to) => list.copy_texture(from.clone(), to.clone()),
            Self::Blit(from, to, how) => list.blit(from.clone(), to.clone(), *how),
            Self::Resolve(from, to) => list.resolve(from.clone(), to.clone()),
            Self::Clear(to, value) => list.clear(to.clone(), *value),
            Self::Fill(to, word) => list.fill_buffer(to, *word),
        }
    }
}

/// Refuses the keys of one operation in another.
fn check_keys(keys: &keys::Transfer) -> Result<()> {
    for (key, is_given, operation, name) in [
        ("destination_size", keys.destination_size.is_some(), Operation::Blit, "blit"),
        ("filter", keys.filter.is_some(), Operation::Blit, "blit"),
        ("mirror", keys.mirror.is_some(), Operation::Blit, "blit"),
        ("value", keys.value.is_some(), Operation::Clear, "clear"),
        ("word", keys.word.is_some(), Operation::Fill, "fill"),
    ] {
        ensure!(
            !is_given || keys.operation == operation,
            Transfer,
            "`{key}` needs operation = \"{name}\""
        );
    }
    Ok(())
}

fn blit(keys: &keys::Transfer) -> Result<Blit> {
    let axes = keys.mirror.as_ref().map_or("", |axes| axes.get_ref());
    ensure!(
        axes.chars().all(|axis| "xyz".contains(axis)),
        Transfer,
        "`mirror` takes some of the letters x, y and z"
    );
    let filter = keys.filter.map_or(Filter::Linear, |filter| filter.0);
    Ok(Blit::from(filter).mirror(['x', 'y', 'z'].map(|axis| axes.contains(axis))))
}

/// An end with no size of its own takes the other's.
fn copy_buffer(from: BufferEnd, to: BufferEnd) -> Result<PlannedTransfer> {
    let size = if to.has_size && !from.has_size { to.buffer.size() } else { from.buffer.size() };
    let cut = |end: BufferEnd| if end.has_size { end.bytes() } else { end.bytes()?.slice(..size) };
    Ok(PlannedTransfer::CopyBuffer(cut(from)?, cut(to)?))
}

fn end(context: Context<'_>, place: &keys::End) -> Result<End> {
    let Context { origin, resources, .. } = context;
    let buffers = &resources.buffers;
    let keys = match place.get_ref() {
        NameOrTable::Table(keys) => keys,
        NameOrTable::Name(name) => {
            let texture =
                resources.textures.get(name).filter(|_| !buffers.typed.contains_key(name));
            return match (buffers.plain.get(name).cloned(), texture.cloned()) {
                (Some(buffer), None) => Ok(End::Buffer(BufferEnd { buffer, has_size: false, bytes_per_row: None, rows_per_image: None })),
                (None, Some(view)) => Ok(End::Texture(TextureEnd { view, origin: [0; 3] })),
                (None, None) => Err(origin.error(place, format!("the scene has no buffer or texture `{name}`"))),
                (Some(_), Some(_)) => Err(origin.error(place, format!("say whether this is {{ buffer = \"{name}\" }} or {{ texture = \"{name}\" }}"))),
            };
        }
    };
    let &keys::TransferEnd {
        offset, size, bytes_per_row, rows_per_image, mip_level, aspect, ..
    } = keys;
    let has_buffer_keys = offset.or(size).or(bytes_per_row).or(rows_per_image).is_some();
    let has_texture_keys = mip_level.is_some() || keys.origin.is_some() || aspect.is_some();
    match (&keys.buffer, &keys.texture) {
        (Some(name), None) if !has_texture_keys => {
            let whole = origin.find("buffer", &buffers.plain, name)?;
            let buffer = origin.at(place, slice(whole, offset.unwrap_or(0), size))?;
            Ok(End::Buffer(BufferEnd {
                buffer,
                has_size: size.is_some(),
                bytes_per_row,
                rows_per_image,
            }))
        }
        (None, Some(name)) if buffers.typed.contains_key(name.get_ref()) => {
            Err(origin.error(name, "in a transfer, a typed buffer is a `buffer`"))
        }
        (None, Some(name)) if !has_buffer_keys => {
            let view = origin.find("texture", &resources.textures, name)?.clone();
            let format = origin.at(place, format_of_aspect(view.texel_format(), aspect))?;
            let view = mip_level.into_iter().fold(view.format(format), TextureView::level);
            origin.at(place, view.resolve())?;
            Ok(End::Texture(TextureEnd {
                view,
                origin: origin.axes(keys.origin.as_ref(), [0; 3])?,
            }))
        }
        _ => Err(origin.error(
            place,
            "expected `buffer` with offset, size, bytes_per_row and rows_per_image, \
             or `texture` with mip_level, origin and aspect",
        )),
    }
}

impl BufferEnd {
    /// For a transfer that has no texture.
    fn bytes(self) -> Result<Buffer> {
        let has_rows = self.bytes_per_row.or(self.rows_per_image).is_some();
        ensure!(!has_rows, Transfer, "only a copy to or from a texture has rows");
        Ok(self.buffer)
    }

    fn rows_of(self, texture: &TextureEnd, size: [u32; 3]) -> Rows {
        let [columns, rows] =
            [size[0], size[1]].map(|texels| texels.div_ceil(texture.block()) as usize);
        let packed_row = columns * texture.view.texel_format().bytes();
        let packed_rows = rows * texture.view.texture().samples() as usize;
        let row_stride = self.bytes_per_row.unwrap_or(packed_row);
        let layer_stride = row_stride.saturating_mul(self.rows_per_image.unwrap_or(packed_rows));
        Rows(self.buffer, [row_stride, layer_stride])
    }
}

impl TextureEnd {
    /// The texels from the origin to the far corner.
    fn rest(&self) -> [u32; 3] {
        let whole = self.view.size();
        std::array::from_fn(|axis| whole[axis].saturating_sub(self.origin[axis]))
    }

    fn region(&self, size: [u32; 3]) -> TextureRegion {
        self.view.clone().region(self.origin, size)
    }

    /// The side of what is copied as one.
    fn block(&self) -> u32 {
        if self.view.texel_format().is_compressed() { 4 } else { 1 }
    }

    /// What the blocks or texels of a source cover here. The last block may overhang the edge.
    fn size_of_copy(&self, source: &Self, size: [u32; 3]) -> [u32; 3] {
        let along = |axis: usize| {
            let covered = size[axis].div_ceil(source.block()).saturating_mul(self.block());
            let rest = self.rest()[axis];
            if covered.saturating_sub(rest) < self.block() { covered.min(rest) } else { covered }
        };
        [along(0), along(1), size[2]]
    }
}
