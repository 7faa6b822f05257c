//! Turns a schedule into a Cranelift function.
//!
//! A batch has far more live vectors than there are registers. Cranelift's allocator would spill
//! them slowly and badly, so this decides what is in a register: the vector whose next use is
//! furthest away goes to the frame. Vectors cross from block to block through the frame too.

use cranelift_codegen::ir::types::{I32, I32X4, I64};
use cranelift_codegen::ir::{AbiParam, Block, ConstantData, Function, InstBuilder, Type, Value};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use smallvec::SmallVec;

use super::Target;
use super::select::{ALIGNED, Selector, memory_operands, operand_type};
use crate::jit::graph::{Exit, Op, Pointer, Schedule, Step};

/// A function, and the memory that it expects beside its call.
pub struct Emitted {
    pub function: Function,
    pub literals: Vec<u32>,
    pub frame_bytes: usize,
}

const NEVER: u32 = u32::MAX;
/// A vector that is used again within this many instructions is loaded into a register.
const SOON: u32 = 4;

/// Where the value of a step is.
#[derive(Clone, Copy)]
struct Whereabouts {
    register: Option<Value>,
    /// Its offset in the frame, or for a constant in the literals.
    home: Option<i32>,
    /// The position in the current block of its next use.
    next_use: u32,
}

struct Emitter<'a> {
    schedule: &'a Schedule,
    selector: Selector<'a>,
    pointers: [Value; 3],
    values: Vec<Whereabouts>,
    in_registers: Vec<Step>,
    registers: usize,
    literals: Vec<u32>,
    frame_bytes: usize,
    free_slots: Vec<i32>,
}

pub fn emit(schedule: &Schedule, target: &Target) -> Emitted {
    let mut function = Function::new();
    function.signature.call_conv = target.calling_convention();
    function.signature.params = vec![AbiParam::new(I64); 3];
    function.signature.returns = vec![AbiParam::new(I32)];
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut function, &mut context);
    let graph = &schedule.graph;
    let blocks: Vec<Block> = graph.blocks().iter().map(|_| builder.create_block()).collect();
    builder.append_block_params_for_function_params(blocks[0]);
    let nowhere = Whereabouts { register: None, home: None, next_use: NEVER };
    let mut emitter = Emitter {
        schedule,
        pointers: std::array::from_fn(|number| builder.block_params(blocks[0])[number]),
        selector: Selector { builder, is_x86: target.is_x86() },
        values: vec![nowhere; graph.node_count() * usize::from(schedule.quads)],
        in_registers: Vec::new(),
        registers: target.vector_registers(),
        literals: graph.tables().to_vec(),
        frame_bytes: graph.reserved_bytes(),
        free_slots: Vec::new(),
    };
    for (number, block) in graph.blocks().iter().enumerate() {
        emitter.selector.builder.switch_to_block(blocks[number]);
        emitter.steps(&schedule.steps(number));
        emitter.exit(block.exit, &blocks);
    }
    let Emitter { mut selector, literals, frame_bytes, .. } = emitter;
    selector.builder.seal_all_blocks();
    selector.builder.finalize(target.isa.frontend_config());
    if target.is_x86() {
        super::isolate::isolate_loads(&mut function);
    }
    Emitted { function, literals, frame_bytes }
}

