//! What each variable depends on at the statement that the walk has come to.
//!
//! Each open block keeps only what it has changed. Copying the state of all variables at each
//! branch would be simpler, and would cost the product of their number and the code's length.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Node};
use crate::VariableId;

/// One component of a variable, or of every element of an array.
pub type Cell = (VariableId, u8);

/// The cells that some code has written, with what they now depend on.
pub type Changes = FxHashMap<Cell, Node>;

/// A kind of jump.
#[derive(Clone, Copy, PartialEq)]
pub enum Exit {
    Break,
    Continue,
    Return,
}

#[derive(Default)]
struct Scope {
    changes: Changes,
    /// Every change, in order.
    log: Vec<(Cell, Node)>,
    /// For each kind of jump, how much of the log has gone to its target. No change goes twice.
    sent: [usize; 3],
    /// The kind of jump that leads to the end of this scope.
    exit: Option<Exit>,
    /// All that those jumps have brought.
    arrived: Changes,
    /// The cells that are written before every one of them, once there has been one.
    always_written: Option<FxHashSet<Cell>>,
    /// For a loop: what cells depend on as a turn starts, which includes the end of the last turn.
    heads: Option<Changes>,
    /// Whether a `return` has left it.
    has_returned: bool,
}

#[derive(Default)]
pub struct Variables {
    pub graph: Graph,
    /// The open blocks, outermost first.
    scopes: Vec<Scope>,
    steps: usize,
}

impl Variables {
    /// The work so far.
    pub fn steps(&self) -> usize {
        self.steps / 8 + self.graph.edge_count()
    }

    pub fn read(&mut self, cell: Cell) -> Node {
        let mut node = Node::UNIFORM;
        let mut first_loop = 0;
        for (depth, scope) in self.scopes.iter().enumerate().rev() {
            self.steps += 1;
            if let Some(&known) = scope.changes.get(&cell).or(scope.head(cell)) {
                node = known;
                first_loop = depth + 1;
                break;
            }
        }
        // The loops that have started since then may write it further on.
        for heads in self.scopes[first_loop..].iter_mut().filter_map(|it| it.heads.as_mut()) {
            self.steps += 8;
            node = self.graph.open(node);
            heads.insert(cell, node);
        }
        node
    }

    pub fn write(&mut self, cell: Cell, node: Node) {
        self.steps += 8;
        if let Some(scope) = self.scopes.last_mut() {
            scope.changes.insert(cell, node);
            scope.log.push((cell, node));
        }
    }

    /// A write that may or may not replace what the cell holds.
    pub fn add(&mut self, cell: Cell, node: Node) {
        let held = self.read(cell);
        let either = self.graph.join(held, node);
        self.write(cell, either);
    }

    /// Starts one of several alternatives.
    pub fn begin_arm(&mut self) {
        self.scopes.push(Scope::default());
    }

    /// Takes back what the alternative has changed, and returns that.
    pub fn end_arm(&mut self) -> Changes {
        self.scopes.pop().unwrap_or_default().changes
    }

    /// Goes on from either of two alternatives. One that never comes to its end is `None`.
    pub fn merge(&mut self, first: Option<Changes>, second: Option<Changes>) {
        match (first, second) {
            (Some(first), Some(mut second)) => {
                for (cell, node) in first {
                    let other = second.remove(&cell).unwrap_or_else(|| self.read(cell));
                    let either = self.graph.join(node, other);
                    self.write(cell, either);
                }
                for (cell, node) in second {
                    self.add(cell, node);
                }
            }
            (first, second) => {
                for (cell, node) in first.or(second).unwrap_or_default() {
                    self.write(cell, node);
                }
            }
        }
    }

    /// Starts a scope whose end is reached only by [jumps](Self::jump) of one kind.
    pub fn open(&mut self, exit: Exit) {
        self.scopes.push(Scope { exit: Some(exit), ..Scope::default() });
    }

    /// The same for a loop, which also goes from its last statement back to its first.
    pub fn open_loop(&mut self) {
        let heads = Some(Changes::default());
        self.scopes.push(Scope { exit: Some(Exit::Break), heads, ..Scope::default() });
    }

    /// Takes what has changed to the end of the innermost scope that has this exit.
    pub fn jump(&mut self, exit: Exit) {
        let Some(depth) = self.scopes.iter().rposition(|it| it.exit == Some(exit)) else { return };
        let mut news = Vec::new();
        for scope in &mut self.scopes[depth..] {
            self.steps += 1;
            let sent = std::mem::replace(&mut scope.sent[exit as usize], scope.log.len());
            // What has been overwritten since is of no account.
            let is_current = |(cell, node): &&(Cell, Node)| scope.changes.get(cell) == Some(node);
            news.extend(scope.log[sent..].iter().filter(is_current));
            scope.has_returned |= exit == Exit::Return;
        }
        let target = &mut self.scopes[depth];
        target.always_written.get_or_insert_with(|| target.changes.keys().copied().collect());
        for (cell, node) in news {
            self.deliver(depth, cell, node);
        }
    }

    fn deliver(&mut self, depth: usize, cell: Cell, node: Node) {
        self.steps += 8;
        let arrived = self.scopes[depth].arrived.entry(cell).or_insert(Node::UNIFORM);
        *arrived = self.graph.join(*arrived, node);
    }

    /// Ends what [`open`](Self::open) or [`open_loop`](Self::open_loop) started.
    pub fn close(&mut self) {
        let Some(mut scope) = self.scopes.pop() else { return };
        let always_written = scope.always_written.unwrap_or_default();
        if let Some(heads) = scope.heads {
            let function = self.scopes.iter().rposition(|it| it.exit == Some(Exit::Return));
            for (cell, node) in scope.changes {
                if let Some(&head) = heads.get(&cell) {
                    self.graph.connect(node, head);
                }
                // A jump in the next turn takes this with it.
                if let Some(function) = function.filter(|_| scope.has_returned) {
                    self.deliver(function, cell, node);
                }
                if !always_written.contains(&cell) {
                    let arrived = scope.arrived.entry(cell).or_insert(Node::UNIFORM);
                    *arrived = self.graph.join(*arrived, node);
                }
            }
        }
        for (cell, node) in scope.arrived {
            if always_written.contains(&cell) {
                self.write(cell, node);
            } else {
                self.add(cell, node);
            }
        }
    }
}

impl Scope {
    fn head(&self, cell: Cell) -> Option<&Node> {
        self.heads.as_ref()?.get(&cell)
    }
}
