//! What depends on what, and which of those things differ between invocations.

/// Something that is either the same for the whole workgroup, or may not be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Node(u32);

impl Node {
    /// Depends on nothing.
    pub const UNIFORM: Self = Self(0);
}

#[derive(Default)]
pub struct Graph {
    /// The number of the newest node.
    newest: u32,
    /// The second node of each depends on the first.
    edges: Vec<(Node, Node)>,
    /// The nodes that differ of themselves, each with what to call it.
    sources: Vec<(Node, String)>,
}

/// For each node that is not uniform, one of the sources that make it so.
pub struct Causes<'g>(Vec<Option<&'g str>>);

impl Causes<'_> {
    pub fn of(&self, node: Node) -> Option<&str> {
        self.0[node.0 as usize]
    }
}

impl Graph {
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// A node that depends on `first`, and on whatever is connected to it later.
    pub fn open(&mut self, first: Node) -> Node {
        self.newest += 1;
        let node = Node(self.newest);
        self.connect(first, node);
        node
    }

    pub fn source(&mut self, name: String) -> Node {
        let node = self.open(Node::UNIFORM);
        self.sources.push((node, name));
        node
    }

    /// Makes `to`, which [`open`](Self::open) gave, depend on `from`.
    pub fn connect(&mut self, from: Node, to: Node) {
        if from != Node::UNIFORM {
            self.edges.push((from, to));
        }
    }

    /// A node that depends on both.
    pub fn join(&mut self, first: Node, second: Node) -> Node {
        if first == second || second == Node::UNIFORM {
            return first;
        }
        if first == Node::UNIFORM {
            return second;
        }
        let both = self.open(first);
        self.connect(second, both);
        both
    }

    pub fn causes(&self) -> Causes<'_> {
        // The edges from each node, as a linked list: the first, and for each edge the next.
        let mut firsts = vec![None; self.newest as usize + 1];
        let mut nexts = Vec::with_capacity(self.edges.len());
        for (edge, (from, _)) in self.edges.iter().enumerate() {
            nexts.push(firsts[from.0 as usize].replace(edge as u32));
        }
        let mut causes = vec![None; firsts.len()];
        for (source, name) in &self.sources {
            let mut reached = vec![*source];
            while let Some(Node(node)) = reached.pop() {
                if causes[node as usize].is_none() {
                    causes[node as usize] = Some(name.as_str());
                    let first = firsts[node as usize];
                    let edges = std::iter::successors(first, |&edge| nexts[edge as usize]);
                    reached.extend(edges.map(|edge| self.edges[edge as usize].1));
                }
            }
        }
        Causes(causes)
    }
}
