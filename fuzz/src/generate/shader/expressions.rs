//! Expressions of a given type.
//!
//! The sign and payload of a NaN that arithmetic makes are not defined, so a float passes through
//! [`without_nan`] on every way to an integer's bits.

use quadrille::ir::Op;

use super::*;

const SCALARS: [Scalar; 4] = [Scalar::F32, Scalar::U32, Scalar::I32, Scalar::Bool];

/// A float, with one ordinary number in the place of every NaN.
pub fn without_nan(value: &str) -> String {
    format!("select({value} == {value}, {value}, 1234.5)")
}

impl Writer<'_, '_> {
    pub(super) fn literal(&mut self, ty: Type) -> String {
        let component = |_| match (ty.scalar, self.dice().bits(ty.scalar)) {
            (Scalar::F32, bits) if f32::from_bits(bits).is_nan() => format!("0f{bits:08x}"),
            (Scalar::F32, bits) => format!("{:?}", f32::from_bits(bits)),
            (Scalar::I32, bits) => format!("{}i", bits as i32),
            (Scalar::U32, bits) => format!("{bits}u"),
            (_, bits) => (bits != 0).to_string(),
        };
        let components = (0..ty.width).map(component).collect::<Vec<_>>().join(", ");
        if ty.width == 1 { components } else { format!("{ty}({components})") }
    }

    /// Any components of a value, converted to a type.
    pub(super) fn reshape(&mut self, value: &str, from: Type, to: Type) -> String {
        let first = self.dice().below(4);
        let is_shuffled = self.dice().one_in(3);
        let mut letter = |n| {
            ['x', 'y', 'z', 'w'][(if is_shuffled { self.dice().below(4) } else { first + n })
                as usize
                % usize::from(from.width)]
        };
        let swizzled =
            format!("{value}.{}", (0..u32::from(to.width)).map(&mut letter).collect::<String>());
        if from.scalar == to.scalar { swizzled } else { format!("{to}({swizzled})") }
    }

    /// A `u32` below a power of two.
    pub(super) fn small(&mut self, bound: u32) -> String {
        let value = match self.dice().below(4) {
            0 => return format!("{}u", self.dice().below(bound)),
            1 => self.uniformly(|this| this.expression(Type::U32, 1)),
            2 => format!("u32(abs({}) * 5)", self.leaf(Type::F32)),
            _ => self.expression(Type::U32, 1),
        };
        format!("({value} & {})", bound - 1)
    }

    pub(super) fn condition(&mut self) -> String {
        match self.dice().below(4) {
            0 => format!("fract({} * 3.3) < 0.6", self.leaf(Type::F32)),
            1 => format!("{} != 0", self.small(2)),
            2 => self.uniformly(|this| this.expression(Type::BOOL, 2)),
            _ => self.expression(Type::BOOL, 2),
        }
    }

    pub(super) fn uniformly(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = std::mem::replace(&mut self.is_uniform, true);
        let text = write(self);
        self.is_uniform = outer;
        text
    }

    /// An index that is usually in range.
    pub(super) fn index(&mut self, length: u32) -> String {
        match self.dice().below(6) {
            0 | 1 => format!("{}i", self.dice().below(length + 1)),
            5 => self.literal(Type::I32),
            _ if self.is_uniform => "1u".into(),
            choice => {
                let scalars = |named: &Named| named.length.is_none();
                let Some(Named { name, ty, .. }) = self.scene.dice.find(&self.readable, scalars)
                else {
                    return "0u".into();
                };
                let whole = self.reshape(&name, ty, Type::I32);
                if choice == 2 { whole } else { format!("{whole} % {}", length + 1) }
            }
        }
    }

    pub(super) fn element(&mut self, named: &Named) -> String {
        let index = named.length.map(|length| format!("[{}]", self.index(length)));
        format!("{}{}", named.name, index.unwrap_or_default())
    }

    /// Something in scope, by choice of the right scalar type.
    pub(super) fn read(&mut self, ty: Type) -> Option<String> {
        let dice = &mut self.scene.dice;
        let alike = dice.find(&self.readable, |named| named.ty.scalar == ty.scalar);
        let named =
            alike.filter(|_| !dice.one_in(8)).or_else(|| dice.find(&self.readable, |_| true))?;
        let element = self.element(&named);
        Some(self.reshape(&element, named.ty, ty))
    }

