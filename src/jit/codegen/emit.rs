//! Turns a schedule into a Cranelift function.
//!
//! A batch has far more live vectors than there are registers. Cranelift's allocator would spill
//! them slowly and badly, so this decides what is in a register: the vector whose next use is
//! furthest away goes to the frame. Vectors cross from block to block through the frame too.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_codegen::ir::types::{I8, I32, I32X4, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, ConstantData, Function, InstBuilder, Type, Value,
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use smallvec::SmallVec;

use super::Target;
use super::select::{ALIGNED, Selector, memory_operands, operand_type, temporaries};
use super::slots::{Slot, Slots};
use super::turns::Turns;
use super::widen::WIDE_BYTES;
use crate::jit::graph::{Batch, BlockId, Exit, Op, Pointer, Step, Width};

/// A function, and the memory that it expects beside its call.
pub struct Emitted {
    pub function: Function,
    pub literals: Vec<u32>,
    pub frame_bytes: usize,
    pub is_paired: bool,
}

const NEVER: u32 = u32::MAX;
/// A vector that is used again within this many instructions is loaded into a register.
const SOON: u32 = 4;

/// Where the value of a step is.
#[derive(Clone, Copy)]
struct Whereabouts {
    register: Option<Value>,
    /// Its slot in the frame, or for a constant in the literals.
    home: Option<Slot>,
    /// The position in the current block of its next use.
    next_use: u32,
}

struct Emitter<'a> {
    batch: &'a Batch<'a>,
    selector: Selector<'a>,
    call: Value,
    values: Vec<Whereabouts>,
    in_registers: Vec<Step>,
    registers: usize,
    frame: Slots,
    free_slots: BinaryHeap<Reverse<Slot>>,
    literals: Slots,
    /// What each slot of the literals holds.
    constants: Vec<[u32; 4]>,
    /// About how often the current block runs for each batch.
    weight: u64,
    /// If the batches take turns. Scalars then cross from block to block through the frame too,
    /// since a block can be entered with another batch's values in the registers.
    turns: Option<Turns>,
    /// The scalars that the current block has in registers, if they must not stay there.
    scalars: Vec<Step>,
}

pub fn emit(batch: &Batch<'_>, target: &Target) -> Emitted {
    let mut function = Function::new();
    function.signature.call_conv = target.calling_convention();
    function.signature.params = vec![AbiParam::new(I64); 3];
    function.signature.returns = vec![AbiParam::new(I32)];
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut function, &mut context);
    let (graph, is_paired) = (batch.graph, batch.is_paired);
    let blocks: Vec<Block> = graph.blocks().iter().map(|_| builder.create_block()).collect();
    let slot_bytes = if is_paired { WIDE_BYTES } else { 16 };
    let starts = [graph.reserved_bytes(), size_of_val(graph.tables())];
    let starts = starts.map(|bytes| bytes.next_multiple_of(slot_bytes));
    let dispatcher = graph.has_waits().then(|| builder.create_block());
    let (call, [frame, literals]) =
        enter(&mut builder, starts, slot_bytes, target.windows(), dispatcher.unwrap_or(blocks[0]));
    let nowhere = Whereabouts { register: None, home: None, next_use: NEVER };
    let mut emitter = Emitter {
        batch,
        call,
        selector: Selector { builder, is_x86: target.is_x86(), is_paired },
        values: vec![nowhere; graph.node_count() * forms(batch)],
        in_registers: Vec::new(),
        registers: target.vector_registers(),
        frame,
        free_slots: BinaryHeap::new(),
        literals,
        constants: Vec::new(),
        weight: 0,
        turns: dispatcher.map(|dispatcher| Turns::new(dispatcher, blocks[0])),
        scalars: Vec::new(),
    };
    for (id, block) in graph.blocks().iter().enumerate().map(|(at, it)| (BlockId::at(at), it)) {
        emitter.selector.builder.switch_to_block(blocks[id.index()]);
        emitter.weight = 8u64.pow(graph.loop_depth(id).min(8)) / 8;
        emitter.steps(&batch.steps(id.index()));
        emitter.exit(block.exit, &blocks);
    }
    let Emitter { mut selector, frame, literals, constants, turns, .. } = emitter;
    if let Some(turns) = turns {
        turns.finish(&mut selector.builder, &frame);
    }
    selector.builder.seal_all_blocks();
    selector.builder.finalize(target.isa.frontend_config());
    let frame_bytes = starts[0] + frame.lay_out(&mut function).len() * slot_bytes;
    let mut words = graph.tables().to_vec();
    words.resize(starts[1] / 4, 0);
    for slot in literals.lay_out(&mut function) {
        words.extend(constants[slot.0].iter().cycle().take(slot_bytes / 4));
    }
    if target.is_x86() {
        super::isolate::isolate_loads(&mut function);
    }
    Emitted { function, literals: words, frame_bytes, is_paired }
}

