//! Prints an optimised graph, for `quadrille dump`.

use std::fmt;

use super::{Exit, Node, Op, Schedule};

impl Schedule {
    fn operand(&self, node: Node) -> String {
        match (self.graph.op(node), self.graph.splat_bits(node)) {
            (_, Some(bits)) if f32::from_bits(bits).is_normal() => {
                format!("{:?}", f32::from_bits(bits))
            }
            (_, Some(bits)) => format!("{bits:#x}"),
            (Op::Integer(value), _) => value.to_string(),
            (op, _) if op.is_free() => format!("{op:x?}"),
            _ if self.per_quad[node.index()] => format!("q{}", node.0),
            _ => format!("u{}", node.0),
        }
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "; batches of {}: each quad has its own q values, and all share the u values",
            self.batching.quads
        )?;
        for (number, (block, nodes)) in self.graph.blocks.iter().zip(&self.order).enumerate() {
            writeln!(f, "block{number}:")?;
            for &node in nodes {
                let operands =
                    self.graph.operands(node).iter().map(|&operand| self.operand(operand));
                let operands = operands.collect::<Vec<_>>().join(", ");
                match self.graph.op(node) {
                    Op::Move(phi) => writeln!(f, "    {} = {operands}", self.operand(phi))?,
                    op @ (Op::Store(..) | Op::Fence) => writeln!(f, "    {op:?} {operands}")?,
                    op => writeln!(f, "    {} = {op:?} {operands}", self.operand(node))?,
                }
            }
            match block.exit {
                Exit::Return(status) => writeln!(f, "    return {status}")?,
                Exit::Jump(target) => writeln!(f, "    jump block{}", target.0)?,
                Exit::Wait(target) => writeln!(f, "    wait, then block{}", target.0)?,
                Exit::Branch { condition, taken, otherwise } => {
                    let condition = self.operand(condition);
                    writeln!(f, "    if {condition} block{} else block{}", taken.0, otherwise.0)?;
                }
            }
        }
        Ok(())
    }
}
