//! The attachments, cut into bands of rows; clears and resolves.

use std::array::from_fn;

use super::float::Float;
use crate::command::{Job, Layout, Rect, Target};
use crate::pipeline::MAX_COLORS;
use crate::resource::{Texels, positions};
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

/// One attachment.
pub struct Strip {
    target: Target,
    texels: Texels,
}

impl Strip {
    pub fn format(&self) -> Format {
        self.target.surface.format
    }

    fn position(&self, Address { pixel: [x, y], plane }: Address) -> [u32; 3] {
        [x, y, self.target.surface.first_layer * self.texels.samples + plane]
    }

    /// A stored texel.
    pub fn get(&self, address: Address) -> u128 {
        self.texels.get(self.target.surface.level, self.position(address))
    }

    pub fn set(&mut self, address: Address, texel: u128) {
        if !self.target.is_read_only {
            self.texels.set(self.target.surface.level, self.position(address), texel);
        }
    }
}

/// Some rows of all the attachments. Its user keeps within those.
pub struct Band {
    pub bounds: Rect,
    pub colors: [Option<Strip>; MAX_COLORS],
    pub depth: Option<Strip>,
    pub stencil: Option<Strip>,
}

impl Band {
    fn new(job: &Job, top: u32, rows: u32) -> Result<Self> {
        let layout = job.layout;
        let strip = |target: Option<Target>| {
            let allocated = |target: Target| {
                job.images[target.surface.attached].texels().map(|texels| Strip { target, texels })
            };
            target.map(allocated).transpose()
        };
        let mut colors = [const { None }; MAX_COLORS];
        for (color, target) in colors.iter_mut().zip(layout.colors) {
            *color = strip(target)?;
        }
        Ok(Self {
            bounds: Rect {
                left: 0,
                top,
                right: layout.width,
                bottom: layout.height.min(top + rows),
            },
            colors,
            depth: strip(layout.depth)?,
            stencil: strip(layout.stencil)?,
        })
    }

    pub fn whole(job: &Job) -> Result<Self> {
        Self::new(job, 0, job.layout.height)
    }

    /// The band that has row `y`.
    pub fn around(job: &Job, y: u32) -> Result<Self> {
        Self::new(job, y / ROWS * ROWS, ROWS)
    }

    /// In the order of [`Layout::targets`].
    pub fn strips(&mut self) -> impl Iterator<Item = &mut Strip> {
        self.colors.iter_mut().chain([&mut self.depth, &mut self.stencil]).flatten()
    }

    pub fn clear(&mut self, layout: &Layout) {
        let Rect { top, right, bottom, .. } = self.bounds;
        let size = [right, bottom - top, layout.layers * layout.samples];
        for strip in self.strips() {
            let Some(texel) = strip.target.clear else { continue };
            for [x, y, plane] in
                positions(size).filter(|it| layout.has_layer(it[2] / layout.samples))
            {
                strip.set(Address { pixel: [x, top + y], plane }, texel);
            }
        }
    }
}

/// Shares out the rows of the attachments.
pub fn bands(job: &Job) -> Result<Vec<Band>> {
    (0..job.layout.height).step_by(ROWS as usize).map(|top| Band::around(job, top)).collect()
}

/// Fills each resolve target.
pub fn resolve(job: &Job) -> Result<()> {
    let Layout { width, height, layers, samples, .. } = *job.layout;
    let pairs = job.layout.targets().filter_map(|target| Some((target.surface, target.resolve?)));
    let mut texels = Vec::new();
    for (from, to) in pairs {
        let source = job.images[from.attached].texels()?;
        let target = job.images[to.attached].texels()?;
        for [x, y, layer] in
            positions([width, height, layers]).filter(|it| job.layout.has_layer(it[2]))
        {
            job.poll()?;
            let planes = (0..samples).map(|n| (from.first_layer + layer) * samples + n);
            texels.clear();
            texels.extend(planes.map(|plane| source.get(from.level, [x, y, plane])));
            target.set(to.level, [x, y, to.first_layer + layer], mean(from.format, &texels));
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
