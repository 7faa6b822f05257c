//! Gives each node a block, and its place in that.

use smallvec::smallvec;

use super::{BlockId, Exit, Graph, Node, Op};
use crate::settings::Batching;

/// A finished graph, with its nodes in order.
pub struct Schedule {
    pub graph: Graph,
    pub batching: Batching,
    /// The nodes of each block, for one quad. Phis and free nodes are left out.
    pub(super) order: Vec<Vec<Node>>,
    pub(super) per_quad: Vec<bool>,
    /// The block of each node but the moves and copies.
    pub(super) home: Vec<Option<BlockId>>,
}

impl Schedule {
    pub fn new(mut graph: Graph, batching: Batching) -> Self {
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
        let order = members.iter().map(|nodes| graph.order(nodes)).collect();
        Self { graph, batching, order, per_quad, home }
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
