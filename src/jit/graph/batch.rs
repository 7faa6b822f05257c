//! Copies a schedule for each quad of a batch, or for each pair of quads that share a vector.
//!
//! In a pair the even quad has the low 128 bits. Each quad still does its own loads, stores and
//! scalar work, and whatever must see the stores of the quad before it. Its vectors are then in
//! the low half, and steps that the graph does not have convert between the two forms.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Exit, Graph, Memory, Node, Op, Schedule, Width};

/// The vectors that one quad or pair computes before the next takes its turn.
const RUN: usize = 40;

/// One node, for one quad of the batch or for it and the next. A node that all quads share has the
/// quad number 0, and the same value in each half.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub node: Node,
    pub quad: u8,
    pub is_pair: bool,
}

/// How the copies of one node are made.
#[derive(Clone, Copy, Default)]
struct Copies {
    /// Whether a load of shared memory still waits for its store after this node.
    is_inside_update: bool,
    is_made_in_pairs: bool,
    is_used_in_pairs: bool,
    /// Whether another block uses its step for one quad, and then its step for a pair.
    escapes: [bool; 2],
}

pub struct Batch<'a> {
    pub graph: &'a Graph,
    pub quads: u8,
    pub is_paired: bool,
    schedule: &'a Schedule,
    copies: Vec<Copies>,
}

impl<'a> Batch<'a> {
    pub fn new(schedule: &'a Schedule, is_paired: bool) -> Self {
        let (graph, quads) = (&schedule.graph, schedule.batching.quads);
        let copies = vec![Copies::default(); graph.node_count()];
        let mut batch = Self { graph, quads, is_paired, schedule, copies };
        schedule.order.iter().for_each(|nodes| batch.find_updates(nodes));
        for node in graph.all_nodes().filter(|node| is_paired && schedule.per_quad[node.index()]) {
            let (op, copies) = (graph.op(node), &mut batch.copies[node.index()]);
            copies.is_made_in_pairs = matches!(op, Op::Move(_))
                || op.gives_vector() && op.access().is_none() && !copies.is_inside_update;
        }
        for (block, nodes) in schedule.order.iter().enumerate() {
            for &node in nodes {
                for operand in batch.operands(batch.step(node, 0)) {
                    let home = schedule.home.get(operand.node.index()).copied().flatten();
                    let copies = &mut batch.copies[operand.node.index()];
                    copies.is_used_in_pairs |= operand.is_pair;
                    copies.escapes[usize::from(operand.is_pair)] |=
                        home.is_some_and(|home| home.index() != block);
                }
            }
            if let Exit::Branch { condition, .. } = graph.blocks()[block].exit {
                let home = schedule.home[condition.index()];
                batch.copies[condition.index()].escapes[0] |=
                    home.is_some_and(|home| home.index() != block);
            }
        }
        batch
    }

    fn find_updates(&mut self, nodes: &[Node]) {
        let mut unfinished = Vec::new();
        for &node in nodes {
            let op = self.graph.op(node);
            if let Some(access) = op.access().filter(|access| access.memory == Memory::Shared) {
                let place = (&self.graph.operands(node)[..2], access);
                unfinished.retain(|other| *other != place);
                if !matches!(op, Op::Store(..)) {
                    unfinished.push(place);
                }
            }
            self.copies[node.index()].is_inside_update = !unfinished.is_empty();
        }
    }

    pub fn is_uniform(&self, node: Node) -> bool {
        !self.schedule.per_quad[node.index()]
    }

    /// Whether a step's value is used outside its own block.
    pub fn escapes(&self, step: Step) -> bool {
        self.copies[step.node.index()].escapes[usize::from(step.is_pair)]
    }

    /// The step that makes the value of `node` for `quad`.
    pub fn step(&self, node: Node, quad: u8) -> Step {
        match self.copies[node.index()].is_made_in_pairs {
            true => self.pair(node, quad),
            false => {
                Step { node, quad: if self.is_uniform(node) { 0 } else { quad }, is_pair: false }
            }
        }
    }

    /// The step that has the value of `node` for `quad` and for its partner, if it has one.
    fn pair(&self, node: Node, quad: u8) -> Step {
        match self.is_paired && !self.is_uniform(node) {
            true => Step { node, quad: quad & !1, is_pair: true },
            false => self.step(node, quad),
        }
    }

