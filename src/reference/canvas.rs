//! The attachments, cut into bands of rows; clears and resolves.

use std::array::from_fn;

use super::float::Float;
use crate::pass::{Job, Layout, Rect, Surface, Target, Targets};
use crate::pipeline::MAX_COLORS;
use crate::resource::{texel_from_bytes, texel_to_bytes};
use crate::{Format, Result};

/// The rows in a band. It is even, so that no quad lies in two.
const ROWS: u32 = 16;

/// One sample of the attachments.
#[derive(Clone, Copy)]
pub struct Address {
    pub pixel: [u32; 2],
    /// The layer times the samples, plus the sample.
    pub plane: u32,
}

/// A band's part of one attachment.
pub struct Strip<'a> {
    target: Target,
    bounds: Rect,
    /// Plane by plane, from the top.
    rows: Vec<&'a mut [u8]>,
}

impl Strip<'_> {
    pub fn format(&self) -> Format {
        self.target.surface.format
    }

    fn bytes(&mut self, Address { pixel: [x, y], plane }: Address) -> &mut [u8] {
        let (Rect { top, bottom, .. }, size) = (self.bounds, self.format().stored().bytes());
        &mut self.rows[(plane * (bottom - top) + y - top) as usize][x as usize * size..][..size]
    }

    /// A stored texel.
    pub fn get(&mut self, address: Address) -> u128 {
        texel_from_bytes(self.bytes(address))
    }

    pub fn set(&mut self, address: Address, texel: u128) {
        texel_to_bytes(texel, self.bytes(address));
    }
}

/// Some rows of all the attachments.
pub struct Band<'a> {
    pub bounds: Rect,
    pub colors: [Option<Strip<'a>>; MAX_COLORS],
    pub depth: Option<Strip<'a>>,
    pub stencil: Option<Strip<'a>>,
}

impl<'a> Band<'a> {
    fn new(layout: &Layout, top: u32) -> Self {
        let bottom = layout.height.min(top + ROWS);
        let bounds = Rect { left: 0, top, right: layout.width, bottom };
        let strip =
            |target: Option<Target>| Some(Strip { target: target?, bounds, rows: Vec::new() });
        let (depth, stencil) = (strip(layout.depth), strip(layout.stencil));
        Self { bounds, colors: layout.colors.map(strip), depth, stencil }
    }

    /// In the order of [`Layout::targets`].
    pub fn strips(&mut self) -> impl Iterator<Item = &mut Strip<'a>> {
        self.colors.iter_mut().chain([&mut self.depth, &mut self.stencil]).flatten()
    }

    pub fn clear(&mut self) {
        for strip in self.strips() {
            let (Some(texel), size) = (strip.target.clear, strip.format().stored().bytes()) else {
                continue;
            };
            let texels = strip.rows.iter_mut().flat_map(|row| row.chunks_exact_mut(size));
            texels.for_each(|bytes| texel_to_bytes(texel, bytes));
        }
    }
}

/// Shares out the rows of every attachment.
pub fn bands<'a>(layout: &Layout, targets: &'a mut Targets) -> Result<Vec<Band<'a>>> {
    let tops = (0..layout.height).step_by(ROWS as usize);
    let mut bands: Vec<_> = tops.map(|top| Band::new(layout, top)).collect();
    for (number, image) in targets.images.iter_mut().enumerate() {
        let mut rows = Vec::new();
        for (attachment, target) in layout.targets().enumerate() {
            let Surface { image: of, level, first_layer, .. } = target.surface;
            if of == number {
                image.allocate()?;
                let spans = image.rows(level, first_layer..first_layer + layout.layers);
                rows.extend(
                    spans.zip((0..layout.height).cycle()).map(|(span, y)| (span, attachment, y)),
                );
            }
        }
        rows.sort_by_key(|(span, ..)| span.start);
        let mut rest = image.bytes_mut()?;
        let length = rest.len();
        for (span, attachment, y) in rows {
            let gap = span.start - (length - rest.len());
            let (row, after) = rest[gap..].split_at_mut(span.len());
            rest = after;
            if let Some(strip) = bands[(y / ROWS) as usize].strips().nth(attachment) {
                strip.rows.push(row);
            }
        }
    }
    Ok(bands)
}

/// The band that has row `y`.
pub fn band_at<'a>(layout: &Layout, targets: &'a mut Targets, y: u32) -> Result<Band<'a>> {
    Ok(bands(layout, targets)?.swap_remove((y / ROWS) as usize))
}

/// Fills each resolve target.
pub fn resolve(job: &Job, targets: &mut Targets) -> Result<()> {
    let Layout { width, height, layers, samples, .. } = *job.layout;
    let pairs = job.layout.targets().filter_map(|target| Some((target.surface, target.resolve?)));
    let mut texels = Vec::new();
    for (from, to) in pairs {
        for (layer, y) in (0..layers).flat_map(|layer| (0..height).map(move |y| (layer, y))) {
            job.poll()?;
            for x in 0..width {
                let planes = (0..samples).map(|n| (from.first_layer + layer) * samples + n);
                texels.clear();
                texels.extend(
                    planes.map(|n| targets.images[from.image].texel(from.level, [x, y, n])),
                );
                let position = [x, y, to.first_layer + layer];
                targets.images[to.image].set_texel(to.level, position, mean(from.format, &texels));
            }
        }
    }
    Ok(())
}

/// What the samples of a pixel resolve to.
pub fn mean(format: Format, texels: &[u128]) -> u128 {
    if texels.iter().all(|&texel| texel == texels[0]) {
        return texels[0];
    }
    let decode = |&texel: &u128| format.load(texel).map(Float::from_bits);
    let add = |sum: [Float; 4], next: [Float; 4]| from_fn(|channel| sum[channel] + next[channel]);
    let sum = texels[1..].iter().map(decode).fold(decode(&texels[0]), add);
    format.store(sum.map(|channel| (channel * (1.0 / texels.len() as f32)).to_bits()))
}
