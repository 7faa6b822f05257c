//! The kernel graph: a whole generated function, written for one quad.
//!
//! Shader code, interpolation, sampling and merging all become nodes of one graph, so one
//! optimiser serves them all. Nodes are folded and shared as they are made. Pure nodes belong to
//! no block until [`Schedule`] places each in the least deeply nested loop that its operands
//! allow, which is how uniform work leaves the loop over quads.

mod analysis;
mod batch;
mod display;
mod facts;
mod fold;
mod op;
mod order;
mod overlap;
mod schedule;
mod simplify;
mod span;
mod step;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use batch::{Batch, Step};
pub use facts::Facts;
pub use op::*;
pub use schedule::Schedule;
pub use span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlockId(u32);

impl Node {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl BlockId {
    pub const ENTRY: Self = Self(0);

    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

const STRIDE: u32 = 64;

type Operands = SmallVec<[Node; 5]>;

struct NodeData {
    op: Op,
    operands: Operands,
    facts: Facts,
}

/// How a block ends. Only a jump may lead to a block with phis.
#[derive(Clone, Copy, Debug)]
pub enum Exit {
    Return(u32),
    Jump(BlockId),
    /// Lets the workgroup's other batches run, each up to its own next wait, and then goes on.
    Wait(BlockId),
    Branch {
        condition: Node,
        taken: BlockId,
        otherwise: BlockId,
    },
}

pub struct Block {
    dominator: BlockId,
    /// The number of blocks that dominate it.
    depth: u32,
    /// A dominator further up, at a depth that is a multiple of [`STRIDE`].
    far_dominator: BlockId,
    /// The block that enters the innermost loop around this one.
    before_loop: Option<BlockId>,
    /// The blocks that jump here, in the order of each phi's operands.
    predecessors: Vec<BlockId>,
    /// Stores, and loads that must keep their order among them.
    effects: Vec<Node>,
    pub exit: Exit,
}

pub struct Graph {
    nodes: Vec<NodeData>,
    known: FxHashMap<(Op, Operands), Node>,
    /// Each block comes after its dominator.
    blocks: Vec<Block>,
    current: BlockId,
    /// Phis `(a, b)` where `b` may stand in for `a`, which pays if both are needed.
    substitutes: Vec<(Node, Node)>,
    tables: Vec<u32>,
    table_offsets: FxHashMap<Vec<u32>, i32>,
    reserved_bytes: usize,
}

/// A state of the control flow that the graph can go back to.
pub struct Checkpoint {
    blocks: usize,
    current: BlockId,
    effects: usize,
}

impl std::ops::Index<BlockId> for Graph {
    type Output = Block;

    fn index(&self, block: BlockId) -> &Block {
        &self.blocks[block.index()]
    }
}

impl Default for Graph {
    fn default() -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            known: FxHashMap::default(),
            blocks: Vec::new(),
            current: BlockId::ENTRY,
            substitutes: Vec::new(),
            tables: Vec::new(),
            table_offsets: FxHashMap::default(),
            reserved_bytes: 0,
        };
        graph.add_block(BlockId::ENTRY, None);
        graph
    }
}

impl Graph {
    pub fn op(&self, node: Node) -> Op {
        self.nodes[node.index()].op
    }

    pub fn operands(&self, node: Node) -> &[Node] {
        &self.nodes[node.index()].operands
    }

    pub fn facts(&self, node: Node) -> Facts {
        self.nodes[node.index()].facts
    }