impl Emitter<'_> {
    fn op(&self, step: Step) -> Op {
        self.schedule.graph.op(step.node)
    }

    fn at(&mut self, step: Step) -> &mut Whereabouts {
        &mut self.values
            [step.node.index() * usize::from(self.schedule.quads) + usize::from(step.quad)]
    }

    fn pointer(&self, pointer: Pointer) -> Value {
        self.pointers[pointer as usize]
    }

    fn steps(&mut self, steps: &[Step]) {
        // Going backwards leaves each value's first use in its record, and each later one here.
        let mut later_uses = Vec::new();
        for (position, &step) in steps.iter().enumerate().rev() {
            for operand in self.schedule.operands(step).into_iter().rev() {
                later_uses.push(std::mem::replace(&mut self.at(operand).next_use, position as u32));
            }
        }
        for &step in steps {
            let operands = self.schedule.operands(step);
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
        if let Op::Lane(lane) = op {
            // A load is cheaper than an extraction, which needs the vector units.
            let (base, offset) = self.home(operands[0]);
            return Some(self.selector.ins().uload32(ALIGNED, base, offset + 4 * i32::from(lane)));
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
        if let Some(position) = folded {
            let (base, offset) = self.home(operands[position]);
            values.insert(position, self.selector.ins().load(ty, ALIGNED, base, offset));
        }
        if let Op::Move(phi) = op {
            let (base, offset) = self.home(self.schedule.step(phi, step.quad));
            self.selector.ins().store(ALIGNED, values[0], base, offset);
            return None;
        }
        self.selector.select(op, &values)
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
            return;
        }
        if self.schedule.escapes(step.node) {
            self.home(step);
        }
        if self.at(step).next_use == NEVER {
            self.at(step).register = None;
        } else {
            self.occupy_register(step);
        }
    }

    fn occupy_register(&mut self, step: Step) {
        while self.in_registers.len() >= self.registers {
            let mut furthest = (0, 0);
            for position in 0..self.in_registers.len() {
                furthest = furthest.max((self.at(self.in_registers[position]).next_use, position));
            }
            let evicted = self.in_registers.swap_remove(furthest.1);
            self.home(evicted);
            self.at(evicted).register = None;
        }
        self.in_registers.push(step);
    }

    /// Frees what a vector holds, after its last use in this block.
    fn retire(&mut self, step: Step) {
        self.in_registers.retain(|&other| other != step);
        self.at(step).register = None;
        if self.is_temporary(step) {
            let slot = self.at(step).home.take();
            self.free_slots.extend(slot);
        }
    }

    fn is_temporary(&self, step: Step) -> bool {
        !matches!(self.op(step), Op::Phi(_) | Op::Constant(_)) && !self.schedule.escapes(step.node)
    }

    /// The address of a vector, which is put in memory if it was not there.
    fn home(&mut self, step: Step) -> (Value, i32) {
        let constant = if let Op::Constant(lanes) = self.op(step) { Some(lanes) } else { None };
        let base =
            self.pointer(if constant.is_some() { Pointer::Literals } else { Pointer::Frame });
        if let Some(offset) = self.at(step).home {
            return (base, offset);
        }
        let offset = if let Some(lanes) = constant {
            self.literals.extend(lanes);
            (self.literals.len() as i32 - 4) * 4
        } else {
            let reused = if self.is_temporary(step) { self.free_slots.pop() } else { None };
            let offset = reused.unwrap_or_else(|| {
                self.frame_bytes += 16;
                self.frame_bytes as i32 - 16
            });
            if let Some(value) = self.at(step).register {
                self.selector.ins().store(ALIGNED, value, base, offset);
            }
            offset
        };
        self.at(step).home = Some(offset);
        (base, offset)
    }

    /// A scalar that is a constant once the quad is known, and can be part of an instruction.
    fn known(&self, step: Step) -> Option<i64> {
        let graph = &self.schedule.graph;
        let leaf = |node| match graph.op(node) {
            Op::Integer(value) => Some(value),
            Op::QuadNumber => Some(step.quad.into()),
            Op::BatchWidth => Some(self.schedule.quads.into()),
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
            (_, None) => {
                self.occupy_register(step);
                let value = self.reload(step, ty);
                *self.at(step).register.insert(value)
            }
        };
        if op.gives_vector() { self.selector.cast(value, ty) } else { value }
    }

    fn reload(&mut self, step: Step, ty: Type) -> Value {
        if self.schedule.graph.splat_bits(step.node) == Some(0) {
            let constants = &mut self.selector.builder.func.dfg.constants;
            let zero = constants.insert(ConstantData::from(&[0; 16][..]));
            return self.selector.ins().vconst(I32X4, zero);
        }
        let (base, offset) = self.home(step);
        self.selector.ins().load(ty, ALIGNED, base, offset)
    }

    fn exit(&mut self, exit: Exit, blocks: &[Block]) {
        match exit {
            Exit::Return(status) => {
                let status = self.selector.ins().iconst(I32, i64::from(status));
                self.selector.ins().return_(&[status])
            }
            Exit::Jump(target) => self.selector.ins().jump(blocks[target.index()], &[]),
            Exit::Branch { condition, taken, otherwise } => {
                let condition = self.value(Step { node: condition, quad: 0 }, I64);
                let [taken, otherwise] = [taken, otherwise].map(|block| blocks[block.index()]);
                self.selector.ins().brif(condition, taken, &[], otherwise, &[])
            }
        };
    }
}
