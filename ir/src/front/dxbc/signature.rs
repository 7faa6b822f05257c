//! Signatures: which semantic each component of the input and output registers has.

use super::container::{Container, Tag};
use super::reader::Reader;
use super::{Fault, Result};
use crate::{Scalar, Type};

/// One for each component of 32 registers in 4 streams, and a few that have no register.
const MAX_ELEMENTS: u32 = 520;

/// The register of a value that has an operand type of its own, such as `oDepth`.
const NO_REGISTER: u32 = u32::MAX;

/// The fields that later variants of the chunk add to an element.
#[derive(Clone, Copy)]
enum Variant {
    Plain,
    Stream,
    StreamAndPrecision,
}

const INPUT_CHUNKS: &[(&Tag, Variant)] =
    &[(b"ISG1", Variant::StreamAndPrecision), (b"ISGN", Variant::Plain)];

const OUTPUT_CHUNKS: &[(&Tag, Variant)] = &[
    (b"OSG1", Variant::StreamAndPrecision),
    (b"OSG5", Variant::Stream),
    (b"OSGN", Variant::Plain),
];

/// The elements that have a numbered register.
pub struct Signatures {
    pub inputs: Vec<Element>,
    pub outputs: Vec<Element>,
}

/// Adjacent components of one register.
pub struct Element {
    /// Where it is in the file.
    pub offset: usize,
    /// The semantic, without its index.
    pub name: String,
    pub index: u32,
    pub meaning: Meaning,
    pub ty: Type,
    pub register: u32,
    /// The first component.
    pub component: u8,
}

/// What an element means to the pipeline.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    User,
    Position,
    ClipDistance,
    CullDistance,
    TargetSlice,
    ViewportIndex,
    VertexId,
    PrimitiveId,
    InstanceId,
    FrontFace,
    SampleIndex,
}

impl Meaning {
    fn from_number(number: u32) -> Option<Self> {
        Some(match number {
            // A colour target is an ordinary register, whether or not it is marked as one.
            0 | 64 => Self::User,
            1 => Self::Position,
            2 => Self::ClipDistance,
            3 => Self::CullDistance,
            4 => Self::TargetSlice,
            5 => Self::ViewportIndex,
            6 => Self::VertexId,
            7 => Self::PrimitiveId,
            8 => Self::InstanceId,
            9 => Self::FrontFace,
            10 => Self::SampleIndex,
            _ => return None,
        })
    }
}

pub fn parse(container: &Container) -> Result<Signatures> {
    let signature = |chunks: &[(&Tag, Variant)], what| {
        let found =
            chunks.iter().find_map(|&(tag, variant)| Some((container.chunk(tag)?, variant)));
        let (chunk, variant) = found.ok_or_else(|| Container::lacks(what))?;
        elements(chunk, variant)
    };
    Ok(Signatures {
        inputs: signature(INPUT_CHUNKS, "input signature")?,
        outputs: signature(OUTPUT_CHUNKS, "output signature")?,
    })
}

fn elements(mut chunk: Reader, variant: Variant) -> Result<Vec<Element>> {
    let offset = chunk.offset();
    let count = chunk.word()?;
    if count > MAX_ELEMENTS {
        return Err(Fault::new(offset, format!("{count} signature elements are too many")));
    }
    let mut records = chunk.follow()?;
    (0..count).filter_map(|_| element(&mut records, variant).transpose()).collect()
}

fn element(record: &mut Reader, variant: Variant) -> Result<Option<Element>> {
    let offset = record.offset();
    if !matches!(variant, Variant::Plain) {
        record.skip_words(1)?; // The program declares its streams too, and is checked.
    }
    let name = record.name()?;
    let (index, meaning, scalar) = (record.word()?, record.word()?, record.word()?);
    let register = record.word()?;
    let [mask, ..] = record.array::<4>()?;
    if matches!(variant, Variant::StreamAndPrecision) {
        record.skip_words(1)?; // Everything runs at full precision.
    }
    if register == NO_REGISTER {
        return Ok(None);
    }

    let invalid = |what| Fault::new(offset, format!("the semantic `{name}` has an invalid {what}"));
    let meaning = Meaning::from_number(meaning).ok_or_else(|| invalid("system value"))?;
    let scalar = match scalar {
        1 => Scalar::U32,
        2 => Scalar::I32,
        3 => Scalar::F32,
        _ => return Err(invalid("type")),
    };
    let (component, width) = (mask.trailing_zeros() as u8, mask.count_ones() as u8);
    if !(1..16).contains(&mask) || mask >> component != (1 << width) - 1 {
        return Err(invalid("mask"));
    }
    let ty = scalar.vector(width);
    Ok(Some(Element { offset, name, index, meaning, ty, register, component }))
}
