//! The `dcl_` tokens, gathered into one description of what a program may use.

use std::collections::{BTreeMap, BTreeSet};

use super::{CUSTOM_DATA, Fault, File, Operand, Reader, Result, bits, is_extended, opcode};
use crate::{Dimension, InputPrimitive, Interpolation, Mode, OutputTopology, Scalar, Site};

/// Direct3D's limit on temporaries, and on the registers of a constant buffer.
const MAX_REGISTERS: u32 = 4096;
const MAX_PORT_REGISTERS: u32 = 32;
const MAX_RESOURCES: u32 = 128;
const MAX_UNORDERED_VIEWS: u32 = 64;
/// Each `g` register has at least 4 of the 32,768 bytes that a group shares.
const MAX_SHARED: u32 = 8192;
const MAX_SAMPLERS: u32 = 16;
const MAX_CONSTANT_BUFFERS: u32 = 15;
const MAX_STRIDE: u32 = 2048;

#[derive(Default)]
pub struct Declarations {
    pub early_tests: bool,
    /// The number of `r` registers.
    pub temps: u32,
    /// The length of each `x` array.
    pub arrays: BTreeMap<u32, u32>,
    /// The words of the immediate constant buffer.
    pub constants: Vec<u32>,
    /// The number of registers in each constant buffer.
    pub constant_buffers: BTreeMap<u32, u32>,
    /// The `t`, `u` and `g` registers, each with the offset of its declaration.
    pub resources: BTreeMap<(File, u32), (Resource, usize)>,
    pub samplers: BTreeSet<u32>,
    /// The inputs and outputs, by register and component. Unnumbered registers count as 0.
    pub ports: BTreeMap<(File, u32, u8), Interpolation>,
    /// The `v` and `o` registers that may be chosen at run time.
    pub indexable: BTreeSet<(File, u32)>,
    pub primitive: Option<InputPrimitive>,
    pub topology: Option<OutputTopology>,
    pub max_vertices: Option<u32>,
    pub instances: Option<u32>,
    pub group_size: Option<[u32; 3]>,
}

/// What a `t`, `u` or `g` register holds.
#[derive(Clone, Copy)]
pub enum Resource {
    Texture(Dimension, Scalar),
    /// A `tbuffer`: untyped registers, loaded like texels.
    Registers,
    Raw,
    Structured {
        stride: u32,
    },
    /// Memory of a group. If it is raw, its stride is 1.
    Shared {
        stride: u32,
        bytes: u32,
    },
}

impl Declarations {
    /// Takes in the declaration that starts with `token`, which is at `offset`.
    pub(super) fn decode(&mut self, token: u32, offset: usize, body: &mut Reader) -> Result<()> {
        let invalid = |what| Fault::new(offset, format!("the declared {what} is invalid"));
        let number = bits(token, 0, 11);
        let mut extension = token;
        while number != CUSTOM_DATA && is_extended(extension) {
            extension = body.word()?;
        }
        let control = bits(token, 11, 6);
        match number {
            CUSTOM_DATA => self.custom_data(bits(token, 11, 21), body)?,
            156..=158 if bits(token, 17, 1) == 1 => {
                return Err(Fault::unsupported(offset, "rasterizer ordered views"));
            }
            88 | 156..=162 => {
                let (file, slots) = match number {
                    156..=158 => (File::Unordered, MAX_UNORDERED_VIEWS),
                    159 | 160 => (File::Shared, MAX_SHARED),
                    _ => (File::Resource, MAX_RESOURCES),
                };
                let slot = slot(&Operand::decode(body)?, file, slots)?;
                let resource = match number {
                    88 | 156 => texture(bits(token, 11, 5), bits(body.word()?, 0, 4)),
                    157 | 161 => Some(Resource::Raw),
                    159 => Some(Resource::Shared { stride: 1, bytes: body.word()? }),
                    160 => shared_elements(body.word()?, body.word()?),
                    _ => structured(body.word()?),
                };
                let resource = resource.ok_or_else(|| invalid("resource"))?;
                self.resources.insert((file, slot), (resource, offset));
            }
            89 => self.constant_buffer(&Operand::decode(body)?)?,
            90 => {
                self.samplers.insert(slot(&Operand::decode(body)?, File::Sampler, MAX_SAMPLERS)?);
            }
            91 => self.index_range(&Operand::decode(body)?, body.word()?)?,
            92 => self.topology = Some(topology(control).ok_or_else(|| invalid("topology"))?),
            93 if control >= 8 => return Err(Fault::unsupported(offset, "patches (tessellation)")),
            93 => self.primitive = Some(primitive(control).ok_or_else(|| invalid("primitive"))?),
            94 => self.max_vertices = Some(body.word()?),
            // The signature names the system values too, and is the only one to give types.
            95..=97 | 101..=103 => self.port(&Operand::decode(body)?, Interpolation::default())?,
            98..=100 => {
                let mode =
                    interpolation(bits(token, 11, 4)).ok_or_else(|| invalid("interpolation"))?;
                self.port(&Operand::decode(body)?, mode)?;
            }
            104 => self.temps = count(body, "temporaries")?,
            105 => {
                let array = count(body, "arrays")?;
                self.arrays.insert(array, count(body, "temporaries")?);
            }
            106 => self.early_tests = bits(token, 13, 1) == 1,
            143 => drop(Operand::decode(body)?), // Decoding refuses every stream but the first.
            155 => self.group_size = Some([body.word()?, body.word()?, body.word()?]),
            206 => self.instances = Some(body.word()?),
            _ => {
                let refusal = opcode::feature(number).map(|name| Fault::unsupported(offset, name));
                let unknown = || Fault::new(offset, format!("the opcode {number} is unknown"));
                return Err(refusal.unwrap_or_else(unknown));
            }
        }
        Ok(())
    }

