//! Lets Cranelift fold loads into the instructions that use them.
//!
//! It folds a load only if nothing computed from it, however indirectly, is used twice. In a shader
//! nearly everything is. That search stops at block parameters, so each value that is used twice
//! is passed to a new block. The blocks fall through to each other, and cost no instruction.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::entity::packed_option::PackedOption;
use cranelift_codegen::ir::{BlockArg, Function, Inst, InstBuilder, Value};

pub fn isolate_loads(function: &mut Function) {
    let layout = &function.layout;
    let instructions: Vec<Inst> =
        layout.blocks().flat_map(|block| layout.block_insts(block)).collect();
    let mut uses = SecondaryMap::<Value, u32>::new();
    instructions
        .iter()
        .flat_map(|&inst| function.dfg.inst_args(inst))
        .for_each(|&value| uses[value] += 1);

    // Whether a load leads to a value through single uses alone.
    let mut follows_load = SecondaryMap::<Value, bool>::new();
    let mut parameters = SecondaryMap::<Value, PackedOption<Value>>::new();
    let mut waiting: Vec<Value> = Vec::new();
    let mut splits = Vec::new();
    for &inst in &instructions {
        if function.dfg.inst_args(inst).iter().any(|value| waiting.contains(value)) {
            let block = function.dfg.make_block();
            for &value in &waiting {
                let ty = function.dfg.value_type(value);
                parameters[value] = function.dfg.append_block_param(block, ty).into();
            }
            splits.push((inst, block, std::mem::take(&mut waiting)));
        }
        let is_fed = function.dfg.inst_args(inst).iter().any(|&value| follows_load[value]);
        function
            .dfg
            .inst_args_mut(inst)
            .iter_mut()
            .for_each(|value| *value = parameters[*value].expand().unwrap_or(*value));
        match *function.dfg.inst_results(inst) {
            [result] if uses[result] == 1 => {
                let is_load = function.dfg.insts[inst].opcode().can_load()
                    && !function.dfg.value_type(result).is_int();
                follows_load[result] = is_fed || is_load;
            }
            [result] if is_fed && function.dfg.value_type(result).is_vector() => {
                waiting.push(result)
            }
            _ => {}
        }
    }
    // From the end, so that each split moves only the instructions up to the next one.
    for (inst, block, values) in splits.into_iter().rev() {
        let Some(before) = function.layout.inst_block(inst) else { continue };
        function.layout.split_block(block, inst);
        let arguments: Vec<BlockArg> = values.into_iter().map(BlockArg::Value).collect();
        FuncCursor::new(function).at_bottom(before).ins().jump(block, &arguments);
    }
}
