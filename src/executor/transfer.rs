//! Runs transfers. They have no shader, so both back ends share this code.

use std::ops::Range;

use super::Executor;
use crate::command::{PackedRows, Staging, Transfer};
use crate::error::zeroed;
use crate::ir::Scalar;
use crate::resource::{Area, Claim, Held};
use crate::{Result, reference};

/// The bytes that one thread moves at a time. Less is not worth waking another for.
const STRETCH: usize = 1 << 18;

impl Executor<'_> {
    pub(super) fn transfer(self, transfer: &Transfer) -> Result<()> {
        self.poll()?;
        match transfer {
            Transfer::CopyBytes { from, to } => {
                let _held = Held::new([from.claim(false), to.claim(true)]);
                to.memory.copy_from(to.offset as usize, &from.memory, from.range());
                Ok(())
            }
            Transfer::FillBytes { to, word } => {
                let _held = Held::new([to.claim(true)]);
                to.memory.fill(to.range(), *word);
                Ok(())
            }
            Transfer::Upload { from, to } => self.upload(from, to),
            Transfer::Download { from, to } => self.download(from, to),
            Transfer::CopyTexels { from, to } => {
                let _held = Held::new([from.claim(false), to.claim(true)]);
                self.copy_texels(from, to)
            }
            Transfer::Clear { to, texel } => self.clear(to, texel),
            Transfer::Blit { from, to, how } => self.blit(from, to, *how),
            Transfer::Resolve { from, to } => self.resolve(from, to),
            Transfer::GenerateMips(texture) => texture.generate_mips(),
        }
    }

    /// Holds the job's claims and those of its stagings, while the stand-ins are filled, the job
    /// runs, and those that it writes are copied back.
    pub(super) fn claimed<'c>(
        self,
        claims: impl Iterator<Item = Claim<'c>>,
        stagings: impl Iterator<Item = &'c Staging> + Clone,
        job: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let _held = Held::new(claims.chain(stagings.clone().flat_map(Staging::claims)));
        for [original, stand_in] in stagings.clone().flat_map(|staging| &staging.levels) {
            self.copy_texels(original, stand_in)?;
        }
        job()?;
        for [original, stand_in] in stagings.filter(|it| it.is_written).flat_map(|it| &it.levels) {
            self.copy_texels(stand_in, original)?;
        }
        Ok(())
    }

    /// Shares an area's packed rows among the threads.
    pub(super) fn for_rows(
        self,
        area: &Area,
        work: impl Fn(Range<usize>) -> Result<()> + Sync,
    ) -> Result<()> {
        let count = area.row_count();
        let together = STRETCH.div_ceil(area.row_bytes());
        self.threads.each((0..count).step_by(together), |first| {
            self.poll()?;
            work(first..count.min(first + together))
        })
    }

    fn upload(self, from: &PackedRows, to: &Area) -> Result<()> {
        let _held = Held::new([from.bytes.claim(false), to.claim(true)]);
        let target = to.rows_to_write()?;
        self.for_rows(to, |rows| {
            for row in rows {
                let start = from.start(row) - from.bytes.offset as usize;
                target.write(row, &from.bytes.contents()[start..][..to.row_bytes()]);
            }
            Ok(())
        })
    }

    fn download(self, from: &Area, to: &PackedRows) -> Result<()> {
        let _held = Held::new([from.claim(false), to.bytes.claim(true)]);
        let source = from.rows()?;
        self.for_rows(from, |rows| {
            let mut packed = zeroed(from.row_bytes())?;
            for row in rows {
                source.read(row, &mut packed);
                to.bytes.memory.write(to.start(row), &packed);
            }
            Ok(())
        })
    }

    /// The caller has claimed both areas.
    fn copy_texels(self, from: &Area, to: &Area) -> Result<()> {
        let source = from.rows()?;
        let target = to.rows_to_write()?;
        self.for_rows(to, |rows| {
            if target.is_stored_like(&source) {
                for row in rows {
                    target.copy(row, &source, row);
                }
                return Ok(());
            }
            let mut packed = zeroed(to.row_bytes())?;
            for row in rows {
                source.read(row, &mut packed);
                target.write(row, &packed);
            }
            Ok(())
        })
    }

    fn clear(self, to: &Area, texel: &[u8]) -> Result<()> {
        let _held = Held::new([to.claim(true)]);
        let target = to.rows_to_write()?;
        let mut packed = zeroed(to.row_bytes())?;
        for place in packed.chunks_exact_mut(texel.len()) {
            place.copy_from_slice(texel);
        }
        // Only the first row is converted, and the rest are copies of that.
        target.write(0, &packed);
        self.for_rows(to, |rows| {
            for row in rows.filter(|&row| row > 0) {
                target.copy(row, &target, 0);
            }
            Ok(())
        })
    }

    fn resolve(self, from: &Area, to: &Area) -> Result<()> {
        let _held = Held::new([from.claim(false), to.claim(true)]);
        let source = from.texture.image(from.view.image).texels()?;
        let format = from.view.format;
        let samples = if format.encoding().scalar() == Scalar::F32 { source.samples } else { 1 };
        self.for_texels(to, |[x, y, layer]| {
            let first_plane = (from.view.first_layer + layer) * source.samples;
            let sample = |sample: u32| {
                source.get(
                    from.view.first_level,
                    [from.origin[0] + x, from.origin[1] + y, first_plane + sample],
                )
            };
            reference::mean(
                format,
                &(0..samples).map(sample).collect::<smallvec::SmallVec<[u128; 16]>>(),
            )
        })
    }

    /// Sets each texel of a claimed area, which has one sample, from its place in that area.
    pub(super) fn for_texels(
        self,
        to: &Area,
        texel: impl Fn([u32; 3]) -> u128 + Sync,
    ) -> Result<()> {
        let Area { view, origin, size: [width, height], .. } = *to;
        let target = to.texture.image(view.image).texels()?;
        target.note_write(view.first_level, &view.layer_range());
        self.for_rows(to, |rows| {
            for row in rows {
                let y = row as u32 % height;
                let layer = row as u32 / height;
                for x in 0..width {
                    let place = [origin[0] + x, origin[1] + y, view.first_layer + layer];
                    target.set(view.first_level, place, texel([x, y, layer]));
                }
            }
            Ok(())
        })
    }
}