    /// Keeps the immediate constant buffer. The other classes are comments and debugging aids.
    fn custom_data(&mut self, class: u32, body: &mut Reader) -> Result<()> {
        const IMMEDIATE_CONSTANT_BUFFER: u32 = 3;
        while class == IMMEDIATE_CONSTANT_BUFFER && !body.is_empty() {
            if self.constants.len() == 4 * MAX_REGISTERS as usize {
                return Err(Fault::new(
                    body.offset(),
                    "the immediate constant buffer is too large",
                ));
            }
            self.constants.push(body.word()?);
        }
        Ok(())
    }

    fn constant_buffer(&mut self, operand: &Operand) -> Result<()> {
        let slot = slot(operand, File::ConstantBuffer, MAX_CONSTANT_BUFFERS)?;
        let size = operand.indices.get(1).map(|size| size.constant);
        let size = size.filter(|&size| size <= MAX_REGISTERS);
        self.constant_buffers
            .insert(slot, size.ok_or_else(|| operand.fault("has an invalid size"))?);
        Ok(())
    }

    fn index_range(&mut self, operand: &Operand, count: u32) -> Result<()> {
        let first = port_register(operand)?;
        if !matches!(operand.file, File::Input | File::Output) || count > MAX_PORT_REGISTERS - first
        {
            return Err(operand.fault("starts an invalid index range"));
        }
        self.indexable.extend((first..first + count).map(|register| (operand.file, register)));
        Ok(())
    }

    fn port(&mut self, operand: &Operand, interpolation: Interpolation) -> Result<()> {
        let register = port_register(operand)?;
        for component in operand.written() {
            self.ports.insert((operand.file, register, component), interpolation);
        }
        Ok(())
    }
}

fn slot(operand: &Operand, file: File, slots: u32) -> Result<u32> {
    let slot = operand.number(file)?;
    if slot < slots { Ok(slot) } else { Err(operand.fault("is past the last slot")) }
}

/// The last index: a geometry shader's inputs have the number of vertices before it.
fn port_register(operand: &Operand) -> Result<u32> {
    match operand.indices.last().map_or(0, |index| index.constant) {
        register @ ..MAX_PORT_REGISTERS => Ok(register),
        _ => Err(operand.fault("is past the last register")),
    }
}

fn count(body: &mut Reader, what: &str) -> Result<u32> {
    let offset = body.offset();
    match body.word()? {
        count @ ..=MAX_REGISTERS => Ok(count),
        count => Err(Fault::new(offset, format!("{count} {what} are too many"))),
    }
}

fn texture(dimension: u32, return_type: u32) -> Option<Resource> {
    let dimension = match dimension {
        1 => Dimension::Buffer,
        2 => Dimension::D1,
        3 => Dimension::D2,
        4 => Dimension::D2Multisampled,
        5 => Dimension::D3,
        6 => Dimension::Cube,
        7 => Dimension::D1Array,
        8 => Dimension::D2Array,
        9 => Dimension::D2MultisampledArray,
        10 => Dimension::CubeArray,
        _ => return None,
    };
    Some(match return_type {
        1 | 2 | 5 => Resource::Texture(dimension, Scalar::F32),
        3 => Resource::Texture(dimension, Scalar::I32),
        6 if dimension == Dimension::Buffer => Resource::Registers,
        // Mixed and double types are read as bits.
        4 | 6 | 7 => Resource::Texture(dimension, Scalar::U32),
        _ => return None,
    })
}

fn structured(stride: u32) -> Option<Resource> {
    let valid = (4..=MAX_STRIDE).contains(&stride) && stride.is_multiple_of(4);
    valid.then_some(Resource::Structured { stride })
}

fn shared_elements(stride: u32, count: u32) -> Option<Resource> {
    let bytes = stride.checked_mul(count)?;
    (stride > 0 && stride.is_multiple_of(4)).then_some(Resource::Shared { stride, bytes })
}

fn topology(number: u32) -> Option<OutputTopology> {
    match number {
        1 => Some(OutputTopology::PointList),
        3 => Some(OutputTopology::LineStrip),
        5 => Some(OutputTopology::TriangleStrip),
        _ => None,
    }
}

fn primitive(number: u32) -> Option<InputPrimitive> {
    match number {
        1 => Some(InputPrimitive::Point),
        2 => Some(InputPrimitive::Line),
        3 => Some(InputPrimitive::Triangle),
        6 => Some(InputPrimitive::LineAdjacency),
        7 => Some(InputPrimitive::TriangleAdjacency),
        _ => None,
    }
}

fn interpolation(number: u32) -> Option<Interpolation> {
    let (mode, site) = match number {
        // Model 4 leaves it undefined for the values that the rasterizer generates.
        0 | 1 => (Mode::Constant, Site::Center),
        2 => (Mode::Perspective, Site::Center),
        3 => (Mode::Perspective, Site::Centroid),
        4 => (Mode::NoPerspective, Site::Center),
        5 => (Mode::NoPerspective, Site::Centroid),
        6 => (Mode::Perspective, Site::Sample),
        7 => (Mode::NoPerspective, Site::Sample),
        _ => return None,
    };
    Some(Interpolation { mode, site })
}