/// The steps that a node can have: one for each quad, and one for each pair.
fn forms(batch: &Batch<'_>) -> usize {
    usize::from(batch.quads + batch.quads / 2)
}

/// Starts the function. Returns its call, and the slots of its frame and of its literals.
///
/// Their bases are parameters of the `first` block, or Cranelift would fold them away again.
fn enter(
    builder: &mut FunctionBuilder<'_>,
    starts: [usize; 2],
    slot_bytes: usize,
    windows: [usize; 2],
    first: Block,
) -> (Value, [Slots; 2]) {
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let mut arguments = Vec::new();
    let slots = [0, 1].map(|memory| {
        let pointer = builder.block_params(entry)[1 + memory];
        let base = |window: usize| {
            let middle = builder.ins().iadd_imm_s(pointer, Slots::middle(starts[memory], window));
            arguments.push(BlockArg::Value(middle));
            builder.append_block_param(first, I64)
        };
        Slots::new(starts[memory], slot_bytes, (0..windows[memory]).map(base).collect())
    });
    builder.ins().jump(first, &arguments);
    (builder.block_params(entry)[0], slots)
}

impl Emitter<'_> {
    fn op(&self, step: Step) -> Op {
        self.batch.op(step)
    }

    fn at(&mut self, step: Step) -> &mut Whereabouts {
        let form = if step.is_pair { self.batch.quads + step.quad / 2 } else { step.quad };
        &mut self.values[step.node.index() * forms(self.batch) + usize::from(form)]
    }

    fn pointer(&mut self, pointer: Pointer) -> Value {
        let slots = match pointer {
            Pointer::Call => return self.call,
            Pointer::Frame => &self.frame,
            Pointer::Literals => &self.literals,
        };
        self.selector.ins().iadd_imm_s(slots.bases[0], slots.origin())
    }

    fn steps(&mut self, steps: &[Step]) {
        // Going backwards leaves each value's first use in its record, and each later one here.
        let mut later_uses = Vec::new();
        for (position, &step) in steps.iter().enumerate().rev() {
            for operand in self.batch.operands(step).into_iter().rev() {
                later_uses.push(std::mem::replace(&mut self.at(operand).next_use, position as u32));
            }
        }
        for &step in steps {
            let operands = self.batch.operands(step);
            let next_uses: SmallVec<[u32; 5]> =
                operands.iter().map(|_| later_uses.pop().unwrap_or(NEVER)).collect();
            let result = self.instruction(step, &operands, &next_uses);
            operands
                .iter()
                .zip(next_uses)
                .for_each(|(&operand, next_use)| self.at(operand).next_use = next_use);
            for &operand in &operands {
                if self.op(operand).gives_vector() && self.at(operand).next_use == NEVER {
                    self.retire(operand);
                }
            }
            if let Some(result) = result {
                self.define(step, result);
            }
        }
    }

    fn instruction(&mut self, step: Step, operands: &[Step], next_uses: &[u32]) -> Option<Value> {
        let op = self.op(step);
        let is_in_high_half = |operand: Step| operand.is_pair && step.quad & 1 == 1;
        if let Op::Lane(lane) | Op::SignedLane(lane) = op {
            let lane = lane + 4 * u8::from(is_in_high_half(operands[0]));
            // A load is cheaper than an extraction, which needs the vector units.
            let offset = 4 * i32::from(lane);
            return Some(self.load_with(operands[0], |selector, frame| match op {
                Op::SignedLane(_) => selector.ins().sload32(ALIGNED, frame, offset),
                _ => selector.ins().uload32(ALIGNED, frame, offset),
            }));
        }
        if self.known(step).is_some() {
            return None;
        }
        let ty = operand_type(op);
        let folded = self.foldable(op, operands, next_uses);
        let mut values: SmallVec<[Value; 5]> = SmallVec::new();
        for (position, &operand) in operands.iter().enumerate() {
            if Some(position) != folded {
                values.push(self.value(operand, ty));
            }
        }
        self.make_room(temporaries(op));
        if let Some(position) = folded {
            let position_taken = if op.is_commutative() { 1 } else { position };
            values.insert(position_taken, self.load(operands[position], ty));
        }
        match op {
            Op::Move(phi) => {
                let slot = self.home(self.batch.step(phi, step.quad));
                self.store(values[0], slot);
                None
            }
            Op::Store(Width::Vector, access) if self.batch.is_paired => {
                self.selector.store_half(access, &values, is_in_high_half(operands[2]));
                None
            }
            Op::Gather(_) | Op::GatherHalves(_)
                if self.batch.is_paired && self.batch.is_uniform(step.node) =>
            {
                let low = self.selector.select(op, &values)?;
                self.selector.select(Op::Join, &[low, low])
            }
            _ => self.selector.select(op, &values),
        }
    }

    /// The operand that the instruction should read from memory: one that is not in a register,
    /// and not needed again so soon that it is worth one.
    fn foldable(&mut self, op: Op, operands: &[Step], next_uses: &[u32]) -> Option<usize> {
        let positions = if self.selector.is_x86 { memory_operands(op) } else { &[] };
        positions.iter().copied().find(|&position| {
            let Whereabouts { register, next_use: now, .. } = *self.at(operands[position]);
            let is_repeated =
                operands.iter().filter(|&&other| other == operands[position]).count() > 1;
            register.is_none() && !is_repeated && next_uses[position] - now > SOON
        })
    }

    fn define(&mut self, step: Step, value: Value) {
        self.at(step).register = Some(value);
        if !self.op(step).gives_vector() {
            if self.turns.is_some() && self.batch.escapes(step) {
                self.home(step);
                self.scalars.push(step);
            }
            return;
        }
        if self.batch.escapes(step) {
            self.home(step);
        }
        if self.at(step).next_use == NEVER {
            self.at(step).register = None;
        } else {
            self.occupy_register(step);
        }
    }

    fn occupy_register(&mut self, step: Step) {
        self.make_room(1);
        self.in_registers.push(step);
    }

    fn make_room(&mut self, vectors: usize) {
        while self.in_registers.len() + vectors > self.registers {
            let mut furthest = (0, 0);
            for position in 0..self.in_registers.len() {
                furthest = furthest.max((self.at(self.in_registers[position]).next_use, position));
            }
            let evicted = self.in_registers.swap_remove(furthest.1);
            self.home(evicted);
            self.at(evicted).register = None;
        }
    }

    /// Frees what a vector holds, after its last use in this block.
    fn retire(&mut self, step: Step) {
        self.in_registers.retain(|&other| other != step);
        self.at(step).register = None;
        if self.is_temporary(step) {
            let slot = self.at(step).home.take();
            self.free_slots.extend(slot.map(Reverse));
        }
    }

    fn is_temporary(&self, step: Step) -> bool {
        !matches!(self.op(step), Op::Phi(_) | Op::Constant(_)) && !self.batch.escapes(step)
    }

    /// The slot of a vector, which is put in memory if it was not there.
    fn home(&mut self, step: Step) -> Slot {
        if let Some(slot) = self.at(step).home {
            return slot;
        }
        let slot = if let Op::Constant(lanes) = self.op(step) {
            self.constants.push(lanes);
            self.literals.add()
        } else {
            let reused = if self.is_temporary(step) { self.free_slots.pop() } else { None };
            let slot = reused.map_or_else(|| self.frame.add(), |Reverse(slot)| slot);
            self.at(step).register.into_iter().for_each(|value| self.store(value, slot));
            slot
        };
        *self.at(step).home.insert(slot)
    }

    fn store(&mut self, value: Value, slot: Slot) {
        let store = self.selector.ins().store(ALIGNED, value, self.call, 0);
        self.frame.note(store, slot, self.weight);
    }

    fn load(&mut self, step: Step, ty: Type) -> Value {
        self.load_with(step, |selector, frame| selector.ins().load(ty, ALIGNED, frame, 0))
    }

    /// Loads from a value's slot. `load` is given a stand-in for its address.
    fn load_with(
        &mut self,
        step: Step,
        load: impl FnOnce(&mut Selector<'_>, Value) -> Value,
    ) -> Value {
        let slot = self.home(step);
        let value = load(&mut self.selector, self.call);
        let is_constant = matches!(self.op(step), Op::Constant(_));
        let slots = if is_constant { &mut self.literals } else { &mut self.frame };
        slots.note(
            self.selector.builder.func.dfg.value_def(value).unwrap_inst(),
            slot,
            self.weight,
        );
        value
    }

    /// A scalar that is a constant once the quad is known, and can be part of an instruction.
    fn known(&self, step: Step) -> Option<i64> {
        let graph = self.batch.graph;
        let leaf = |node| match graph.op(node) {
            Op::Integer(value) => Some(value),
            Op::QuadNumber => Some(step.quad.into()),
            Op::BatchWidth => Some(self.batch.quads.into()),
            _ => None,
        };
        match (self.op(step), graph.operands(step.node)) {
            (Op::ScalarMul, &[a, b]) => Some(leaf(a)? * leaf(b)?),
            _ => leaf(step.node),
        }
    }

    /// A value in a register; a vector has the type `ty`.
    fn value(&mut self, step: Step, ty: Type) -> Value {
        if let Some(value) = self.known(step) {
            return self.selector.ins().iconst(I64, value);
        }
        let op = self.op(step);
        let value = match (op, self.at(step).register) {
            (Op::Pointer(pointer), _) => self.pointer(pointer),
            (_, Some(value)) => value,
            (_, None) if !op.gives_vector() => {
                self.scalars.push(step);
                let value =
                    self.load(step, if matches!(op, Op::Any | Op::ScalarLess) { I8 } else { I64 });
                *self.at(step).register.insert(value)
            }
            (_, None) => {
                self.occupy_register(step);
                let value = self.reload(step, ty);
                *self.at(step).register.insert(value)
            }
        };
        if op.gives_vector() { self.selector.cast(value, ty) } else { value }
    }

    fn reload(&mut self, step: Step, ty: Type) -> Value {
        if self.batch.graph.splat_bits(step.node) == Some(0) {
            let constants = &mut self.selector.builder.func.dfg.constants;
            let zero = constants.insert(ConstantData::from(&[0; 16][..]));
            return self.selector.ins().vconst(I32X4, zero);
        }
        self.load(step, ty)
    }

    fn exit(&mut self, exit: Exit, blocks: &[Block]) {
        match exit {
            Exit::Return(status) => {
                let status = self.selector.ins().iconst(I32, i64::from(status));
                self.selector.ins().return_(&[status]);
            }
            Exit::Jump(target) => {
                self.selector.ins().jump(blocks[target.index()], &[]);
            }
            Exit::Wait(resume) => {
                let turns = self.turns.as_mut().expect("a graph with waits takes turns");
                turns.wait(
                    &mut self.selector.builder,
                    &self.frame,
                    &self.literals,
                    blocks[resume.index()],
                );
            }
            Exit::Branch { condition, taken, otherwise } => {
                let condition = self.value(self.batch.step(condition, 0), I64);
                let [taken, otherwise] = [taken, otherwise].map(|block| blocks[block.index()]);
                self.selector.ins().brif(condition, taken, &[], otherwise, &[]);
            }
        }
        for step in std::mem::take(&mut self.scalars) {
            self.at(step).register = None;
        }
    }
}
