//! Branches and loops, which a whole batch takes together.

use super::{Code, Int, Mask, Raw, Scalar, Vector};
use crate::jit::graph::{BlockId, Exit, Node, Op};

/// Code that runs only if a condition holds.
pub struct Guard<'c> {
    code: &'c Code,
    /// The block that tests the condition, and the one that skips the code.
    blocks: Option<[BlockId; 2]>,
    /// Nodes before this number exist whichever way is taken.
    first_inside: usize,
}

/// Code that repeats until it takes one of its exits.
pub struct Loop<'c> {
    code: &'c Code,
    header: BlockId,
    carried: Vec<Node>,
    /// The block that takes each exit, and the values that it takes along.
    exits: Vec<(BlockId, Vec<Node>)>,
}

impl Code {
    /// Branches, and goes on where the condition has the value `stay`. Returns the other block.
    fn fork(&self, condition: Scalar<'_>, stay: bool) -> BlockId {
        let mut graph = self.graph();
        let from = graph.current_block();
        let before_loop = graph.before_loop(from);
        let [other, next] = [(); 2].map(|()| graph.add_block(from, before_loop));
        let [taken, otherwise] = if stay { [next, other] } else { [other, next] };
        graph.end_block(from, Exit::Branch { condition: condition.0.node, taken, otherwise });
        graph.switch_to(next);
        other
    }

    /// Ends the kernel with a status if a condition holds.
    pub fn return_if(&self, condition: Scalar<'_>, status: u32) {
        let leaving = self.fork(condition, false);
        self.graph().end_block(leaving, Exit::Return(status));
    }

    /// Lets the workgroup's other batches run, each up to its own next wait.
    pub fn wait(&self) {
        let mut graph = self.graph();
        let from = graph.current_block();
        let before_loop = graph.before_loop(from);
        let next = graph.add_block(from, before_loop);
        graph.end_block(from, Exit::Wait(next));
        graph.switch_to(next);
    }

    /// As [`Self::repeat`], with numbers that are the same in all lanes and at most `most`.
    pub fn count_up<'c>(
        &'c self,
        count: Int<'c>,
        step: Int<'c>,
        most: i32,
        body: impl FnOnce(Int<'c>),
    ) {
        let (mut turns, carried) = self.begin_loop(&[self.int(0)]);
        let turn = carried[0].known_up_to(most).known_to_step(0);
        body(turn);
        turns.exit_unless((turn + step).lt(count).any(), &[]);
        turns.end(&[turn + step]);
    }

    pub fn begin_guard<'c>(&'c self, condition: Scalar<'c>) -> Guard<'c> {
        let test = self.graph().current_block();
        let first_inside = self.graph().node_count();
        let always = condition.constant().is_some_and(|known| known != 0);
        Guard {
            code: self,
            blocks: (!always).then(|| [test, self.fork(condition, true)]),
            first_inside,
        }
    }

    /// Starts a loop. Returns the values that it carries round, which start as `initial`.
    pub fn begin_loop<'c>(&'c self, initial: &[Int<'c>]) -> (Loop<'c>, Vec<Int<'c>>) {
        let mut graph = self.graph();
        let before = graph.current_block();
        let header = graph.add_block(before, Some(before));
        graph.end_block(before, Exit::Jump(header));
        graph.switch_to(header);
        let carried: Vec<Node> =
            initial.iter().map(|value| graph.add_phi(&[value.0.node])).collect();
        let values = carried.iter().map(|&node| Int(Raw { code: self, node })).collect();
        (Loop { code: self, header, carried, exits: Vec::new() }, values)
    }

    /// Runs `body` for 0, and then for each further multiple of `step` below `count`.
    pub fn repeat<'c>(
        &'c self,
        count: Scalar<'c>,
        step: Scalar<'c>,
        body: impl FnOnce(Scalar<'c>),
    ) {
        let counter = self.scratch(8);
        counter.store_u64(self.scalar(0));
        let (mut turns, _) = self.begin_loop(&[]);
        let turn = counter.u64();
        counter.store_u64(turn + step);
        body(turn);
        turns.exit_unless((turn + step).lt(count), &[]);
        turns.end(&[]);
    }
}

