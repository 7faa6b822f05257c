//! The state of the colour half of the output merger.

use std::ops::BitOr;
use std::str::FromStr;

use crate::error::refuse;
use crate::names::named_enum;
use crate::{Error, Result};

named_enum! {
    /// The weight of one side of the blend equation. For alpha, a colour's factor is its alpha.
    BlendFactor "blend factor" {
        Zero = "zero",
        One = "one",
        Src = "src",
        OneMinusSrc = "one-minus-src",
        SrcAlpha = "src-alpha",
        OneMinusSrcAlpha = "one-minus-src-alpha",
        Dst = "dst",
        OneMinusDst = "one-minus-dst",
        DstAlpha = "dst-alpha",
        OneMinusDstAlpha = "one-minus-dst-alpha",
        SrcAlphaSaturated = "src-alpha-saturated",
        Constant = "constant",
        OneMinusConstant = "one-minus-constant",
        Src1 = "src1",
        OneMinusSrc1 = "one-minus-src1",
        Src1Alpha = "src1-alpha",
        OneMinusSrc1Alpha = "one-minus-src1-alpha",
        ConstantAlpha = "constant-alpha",
        OneMinusConstantAlpha = "one-minus-constant-alpha",
    }
}

named_enum! {
    /// How the two sides of the blend equation are joined.
    #[derive(Default)]
    BlendOperation "blend operation" {
        #[default]
        Add = "add",
        /// The source minus the target.
        Subtract = "subtract",
        ReverseSubtract = "reverse-subtract",
        /// Ignores the factors.
        Min = "min",
        /// Ignores the factors.
        Max = "max",
    }
}

/// The blend equation of the colour or of the alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlendComponent {
    /// The weight of the shader's output.
    pub src_factor: BlendFactor,
    /// The weight of what the target holds.
    pub dst_factor: BlendFactor,
    /// How the two are joined.
    pub operation: BlendOperation,
}

impl BlendComponent {
    /// The sum of the two sides with these weights.
    pub const fn add(src_factor: BlendFactor, dst_factor: BlendFactor) -> Self {
        Self { src_factor, dst_factor, operation: BlendOperation::Add }
    }

    fn without_ignored_factors(self) -> Self {
        match self.operation {
            BlendOperation::Min | BlendOperation::Max => {
                Self { src_factor: BlendFactor::One, dst_factor: BlendFactor::One, ..self }
            }
            _ => self,
        }
    }
}

impl Default for BlendComponent {
    fn default() -> Self {
        Self::add(BlendFactor::One, BlendFactor::Zero)
    }
}

/// How a shader's output is combined with a colour target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Blend {
    /// For red, green and blue.
    pub color: BlendComponent,
    /// For alpha.
    pub alpha: BlendComponent,
}

impl Blend {
    /// The source over the target.
    pub const ALPHA: Self = Self {
        color: BlendComponent::add(BlendFactor::SrcAlpha, BlendFactor::OneMinusSrcAlpha),
        ..Self::PREMULTIPLIED
    };
    /// The same, for a source that is already multiplied by its alpha.
    pub const PREMULTIPLIED: Self =
        Self::both(BlendComponent::add(BlendFactor::One, BlendFactor::OneMinusSrcAlpha));
    /// The sum of the source and the target.
    pub const ADDITIVE: Self = Self::both(BlendComponent::add(BlendFactor::One, BlendFactor::One));

    /// One equation for the colour and the alpha.
    pub const fn both(component: BlendComponent) -> Self {
        Self { color: component, alpha: component }
    }

    pub(crate) fn without_ignored_factors(self) -> Self {
        let [color, alpha] = [self.color, self.alpha].map(BlendComponent::without_ignored_factors);
        Self { color, alpha }
    }

    pub(crate) fn is_dual_source(self) -> bool {
        use BlendFactor::{OneMinusSrc1, OneMinusSrc1Alpha, Src1, Src1Alpha};
        [self.color, self.alpha]
            .iter()
            .flat_map(|component| [component.src_factor, component.dst_factor])
            .any(|factor| matches!(factor, Src1 | OneMinusSrc1 | Src1Alpha | OneMinusSrc1Alpha))
    }
}

named_enum! {
    /// A bitwise operation on the source `s` and the target `d`, for unsigned integer targets.
    LogicOp "logic operation" {
        Clear = "clear",
        Set = "set",
        Copy = "copy",
        CopyInverted = "copy-inverted",
        Noop = "noop",
        Invert = "invert",
        And = "and",
        Nand = "nand",
        Or = "or",
        Nor = "nor",
        Xor = "xor",
        Equiv = "equiv",
        /// `s & !d`
        AndReverse = "and-reverse",
        /// `!s & d`
        AndInverted = "and-inverted",
        /// `s | !d`
        OrReverse = "or-reverse",
        /// `!s | d`
        OrInverted = "or-inverted",
    }
}

/// The channels of a colour target that may change. It parses from letters, as in `"rg"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColorWrites(pub(crate) u8);

impl ColorWrites {
    /// No channel.
    pub const NONE: Self = Self(0);
    /// Red.
    pub const RED: Self = Self(1);
    /// Green.
    pub const GREEN: Self = Self(2);
    /// Blue.
    pub const BLUE: Self = Self(4);
    /// Alpha.
    pub const ALPHA: Self = Self(8);
    /// Every channel.
    pub const ALL: Self = Self(15);
}

impl BitOr for ColorWrites {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl FromStr for ColorWrites {
    type Err = Error;

    fn from_str(letters: &str) -> Result<Self> {
        letters.chars().try_fold(Self::NONE, |mask, letter| match "rgba".find(letter) {
            Some(channel) => Ok(mask | Self(1 << channel)),
            None => refuse!(Pipeline, "the write mask `{letters}` may hold only r, g, b and a"),
        })
    }
}
