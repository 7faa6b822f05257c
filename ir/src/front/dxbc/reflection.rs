//! The `RDEF` chunk: the names of resources, and the layouts and default values of buffers.

use super::reader::Reader;
use super::tokens::File;
use super::{Fault, REGISTER, Result};
use crate::{Layout, Member, Scalar};

/// The bytes that the chunk may expand to. Records refer to each other by offset, so a small file
/// can describe an enormous tree, or a cycle.
const BUDGET: usize = 1 << 25;
const MAX_TYPE_DEPTH: u32 = 32;

/// What a shader tells of its resources. A stripped shader has the default, which knows nothing.
#[derive(Default)]
pub struct Reflection {
    bindings: Vec<Binding>,
    buffers: Vec<Contents>,
}

/// A resource, or an array of them in adjacent registers.
struct Binding {
    name: String,
    file: File,
    first: u32,
    count: u32,
}

/// The description of a constant, texture or structured buffer.
#[derive(Clone, Default)]
pub struct Contents {
    name: String,
    /// Whether it is bound to a `b` register. A texture buffer may have the same name.
    is_constant: bool,
    pub size: u32,
    pub members: Vec<Member>,
    pub defaults: Vec<u8>,
}

impl Reflection {
    pub fn parse(mut chunk: Reader) -> Result<Self> {
        let (buffer_count, mut buffers) = (chunk.word()?, chunk.follow()?);
        let (binding_count, mut bindings) = (chunk.word()?, chunk.follow()?);
        let [_, major, ..] = chunk.array::<4>()?;
        let mut parser = Parser { budget: BUDGET, has_long_variables: major >= 5, alignment: 0 };
        let bindings = (0..binding_count).filter_map(|_| parser.binding(&mut bindings).transpose());
        let bindings = bindings.collect::<Result<_>>()?;
        let buffers = (0..buffer_count).map(|_| parser.buffer(&mut buffers));
        Ok(Self { bindings, buffers: buffers.collect::<Result<_>>()? })
    }

    fn binding(&self, file: File, slot: u32) -> Option<&Binding> {
        let holds = |binding: &Binding| slot.wrapping_sub(binding.first) < binding.count;
        self.bindings.iter().find(|binding| binding.file == file && holds(binding))
    }

    /// The name of the resource in a register, or else that of the register.
    pub fn name(&self, file: File, slot: u32) -> String {
        match self.binding(file, slot) {
            Some(Binding { name, count: 1, .. }) => name.clone(),
            Some(Binding { name, first, .. }) => format!("{name}[{}]", slot.wrapping_sub(*first)),
            None => format!("{}{slot}", file.prefix()),
        }
    }

    /// The description of the buffer in a register.
    pub fn contents(&self, file: File, slot: u32) -> Option<&Contents> {
        let wanted = stem(&self.binding(file, slot)?.name);
        let is_constant = file == File::ConstantBuffer;
        self.buffers
            .iter()
            .find(|found| found.is_constant == is_constant && stem(&found.name) == wanted)
    }
}

/// A name without its index: the elements of an array of buffers share one description.
fn stem(name: &str) -> &str {
    name.split_once('[').map_or(name, |(stem, _)| stem)
}

struct Parser {
    budget: usize,
    /// Model 5 adds four words to the record of a variable.
    has_long_variables: bool,
    /// What array elements and matrix lines are aligned on in the current buffer.
    alignment: u32,
}

/// The bytes that a type spans, and its layout if the IR has one: doubles and objects have none.
struct Shape {
    size: u32,
    layout: Option<Layout>,
}

impl Parser {
    fn spend(&mut self, record: &Reader, bytes: usize) -> Result<()> {
        let too_large = || Fault::new(record.offset(), "the reflection data is too large");
        self.budget = self.budget.checked_sub(bytes).ok_or_else(too_large)?;
        Ok(())
    }

    /// Reads the name that starts a record, and pays for the record.
    fn name(&mut self, record: &mut Reader) -> Result<String> {
        let name = record.name()?;
        self.spend(record, name.len() + size_of::<Contents>())?;
        Ok(name)
    }

    fn binding(&mut self, record: &mut Reader) -> Result<Option<Binding>> {
        let (name, kind) = (self.name(record)?, record.word()?);
        record.skip_words(3)?; // The return type, dimension and samples, which the program has too.
        let (first, count, _flags) = (record.word()?, record.word()?, record.word()?);
        let file = match kind {
            0 => File::ConstantBuffer,
            1 | 2 | 5 | 7 => File::Resource,
            3 => File::Sampler,
            4 | 6 | 8..=11 => File::Unordered,
            _ => return Ok(None),
        };
        Ok(Some(Binding { name, file, first, count }))
    }

