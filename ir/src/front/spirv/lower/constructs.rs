//! The constructs that are open at a block, and what a branch from there amounts to.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::front::spirv::binary::Id;
use crate::front::spirv::fault::Fault;
use crate::front::spirv::graph::{Graph, Label, Node};
use crate::front::spirv::shape::Shape;

/// How far the lowering of one function has come.
pub struct Flow<'g, 'a> {
    graph: &'g Graph<'a>,
    pub result: Rc<Shape>,
    pub is_lowered: Vec<bool>,
    /// The constructs around the current block, innermost last.
    pub open: Vec<Open>,
    pub may_terminate: bool,
}

pub struct Open {
    pub construct: Construct,
    /// Paths may meet at a block that is no construct's merge. These are the blocks at which some
    /// have, with the number of paths that are still to come.
    pub awaited: FxHashMap<Label, u32>,
    /// Those that all their paths have reached.
    pub ready: Vec<Label>,
}

pub enum Construct {
    Function,
    Selection {
        merge: Label,
    },
    /// `next` is the continue target in the body, and the header in the continue construct.
    Loop {
        merge: Label,
        next: Label,
        is_body: bool,
    },
    Case(Box<OpenSwitch>),
}

pub struct OpenSwitch {
    /// Its header's identifier.
    pub id: Id,
    pub merge: Label,
    pub targets: FxHashSet<Label>,
    /// The case that the current one falls through to.
    pub falls_to: Option<Label>,
    /// The merge block of the loop around it, if a case branches straight there.
    pub loop_exit: Option<Label>,
}

/// What a branch amounts to.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    /// Its target comes next.
    Onward,
    /// The innermost construct's code is over.
    End,
    FallThrough,
    /// It waits for the other paths to its target.
    Join,
    Continue,
    Break,
    /// It leaves a loop from within a switch, where `Break` would leave only that.
    BreakTwice,
}

impl Way {
    /// Whether the statements after it are skipped.
    pub fn is_jump(self) -> bool {
        matches!(self, Self::Continue | Self::Break | Self::BreakTwice)
    }
}

pub fn unstructured(node: &Node) -> Fault {
    Fault::new(format!("the control flow that leads to %{} is not structured", node.id))
}

impl<'g, 'a> Flow<'g, 'a> {
    pub fn new(graph: &'g Graph<'a>, result: Rc<Shape>) -> Self {
        let is_lowered = vec![false; graph.blocks.len()];
        Self { graph, result, is_lowered, open: Vec::new(), may_terminate: false }
    }

    pub fn node(&self, label: Label) -> &'g Node<'a> {
        &self.graph.blocks[label]
    }

    pub fn is_in_loop(&self) -> bool {
        self.open.iter().any(|open| matches!(open.construct, Construct::Loop { .. }))
    }

    pub fn innermost_switch(&mut self) -> Option<&mut OpenSwitch> {
        self.open.iter_mut().rev().find_map(|open| match &mut open.construct {
            Construct::Case(switch) => Some(&mut **switch),
            _ => None,
        })
    }

    /// How to get to a block that bounds an open construct.
    pub fn way_out(&self, target: Label) -> Option<Way> {
        let mut is_in_switch = false;
        for (level, open) in self.open.iter().rev().enumerate() {
            match open.construct {
                Construct::Selection { merge } if level == 0 && merge == target => {
                    return Some(Way::End);
                }
                Construct::Function | Construct::Selection { .. } => {}
                Construct::Loop { next, is_body: true, .. } if next == target => {
                    return Some(Way::Continue);
                }
                Construct::Loop { next, .. } if level == 0 && next == target => {
                    return Some(Way::End);
                }
                Construct::Loop { merge, .. } => {
                    return (merge == target).then_some(if is_in_switch {
                        Way::BreakTwice
                    } else {
                        Way::Break
                    });
                }
                Construct::Case(ref switch) => {
                    if !is_in_switch && switch.merge == target {
                        return Some(Way::Break);
                    }
                    if level == 0 && switch.targets.contains(&target) {
                        return Some(Way::FallThrough);
                    }
                    is_in_switch = true;
                }
            }
        }
        None
    }

    pub fn way(&self, target: Label) -> Way {
        let inside = if self.node(target).predecessors > 1 { Way::Join } else { Way::Onward };
        self.way_out(target).unwrap_or(inside)
    }
}
