//! Turns a function's blocks and branches into the IR's nested statements.
//!
//! Merge instructions say where each construct ends, so one descent does it: blocks are lowered one
//! after another until a branch leaves the innermost construct, and each is lowered once. Where the
//! IR has no statement for a branch, the branch sets a flag that is tested further on.

use rustc_hash::FxHashMap;
use spirv::Op;

use super::Lowerer;
use super::constructs::{Construct, Flow, Open, Way, unstructured};
use crate::front::spirv::binary::{Id, Instruction};
use crate::front::spirv::fault::Result;
use crate::front::spirv::globals::refusal;
use crate::front::spirv::graph::{Label, Node};
use crate::front::spirv::item::Item;
use crate::{Action, Block, Location, Scalar};

impl<'a> Lowerer<'a> {
    /// Lowers all of a function's blocks.
    pub fn body(&mut self, flow: &mut Flow<'_, 'a>) -> Result<()> {
        self.within(flow, Construct::Function, |this, flow| this.sequence(flow, Some(0))).map(drop)
    }

    /// Lowers the inside of a construct, and then the blocks at which paths met in it.
    pub fn within<'g>(
        &mut self,
        flow: &mut Flow<'g, 'a>,
        construct: Construct,
        inside: impl FnOnce(&mut Self, &mut Flow<'g, 'a>) -> Result<()>,
    ) -> Result<Construct> {
        let level = flow.open.len();
        flow.open.push(Open { construct, awaited: FxHashMap::default(), ready: Vec::new() });
        inside(self, flow)?;
        while let Some(join) = flow.open[level].ready.pop() {
            self.if_flagged(flow.node(join).id, |this| this.sequence(flow, Some(join)))?;
        }
        let closed = flow.open.remove(level);
        match closed.awaited.keys().min() {
            Some(&stranded) => Err(unstructured(flow.node(stranded))),
            None => Ok(closed.construct),
        }
    }

    /// Collects what a step lowers into a block of its own.
    pub fn nested(&mut self, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<Block> {
        self.builder.begin_block();
        self.deeper(step)?;
        Ok(self.builder.end_block())
    }

    /// Runs a step for the invocations that have raised a flag, and lowers that again.
    pub fn if_flagged(&mut self, id: Id, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let accept = self.nested(|this| {
            this.set_flag(id, false);
            step(this)
        })?;
        let condition = self.flag(id);
        self.builder.push(Action::If { condition, accept, reject: Vec::new() });
        Ok(())
    }

    /// Lowers blocks for as long as one leads on to the next.
    pub fn sequence(&mut self, flow: &mut Flow<'_, 'a>, mut next: Option<Label>) -> Result<()> {
        while let Some(label) = next {
            let node = flow.node(label);
            next = match node.merge.zip(node.continuing) {
                Some((merge, continuing)) => self.repeat(flow, label, merge, continuing),
                None => self.block(flow, label),
            }
            .map_err(|fault| node.terminator.place(fault))?;
        }
        Ok(())
    }

    /// Lowers a block and any selection that it heads. Returns the block that comes next.
    fn block(&mut self, flow: &mut Flow<'_, 'a>, label: Label) -> Result<Option<Label>> {
        let node = flow.node(label);
        if std::mem::replace(&mut flow.is_lowered[label], true) {
            return Err(unstructured(node));
        }
        for (position, instruction) in node.code.iter().enumerate() {
            let lowered = self.step(flow, instruction, &node.code[position + 1..]);
            lowered.map_err(|fault| instruction.place(fault))?;
        }
        // A phi's variable is read only in its own block, so storing to it does no harm on a path
        // that then goes elsewhere.
        for &(phi, value) in &node.moves {
            self.write_phi(phi, value).map_err(|fault| phi.place(fault))?;
        }
        self.locate(&node.terminator);
        let merge = node.merge.filter(|_| node.continuing.is_none());
        match (node.terminator.op, &node.targets[..], merge) {
            (Op::Switch, _, Some(merge)) => self.switch(flow, node, merge)?,
            (Op::Switch, ..) => fail!("a switch needs a merge block"),
            (_, [_, ..], Some(merge)) => {
                self.within(flow, Construct::Selection { merge }, |this, flow| {
                    let next = this.branch(flow, node)?;
                    this.sequence(flow, next)
                })?;
            }
            (_, [_, ..], None) => return self.branch(flow, node),
            (_, [], _) => return self.exit(flow, &node.terminator).map(|()| None),
        }
        merge.map_or(Ok(None), |merge| self.resume(flow, merge))
    }

    fn step(
        &mut self,
        flow: &mut Flow,
        instruction: &Instruction<'a>,
        later: &[Instruction],
    ) -> Result<()> {
        self.spend(1 + instruction.operands.len() as u32 / 4)?;
        self.locate(instruction);
        if instruction.op != Op::FunctionCall {
            return self.instruction(instruction, later);
        }
        if self.call(instruction)?.may_terminate {
            flow.may_terminate = true;
            if flow.is_in_loop() {
                let accept =
                    self.nested(|this| this.return_item(flow, &Item::zero(&flow.result)))?;
                let condition = self.flag(self.entry.function);
                self.builder.push(Action::If { condition, accept, reject: Vec::new() });
            }
        }
        Ok(())
    }

    /// Goes on at the merge block of a construct that has closed.
    fn resume(&mut self, flow: &mut Flow<'_, 'a>, merge: Label) -> Result<Option<Label>> {
        if !flow.node(merge).is_branched_to() {
            return Ok(None);
        }
        self.take(flow, flow.way_out(merge).unwrap_or(Way::Onward), merge)
    }

    /// Lowers one branch. Returns its target, if that comes next.
    pub fn take(&mut self, flow: &mut Flow, way: Way, target: Label) -> Result<Option<Label>> {
        let node = flow.node(target);
        match way {
            Way::Onward => return Ok(Some(target)),
            Way::End => {}
            Way::Continue => self.builder.push(Action::Continue),
            Way::Break => self.builder.push(Action::Break),
            Way::BreakTwice => {
                let switch = flow.innermost_switch().ok_or_else(|| unstructured(node))?;
                switch.loop_exit = Some(target);
                self.set_flag(switch.id, true);
                self.builder.push(Action::Break);
            }
            Way::FallThrough => {
                let switch = flow.innermost_switch().ok_or_else(|| unstructured(node))?;
                if *switch.falls_to.get_or_insert(target) != target {
                    return Err(unstructured(node));
                }
            }
            Way::Join => {
                self.set_flag(node.id, true);
                let open = flow.open.last_mut().ok_or_else(|| unstructured(node))?;
                let remaining = open.awaited.remove(&target).unwrap_or(node.predecessors) - 1;
                if remaining == 0 {
                    open.ready.push(target);
                } else {
                    open.awaited.insert(target, remaining);
                }
            }
        }
        Ok(None)
    }

    /// Lowers `OpBranch` or `OpBranchConditional`.
    fn branch(&mut self, flow: &mut Flow<'_, 'a>, node: &Node) -> Result<Option<Label>> {
        let targets = [node.targets[0], node.targets[node.targets.len() - 1]];
        let ways = targets.map(|target| flow.way(target));
        if targets[0] == targets[1] {
            return self.take(flow, ways[0], targets[0]);
        }
        let condition = self.operand_as(node.terminator.operands[0], Scalar::Bool)?;
        // Where one side jumps, the other can follow the `if`, and its values stay in scope. Of two
        // jumps that is the `continue`, which is then often the end of the loop's body anyway.
        let flat = match ways.map(Way::is_jump) {
            [true, true] if ways[0] == Way::Continue => Some(0),
            [true, _] => Some(1),
            [false, true] => Some(0),
            [false, false] => None,
        };
        let mut arms = [Block::new(), Block::new()];
        for side in (0..2).filter(|&side| Some(side) != flat) {
            arms[side] = self.nested(|this| {
                this.locate(&node.terminator);
                let next = this.take(flow, ways[side], targets[side])?;
                this.sequence(flow, next)
            })?;
        }
        let [accept, reject] = arms;
        self.locate(&node.terminator);
        self.builder.push(Action::If { condition, accept, reject });
        flat.map_or(Ok(None), |side| self.take(flow, ways[side], targets[side]))
    }

    fn repeat(
        &mut self,
        flow: &mut Flow<'_, 'a>,
        header: Label,
        merge: Label,
        target: Label,
    ) -> Result<Option<Label>> {
        let mut body = self.nested(|this| {
            let construct = Construct::Loop { merge, next: target, is_body: true };
            let inside = |this: &mut Self, flow: &mut Flow<'_, 'a>| {
                let next = this.block(flow, header)?;
                this.sequence(flow, next)
            };
            this.within(flow, construct, inside).map(drop)
        })?;
        body.pop_if(|last| last.action == Action::Continue);
        let first = Some(target).filter(|_| target != header && flow.node(target).is_branched_to());
        let continuing = self.nested(|this| {
            let construct = Construct::Loop { merge, next: header, is_body: false };
            this.within(flow, construct, |this, flow| this.sequence(flow, first)).map(drop)
        })?;
        self.locate(&flow.node(header).terminator);
        self.builder.push(Action::Loop { body, continuing });
        self.resume(flow, merge)
    }

    /// Lowers a terminator that has no target.
    #[inline(never)]
    fn exit(&mut self, flow: &mut Flow, terminator: &Instruction) -> Result<()> {
        match (terminator.op, terminator.operands) {
            (Op::Return, _) => return self.return_item(flow, &Item::zero(&flow.result)),
            (Op::ReturnValue, &[value]) => return self.return_item(flow, &self.item(value)?),
            (Op::Unreachable, _) => {}
            (Op::Kill | Op::TerminateInvocation, _) => {
                self.builder.push(Action::Discard);
                flow.may_terminate = true;
                if !self.is_outermost() {
                    self.builder.locate(Location::default());
                    self.set_flag(self.entry.function, true);
                }
            }
            (op, _) => return Err(refusal(op)),
        }
        // The pixel runs on, as on most drivers, so that its neighbours keep their derivatives. But
        // a loop may count on this to end.
        if flow.is_in_loop() { self.return_item(flow, &Item::zero(&flow.result)) } else { Ok(()) }
    }

    fn return_item(&mut self, flow: &Flow, item: &Item) -> Result<()> {
        let mut values = Vec::new();
        self.flatten(item, &flow.result, &mut values)?;
        self.builder.push(Action::Return(values));
        Ok(())
    }
}
