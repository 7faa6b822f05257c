//! Writable buffers, workgroup memory and storage textures, and the statements that change them.
//!
//! In an ordered scene anything goes. In any other, each resource has a [`Discipline`] under which
//! its contents cannot depend on the order of the invocations.

use quadrille::Format;
use quadrille::ir::Dimension;

use super::super::resources::DIMENSIONS;
use super::expressions::without_nan;
use super::*;

/// The words that each invocation has in a buffer that it owns a part of.
const OWNED_WORDS: u32 = 4;

const ATOMICS: [&str; 8] =
    ["add", "and", "or", "xor", "min", "max", "exchange", "compare_exchange"];

/// Those whose order does not matter, and for which it does not matter either if one is repeated.
const COMMUTATIVE: [&str; 6] = ["add", "add", "xor", "and", "or", "max"];
const IDEMPOTENT: [&str; 4] = ["and", "or", "min", "max"];

#[derive(Clone, Copy, PartialEq)]
enum Discipline {
    /// Any access to any place.
    Free,
    /// Any access, to the invocation's own place only.
    Owned {
        /// Whether the places run backwards, and so are not consecutive.
        is_reversed: bool,
        /// Whether an invocation's words lie together, or each beside those of its neighbours.
        is_packed: bool,
    },
    /// One atomic on one type at any place, with the result unused.
    Gathering(&'static str, Scalar),
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Buffer { has_counter: bool },
    Workgroup,
    Texture(Dimension, Format),
}

/// Something that the shader can write.
#[derive(Clone)]
pub(super) struct Memory {
    name: String,
    kind: Kind,
    discipline: Discipline,
}

impl Memory {
    fn takes_atomics(&self) -> bool {
        !matches!(self.kind, Kind::Texture(_, format) if ![Format::R32Uint, Format::R32Sint].contains(&format))
    }
}

impl Writer<'_, '_> {
    fn discipline(&mut self) -> Discipline {
        if self.scene.is_ordered {
            return Discipline::Free;
        }
        if self.grid.is_some() && !self.dice().one_in(3) {
            let is_reversed = self.dice().one_in(3);
            return Discipline::Owned { is_reversed, is_packed: self.dice().one_in(2) };
        }
        // A vertex may be shaded more than once.
        let runs_once = matches!(self.stage, StageKind::Pixel | StageKind::Compute);
        let atomic = self.dice().pick(if runs_once { &COMMUTATIVE[..] } else { &IDEMPOTENT });
        Discipline::Gathering(atomic, self.dice().pick(&[Scalar::U32, Scalar::I32]))
    }

    /// Memory that passes a test: some that is declared already, or else what `declare` adds.
    fn memory(&mut self, suits: fn(&Memory) -> bool, declare: fn(&mut Self) -> Memory) -> Memory {
        let known = self.scene.dice.find(&self.memories, suits);
        known.filter(|_| self.memories.len() > 4 || !self.dice().one_in(3)).unwrap_or_else(|| {
            let memory = declare(self);
            self.memories.push(memory.clone());
            memory
        })
    }

    fn any_words(&mut self) -> Memory {
        self.memory(|it| !matches!(it.kind, Kind::Texture(..)), Self::declare_words)
    }

    fn declare_words(&mut self) -> Memory {
        let discipline = self.discipline();
        let is_workgroup = self.grid.is_some() && self.dice().one_in(2);
        let count = match (discipline, self.grid) {
            (Discipline::Owned { .. }, Some(grid)) => {
                let owners = if is_workgroup { grid.lanes() } else { grid.invocations() };
                OWNED_WORDS * owners - self.dice().pick(&[0, 0, 1, 3])
            }
            _ => self.dice().pick(&[48, 200, 13, 3]),
        };
        if is_workgroup {
            let name = self.scene.name("shared");
            emit!(self.declarations, "workgroup {name} size {} {{}}", 4 * count);
            return Memory { name, kind: Kind::Workgroup, discipline };
        }
        let words = self.dice().data(count as usize, |dice| dice.bits(Scalar::U32));
        let name = self.scene.bound_words(&words, true);
        let has_counter = discipline == Discipline::Free && self.dice().one_in(2);
        let slot = self.slot(&name);
        if has_counter {
            let counter = self.scene.buffer("u32 = [2]");
            emit!(self.scene.declarations, "buffer.{name}.counter = '{counter}'");
            emit!(self.declarations, "structured_buffer {name} @u{slot} counter size 4 {{}}");
        } else {
            emit!(self.declarations, "raw_buffer {name} @u{slot} {{}}");
        }
        Memory { name, kind: Kind::Buffer { has_counter }, discipline }
    }

