//! Lets the batches of a workgroup take turns in one kernel, from one barrier to the next.
//!
//! Each batch has a frame of its own, and whatever outlives a block is in that frame already. So
//! nothing is saved at a barrier and nothing is called: the kernel notes where the batch is to go
//! on, points its base registers at the next frame, and jumps to where that one left off.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};
use cranelift_frontend::FunctionBuilder;

use super::select::ALIGNED;
use super::slots::Slots;
use crate::jit::abi::FrameHeader;

pub struct Turns {
    /// Starts a batch's turn. Its parameters are the bases of the frame, and then of the literals.
    dispatcher: Block,
    /// Where a turn can start, by [`FrameHeader::resume`].
    starts: Vec<Block>,
}

impl Turns {
    pub fn new(dispatcher: Block, entry: Block) -> Self {
        Self { dispatcher, starts: vec![entry] }
    }

    /// Ends the current block and the batch's turn. Its next turn starts at `resume`.
    pub fn wait(
        &mut self,
        builder: &mut FunctionBuilder<'_>,
        frame: &Slots,
        literals: &Slots,
        resume: Block,
    ) {
        let number = builder.ins().iconst(I64, self.starts.len() as i64);
        self.starts.push(resume);
        builder.ins().store(
            ALIGNED,
            number,
            frame.bases[0],
            in_header(frame, offset_of!(FrameHeader, resume)),
        );
        let distance = builder.ins().load(
            I64,
            ALIGNED,
            frame.bases[0],
            in_header(frame, offset_of!(FrameHeader, to_next)),
        );
        let moved: Vec<Value> =
            frame.bases.iter().map(|&base| builder.ins().iadd(base, distance)).collect();
        let arguments: Vec<BlockArg> =
            moved.iter().chain(&literals.bases).map(|&base| base.into()).collect();
        builder.ins().jump(self.dispatcher, &arguments);
    }

    /// Fills the dispatcher in, once every wait is known.
    pub fn finish(self, builder: &mut FunctionBuilder<'_>, frame: &Slots) {
        builder.switch_to_block(self.dispatcher);
        let number = builder.ins().load(
            I64,
            ALIGNED,
            frame.bases[0],
            in_header(frame, offset_of!(FrameHeader, resume)),
        );
        search(builder, number, &self.starts, 0);
    }
}

/// From the frame's first base to a field of its header.
fn in_header(frame: &Slots, field: usize) -> i32 {
    frame.origin() as i32 + field as i32
}

/// Jumps to one of the blocks, which are numbered from `first`. A table of addresses would be no
/// quicker, as the batches all go the same way, and the widener could not move it.
fn search(builder: &mut FunctionBuilder<'_>, number: Value, blocks: &[Block], first: usize) {
    if let [only] = blocks {
        builder.ins().jump(*only, &[]);
        return;
    }
    let (lower, upper) = blocks.split_at(blocks.len() / 2);
    let middle = builder.ins().iconst(I64, (first + lower.len()) as i64);
    let is_lower = builder.ins().icmp(IntCC::UnsignedLessThan, number, middle);
    let halves = [builder.create_block(), builder.create_block()];
    builder.ins().brif(is_lower, halves[0], &[], halves[1], &[]);
    builder.switch_to_block(halves[0]);
    search(builder, number, lower, first);
    builder.switch_to_block(halves[1]);
    search(builder, number, upper, first + lower.len());
}
