//! A function as blocks, and the branches between them.

use rustc_hash::FxHashMap;
use spirv::Op;

use super::binary::{Id, Instruction};
use super::fault::{Fault, Result};

/// A block's position in its function.
pub type Label = usize;

pub struct Graph<'a> {
    /// The `OpFunction`.
    pub header: Instruction<'a>,
    pub parameters: &'a [Instruction<'a>],
    /// There is at least one, and the first is the entry.
    pub blocks: Vec<Node<'a>>,
}

/// A block of SPIR-V.
pub struct Node<'a> {
    pub id: Id,
    /// What lies between the label and the merge instruction or the terminator.
    pub code: &'a [Instruction<'a>],
    pub merge: Option<Label>,
    /// The continue target, if it is the header of a loop.
    pub continuing: Option<Label>,
    pub terminator: Instruction<'a>,
    /// Where it branches to, in the order of the terminator's operands.
    pub targets: Vec<Label>,
    /// Each `OpPhi` that takes a value from this block, and that value.
    pub moves: Vec<(&'a Instruction<'a>, Id)>,
    /// The reachable blocks that branch here, other than by a loop's back edge.
    pub predecessors: u32,
}

impl Node<'_> {
    /// Compilers leave merge blocks and continue targets that nothing reaches, and fill them with
    /// anything.
    pub fn is_branched_to(&self) -> bool {
        self.predecessors > 0
    }
}

impl<'a> Graph<'a> {
    /// `code` starts with the `OpFunction`.
    pub fn new(code: &'a [Instruction<'a>]) -> Result<Self> {
        let header = code[0];
        let count = code[1..].iter().take_while(|it| it.op == Op::FunctionParameter).count();
        let (parameters, body) = code[1..].split_at(count);
        if body.first().is_none_or(|first| first.op != Op::Label) {
            return Err(header.place(Fault::new("the function has no body")));
        }
        let runs: Vec<_> = body.chunk_by(|_, next| next.op != Op::Label).collect();
        let mut labels = Labels(FxHashMap::default());
        for (label, run) in runs.iter().enumerate() {
            let ([id], _) = run[0].split()?;
            if labels.0.insert(id, label).is_some() {
                return Err(run[0].place(Fault::new(format!("%{id} is defined twice"))));
            }
        }
        let blocks = runs.iter().map(|run| labels.node(run)).collect::<Result<_>>()?;
        let mut graph = Self { header, parameters, blocks };
        for phi in body.iter().filter(|instruction| instruction.op == Op::Phi) {
            for &[value, parent] in phi.split::<2>()?.1.as_chunks().0 {
                graph.blocks[labels.find(parent, phi)?].moves.push((phi, value));
            }
        }
        graph.count_predecessors();
        Ok(graph)
    }

    /// A depth-first search, in which a back edge is one to a block that is still open.
    fn count_predecessors(&mut self) {
        let mut is_open = vec![false; self.blocks.len()];
        let distinct_targets = |node: &Node| {
            let mut targets = node.targets.clone();
            targets.sort_unstable();
            targets.dedup();
            targets
        };
        let mut path = vec![(0, distinct_targets(&self.blocks[0]))];
        is_open[0] = true;
        while let Some((label, targets)) = path.last_mut() {
            match targets.pop() {
                None => {
                    is_open[*label] = false;
                    path.pop();
                }
                Some(target) if is_open[target] => {}
                Some(target) => {
                    let node = &mut self.blocks[target];
                    node.predecessors += 1;
                    if node.predecessors == 1 {
                        is_open[target] = true;
                        path.push((target, distinct_targets(node)));
                    }
                }
            }
        }
    }
}

struct Labels(FxHashMap<Id, Label>);

impl Labels {
    fn find(&self, id: Id, user: &Instruction) -> Result<Label> {
        let missing = || user.place(Fault::new(format!("%{id} is not a block of this function")));
        self.0.get(&id).copied().ok_or_else(missing)
    }

    /// `run` starts with the `OpLabel`.
    fn node<'a>(&self, run: &'a [Instruction<'a>]) -> Result<Node<'a>> {
        let ([id], _) = run[0].split()?;
        let Some((&terminator, mut code)) = run[1..].split_last() else {
            return Err(run[0].place(Fault::new("the block is empty")));
        };
        let mut merge = None;
        let mut continuing = None;
        if let Some((last, before)) = code.split_last()
            && matches!(last.op, Op::SelectionMerge | Op::LoopMerge)
        {
            let ([first, second], _) = last.split()?;
            merge = Some(self.find(first, last)?);
            if last.op == Op::LoopMerge {
                continuing = Some(self.find(second, last)?);
            }
            code = before;
        }
        let targets = targets(&terminator)?.into_iter().map(|id| self.find(id, &terminator));
        let targets = targets.collect::<Result<_>>()?;
        Ok(Node {
            id,
            code,
            merge,
            continuing,
            terminator,
            targets,
            moves: Vec::new(),
            predecessors: 0,
        })
    }
}

fn targets(terminator: &Instruction) -> Result<Vec<Id>> {
    Ok(match terminator.op {
        Op::Branch => terminator.split::<1>()?.0.to_vec(),
        Op::BranchConditional => terminator.split::<3>()?.0[1..].to_vec(),
        Op::Switch => {
            let ([_, default], cases) = terminator.split()?;
            [default].into_iter().chain(cases.as_chunks().0.iter().map(|&[_, id]| id)).collect()
        }
        _ => Vec::new(),
    })
}
