//! A tile's attachments while it is drawn, and their way from and to the images.
//!
//! A vector holds one word of each pixel of a quad. For each quad there are its samples, and for
//! each sample the words of a texel.

use wide::i32x4;

use super::QUADS;
use crate::Result;
use crate::command::Target;
use crate::jit::abi::{ResolveCall, address, address_mut};
use crate::jit::{Scratch, word_count};
use crate::pipeline::MAX_COLORS;
use crate::raster::arena::Arena;
use crate::raster::simd::{shuffle, transpose};
use crate::raster::surface::{Attachment, Patch};

#[derive(Default)]
pub struct Storage {
    pub colors: [Arena<i32x4>; MAX_COLORS],
    pub depth: Arena<i32x4>,
    pub stencil: Arena<i32x4>,
    /// For each sample, the rank of the sorted triangle that drew it. All unranked between draws.
    pub ranks: Vec<i32x4>,
    resolved: Arena<i32x4>,
}

/// The two rows of pixels in a row of quads, with room for the largest texels.
type Rows = [[i32x4; 2 * QUADS]; 2];

fn words(target: &Target) -> usize {
    word_count(target.surface.format.stored().encoding())
}

impl Storage {
    fn tile(&mut self, slot: usize) -> &mut Arena<i32x4> {
        match slot.checked_sub(MAX_COLORS) {
            None => &mut self.colors[slot],
            Some(0) => &mut self.depth,
            Some(_) => &mut self.stencil,
        }
    }

    /// Starts an attachment as its `clear` value, or without one as its image is.
    pub fn load(
        &mut self,
        attachment: &Attachment,
        clear: Option<u128>,
        patch: &mut Patch,
        samples: usize,
    ) -> Result<()> {
        let words = words(&attachment.target);
        let tile = self.tile(attachment.slot).reset(QUADS * QUADS * samples * words)?;
        if let Some(texel) = clear {
            let texel = bytemuck::cast::<_, [i32; 4]>(texel).map(i32x4::splat);
            let pattern: [i32x4; 4] = std::array::from_fn(|at| texel[at % words]);
            tile.as_chunks_mut().0.fill(pattern);
        } else if let Some(surface) = &attachment.surface {
            let mut rows: Rows = bytemuck::Zeroable::zeroed();
            for (row, quads) in tile.chunks_exact_mut(QUADS * samples * words).enumerate() {
                for sample in 0..samples {
                    (0..2).for_each(|half| {
                        surface.read(
                            patch,
                            2 * row + half,
                            sample,
                            bytemuck::cast_slice_mut(&mut rows[half]),
                        )
                    });
                    to_quads(
                        &rows,
                        surface.texel_bytes,
                        &mut quads[sample * words..],
                        samples * words,
                    );
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn store(&mut self, attachment: &Attachment, patch: &mut Patch, samples: usize) {
        let words = words(&attachment.target);
        if let Some(surface) = &attachment.surface {
            write(self.tile(attachment.slot), words, samples, surface, patch);
        }
    }

    #[inline(always)]
    pub fn resolve(
        &mut self,
        attachment: &Attachment,
        patch: &mut Patch,
        frame: &mut Scratch,
    ) -> Result<()> {
        let Some((surface, kernel)) = &attachment.resolve else { return Ok(()) };
        let words = words(&attachment.target);
        let call = ResolveCall {
            samples: address(&self.colors[attachment.slot]),
            means: address_mut(self.resolved.reset(QUADS * QUADS * words)?),
            quads: (QUADS * QUADS) as u64,
        };
        // SAFETY: both tiles have that many quads, of the format and samples that it was made for.
        unsafe { kernel.run(&call, frame) }?;
        write(&self.resolved, words, 1, surface, patch);
        Ok(())
    }
}

#[inline(always)]
fn write(
    tile: &[i32x4],
    words: usize,
    samples: usize,
    surface: &crate::raster::surface::Surface,
    patch: &mut Patch,
) {
    let mut rows: Rows = bytemuck::Zeroable::zeroed();
    for (row, quads) in tile.chunks_exact(QUADS * samples * words).enumerate() {
        for sample in 0..samples {
            to_rows(&quads[sample * words..], samples * words, surface.texel_bytes, &mut rows);
            for (half, texels) in rows.iter().enumerate() {
                surface.write(patch, 2 * row + half, sample, bytemuck::cast_slice(texels));
            }
        }
    }
}

/// Lays out a row of quads, each `stride` vectors after the last, as two rows of texels.
#[inline(always)]
fn to_rows(quads: &[i32x4], stride: usize, texel_bytes: usize, [top, bottom]: &mut Rows) {
    match texel_bytes {
        4 => {
            for pair in 0..QUADS / 2 {
                let (left, right) = (quads[2 * pair * stride], quads[(2 * pair + 1) * stride]);
                (top[pair], bottom[pair]) =
                    (shuffle(left, right, [0, 1, 4, 5]), shuffle(left, right, [2, 3, 6, 7]));
            }
        }
        8 => {
            for (at, quad) in quads.chunks(stride).enumerate() {
                (top[at], bottom[at]) = (
                    shuffle(quad[0], quad[1], [0, 4, 1, 5]),
                    shuffle(quad[0], quad[1], [2, 6, 3, 7]),
                );
            }
        }
        16 => {
            for (at, quad) in quads.chunks(stride).enumerate() {
                [top[2 * at], top[2 * at + 1], bottom[2 * at], bottom[2 * at + 1]] =
                    transpose([quad[0], quad[1], quad[2], quad[3]]);
            }
        }
        _ => {
            for (half, row) in [top, bottom].into_iter().enumerate() {
                let texels = quads
                    .iter()
                    .step_by(stride)
                    .flat_map(|quad| [0, 1].map(|x| quad.to_array()[2 * half + x]));
                match texel_bytes {
                    1 => bytemuck::cast_slice_mut(row)
                        .iter_mut()
                        .zip(texels)
                        .for_each(|(to, texel): (&mut u8, _)| *to = texel as u8),
                    _ => bytemuck::cast_slice_mut(row)
                        .iter_mut()
                        .zip(texels)
                        .for_each(|(to, texel): (&mut u16, _)| *to = texel as u16),
                }
            }
        }
    }
}

/// The reverse of [`to_rows`].
fn to_quads([top, bottom]: &Rows, texel_bytes: usize, quads: &mut [i32x4], stride: usize) {
    for (at, quad) in quads.chunks_mut(stride).enumerate() {
        let narrow = |read: &dyn Fn(&[i32x4], usize) -> i32| {
            i32x4::from_array(
                [0, 1, 2, 3].map(|lane| read([top, bottom][lane / 2], 2 * at + lane % 2)),
            )
        };
        match texel_bytes {
            1 => quad[0] = narrow(&|row, x| bytemuck::cast_slice::<_, u8>(row)[x].into()),
            2 => quad[0] = narrow(&|row, x| bytemuck::cast_slice::<_, u16>(row)[x].into()),
            4 if at % 2 == 0 => quad[0] = shuffle(top[at / 2], bottom[at / 2], [0, 1, 4, 5]),
            4 => quad[0] = shuffle(top[at / 2], bottom[at / 2], [2, 3, 6, 7]),
            8 => {
                (quad[0], quad[1]) = (
                    shuffle(top[at], bottom[at], [0, 2, 4, 6]),
                    shuffle(top[at], bottom[at], [1, 3, 5, 7]),
                )
            }
            _ => quad[..4].copy_from_slice(&transpose([
                top[2 * at],
                top[2 * at + 1],
                bottom[2 * at],
                bottom[2 * at + 1],
            ])),
        }
    }
}
