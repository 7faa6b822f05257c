//! Gives each node a block, and each block its instructions for a whole batch of quads.

use smallvec::{SmallVec, smallvec};

use super::{BlockId, Exit, Graph, Memory, Node, Op};

/// The vectors that one quad computes before the next takes its turn.
const RUN: usize = 40;

/// One node, for one quad of the batch. A node that all quads share has the quad number 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub node: Node,
    pub quad: u8,
}

/// A finished graph, with its nodes in order.
pub struct Schedule {
    pub graph: Graph,
    pub quads: u8,
    /// The nodes of each block, for one quad. Phis and free nodes are left out.
    pub(super) order: Vec<Vec<Node>>,
    pub(super) per_quad: Vec<bool>,
    /// Whether a node is used outside its own block.
    escapes: Vec<bool>,
}

impl Schedule {
    pub fn new(mut graph: Graph, quads: u8) -> Self {
        let (live, mut per_quad) = graph.analyse();
        let home = graph.place(&live);
        let mut members = vec![Vec::new(); graph.blocks.len()];
        let mut phis = Vec::new();
        for node in graph.live_nodes(&live) {
            match (graph.op(node), home[node.index()]) {
                (Op::Phi(_), _) => phis.push(node),
                (op, Some(block)) if !op.is_free() => members[block.index()].push(node),
                _ => {}
            }
        }
        for phi in phis {
            graph.add_moves(phi, &mut members, &mut per_quad);
        }
        let mut escapes = vec![false; graph.nodes.len()];
        for (block, nodes) in members.iter().enumerate() {
            for operand in nodes.iter().flat_map(|&node| graph.operands(node)) {
                let home = home.get(operand.index()).copied().flatten();
                escapes[operand.index()] |= home.is_some_and(|home| home.index() != block);
            }
        }
        let order = members.iter().map(|nodes| graph.order(nodes)).collect();
        Self { graph, quads, order, per_quad, escapes }
    }

    pub fn escapes(&self, node: Node) -> bool {
        self.escapes[node.index()]
    }

    /// The step that gives `quad` the value of `node`.
    pub fn step(&self, node: Node, quad: u8) -> Step {
        Step { node, quad: if self.per_quad[node.index()] { quad } else { 0 } }
    }

    /// The steps whose values a step takes.
    pub fn operands(&self, step: Step) -> SmallVec<[Step; 5]> {
        let operands = self.graph.operands(step.node);
        if self.graph.op(step.node) != Op::Any {
            return operands.iter().map(|&node| self.step(node, step.quad)).collect();
        }
        let mut copies: SmallVec<_> =
            (0..self.quads).map(|quad| self.step(operands[0], quad)).collect();
        copies.dedup();
        copies
    }

    /// A block's instructions. The quads take turns at short runs of nodes: the processor then
    /// always sees independent work, and values that die within a run never leave the registers.
    pub fn steps(&self, block: usize) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut rest = &self.order[block][..];
        while !rest.is_empty() {
            let (run, later) = rest.split_at(self.run_length(rest));
            for quad in 0..self.quads {
                let needed = run.iter().filter(|node| quad == 0 || self.per_quad[node.index()]);
                steps.extend(needed.map(|&node| Step { node, quad }));
            }
            rest = later;
        }
        self.overlap(steps)
    }

    fn run_length(&self, nodes: &[Node]) -> usize {
        let (mut length, mut vectors) = (0, 0);
        // Loads of shared memory whose stores are still to come.
        let mut unfinished = Vec::new();
        for &node in nodes {
            let op = self.graph.op(node);
            let awaits_all_quads =
                !self.per_quad[node.index()] && matches!(op, Op::Any | Op::Move(_));
            if length > 0 && unfinished.is_empty() && (vectors >= RUN || awaits_all_quads) {
                break;
            }
            if let Some(access) = op.access().filter(|access| access.memory == Memory::Shared) {
                let place = (&self.graph.operands(node)[..2], access);
                unfinished.retain(|other| *other != place);
                if !matches!(op, Op::Store(..)) {
                    unfinished.push(place);
                }
            }
            length += 1;
            vectors += usize::from(op.gives_vector());
        }
        length
    }
}

impl Graph {
    /// The block of each live node: as late as its uses allow, but outside every loop that it
    /// does not depend on.
    fn place(&self, live: &[bool]) -> Vec<Option<BlockId>> {
        let mut pinned = vec![None; self.nodes.len()];
        let mut latest = vec![None; self.nodes.len()];
        let need = |latest: &mut [Option<BlockId>], node: Node, block: BlockId| {
            let known = &mut latest[node.index()];
            *known = Some(known.map_or(block, |other| self.common_dominator(other, block)));
        };
        for (number, block) in self.blocks.iter().enumerate() {
            let id = BlockId(number as u32);
            block.effects.iter().for_each(|node| pinned[node.index()] = Some(id));
            if let Exit::Branch { condition, .. } = block.exit {
                need(&mut latest, condition, id);
            }
        }
        // The depth of the first block in which all of a node's operands exist.
        let mut earliest = vec![0; self.nodes.len()];
        for node in self.live_nodes(live) {
            if let Op::Phi(block) = self.op(node) {
                pinned[node.index()] = Some(block);
                for (&operand, &from) in self.operands(node).iter().zip(&self[block].predecessors) {
                    need(&mut latest, operand, from);
                }
            }
            let deepest = self.operands(node).iter().map(|operand| earliest[operand.index()]).max();
            earliest[node.index()] =
                pinned[node.index()].map_or(deepest.unwrap_or(0), |block| self[block].depth);
        }
        for node in self.live_nodes(live).rev() {
            let hoisted = || Some(self.hoist(latest[node.index()]?, earliest[node.index()]));
            let home = pinned[node.index()].or_else(hoisted);
            latest[node.index()] = home;
            if let Some(home) = home.filter(|_| !matches!(self.op(node), Op::Phi(_))) {
                self.operands(node).iter().for_each(|&operand| need(&mut latest, operand, home));
            }
        }
        latest
    }

    fn hoist(&self, mut block: BlockId, least_depth: u32) -> BlockId {
        while let Some(outside) =
            self[block].before_loop.filter(|&to| self[to].depth >= least_depth)
        {
            block = outside;
        }
        block
    }

    fn common_dominator(&self, mut a: BlockId, mut b: BlockId) -> BlockId {
        while a != b {
            if self[a].depth < self[b].depth {
                std::mem::swap(&mut a, &mut b);
            }
            // Long strides keep this quick in a long chain of branches.
            let far = self[a].far_dominator;
            a = if self[far].depth >= self[b].depth && far != a { far } else { self[a].dominator };
        }
        a
    }

    /// Sets a phi at the end of each block that jumps to it.
    fn add_moves(&mut self, phi: Node, members: &mut [Vec<Node>], per_quad: &mut Vec<bool>) {
        let Op::Phi(block) = self.op(phi) else { return };
        for edge in 0..self.operands(phi).len() {
            let mut value = self.operands(phi)[edge];
            if value == phi || self.op(value) == Op::Undefined {
                continue;
            }
            let nodes = &mut members[self[block].predecessors[edge].index()];
            if self.op(value) == self.op(phi) {
                per_quad.push(per_quad[value.index()]);
                value = self.append(Op::Copy, smallvec![value]);
                nodes.push(value);
            }
            per_quad.push(per_quad[phi.index()]);
            nodes.push(self.append(Op::Move(phi), smallvec![value]));
        }
    }
}