impl<'c> Mask<'c> {
    /// Runs `body` if any lane of the batch is true.
    pub fn if_any(self, body: impl FnOnce()) {
        self.guard::<Int, 0>([], || {
            body();
            []
        });
    }

    /// `body`'s values if any lane of the batch is true. Otherwise `body` is skipped for `instead`.
    pub fn guard<V: Vector<'c>, const N: usize>(
        self,
        instead: [V; N],
        body: impl FnOnce() -> [V; N],
    ) -> [V; N] {
        if self.known() == Some(false) {
            return instead;
        }
        let guard = self.code().begin_guard(self.any());
        let pairs = body()
            .into_iter()
            .zip(instead)
            .map(|(ran, skipped)| (ran.bits(), Some(skipped.bits())));
        let results = guard.end(&pairs.collect::<Vec<_>>());
        std::array::from_fn(|at| results[at].cast())
    }
}

impl<'c> Guard<'c> {
    /// Takes each value out of the guarded code. Its partner is the result if that was skipped;
    /// without one the result is then anything.
    pub fn end(self, values: &[(Int<'c>, Option<Int<'c>>)]) -> Vec<Int<'c>> {
        let Some([test, skip]) = self.blocks else {
            return values.iter().map(|pair| pair.0).collect();
        };
        let mut graph = self.code.graph();
        let (last, before_loop) = (graph.current_block(), graph.before_loop(test));
        let after = graph.add_block(test, before_loop);
        graph.end_block(last, Exit::Jump(after));
        graph.end_block(skip, Exit::Jump(after));
        graph.switch_to(after);
        let undefined = graph.add(Op::Undefined, &[]);
        let result = |&(ran, skipped): &(Int<'c>, Option<Int<'c>>)| {
            let exists_outside =
                ran.0.node.index() < self.first_inside || graph.op(ran.0.node).is_free();
            if skipped.map_or(exists_outside, |skipped| skipped.is(ran)) {
                return ran;
            }
            let operands = [ran.0.node, skipped.map_or(undefined, |skipped| skipped.0.node)];
            let node = graph.add_phi(&operands);
            if let Some(skipped) = skipped {
                let facts = graph.facts(ran.0.node).either(graph.facts(skipped.0.node));
                graph.assume(node, facts);
            }
            Int(Raw { code: self.code, node })
        };
        values.iter().map(result).collect()
    }
}

impl<'c> Loop<'c> {
    /// Leaves the loop unless a condition holds. Every exit takes the same number of values.
    pub fn exit_unless(&mut self, condition: Scalar<'c>, values: &[Int<'c>]) {
        let leaving = self.code.fork(condition, true);
        self.exits.push((leaving, values.iter().map(|value| value.0.node).collect()));
    }

    /// Jumps back with the next carried values. Returns those of the exit that is taken, of which
    /// there must be one.
    pub fn end(self, next: &[Int<'c>]) -> Vec<Int<'c>> {
        let mut graph = self.code.graph();
        let last = graph.current_block();
        graph.end_block(last, Exit::Jump(self.header));
        self.carried.iter().zip(next).for_each(|(&phi, value)| graph.extend_phi(phi, value.0.node));
        let outer = graph.before_loop(self.header).and_then(|before| graph.before_loop(before));
        let after = graph.add_block(self.header, outer);
        self.exits.iter().for_each(|&(leaving, _)| graph.end_block(leaving, Exit::Jump(after)));
        graph.switch_to(after);
        let result = |at: usize| {
            let operands: Vec<Node> = self.exits.iter().map(|(_, values)| values[at]).collect();
            Int(Raw { code: self.code, node: graph.add_phi(&operands) })
        };
        (0..self.exits[0].1.len()).map(result).collect()
    }
}