    fn buffer(&mut self, record: &mut Reader) -> Result<Contents> {
        const CONSTANT: u32 = 0;
        const STRUCTURED: u32 = 3;
        let name = self.name(record)?;
        let (count, mut variables) = (record.word()?, record.follow()?);
        let (size, _flags, kind) = (record.word()?, record.word()?, record.word()?);
        self.alignment = if kind == STRUCTURED { 4 } else { REGISTER };
        let is_constant = kind == CONSTANT;
        let mut contents = Contents { name, is_constant, size, ..Contents::default() };
        for _ in 0..count {
            self.variable(&mut variables, &mut contents)?;
        }
        // A structured buffer's one variable, `$Element`, only wraps the structure.
        if kind == STRUCTURED
            && let [Member { layout: Layout::Struct(members), .. }] = &mut contents.members[..]
        {
            contents.members = std::mem::take(members);
        }
        Ok(contents)
    }

    fn variable(&mut self, record: &mut Reader, contents: &mut Contents) -> Result<()> {
        let start = record.offset();
        let name = self.name(record)?;
        let (offset, size, _flags) = (record.word()?, record.word()?, record.word()?);
        let (ty, default) = (record.follow()?, record.follow_optional()?);
        if self.has_long_variables {
            record.skip_words(4)?;
        }
        let Some(layout) = self.shape(ty, 0)?.layout else { return Ok(()) };
        if offset.checked_add(size).is_none_or(|end| end > contents.size) {
            return Err(Fault::new(start, format!("`{name}` lies outside `{}`", contents.name)));
        }
        if let Some(mut default) = default {
            let growth = contents.size as usize - contents.defaults.len();
            self.spend(record, growth.saturating_add(size as usize))?;
            contents.defaults.resize(contents.size as usize, 0);
            let bytes = default.bytes(size as usize)?;
            contents.defaults[offset as usize..][..bytes.len()].copy_from_slice(bytes);
        }
        contents.members.push(Member { name, offset, layout });
        Ok(())
    }

    fn shape(&mut self, mut record: Reader, depth: u32) -> Result<Shape> {
        let start = record.offset();
        let invalid = |why: &str| Fault::new(start, format!("a reflected type {why}"));
        if depth > MAX_TYPE_DEPTH {
            return Err(invalid("nests too deeply"));
        }
        let (class, base) = (record.half()?, record.half()?);
        let (rows, columns) = (record.half()?, record.half()?);
        let (length, member_count) = (u32::from(record.half()?), record.half()?);
        let element = match (class, rows, columns) {
            (0..=3, 1..=4, 1..=4) => self.numbers(class, base, rows as u8, columns as u8),
            (0..=3, ..) => return Err(invalid("has an invalid size")),
            (5 | 6, ..) => self.structure(record.follow()?, member_count, depth)?,
            _ => Shape { size: 0, layout: None },
        };
        if length == 0 {
            return Ok(element);
        }
        let stride = element.size.checked_next_multiple_of(self.alignment);
        let size = stride.and_then(|s| s.checked_mul(length - 1)?.checked_add(element.size));
        let (stride, size) = stride.zip(size).ok_or_else(|| invalid("is too large"))?;
        let array = |element| Layout::Array { element: Box::new(element), length, stride };
        Ok(Shape { size, layout: element.layout.map(array) })
    }

    /// A scalar or vector (classes 0 and 1), or a row-major or column-major matrix (2 and 3).
    fn numbers(&self, class: u16, base: u16, rows: u8, columns: u8) -> Shape {
        const DOUBLE: u16 = 39;
        // Types of minimum precision, from 52 on, take 32 bits in memory.
        let scalar = match base {
            1 => Some(Scalar::Bool),
            2 | 55 | 56 => Some(Scalar::I32),
            3 | 52..=54 => Some(Scalar::F32),
            19 | 57 => Some(Scalar::U32),
            _ => None,
        };
        let row_major = class != 3;
        let (lines, width) = if row_major { (rows, columns) } else { (columns, rows) };
        let line = u32::from(width) * if base == DOUBLE { 8 } else { 4 };
        let stride = line.next_multiple_of(self.alignment);
        let layout = scalar.map(|scalar| match class {
            0 | 1 => Layout::Vector(scalar.vector(columns)),
            _ => Layout::Matrix { scalar, rows, columns, row_major, stride },
        });
        Shape { size: stride * u32::from(lines - 1) + line, layout }
    }

    fn structure(&mut self, mut records: Reader, count: u16, depth: u32) -> Result<Shape> {
        let (mut size, mut members) = (0, Vec::new());
        for _ in 0..count {
            let name = self.name(&mut records)?;
            let shape = self.shape(records.follow()?, depth + 1)?;
            let offset = records.word()?;
            size = offset.saturating_add(shape.size).max(size);
            match shape.layout {
                // What a structure inherits is named like its own members, as in the source.
                Some(Layout::Struct(inherited)) if name == "$super" && offset == 0 => {
                    members.extend(inherited)
                }
                layout => members.extend(layout.map(|layout| Member { name, offset, layout })),
            }
        }
        Ok(Shape { size, layout: (!members.is_empty()).then_some(Layout::Struct(members)) })
    }
}