    pub(super) fn leaf(&mut self, ty: Type) -> String {
        match self.dice().below(8) {
            0 | 1 => self.literal(ty),
            2 | 3 => self.buffer_read(ty),
            _ if self.is_uniform => match self.scene.dice.find(&self.uniforms, |_| true) {
                Some(input) => self.reshape(&input.name, input.ty, ty),
                None => self.buffer_read(ty),
            },
            4 if !self.memories.is_empty() => {
                self.memory_read(ty).unwrap_or_else(|| self.literal(ty))
            }
            _ => self.read(ty).unwrap_or_else(|| self.literal(ty)),
        }
    }

    /// Buffers are how extreme values come to differ between the lanes.
    fn buffer_read(&mut self, ty: Type) -> String {
        let scalar = if ty.scalar == Scalar::Bool { Scalar::U32 } else { ty.scalar };
        let name = self.buffer(scalar);
        let read =
            format!("read({name}, {}, {}", scalar.vector(ty.width), 4 * self.dice().below(12));
        let read = match self.dice().below(16) {
            0..=6 => format!("{read})"),
            7 => return self.reshape(&format!("buffer_size({name})"), Type::U32, ty),
            _ => format!(
                "{read}, {}, {})",
                self.index(12),
                self.dice().pick(&[4, 4, 12, 16, 1 << 30])
            ),
        };
        if ty.scalar == scalar { read } else { format!("{ty}({read} & 1)") }
    }

    pub(super) fn buffer(&mut self, scalar: Scalar) -> String {
        if let Some((name, _)) = self.buffers.iter().find(|buffer| buffer.1 == scalar) {
            return name.clone();
        }
        let count = self.dice().pick(&[48, 48, 24, 13, 3]);
        let words = self.dice().data(count, |dice| dice.bits(scalar));
        let name = self.scene.bound_words(&words, false);
        let (kind, class) = self.dice().pick(&[
            ("cbuffer", 'b'),
            ("cbuffer", 'b'),
            ("raw_buffer", 't'),
            ("structured_buffer", 't'),
        ]);
        emit!(self.declarations, "{kind} {name} @{class}{} size 192 {{}}", self.slot(&name));
        self.buffers.push((name.clone(), scalar));
        name
    }

    /// A register for a new resource, which now and then is left empty.
    pub(super) fn slot(&mut self, name: &str) -> String {
        if self.dice().one_in(32) && !self.empty.iter().any(|other| other == name) {
            self.empty.push(name.into());
        }
        self.slots += 1;
        self.scene.slot_in_group(name).unwrap_or_else(|| self.slots.to_string())
    }

