//! Finds the nodes that matter, and those that differ between quads or between lanes.

use super::{Exit, Graph, Node, Op, Width};

/// The nodes that use each node.
struct Users(Vec<Vec<Node>>);

impl Graph {
    pub(super) fn all_nodes(&self) -> impl DoubleEndedIterator<Item = Node> + Clone + use<> {
        (0..self.nodes.len() as u32).map(Node)
    }

    pub(super) fn live_nodes<'a>(
        &self,
        live: &'a [bool],
    ) -> impl DoubleEndedIterator<Item = Node> + Clone + use<'a> {
        self.all_nodes().filter(|node| live[node.index()])
    }

    /// Which nodes a store or a branch depends on.
    pub fn liveness(&self) -> Vec<bool> {
        let mut live = vec![false; self.nodes.len()];
        let mut pending = Vec::new();
        for block in &self.blocks {
            pending.extend(block.effects.iter().filter(|&&node| self.op(node).has_effect()));
            if let Exit::Branch { condition, .. } = block.exit {
                pending.push(condition);
            }
        }
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut live[node.index()], true) {
                pending.extend(self.operands(node));
            }
        }
        live
    }

    /// Roughly the instructions that one quad takes.
    pub fn size(&self) -> usize {
        let live = self.liveness();
        let per_quad = self.per_quad(&live, &self.users(&live));
        self.live_nodes(&live).filter(|node| per_quad[node.index()]).count()
    }

    fn users(&self, live: &[bool]) -> Users {
        let mut users = vec![Vec::new(); self.nodes.len()];
        for node in self.live_nodes(live) {
            self.operands(node).iter().for_each(|operand| users[operand.index()].push(node));
        }
        Users(users)
    }

    /// Marks the nodes that are `source`s, and their users in turn as far as a `barrier`.
    fn spread(
        &self,
        live: &[bool],
        users: &Users,
        source: impl Fn(Node) -> bool,
        barrier: impl Fn(Op) -> bool,
    ) -> Vec<bool> {
        let mut marked = vec![false; self.nodes.len()];
        let mut pending: Vec<Node> = self.live_nodes(live).filter(|&node| source(node)).collect();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut marked[node.index()], true) {
                pending
                    .extend(users.0[node.index()].iter().filter(|&&user| !barrier(self.op(user))));
            }
        }
        marked
    }

    fn per_quad(&self, live: &[bool], users: &Users) -> Vec<bool> {
        self.spread(
            live,
            users,
            |node| matches!(self.op(node), Op::QuadNumber | Op::Atomic(..)),
            |op| op == Op::Any,
        )
    }

    fn per_lane(&self, live: &[bool], users: &Users) -> Vec<bool> {
        let source = |node: Node| match self.op(node) {
            Op::Constant(_) => self.splat_bits(node).is_none(),
            Op::Load(width, _) => width == Width::Vector,
            Op::Shuffle(_) | Op::Permute | Op::GatherHalves(_) | Op::ToShorts | Op::ToBytes => true,
            _ => false,
        };
        self.spread(live, users, source, |op| matches!(op, Op::Load(Width::Splat, _)))
    }

    /// Makes the simplifications that need the whole graph. Returns which nodes are live, and
    /// which of those each quad needs its own copy of.
    pub(super) fn analyse(&mut self) -> (Vec<bool>, Vec<bool>) {
        let live = self.liveness();
        let users = self.users(&live);
        let (per_quad, per_lane) = (self.per_quad(&live, &users), self.per_lane(&live, &users));
        for node in self.live_nodes(&live) {
            let data = &mut self.nodes[node.index()];
            if let (Op::Gather(access), false) = (data.op, per_lane[node.index()]) {
                data.op = Op::Load(Width::Splat, access);
                data.operands.truncate(2);
            }
        }
        for (phi, substitute) in std::mem::take(&mut self.substitutes) {
            if live[substitute.index()] && per_quad[phi.index()] && per_lane[phi.index()] {
                for user in &users.0[phi.index()] {
                    let operands = self.nodes[user.index()].operands.iter_mut();
                    operands
                        .filter(|operand| **operand == phi)
                        .for_each(|operand| *operand = substitute);
                }
            }
        }
        let live = self.liveness();
        let per_quad = self.per_quad(&live, &self.users(&live));
        (live, per_quad)
    }
}
