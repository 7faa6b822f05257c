//! Operands: a register file, indices into it, a choice of components, and modifiers.

use super::{Fault, Reader, Result, bits, is_extended};

/// An index may be read from an array, as in `cb0[x0[r0.x].x]`. Direct3D stops short of this.
const MAX_INDEX_DEPTH: u32 = 4;

/// A kind of register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum File {
    Temp,
    IndexableTemp,
    Input,
    Output,
    Immediate,
    Sampler,
    Resource,
    /// An unordered access view.
    Unordered,
    /// Memory that a group of threads shares.
    Shared,
    ConstantBuffer,
    ImmediateConstantBuffer,
    Label,
    Null,
    Rasterizer,
    Stream,
    PrimitiveId,
    GeometryInstance,
    InputCoverage,
    ThreadId,
    GroupId,
    ThreadIdInGroup,
    ThreadIndexInGroup,
    OutputCoverage,
    Depth,
    DepthGreaterEqual,
    DepthLessEqual,
}

impl File {
    fn decode(number: u32, offset: usize) -> Result<Self> {
        let refuse = |features| Err(Fault::unsupported(offset, features));
        Ok(match number {
            0 => Self::Temp,
            1 => Self::Input,
            2 => Self::Output,
            3 => Self::IndexableTemp,
            4 => Self::Immediate,
            6 => Self::Sampler,
            7 => Self::Resource,
            8 => Self::ConstantBuffer,
            9 => Self::ImmediateConstantBuffer,
            10 => Self::Label,
            11 => Self::PrimitiveId,
            12 => Self::Depth,
            13 => Self::Null,
            14 => Self::Rasterizer,
            15 => Self::OutputCoverage,
            16 => Self::Stream,
            30 => Self::Unordered,
            31 => Self::Shared,
            32 => Self::ThreadId,
            33 => Self::GroupId,
            34 => Self::ThreadIdInGroup,
            35 => Self::InputCoverage,
            36 => Self::ThreadIndexInGroup,
            37 => Self::GeometryInstance,
            38 => Self::DepthGreaterEqual,
            39 => Self::DepthLessEqual,
            5 => return refuse("doubles"),
            17..=21 | 29 => return refuse("interfaces and class linkage"),
            40 => return refuse("cycle counters"),
            41 => return refuse("stencil outputs (SV_StencilRef)"),
            42 => return refuse("inner coverage inputs (SV_InnerCoverage)"),
            _ => return Err(Fault::new(offset, format!("the operand type {number} is invalid"))),
        })
    }

    /// What comes before a register's number in its name.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Temp => "r",
            Self::IndexableTemp => "x",
            Self::Input => "v",
            Self::Output => "o",
            Self::Immediate | Self::Label => "l",
            Self::Sampler => "s",
            Self::Resource => "t",
            Self::Unordered => "u",
            Self::Shared => "g",
            Self::ConstantBuffer => "b",
            Self::ImmediateConstantBuffer => "icb",
            Self::Null => "null",
            Self::Rasterizer => "rasterizer",
            Self::Stream => "m",
            Self::PrimitiveId => "vPrim",
            Self::GeometryInstance => "vGSInstanceID",
            Self::InputCoverage => "vCoverage",
            Self::ThreadId => "vThreadID",
            Self::GroupId => "vThreadGroupID",
            Self::ThreadIdInGroup => "vThreadIDInGroup",
            Self::ThreadIndexInGroup => "vThreadIDInGroupFlattened",
            Self::OutputCoverage => "oMask",
            Self::Depth => "oDepth",
            Self::DepthGreaterEqual => "oDepthGE",
            Self::DepthLessEqual => "oDepthLE",
        }
    }
}

pub struct Operand {
    /// Where it is in the file.
    pub offset: usize,
    pub file: File,
    pub indices: Vec<Index>,
    /// The component of the register that each component of a source comes from.
    pub swizzle: [u8; 4],
    /// A bit for each component that a destination writes.
    mask: u8,
    pub absolute: bool,
    pub negated: bool,
    /// The bits of an immediate.
    pub values: [u32; 4],
}