    /// Records what an emitter knows of a node, whatever its operands are.
    pub fn assume(&mut self, node: Node, facts: Facts) {
        if !self.op(node).is_free() {
            self.nodes[node.index()].facts = facts;
        }
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    pub fn tables(&self) -> &[u32] {
        &self.tables
    }

    pub fn reserved_bytes(&self) -> usize {
        self.reserved_bytes
    }

    /// The node for an operation: an old one wherever that gives the same bits.
    pub fn add(&mut self, op: Op, operands: &[Node]) -> Node {
        if op.access().is_some_and(|access| access.memory != Memory::ReadOnly) {
            let node = self.append(op, operands.into());
            self.blocks[self.current.index()].effects.push(node);
            return node;
        }
        let operands = self.canonical_operands(op, operands);
        if let Some(node) = self.fold(op, &operands).or_else(|| self.simplify(op, &operands)) {
            return node;
        }
        let key = (op, operands);
        if let Some(&node) = self.known.get(&key) {
            return node;
        }
        let node = self.append(op, key.1.clone());
        self.known.insert(key, node);
        node
    }

    fn append(&mut self, op: Op, operands: Operands) -> Node {
        let facts = self.derive_facts(op, &operands);
        self.nodes.push(NodeData { op, operands, facts });
        Node(self.nodes.len() as u32 - 1)
    }

    fn splat(&mut self, bits: u32) -> Node {
        self.add(Op::Constant([bits; 4]), &[])
    }

    /// The bits that every lane of a constant has.
    pub fn splat_bits(&self, node: Node) -> Option<u32> {
        match self.op(node) {
            Op::Constant(lanes) if lanes == [lanes[0]; 4] => Some(lanes[0]),
            _ => None,
        }
    }

    /// Points a load at another offset, for layouts that depend on what turned out to be used.
    pub fn relocate(&mut self, load: Node, offset: i32) {
        if let Op::Load(_, access) = &mut self.nodes[load.index()].op {
            access.offset = offset;
        }
    }

    /// Adds constant words, and returns their offset from [`Pointer::Literals`].
    pub fn add_table(&mut self, words: Vec<u32>) -> i32 {
        *self.table_offsets.entry(words).or_insert_with_key(|words| {
            let start = self.tables.len();
            self.tables.extend(words);
            self.tables.resize(self.tables.len().next_multiple_of(4), 0);
            start as i32 * 4
        })
    }

    /// Reserves scratch memory, and returns its offset from [`Pointer::Frame`].
    pub fn reserve(&mut self, bytes: usize) -> i32 {
        let start = self.reserved_bytes;
        self.reserved_bytes += bytes.next_multiple_of(16);
        start as i32
    }

    pub fn current_block(&self) -> BlockId {
        self.current
    }

    pub fn before_loop(&self, block: BlockId) -> Option<BlockId> {
        self[block].before_loop
    }

    /// The loops around a block.
    pub fn loop_depth(&self, block: BlockId) -> u32 {
        std::iter::successors(self.before_loop(block), |&it| self.before_loop(it)).count() as u32
    }

    /// Whether there is a loop inside the one over batches.
    pub fn has_inner_loop(&self) -> bool {
        (0..self.blocks.len()).any(|block| self.loop_depth(BlockId::at(block)) > 1)
    }

    /// Whether its batches wait for each other, so that each needs a frame of its own.
    pub fn has_waits(&self) -> bool {
        self.blocks.iter().any(|block| matches!(block.exit, Exit::Wait(_)))
    }

    pub fn add_block(&mut self, dominator: BlockId, before_loop: Option<BlockId>) -> BlockId {
        let above = self.blocks.get(dominator.index());
        let far = above.filter(|above| above.depth % STRIDE != 0).map(|above| above.far_dominator);
        self.blocks.push(Block {
            dominator,
            depth: above.map_or(0, |above| above.depth + 1),
            far_dominator: far.unwrap_or(dominator),
            before_loop,
            predecessors: Vec::new(),
            effects: Vec::new(),
            exit: Exit::Return(0),
        });
        BlockId(self.blocks.len() as u32 - 1)
    }

    pub fn switch_to(&mut self, block: BlockId) {
        self.current = block;
    }

    pub fn end_block(&mut self, block: BlockId, exit: Exit) {
        self.blocks[block.index()].exit = exit;
        if let Exit::Jump(target) = exit {
            self.blocks[target.index()].predecessors.push(block);
        }
    }

    /// A phi of the current block, with an operand for each jump to it so far.
    pub fn add_phi(&mut self, operands: &[Node]) -> Node {
        self.append(Op::Phi(self.current), operands.into())
    }

    /// Gives a loop's phi its operand for the jump back.
    pub fn extend_phi(&mut self, phi: Node, operand: Node) {
        self.nodes[phi.index()].operands.push(operand);
    }

    pub fn allow_substitute(&mut self, phi: Node, substitute: Node) {
        self.substitutes.push((phi, substitute));
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let effects = self.blocks[self.current.index()].effects.len();
        Checkpoint { blocks: self.blocks.len(), current: self.current, effects }
    }

    /// Forgets the blocks and effects since a checkpoint. Their nodes stay, but nothing needs them.
    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.blocks.truncate(checkpoint.blocks);
        self.current = checkpoint.current;
        let block = &mut self.blocks[self.current.index()];
        block.effects.truncate(checkpoint.effects);
        block.exit = Exit::Return(0);
    }
}
