//! Orders the nodes of one block so that few values are alive at once.
//!
//! It works from the last node back. Source order is the default, since it keeps the components
//! of a vector together, but a node that needs no more values than it gives goes right before its
//! first use.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Graph, Memory, Node, Op};

/// How far to look through values with a single use when counting what a node needs.
const LOOKAHEAD: u32 = 3;

#[derive(Default)]
struct Item {
    /// The operands that this block makes.
    operands: SmallVec<[usize; 3]>,
    /// Other items that must come earlier.
    after: Vec<usize>,
    uses: u32,
    /// Later items that are not placed yet.
    waiting: u32,
    /// Its place in source order.
    rank: usize,
    is_vector: bool,
    /// Whether an item that is already placed uses it.
    is_alive: bool,
}

impl Graph {
    pub(super) fn order(&self, nodes: &[Node]) -> Vec<Node> {
        let mut items = self.dependencies(nodes);
        let ready = items.iter().enumerate().filter(|(_, item)| item.waiting == 0);
        let mut by_rank: BinaryHeap<_> = ready.map(|(at, item)| (item.rank, at)).collect();
        let mut urgent = Vec::new();
        let mut order = Vec::with_capacity(nodes.len());
        while let Some(at) = urgent.pop().or_else(|| by_rank.pop().map(|(_, at)| at)) {
            order.push(nodes[at]);
            let mut earlier = items[at].operands.clone();
            earlier.iter().for_each(|&operand| items[operand].is_alive = true);
            earlier.extend(std::mem::take(&mut items[at].after));
            earlier.sort_unstable();
            for at in earlier {
                items[at].waiting -= 1;
                if items[at].waiting > 0 {
                    continue;
                }
                if items[at].is_alive && new_values(&items, at, LOOKAHEAD) <= 1 {
                    urgent.push(at);
                } else {
                    by_rank.push((items[at].rank, at));
                }
            }
        }
        order.reverse();
        order
    }

    fn dependencies(&self, nodes: &[Node]) -> Vec<Item> {
        let position: FxHashMap<Node, usize> = nodes.iter().copied().zip(0..).collect();
        let mut items: Vec<Item> = nodes.iter().map(|_| Item::default()).collect();
        let mut phi_readers: FxHashMap<Node, Vec<usize>> = FxHashMap::default();
        let mut last_effect = None;
        for (at, &node) in nodes.iter().enumerate() {
            let op = self.op(node);
            items[at].is_vector = op.gives_vector();
            items[at].rank = if op == Op::Copy { 0 } else { at };
            for operand in self.operands(node) {
                if let Some(&made) = position.get(operand) {
                    items[at].operands.push(made);
                    items[made].uses += 1;
                } else if matches!(self.op(*operand), Op::Phi(_)) {
                    phi_readers.entry(*operand).or_default().push(at);
                }
            }
            if op.access().is_some_and(|access| access.memory != Memory::ReadOnly) {
                items[at].after.extend(last_effect.replace(at));
            }
        }
        for (at, &node) in nodes.iter().enumerate() {
            if let Op::Move(phi) = self.op(node) {
                items[at].after = phi_readers.remove(&phi).unwrap_or_default();
                let earlier = items[at].operands.iter().chain(&items[at].after);
                items[at].rank = earlier.map(|&earlier| items[earlier].rank).max().unwrap_or(0);
            }
            for earlier in [items[at].operands.to_vec(), items[at].after.clone()].concat() {
                items[earlier].waiting += 1;
            }
        }
        items
    }
}

/// How many more vectors must be alive for an item to be computed.
fn new_values(items: &[Item], at: usize, lookahead: u32) -> u32 {
    let operands = &items[at].operands;
    let cost = |(position, &operand): (usize, &usize)| match &items[operand] {
        item if item.is_alive || !item.is_vector || operands[..position].contains(&operand) => 0,
        item if item.uses == 1 && lookahead > 0 => new_values(items, operand, lookahead - 1).min(1),
        _ => 1,
    };
    operands.iter().enumerate().map(cost).sum()
}