/// A constant, plus the value of a register.
pub struct Index {
    pub constant: u32,
    pub relative: Option<Box<Operand>>,
}

impl Operand {
    pub fn decode(body: &mut Reader) -> Result<Self> {
        Self::decode_nested(body, 0)
    }

    fn decode_nested(body: &mut Reader, depth: u32) -> Result<Self> {
        const MODIFIER: u32 = 1;
        let offset = body.offset();
        let token = body.word()?;
        let file = File::decode(bits(token, 12, 8), offset)?;
        let (swizzle, mask) = components(token)
            .ok_or_else(|| Fault::new(offset, "an operand's choice of components is invalid"))?;

        // The other bits of the extension are hints: minimum precision and non-uniformity.
        let (mut extension, mut modifier) = (token, 0);
        while is_extended(extension) {
            extension = body.word()?;
            if bits(extension, 0, 6) == MODIFIER {
                modifier = bits(extension, 6, 2);
            }
        }

        let indices =
            (0..bits(token, 20, 2)).map(|i| index(bits(token, 22 + 3 * i, 3), body, depth));
        let indices: Vec<Index> = indices.collect::<Result<_>>()?;
        if file == File::Stream && indices.iter().any(|stream| stream.constant != 0) {
            return Err(Fault::unsupported(offset, "multiple geometry shader streams"));
        }
        let values = match (file, bits(token, 0, 2)) {
            (File::Immediate, 2) => [body.word()?, body.word()?, body.word()?, body.word()?],
            (File::Immediate, _) => [body.word()?; 4],
            _ => [0; 4],
        };
        let (negated, absolute) = (modifier & 1 != 0, modifier & 2 != 0);
        Ok(Self { offset, file, indices, swizzle, mask, absolute, negated, values })
    }

    /// The components that a destination writes, in order.
    pub fn written(&self) -> crate::Components {
        (0..4)
            .filter(|component| self.file != File::Null && self.mask >> component & 1 == 1)
            .collect()
    }

    /// The number of a register of `file`, which cannot be chosen at run time.
    pub fn number(&self, file: File) -> Result<u32> {
        match self.indices.first() {
            Some(Index { constant, relative: None }) if self.file == file => Ok(*constant),
            _ => {
                Err(self
                    .fault(&format!("stands where a fixed `{}` register belongs", file.prefix())))
            }
        }
    }

    /// A fault that names this operand.
    pub fn fault(&self, predicate: &str) -> Fault {
        let number = self.indices.first().map(|index| index.constant.to_string());
        let name = format!("{}{}", self.file.prefix(), number.unwrap_or_default());
        Fault::new(self.offset, format!("the operand `{name}` {predicate}"))
    }
}

/// The swizzle and the mask. A token holds one or neither, and the other is the natural one.
fn components(token: u32) -> Option<([u8; 4], u8)> {
    let field = |first, count| bits(token, first, count) as u8;
    match (field(0, 2), field(2, 2)) {
        (0 | 1, _) => Some(([0; 4], 1)),
        (2, 0) => Some(([0, 1, 2, 3], field(4, 4))),
        (2, 1) => Some(([4, 6, 8, 10].map(|first| field(first, 2)), 0xF)),
        (2, 2) => Some(([field(4, 2); 4], 1 << field(4, 2))),
        _ => None,
    }
}

fn index(representation: u32, body: &mut Reader, depth: u32) -> Result<Index> {
    let (has_constant, is_relative) = match representation {
        0 => (true, false),
        2 if depth < MAX_INDEX_DEPTH => (false, true),
        3 if depth < MAX_INDEX_DEPTH => (true, true),
        _ => return Err(Fault::new(body.offset(), "an operand's index is invalid")),
    };
    let constant = if has_constant { body.word()? } else { 0 };
    let relative = is_relative.then(|| Operand::decode_nested(body, depth + 1)).transpose()?;
    Ok(Index { constant, relative: relative.map(Box::new) })
}
