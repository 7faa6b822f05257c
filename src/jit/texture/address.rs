//! From a normalised coordinate to texel numbers, on one axis.

use crate::AddressMode;
use crate::jit::graph::Rounding;
use crate::jit::lanes::{Float, Int, Mask, Vector};

/// One texel along an axis.
#[derive(Clone, Copy)]
pub struct Tap<'c> {
    /// Always within the texture.
    pub texel: Int<'c>,
    pub is_border: Mask<'c>,
}

/// The two texels that a linear filter mixes.
#[derive(Clone, Copy)]
pub struct Taps<'c> {
    pub taps: [Tap<'c>; 2],
    /// The weight of the second, in 256ths.
    pub fraction: Int<'c>,
}

/// One axis of a lookup, whatever the mip level.
#[derive(Clone, Copy)]
pub struct Axis<'c> {
    /// Reduced to one period, and not NaN.
    u: Float<'c>,
    mode: AddressMode,
    offset: Int<'c>,
}

impl<'c> Axis<'c> {
    pub fn new(u: Float<'c>, mode: AddressMode, offset: Int<'c>) -> Self {
        let u = match mode {
            AddressMode::Repeat => (u - u.floor()).greater(0.0).known_between(0.0, 1.0),
            AddressMode::MirrorRepeat => {
                (u - (u * 0.5).floor() * 2.0).greater(0.0).known_between(0.0, 2.0)
            }
            AddressMode::ClampToEdge if offset.constant() == Some(0) => u.unit(),
            _ => u.nan_as_zero(),
        };
        Self { u, mode, offset }
    }

    /// Whether both taps of a linear filter lie side by side, given an apron for its mode.
    pub fn fits_apron(self) -> bool {
        self.offset.constant() == Some(0)
            && matches!(self.mode, AddressMode::Repeat | AddressMode::ClampToEdge)
    }

    /// The position in 256ths of a texel.
    pub fn position(self, scale: Float<'c>) -> Float<'c> {
        const LIMIT: f32 = 16_777_216.0;
        let position = self.u * scale;
        if self.u.facts().is_within(0.0, 2.0) { position } else { position.clamp(-LIMIT, LIMIT) }
    }

    pub fn nearest(self, position: Float<'c>, size: Int<'c>) -> Tap<'c> {
        let texels = position / 256.0;
        let whole = if self.u.facts().least >= 0.0 { texels } else { texels.floor() };
        self.tap(whole.truncate(), size)
    }

    pub fn linear(self, position: Float<'c>, size: Int<'c>) -> Taps<'c> {
        let fixed = position.round(Rounding::Nearest).truncate() - 128;
        let first = fixed.shr_signed(8);
        Taps { taps: [first, first + 1].map(|texel| self.tap(texel, size)), fraction: fixed & 255 }
    }

    fn tap(self, texel: Int<'c>, size: Int<'c>) -> Tap<'c> {
        let (texel, last) = (texel + self.offset, size - 1);
        let inside = match self.mode {
            AddressMode::Repeat => self.wrapped(texel, size),
            AddressMode::MirrorRepeat => {
                let wrapped = self.wrapped(texel, size + size);
                wrapped.min(size + last - wrapped)
            }
            AddressMode::MirrorOnce => (texel ^ texel.shr_signed(31)).min(last),
            AddressMode::ClampToEdge | AddressMode::Border => texel.clamp(0, last),
        };
        let is_border = if self.mode == AddressMode::Border {
            !inside.eq(texel)
        } else {
            size.code().mask(false)
        };
        Tap { texel: inside, is_border }
    }

    fn wrapped(self, texel: Int<'c>, period: Int<'c>) -> Int<'c> {
        if self.offset.constant() == Some(0) {
            // It is at most one texel outside, and the wrong candidates are large as unsigned.
            return texel.min_unsigned(texel + period).min_unsigned(texel - period);
        }
        let turns = ((texel.to_float() + 0.5) / period.to_float()).floor().truncate();
        texel - turns * period
    }
}

/// The position of the nearest texel's centre, where a linear filter reads that texel alone.
pub fn snap(position: Float<'_>) -> Float<'_> {
    (position / 256.0).floor() * 256.0 + 128.0
}
