//! The reference back end: Direct3D's pipeline in plain scalar code.
//!
//! It shares only constants, formats and triangle set-up with the JIT, so that their agreement
//! means something. Vertices and primitives are handled in order on one thread. Their shapes are
//! then drawn, again in order, into bands of rows that each belong to one thread. Whatever has
//! effects runs on one thread, in the order that the `ordered` option promises.

mod assembly;
mod blend;
mod canvas;
mod compute;
mod coverage;
mod float;
mod interpolation;
mod interpreter;
mod merger;
mod pixel;
mod probe;
mod replay;
mod texture;
mod vertex;

use std::sync::Mutex;

pub use canvas::mean;
pub use compute::dispatch;
pub use interpreter::Scope;
pub use probe::{Event, Test, Texels, Touch};
pub use replay::Replay;
pub use vertex::Origin;

use crate::command::{Counts, Job, Recorded, Rect};
use crate::geometry::SetUp;
use crate::resource::{Encoding, Numeric, lock};
use crate::threads::Threads;
use crate::{Compare, Result, Statistics};
use canvas::Band;
use float::Float;
use interpolation::{Figure, Linkage};

/// The bits of four components.
pub type Vector = [u32; 4];

/// The most figures that wait to be drawn.
const BATCH: usize = 4096;

/// The side of the squares in which one primitive's pixels have their effects.
const ORDER_TILE: u32 = 64;

/// Runs a section of a pass.
pub fn draw(job: &Job, threads: Threads) -> Result<Counts> {
    let mut bands = canvas::bands(job)?;
    threads.each(bands.iter_mut(), |band| job.poll().map(|()| band.clear(job.layout)))?;
    let mut counts = Counts::new();
    for (number, recorded) in job.draws.iter().enumerate() {
        let statistics = draw_one(job, recorded, &mut bands, threads)?;
        counts.extend(recorded.query.as_ref().map(|_| (number, statistics)));
    }
    canvas::resolve(job)?;
    Ok(counts)
}

fn draw_one(
    job: &Job,
    draw: &Recorded,
    bands: &mut [Band],
    threads: Threads,
) -> Result<Statistics> {
    let (pipeline, layout) = (&*draw.pipeline, job.layout);
    let linkage = Linkage::new(pipeline);
    let set_up = SetUp::new(pipeline, layout.depth.map(|t| t.surface.format), linkage.counts);

    let pixels = Mutex::new(Statistics::default());
    let mut flush = |figures: &mut Vec<Figure>| -> Result<()> {
        if pipeline.has_effects() {
            *lock(&pixels) += draw_in_order(job, draw, &linkage, figures)?;
        } else {
            threads.each(bands.iter_mut(), |band| {
                let counted = pixel::draw(job, draw, &linkage, figures, band.bounds, band, None)?;
                *lock(&pixels) += counted;
                Ok(())
            })?;
        }
        figures.clear();
        Ok(())
    };
    let waiting = if pipeline.has_effects() { 1 } else { BATCH };
    let (mut figures, mut clipped) = (Vec::new(), 0);
    let mut statistics =
        vertex::run(job, draw, &|_| true, &mut |primitives, Origin { id, .. }| {
            for vertices in primitives.iter().filter(|_| pipeline.rasterizes()) {
                clipped += 1;
                linkage.set_up(&set_up, draw, layout, vertices, id, &mut figures);
            }
            if figures.len() >= waiting { flush(&mut figures) } else { Ok(()) }
        })?;
    flush(&mut figures)?;
    statistics += *lock(&pixels);
    Ok(Statistics { clipper_invocations: clipped, clipper_primitives: clipped, ..statistics })
}

/// Draws the figures of one input primitive: layer by layer, and in each tile by tile.
fn draw_in_order(
    job: &Job,
    draw: &Recorded,
    linkage: &Linkage,
    figures: &mut [Figure],
) -> Result<Statistics> {
    let mut whole = Band::whole(job)?;
    let Rect { right, bottom, .. } = whole.bounds;
    let mut counts = Statistics::default();
    figures.sort_by_key(|figure| figure.layer);
    for figures in figures.chunk_by(|a, b| a.layer == b.layer) {
        for top in (0..bottom).step_by(ORDER_TILE as usize) {
            for left in (0..right).step_by(ORDER_TILE as usize) {
                let tile = Rect { left, top, right: left + ORDER_TILE, bottom: top + ORDER_TILE };
                counts += pixel::draw(
                    job,
                    draw,
                    linkage,
                    figures,
                    tile.within(whole.bounds),
                    &mut whole,
                    None,
                )?;
            }
        }
    }
    Ok(counts)
}

/// Whether a new value passes a test against a stored one.
fn passes<T: PartialOrd>(test: Compare, new: T, stored: T) -> bool {
    match test {
        Compare::Never => false,
        Compare::Less => new < stored,
        Compare::Equal => new == stored,
        Compare::LessEqual => new <= stored,
        Compare::Greater => new > stored,
        Compare::NotEqual => new != stored,
        Compare::GreaterEqual => new >= stored,
        Compare::Always => true,
    }
}

/// Clamps a float to the range of a normalised format, and leaves it alone for any other.
fn clamp_to_range(encoding: &Encoding, bits: u32) -> u32 {
    match encoding.numeric {
        Numeric::Unorm | Numeric::Srgb | Numeric::DepthUnorm => {
            Float::from_bits(bits).saturate().to_bits()
        }
        Numeric::Snorm => Float::from_bits(bits).clamp(-1.0, 1.0).to_bits(),
        _ => bits,
    }
}