    fn declare_texture(&mut self) -> Memory {
        let discipline = self.discipline();
        let is_writable =
            |dimension: Dimension| !dimension.is_cube() && !dimension.is_multisampled();
        let shape = self.dice().find(&DIMENSIONS, |it| is_writable(it.0));
        let (dimension, kind, _) = shape.expect("a plain picture can be written");
        let format = if matches!(discipline, Discipline::Gathering(..)) || self.dice().one_in(3) {
            self.dice().pick(&[Format::R32Uint, Format::R32Sint])
        } else {
            self.scene.format(Format::is_color_target)
        };
        let [width, second, third] = [13, 4, 3].map(|most| 1 + self.dice().below(most));
        let size = match (dimension.axes(), dimension.coordinates()) {
            (_, 1) => [width, 1, 1],
            (1, _) => [width, 1, second],
            (_, 2) => [width, second, 1],
            _ => [width, second, third],
        };
        let name = self.scene.storage_texture(dimension, format, size);
        emit!(
            self.declarations,
            "{kind} {name}: {} @u{};",
            scalar(format.name()),
            self.slot(&name)
        );
        Memory { name, kind: Kind::Texture(dimension, format), discipline }
    }

    pub(super) fn stored_textures(&self) -> Vec<Texture> {
        let texture = |memory: &Memory| match memory.kind {
            Kind::Texture(dimension, format) => {
                Some(Texture { name: memory.name.clone(), dimension, format })
            }
            _ => None,
        };
        self.memories.iter().filter_map(texture).collect()
    }

    /// A `u32` that is the same for all lanes, counts up along them, or is scattered.
    fn any_number(&mut self, bound: u32) -> String {
        match (self.dice().below(6), self.grid) {
            (0, _) => self.uniformly(|this| this.small(bound)),
            (1, Some(_)) => format!("(local_index + {})", self.uniformly(|this| this.small(4))),
            (2, Some(_)) => self.dice().pick(&["global_id.x", "local_id.x", "local_id.y"]).into(),
            (3, _) => format!("u32({})", self.index(bound)),
            _ => self.small(bound),
        }
    }

    /// The offset, and perhaps the index and stride, of any words.
    fn any_address(&mut self) -> String {
        let offset = 4 * self.dice().below(6);
        if self.dice().one_in(5) {
            return offset.to_string();
        }
        let stride = self.dice().pick(&[4, 4, 4, 4, 8, 12, 16, 1 << 30]);
        format!("{offset}, {}, {stride}", self.any_number(16))
    }

    /// The address of some words of the invocation with this number, and how many of them may be
    /// touched.
    fn owned_address(&mut self, memory: &Memory, number: &str, width: u8) -> (String, u8) {
        let (Discipline::Owned { is_reversed, is_packed }, Some(grid)) =
            (memory.discipline, self.grid)
        else {
            return (self.any_address(), width);
        };
        let owners = if memory.kind == Kind::Workgroup { grid.lanes() } else { grid.invocations() };
        let place = if is_reversed { format!("{} - {number}", owners - 1) } else { number.into() };
        if is_packed {
            let word = self.dice().below(OWNED_WORDS + 1 - u32::from(width));
            (format!("{}, {place}, {}", 4 * word, 4 * OWNED_WORDS), width)
        } else {
            (format!("{}, {place}, 4", 4 * owners * self.dice().below(OWNED_WORDS)), 1)
        }
    }

    /// The address of up to `width` words that this invocation may touch, and their number.
    fn address(&mut self, memory: &Memory, width: u8) -> (String, u8) {
        let number = match self.grid {
            Some(grid) if memory.kind != Kind::Workgroup => grid.own_number(),
            _ => "local_index".into(),
        };
        self.owned_address(memory, &number, width)
    }

    /// A texel that this invocation may touch, which is often out of range.
    fn texel(&mut self, memory: &Memory, dimension: Dimension) -> String {
        let count = usize::from(dimension.coordinates());
        let axes = match (memory.discipline, self.grid) {
            (Discipline::Owned { .. }, Some(grid)) => {
                let own = grid.own_number();
                match count {
                    1 => vec![own],
                    2 => vec![format!("{own} % 8"), format!("{own} / 8")],
                    _ => vec![format!("{own} % 4"), format!("{own} / 4 % 2"), format!("{own} / 8")],
                }
            }
            _ => [8, 2, 2][..count].iter().map(|&bound| self.any_number(bound)).collect(),
        };
        format!("compose({})", axes.join(", "))
    }