    pub(super) fn expression(&mut self, ty: Type, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(ty) };
        let is_varying_pixel = self.stage == StageKind::Pixel && !self.is_uniform;
        match self.dice().below(20) {
            0 | 1 => self.leaf(ty),
            2 | 3 => {
                let from = self.dice().pick(&SCALARS).vector(ty.width);
                format!("{ty}({})", self.expression(from, depth))
            }
            4 if ty.scalar != Scalar::Bool => self.bitcast(ty, depth),
            5 if ty.width > 1 => {
                let first = 1 + self.dice().below(u32::from(ty.width) - 1) as u8;
                let parts = [first, ty.width - first]
                    .map(|it| self.expression(ty.scalar.vector(it), depth));
                format!("compose({})", parts.join(", "))
            }
            6 => self.texture_read(ty, depth.min(1)),
            7 if is_varying_pixel && self.dice().one_in(2) => self.evaluation(ty),
            8..=10 if ty.scalar != Scalar::Bool => self.chain(ty, depth),
            _ => self.operation(ty, depth),
        }
    }

    /// Operations with constants, one on another. The optimiser learns ranges from these.
    fn chain(&mut self, ty: Type, depth: u32) -> String {
        let first = self.expression(ty, depth.min(1));
        (0..self.dice().between(2, 5)).fold(first, |text, _| self.link(&text, ty))
    }

    /// One more operation on a number.
    pub(super) fn link(&mut self, text: &str, ty: Type) -> String {
        use Op::*;
        let (ops, plain): (&[Op], &[&str]) = match ty.scalar {
            Scalar::F32 => (
                &[Add, Sub, Mul, Div, Min, Max, Min, Max, Saturate, Fract, Floor, Abs],
                &["1", "1", "0", "-0.0", "-1", "2", "0.5"],
            ),
            _ => (
                &[Add, Sub, Mul, Div, Div, Rem, Min, Max, And, And, Or, Xor, Shl, Shr, Shr],
                &["1", "7", "7", "19", "31", "255", "1000"],
            ),
        };
        let constant = match self.dice().one_in(2) {
            true => format!("{ty}({})", self.dice().pick(plain)),
            false => self.literal(ty),
        };
        let op = self.dice().pick(ops);
        match self.dice().below(8) {
            _ if op.arity() == 1 => format!("{}({text})", op.name()),
            0 => format!("{ty}({}({text}))", self.dice().pick(&NUMBERS).vector(ty.width)),
            1 => format!("{}({constant}, {text})", op.name()),
            2 => format!("{}({}, {text})", op.name(), self.leaf(ty)),
            3 => format!("{}({text}, {})", op.name(), self.leaf(ty)),
            _ => format!("{}({text}, {constant})", op.name()),
        }
    }

    fn bitcast(&mut self, ty: Type, depth: u32) -> String {
        let (floats, words) = (Scalar::F32.vector(ty.width), Scalar::U32.vector(ty.width));
        let operand = match self.dice().below(3) {
            _ if ty.scalar == Scalar::F32 => self.expression(words, depth),
            0 => without_nan(&self.leaf(floats)),
            // Moves keep the bits even of a NaN.
            1 => format!("{}(as_f32({}))", self.dice().pick(&["neg", "abs"]), self.leaf(words)),
            _ => self.expression(words, depth),
        };
        format!("as_{}({operand})", ty.scalar)
    }

    fn evaluation(&mut self, ty: Type) -> String {
        let Named { name, ty: own, .. } = self.scene.dice.pick(&self.interpolated);
        let pair = Scalar::F32.vector(2);
        let (value, own) = match self.dice().below(5) {
            0 => (format!("evaluate_centroid({name})"), own),
            1 => (format!("evaluate_sample({name}, {})", self.index(4)), own),
            2 => (format!("evaluate_offset({name}, {})", self.leaf(Scalar::I32.vector(2))), own),
            3 => (format!("sample_position({})", self.index(4)), pair),
            _ => ("sample_count()".into(), Type::U32),
        };
        self.reshape(&value, own, ty)
    }

    /// Tries operations and operand types until they give the type. So it needs no table of its
    /// own, and covers an operation as soon as the IR has it.
    fn operation(&mut self, ty: Type, depth: u32) -> String {
        for _ in 0..8 {
            let op = self.dice().pick(Op::ALL);
            let width = if ty.width == 1 && self.dice().one_in(2) {
                1 + self.dice().below(4) as u8
            } else {
                ty.width
            };
            let widths: Vec<u8> =
                (0..op.arity()).map(|_| if self.dice().one_in(6) { 1 } else { width }).collect();
            let pairs = SCALARS.iter().flat_map(|&first| SCALARS.map(|rest| [first, rest]));
            let signatures: Vec<Vec<Type>> = pairs
                .map(|pair| {
                    widths.iter().enumerate().map(|(n, &it)| pair[n.min(1)].vector(it)).collect()
                })
                .collect();
            let is_allowed = !op.is_derivative() || self.stage == StageKind::Pixel;
            let gives = |types: &Vec<Type>| is_allowed && op.result_type(types) == Some(ty);
            let Some(types) = self.dice().find(&signatures, gives) else { continue };
            let operand = |operand: Type| match operand.scalar {
                Scalar::F32 if ty.scalar.is_integer() => without_nan(&self.leaf(operand)),
                _ => self.expression(operand, depth),
            };
            let operands: Vec<String> = types.into_iter().map(operand).collect();
            return format!("{}({})", op.name(), operands.join(", "));
        }
        self.leaf(ty)
    }
}
