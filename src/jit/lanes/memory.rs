//! Scalars, and the loads and stores that they address.

use super::{Code, Int, Mask, Operand, Raw, Vector, binary};
use crate::jit::abi::MAX_BATCH;
use crate::jit::graph::{Access, Memory, Node, Op, Pointer, Sharing, Update, Width};

/// One 64-bit integer for a whole quad: a pointer, an index or a condition.
#[derive(Clone, Copy)]
pub struct Scalar<'c>(pub(super) Raw<'c>);

binary!(Scalar:
    operators { Add add ScalarAdd, Mul mul ScalarMul, BitAnd bitand ScalarAnd, Shr shr ScalarShiftRight }
    methods { min_unsigned Op::ScalarMinUnsigned => Scalar, lt Op::ScalarLess => Scalar }
);

impl<'c> Operand<'c, Self> for Scalar<'c> {
    fn record(self, _: &'c Code) -> Self {
        self
    }
}

impl<'c> Operand<'c, Scalar<'c>> for i64 {
    fn record(self, code: &'c Code) -> Scalar<'c> {
        code.scalar(self)
    }
}

/// A place in memory. It is read-only unless it is declared otherwise.
#[derive(Clone, Copy)]
pub struct Address<'c> {
    base: Scalar<'c>,
    index: Option<Scalar<'c>>,
    access: Access,
}

impl Code {
    pub fn scalar(&self, value: i64) -> Scalar<'_> {
        Scalar(self.add(Op::Integer(value), &[]))
    }

    /// Which quad of the batch this is.
    pub fn quad_number(&self) -> Scalar<'_> {
        Scalar(self.add(Op::QuadNumber, &[]))
    }

    pub fn batch_width(&self) -> Scalar<'_> {
        Scalar(self.add(Op::BatchWidth, &[]))
    }

    /// A number of at most [`MAX_BATCH`], such as the two above, in all lanes.
    pub fn spread<'c>(&'c self, number: Scalar<'c>) -> Int<'c> {
        let numbers = self.table((0..=MAX_BATCH as u32).collect());
        numbers.indexed(number, 4).splat::<Int>().known_up_to(MAX_BATCH as i32)
    }

    pub fn fence(&self) {
        self.add(Op::Fence, &[]);
    }

    fn pointer(&self, pointer: Pointer) -> Address<'_> {
        Scalar(self.add(Op::Pointer(pointer), &[])).address()
    }

    /// The structure that the kernel is called with.
    pub fn call(&self) -> Address<'_> {
        self.pointer(Pointer::Call)
    }

    /// Constant words.
    pub fn table(&self, words: Vec<u32>) -> Address<'_> {
        let offset = self.graph().add_table(words);
        self.pointer(Pointer::Literals).at(offset as usize)
    }

    /// Scratch memory for the whole batch.
    pub fn scratch(&self, bytes: usize) -> Address<'_> {
        let offset = self.graph().reserve(bytes);
        self.pointer(Pointer::Frame).at(offset as usize).memory(Memory::Private)
    }

    /// The mask whose lanes are the bits of a number below 16.
    pub fn expand_bits<'c>(&'c self, bits: Scalar<'c>) -> Mask<'c> {
        let lanes = (0..16 * 4).map(|at: u32| ((at / 4) >> (at % 4) & 1).wrapping_neg());
        self.table(lanes.collect()).indexed(bits * 2, 8).vector()
    }
}

impl<'c> Scalar<'c> {
    pub fn address(self) -> Address<'c> {
        Address {
            base: self,
            index: None,
            access: Access { memory: Memory::ReadOnly, shift: 0, offset: 0 },
        }
    }

    pub fn node(self) -> Node {
        self.0.node
    }

    /// The value, if it is known.
    pub fn constant(self) -> Option<i64> {
        if let Op::Integer(value) = self.0.code.graph().op(self.0.node) {
            Some(value)
        } else {
            None
        }
    }
}