    pub fn op(&self, step: Step) -> Op {
        let op = self.graph.op(step.node);
        match (self.copies[step.node.index()].is_made_in_pairs, step.is_pair) {
            (true, false) => Op::HighHalf,
            (false, true) if matches!(op, Op::Load(..)) => Op::JoinRepeated,
            (false, true) => Op::Join,
            _ => op,
        }
    }

    /// The steps whose values a step takes.
    pub fn operands(&self, step: Step) -> SmallVec<[Step; 5]> {
        let (Step { node, quad, is_pair }, op) = (step, self.op(step));
        let operands = self.graph.operands(node).iter();
        match op {
            Op::HighHalf => smallvec![self.step(node, quad)],
            Op::Join | Op::JoinRepeated => {
                smallvec![self.step(node, quad), self.step(node, quad + 1)]
            }
            Op::Any => {
                let mask = self.graph.operands(node)[0];
                let mut copies: SmallVec<_> =
                    (0..self.quads).map(|it| self.pair(mask, it)).collect();
                copies.dedup();
                copies
            }
            _ if is_pair => operands.map(|&operand| self.pair(operand, quad)).collect(),
            _ => {
                let picks_half =
                    matches!(op, Op::Lane(_) | Op::SignedLane(_) | Op::Store(Width::Vector, _));
                let own = |&node: &Node| match self.step(node, quad) {
                    step if step.is_pair && quad & 1 == 1 && !picks_half => {
                        Step { node, quad, is_pair: false }
                    }
                    step => step,
                };
                operands.map(own).collect()
            }
        }
    }

    /// A block's instructions. The quads take turns at short runs of nodes: the processor then
    /// always sees independent work, and values that die within a run never leave the registers.
    pub fn steps(&self, block: usize) -> Vec<Step> {
        let (mut steps, mut high_halves) = (Vec::new(), FxHashSet::default());
        let together = 1 + u8::from(self.is_paired);
        let is_for_one = |node: &Node| {
            let copies = self.copies[node.index()];
            copies.is_inside_update || !copies.is_made_in_pairs
        };
        let mut rest = &self.schedule.order[block][..];
        while !rest.is_empty() {
            let (run, later) = rest.split_at(self.run_length(rest));
            for first in (0..self.quads).step_by(together.into()) {
                for nodes in run.chunk_by(|a, b| is_for_one(a) == is_for_one(b)) {
                    for quad in first..first + together {
                        nodes
                            .iter()
                            .for_each(|&it| self.push(it, quad, &mut steps, &mut high_halves));
                    }
                }
            }
            rest = later;
        }
        self.overlap(steps)
    }

    /// Adds what a node needs in a quad's turn. Work for a pair is done in the odd quad's.
    fn push(&self, node: Node, quad: u8, steps: &mut Vec<Step>, high_halves: &mut FxHashSet<Step>) {
        let (step, is_odd) = (self.step(node, quad), quad & 1 == 1);
        if step.is_pair && !is_odd || self.is_uniform(node) && quad > 0 {
            return;
        }
        let is_alone = self.is_paired && is_odd && !step.is_pair;
        if is_alone {
            let is_new = |&it: &Step| self.op(it) == Op::HighHalf && high_halves.insert(it);
            steps.extend(self.operands(step).into_iter().filter(is_new));
        }
        steps.push(step);
        if is_alone && self.copies[node.index()].is_used_in_pairs {
            steps.push(self.pair(node, quad));
        }
    }

    fn run_length(&self, nodes: &[Node]) -> usize {
        let (mut length, mut vectors, mut may_end) = (0, 0, false);
        for &node in nodes {
            let op = self.graph.op(node);
            let is_writable = op.access().is_some_and(|access| access.memory == Memory::Writable);
            let awaits_all_quads =
                self.is_uniform(node) && (is_writable || matches!(op, Op::Any | Op::Move(_)));
            if may_end && (vectors >= RUN || awaits_all_quads) {
                break;
            }
            may_end = !self.copies[node.index()].is_inside_update;
            length += 1;
            vectors += usize::from(op.gives_vector());
        }
        length
    }
}