    /// A value whose bits are all defined.
    fn stored_value(&mut self, ty: Type) -> String {
        match ty.scalar {
            Scalar::F32 => without_nan(&self.leaf(ty)),
            _ => self.expression(ty, 1),
        }
    }

    /// One statement that changes memory.
    pub(super) fn effect(&mut self) {
        let memory = if self.dice().one_in(4) {
            self.memory(|it| matches!(it.kind, Kind::Texture(..)), Self::declare_texture)
        } else {
            self.any_words()
        };
        let Memory { name, kind, discipline } = &memory;
        let is_gathering = matches!(discipline, Discipline::Gathering(..));
        if is_gathering || (memory.takes_atomics() && self.dice().one_in(2)) {
            self.atomic(&memory);
        } else if let Kind::Texture(dimension, format) = *kind {
            let texel = self.texel(&memory, dimension);
            let value = self.stored_value(scalar(format.name()).vector(4));
            self.line(&format!("store({name}, {texel}, {value});"));
        } else {
            let width = self.dice().pick(&[1, 1, 2, 3, 4]);
            let (address, width) = self.address(&memory, width);
            let ty = self.dice().pick(&NUMBERS).vector(width);
            let value = self.stored_value(ty);
            self.line(&format!("write({name}, {address}, {value});"));
        }
        if self.dice().one_in(10) {
            self.line("fence;");
        }
    }

    fn atomic(&mut self, memory: &Memory) {
        let name = &memory.name;
        let place = match memory.kind {
            Kind::Texture(dimension, _) => format!("{name}, {}", self.texel(memory, dimension)),
            Kind::Buffer { has_counter: true } if self.dice().one_in(2) => {
                format!("counter({name})")
            }
            _ => format!("{name}, {}", self.address(memory, 1).0),
        };
        if let Discipline::Gathering(atomic, scalar) = memory.discipline {
            let value = self.expression(scalar.vector(1), 1);
            return self.line(&format!("atomic_{atomic}({place}, {value});"));
        }
        let ty = self.dice().pick(&[Type::U32, Type::I32]);
        let atomic = self.dice().pick(&ATOMICS);
        // Small numbers, so that a comparison sometimes finds what it expects.
        let expected =
            if atomic == "compare_exchange" { self.small(4) + ", " } else { String::new() };
        let call = format!("atomic_{atomic}({place}, {expected}{})", self.expression(ty, 1));
        if self.dice().one_in(4) {
            return self.line(&format!("{call};"));
        }
        let result = self.define(ty);
        self.line(&format!("let {result} = {call};"));
        self.observe(&result, ty);
    }

    /// A read of writable memory that gives the same in any order, if the shader has such memory.
    pub(super) fn memory_read(&mut self, ty: Type) -> Option<String> {
        let is_readable = |it: &Memory| !matches!(it.discipline, Discipline::Gathering(..));
        let memory = self.scene.dice.find(&self.memories, is_readable)?;
        // An address may itself be read from memory, but not without end.
        let memories = std::mem::take(&mut self.memories);
        let (value, own) = if let Kind::Texture(dimension, format) = memory.kind {
            let texel = self.texel(&memory, dimension);
            (format!("load({}, {texel})", memory.name), scalar(format.name()).vector(4))
        } else {
            let (address, width) = self.address(&memory, ty.width);
            let own = self.dice().pick(&NUMBERS).vector(width);
            (format!("read({}, {own}, {address})", memory.name), own)
        };
        self.memories = memories;
        Some(self.reshape(&value, own, ty))
    }

    /// A read of what others in the workgroup write, for a place between two barriers.
    pub(super) fn read_of_others(&mut self, ty: Type) -> String {
        let memory = self.any_words();
        let (address, width) = match (memory.kind, memory.discipline, self.grid) {
            (Kind::Workgroup, ..) | (_, Discipline::Free, _) => (self.any_address(), ty.width),
            (_, Discipline::Owned { .. }, Some(grid)) => {
                let lane = format!("{} % {}", self.any_number(64), grid.lanes());
                let number = format!("({} + {lane})", grid.first_number());
                self.owned_address(&memory, &number, ty.width)
            }
            // Other workgroups are still adding to it.
            _ => return self.leaf(ty),
        };
        let own = ty.scalar.vector(width);
        self.reshape(&format!("read({}, {own}, {address})", memory.name), own, ty)
    }
}
