//! Switches. A case's code shows which case it falls through to, so they are put in order last.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::constructs::{Construct, Flow, OpenSwitch, Way, unstructured};
use crate::front::spirv::fault::Result;
use crate::front::spirv::graph::{Label, Node};
use crate::{Action, Case, Value};

/// A case of a switch, on its way to the IR.
struct Arm {
    target: Label,
    case: Case,
    falls_to: Option<Label>,
}

/// A case for each distinct target of an `OpSwitch`, with its labels but no code.
#[inline(never)]
fn arms(node: &Node) -> Vec<Arm> {
    let literals = node.terminator.operands[2..].iter().step_by(2).copied().map(Some);
    let listed = literals.zip(&node.targets[1..]).chain([(None, &node.targets[0])]);
    let mut arms: Vec<Arm> = Vec::new();
    let mut positions = FxHashMap::default();
    for (literal, &target) in listed {
        let position = *positions.entry(target).or_insert(arms.len());
        if position == arms.len() {
            let case = Case {
                labels: Vec::new(),
                is_default: false,
                body: Vec::new(),
                falls_through: false,
            };
            arms.push(Arm { target, case, falls_to: None });
        }
        match literal {
            Some(literal) => arms[position].case.labels.push(literal),
            None => arms[position].case.is_default = true,
        }
    }
    arms
}

impl<'a> Lowerer<'a> {
    pub fn switch(&mut self, flow: &mut Flow<'_, 'a>, node: &Node, merge: Label) -> Result<()> {
        self.spend(node.targets.len() as u32)?;
        let selector = self.operand(node.terminator.operands[0])?;
        let mut arms = arms(node);
        let targets =
            arms.iter().map(|arm| arm.target).filter(|&it| flow.way_out(it).is_none()).collect();
        let mut construct = Construct::Case(Box::new(OpenSwitch {
            id: node.id,
            merge,
            targets,
            falls_to: None,
            loop_exit: None,
        }));
        let mut loop_exit = None;
        for arm in &mut arms {
            self.builder.begin_block();
            construct = self.within(flow, construct, |this, flow| {
                let way = flow.way_out(arm.target).filter(|&way| way != Way::FallThrough);
                let next = this.take(flow, way.unwrap_or(Way::Onward), arm.target)?;
                this.deeper(|this| this.sequence(flow, next))
            })?;
            arm.case.body = self.builder.end_block();
            if let Construct::Case(switch) = &mut construct {
                arm.falls_to = switch.falls_to.take();
                loop_exit = switch.loop_exit;
            }
        }
        self.push_switch(node, selector, arms)?;
        let Some(exit) = loop_exit else { return Ok(()) };
        let way = flow.way_out(exit).ok_or_else(|| unstructured(flow.node(exit)))?;
        self.if_flagged(node.id, |this| this.take(flow, way, exit).map(drop))
    }

    /// Puts each case before the one that it falls through to.
    #[inline(never)]
    fn push_switch(&mut self, node: &Node, selector: Value, arms: Vec<Arm>) -> Result<()> {
        let fallen_to: FxHashSet<Label> = arms.iter().filter_map(|arm| arm.falls_to).collect();
        let firsts: Vec<Label> =
            arms.iter().map(|arm| arm.target).filter(|it| !fallen_to.contains(it)).collect();
        let mut remaining: FxHashMap<Label, Arm> =
            arms.into_iter().map(|arm| (arm.target, arm)).collect();
        let mut cases = Vec::new();
        for first in firsts {
            let mut next = Some(first);
            while let Some(target) = next {
                let Some(Arm { mut case, falls_to, .. }) = remaining.remove(&target) else {
                    fail!("two cases fall through to the same one")
                };
                case.falls_through = falls_to.is_some();
                case.body.pop_if(|last| falls_to.is_none() && last.action == Action::Break);
                cases.push(case);
                next = falls_to;
            }
        }
        if !remaining.is_empty() {
            fail!("cases fall through in a circle");
        }
        self.locate(&node.terminator);
        self.builder.push(Action::Switch { selector, cases });
        Ok(())
    }
}