impl<'c> Address<'c> {
    pub fn code(self) -> &'c Code {
        self.base.0.code
    }

    pub fn memory(self, memory: Memory) -> Self {
        Self { access: Access { memory, ..self.access }, ..self }
    }

    /// So many bytes further.
    pub fn at(self, bytes: usize) -> Self {
        Self { access: Access { offset: self.access.offset + bytes as i32, ..self.access }, ..self }
    }

    /// So many bytes earlier.
    pub fn before(self, bytes: usize) -> Self {
        Self { access: Access { offset: self.access.offset - bytes as i32, ..self.access }, ..self }
    }

    /// The bytes from here to another place, which wrap if that lies earlier.
    pub fn distance_to(self, other: Self) -> Scalar<'c> {
        let [from, to] = [self, other].map(Self::without_index);
        to.base + from.base * -1 + i64::from(to.access.offset - from.access.offset)
    }

    /// `index * stride` bytes further.
    pub fn indexed(self, index: Scalar<'c>, stride: usize) -> Self {
        let this = self.without_index();
        let shift = stride.trailing_zeros().min(3) as u8;
        let index = index * (stride >> shift) as i64;
        Self { index: Some(index), access: Access { shift, ..this.access }, ..this }
    }

    /// The same place, with the index added to the base once rather than at each access.
    pub fn without_index(self) -> Self {
        let Some(index) = self.index else { return self };
        let base = self.base + index * (1 << self.access.shift);
        Self { base, index: None, access: Access { shift: 0, ..self.access } }
    }

    fn operands(self) -> [Node; 2] {
        [self.base, self.index.unwrap_or_else(|| self.code().scalar(0))].map(|part| part.0.node)
    }

    fn load(self, width: Width) -> Raw<'c> {
        self.code().add(Op::Load(width, self.access), &self.operands())
    }

    pub fn u8(self) -> Scalar<'c> {
        Scalar(self.load(Width::U8))
    }

    pub fn u16(self) -> Scalar<'c> {
        Scalar(self.load(Width::U16))
    }

    pub fn u32(self) -> Scalar<'c> {
        Scalar(self.load(Width::U32))
    }

    pub fn u64(self) -> Scalar<'c> {
        Scalar(self.load(Width::U64))
    }

    /// The place that the pointer here points to.
    pub fn follow(self) -> Self {
        self.u64().address()
    }

    /// The word here, in all lanes.
    pub fn splat<V: Vector<'c>>(self) -> V {
        V::from_raw(self.load(Width::Splat))
    }

    pub fn vector<V: Vector<'c>>(self) -> V {
        V::from_raw(self.load(Width::Vector))
    }

    /// For each lane, the word that is its index times `stride` bytes further. The stride is 1, 2,
    /// 4 or 8.
    pub fn gather<V: Vector<'c>>(self, indices: [Scalar<'c>; 4], stride: usize) -> V {
        if indices.iter().all(|index| index.0.node == indices[0].0.node) {
            return self.indexed(indices[0], stride).splat();
        }
        self.gather_with(Op::Gather, &indices, stride)
    }

    /// As [`Self::gather`], for two halves of 64 bits.
    pub fn gather_halves<V: Vector<'c>>(self, indices: [Scalar<'c>; 2], stride: usize) -> V {
        self.gather_with(Op::GatherHalves, &indices, stride)
    }

    fn gather_with<V: Vector<'c>>(
        self,
        op: fn(Access) -> Op,
        indices: &[Scalar<'c>],
        stride: usize,
    ) -> V {
        let this = self.without_index();
        let access = Access { shift: stride.trailing_zeros() as u8, ..this.access };
        let operands: Vec<Node> =
            [this.base].iter().chain(indices).map(|part| part.0.node).collect();
        V::from_raw(self.code().add(op(access), &operands))
    }

    fn store_raw(self, width: Width, value: Raw<'c>) {
        let [base, index] = self.operands();
        self.code().add(Op::Store(width, self.access), &[base, index, value.node]);
    }

    pub fn store(self, value: impl Vector<'c>) {
        self.store_raw(Width::Vector, value.raw());
    }

    pub fn store_u64(self, value: Scalar<'c>) {
        self.store_raw(Width::U64, value.0);
    }

    /// Stores the low 1, 2 or 4 bytes of a scalar.
    pub fn store_narrow(self, value: Scalar<'c>, bytes: usize) {
        let width = match bytes {
            1 => Width::U8,
            2 => Width::U16,
            _ => Width::U32,
        };
        self.store_raw(width, value.0);
    }

    /// Changes the word here, and gives what it was.
    pub fn atomic(self, update: Update, sharing: Sharing, values: &[Scalar<'c>]) -> Scalar<'c> {
        let operands: Vec<Node> =
            self.operands().into_iter().chain(values.iter().map(|it| it.0.node)).collect();
        Scalar(self.code().add(Op::Atomic(update, sharing, self.access), &operands))
    }

    /// Stores each lane's word at its own offset in bytes.
    pub fn scatter(self, offsets: Int<'c>, value: Int<'c>) {
        for (offset, word) in offsets.lanes().into_iter().zip(value.lanes()) {
            self.indexed(offset, 1).store_raw(Width::U32, word.0);
        }
    }
}
