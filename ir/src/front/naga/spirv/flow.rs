//! Control flow: checks what naga takes on trust, and reorders what it would misread.

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::Op;

use super::Rewriter;
use super::declarations::Declarations;
use super::words::Instruction;
use crate::front::naga::intrinsic::{Function, Intrinsic};
use crate::front::naga::{Result, unsupported};
use crate::{Error, Scalar};

/// naga may nest a function's blocks once for each branch, and recurses through them.
const MOST_BRANCHES: u32 = 16384;

/// The specification's limit on the cases of a switch.
const MOST_CASES: usize = 16383;

type Blocks = naga::FastIndexSet<u32>;

/// What is known of the function being rewritten.
#[derive(Default)]
pub struct Flow {
    /// Where each block can go next.
    successors: FxHashMap<u32, Vec<u32>>,
    /// The results of its instructions.
    results: FxHashSet<u32>,
    block: u32,
    branches: u32,
    /// The merge block of the selection that the next instruction starts.
    merge: u32,
    /// The merge blocks of the loops and switches around the current block, innermost last.
    exits: Vec<u32>,
}

impl Flow {
    /// For the function whose instructions start `later`.
    pub fn new(later: &[Instruction], declarations: &Declarations) -> Self {
        let (mut flow, mut block) = (Self::default(), 0);
        for instruction in
            later.iter().take_while(|next| !matches!(next.op, Op::FunctionEnd | Op::Function))
        {
            let targets = match (instruction.op, instruction.operands) {
                (Op::Label, &[label]) => {
                    block = label;
                    Vec::new()
                }
                (Op::Branch, &[target]) => vec![target],
                (Op::BranchConditional, &[_, accept, reject, ..]) => vec![accept, reject],
                (Op::Switch, [_, rest @ ..]) => rest.iter().copied().step_by(2).collect(),
                (_, &[ty, result, ..]) if declarations.breadth(ty).is_ok() => {
                    flow.results.insert(result);
                    continue;
                }
                _ => continue,
            };
            flow.successors.insert(block, targets);
        }
        flow
    }
}

impl Rewriter<'_> {
    /// Emits any instruction that naga is to see for itself.
    pub fn flow(&mut self, instruction: &Instruction) -> Result<()> {
        match instruction.op {
            Op::SelectionMerge => return instruction.word(0).map(|merge| self.flow.merge = merge),
            Op::Switch => return self.switch(instruction),
            Op::Phi => {
                for &[value, block] in instruction.split::<2>()?.1.as_chunks().0 {
                    let is_known =
                        self.flow.results.contains(&value) || self.constants.contains(value);
                    if !is_known || !self.flow.successors.contains_key(&block) {
                        return Err(Error::new(format!(
                            "%{value} from %{block} is not a value from a block"
                        )));
                    }
                }
            }
            _ => self.follow(instruction)?,
        }
        self.output.copy(instruction);
        Ok(())
    }

    /// Keeps track of the constructs around the current block.
    fn follow(&mut self, instruction: &Instruction) -> Result<()> {
        let targets = match instruction.op {
            Op::Label => {
                let label = instruction.word(0)?;
                self.flow.block = label;
                let ended = self.flow.exits.iter().position(|&exit| exit == label);
                self.flow.exits.truncate(ended.unwrap_or(usize::MAX));
                return Ok(());
            }
            Op::LoopMerge => return self.enter(instruction.word(0)?),
            Op::Branch => &[instruction.word(0)?][..],
            Op::BranchConditional => {
                self.branch()?;
                &instruction.split::<3>()?.0[1..]
            }
            _ => return Ok(()),
        };
        // naga would leave only the innermost construct.
        let outer = self.flow.exits.split_last().map_or(&[][..], |(_, outer)| outer);
        if targets.iter().any(|target| outer.contains(target)) {
            return Err(unsupported("branches from a switch straight out of the loop around it"));
        }
        Ok(())
    }

    fn enter(&mut self, exit: u32) -> Result<()> {
        self.flow.exits.push(exit);
        let limit = crate::limits::NESTING;
        if self.flow.exits.len() > limit as usize {
            return Err(Error::new(format!(
                "loops and switches nest deeper than the limit of {limit}"
            )));
        }
        Ok(())
    }

    /// Counts a branch, and emits the merge instruction that was held back for it.
    fn branch(&mut self) -> Result<()> {
        self.flow.branches += 1;
        if self.flow.branches > MOST_BRANCHES {
            return Err(Error::new(format!(
                "the function passes the limit of {MOST_BRANCHES} branches"
            )));
        }
        match std::mem::take(&mut self.flow.merge) {
            0 => {}
            merge => self.output.push(Op::SelectionMerge, &[merge, 0]),
        }
        Ok(())
    }

    /// naga lets each case fall through to the next in the list, and puts the default last. So the
    /// cases are sorted to suit, and a default that cannot be last becomes a case like the others.
    fn switch(&mut self, instruction: &Instruction) -> Result<()> {
        let ([mut selector, mut default], rest) = instruction.split()?;
        let mut cases: Vec<[u32; 2]> = rest.as_chunks().0.to_vec();
        if cases.len() > MOST_CASES {
            return Err(Error::new(format!("the switch passes the limit of {MOST_CASES} cases")));
        }
        let merge = self.flow.merge;
        let order =
            self.case_order(cases.iter().map(|&[_, block]| block).chain([default]).collect())?;
        let position = |block: u32| order.get_index_of(&block);
        if default != merge && cases.iter().any(|&[_, block]| position(block) >= position(default))
        {
            let labels: Vec<u32> = cases.iter().map(|&[label, _]| label).collect();
            let taken: FxHashSet<_> = labels.iter().collect();
            let other = (0..).find(|label| !taken.contains(label)).unwrap_or_default();
            let result = [self.new_id(), self.new_id()];
            self.output.declare(Op::TypeInt, &[result[0], 32, 0]);
            let function = Function::Selector { labels, other };
            self.call(Intrinsic { function, integers: Some(Scalar::U32) }, result, &[selector]);
            cases.push([other, default]);
            (selector, default) = (result[1], merge);
        }
        cases.sort_by_key(|&[_, block]| position(block));
        self.branch()?;
        self.output.push(Op::Switch, &[&[selector, default], cases.as_flattened()].concat());
        self.enter(merge)
    }

    /// The first blocks of a switch's cases, each before the one that it falls through to.
    fn case_order(&mut self, cases: Blocks) -> Result<Blocks> {
        let mut seen: FxHashSet<u32> = self.flow.exits.iter().copied().collect();
        seen.extend([self.flow.block, self.flow.merge]);
        let mut falls_to = FxHashMap::default();
        for &case in cases.iter().filter(|&&case| case != self.flow.merge) {
            let mut pending = vec![case];
            while let Some(block) = pending.pop() {
                for &next in self.flow.successors.get(&block).into_iter().flatten() {
                    if cases.contains(&next) && next != case && next != self.flow.merge {
                        falls_to.insert(case, next);
                    } else if next != case && seen.insert(next) {
                        pending.push(next);
                    }
                }
            }
        }
        self.spend(seen.len() as u64)?;
        let fallen_into: FxHashSet<_> = falls_to.values().collect();
        let mut order = Blocks::default();
        for &first in cases.iter().filter(|case| !fallen_into.contains(case)) {
            let mut chain = std::iter::successors(Some(first), |case| falls_to.get(case).copied());
            while chain.next().is_some_and(|case| order.insert(case)) {}
        }
        Ok(order)
    }
}
