//! The reference back end: Direct3D's pipeline in plain scalar code.
//!
//! It shares only constants, formats and triangle set-up with the JIT, so that their agreement
//! means something. Vertices and primitives are handled in order on one thread. Their shapes are
//! then drawn, again in order, into bands of rows that each belong to one thread.

mod assembly;
mod blend;
mod canvas;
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
pub use interpreter::Scope;
pub use probe::{Event, Test, Texels, Touch};
pub use replay::Replay;
pub use vertex::Origin;

use crate::geometry::SetUp;
use crate::pass::{Counts, Job, Recorded, Targets};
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

/// Runs a pass.
pub fn draw(job: &Job, targets: &mut Targets, threads: Threads) -> Result<Counts> {
    let mut bands = canvas::bands(job.layout, targets)?;
    threads.each(bands.iter_mut(), |band| job.poll().map(|()| band.clear()))?;
    let mut counts = Counts::new();
    for (number, recorded) in job.draws.iter().enumerate() {
        let statistics = draw_one(job, recorded, &mut bands, threads)?;
        counts.extend(recorded.query.as_ref().map(|_| (number, statistics)));
    }
    canvas::resolve(job, targets)?;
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
        threads.each(bands.iter_mut(), |band| {
            let counted = pixel::draw(job, draw, &linkage, figures, band.bounds, band, None)?;
            *lock(&pixels) += counted;
            Ok(())
        })?;
        figures.clear();
        Ok(())
    };
    let (mut figures, mut clipped) = (Vec::new(), 0);
    let mut statistics = vertex::run(job, draw, &|_| true, &mut |vertices, Origin { id, .. }| {
        if pipeline.rasterizes() {
            clipped += 1;
            linkage.set_up(&set_up, draw, layout, vertices, id, &mut figures);
        }
        if figures.len() >= BATCH { flush(&mut figures) } else { Ok(()) }
    })?;
    flush(&mut figures)?;
    statistics += *lock(&pixels);
    Ok(Statistics { clipper_invocations: clipped, clipper_primitives: clipped, ..statistics })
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
