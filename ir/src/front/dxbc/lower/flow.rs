//! Control flow and subroutines. Open blocks are kept on a list, so nesting costs no stack.

use std::collections::BTreeMap;

use super::{Lowering, location};
use crate::front::dxbc::tokens::{File, Instruction, Opcode};
use crate::front::dxbc::{Fault, Result};
use crate::limits::{CALL_DEPTH, INLINED_STATEMENTS, NESTING};
use crate::*;

/// A subroutine, which becomes a function when it is first called.
#[derive(Clone, Copy)]
pub enum Routine<'a> {
    Waiting(&'a [Instruction]),
    Open,
    Lowered(FunctionId),
}

/// A construct whose end has not come yet. The builder has a block open for it.
enum Open {
    If {
        condition: Value,
    },
    Else {
        condition: Value,
        accept: Block,
    },
    Loop,
    /// The open block is the body of the last case.
    Switch {
        selector: Value,
        cases: Vec<Case>,
    },
}

/// Splits a program at its labels, into the main routine and the others.
pub fn split(code: &[Instruction]) -> Result<(&[Instruction], BTreeMap<u32, Routine<'_>>)> {
    let (mut main, mut routines) = (&code[..0], BTreeMap::new());
    for part in code.chunk_by(|_, next| next.opcode != Opcode::Label) {
        match part {
            [Instruction { opcode: Opcode::Label, operands, .. }, body @ ..] => {
                let label = operands[0].number(File::Label)?;
                if routines.insert(label, Routine::Waiting(body)).is_some() {
                    return Err(operands[0].fault("is defined twice"));
                }
            }
            _ => main = part,
        }
    }
    Ok((main, routines))
}

impl Lowering<'_> {
    pub(super) fn routine(&mut self, mut code: &[Instruction]) -> Result<()> {
        if let [body @ .., Instruction { opcode: Opcode::Ret, .. }] = code {
            code = body;
        }
        let mut open: Vec<(&Instruction, Open)> = Vec::new();
        for instruction in code {
            self.builder.locate(location(instruction.offset));
            if self.builder.statement_count() > INLINED_STATEMENTS {
                return Err(Fault::new(instruction.offset, "the program is too long"));
            }
            match instruction.opcode {
                Opcode::If | Opcode::Loop | Opcode::Switch => {
                    if open.len() == NESTING as usize {
                        let message = format!("blocks nest more than {NESTING} deep");
                        return Err(Fault::new(instruction.offset, message));
                    }
                    open.push((instruction, self.begin(instruction)?));
                }
                Opcode::Else | Opcode::Case | Opcode::Default => {
                    let (start, construct) = open.pop().ok_or_else(|| instruction.misplaced())?;
                    open.push((start, self.divide(construct, instruction)?));
                }
                Opcode::Endif | Opcode::Endloop | Opcode::Endswitch => {
                    let (start, construct) = open.pop().ok_or_else(|| instruction.misplaced())?;
                    let action = self.end(construct, instruction)?;
                    self.builder.locate(location(start.offset));
                    self.builder.push(action);
                }
                _ => self.instruction(instruction)?,
            }
        }
        open.pop().map_or(Ok(()), |(start, _)| {
            Err(Fault::new(start.offset, format!("`{}` never ends", start.opcode.name())))
        })
    }

    fn begin(&mut self, instruction: &Instruction) -> Result<Open> {
        let construct = match instruction.opcode {
            Opcode::If => Open::If { condition: self.condition(instruction)? },
            Opcode::Switch => {
                let selector = self.first(&instruction.operands[0], Scalar::U32, 1)?;
                Open::Switch { selector, cases: Vec::new() }
            }
            _ => Open::Loop,
        };
        self.builder.begin_block();
        Ok(construct)
    }

    /// Ends one block of a construct and begins the next.
    fn divide(&mut self, construct: Open, instruction: &Instruction) -> Result<Open> {
        let block = self.builder.end_block();
        self.builder.begin_block();
        match (construct, instruction.opcode) {
            (Open::If { condition }, Opcode::Else) => Ok(Open::Else { condition, accept: block }),
            (Open::Switch { selector, mut cases }, Opcode::Case | Opcode::Default) => {
                // Labels with nothing between them share a case.
                let shared = if block.is_empty() { cases.pop() } else { None };
                end_case(&mut cases, block, true);
                let (labels, is_default) =
                    shared.map(|case| (case.labels, case.is_default)).unwrap_or_default();
                let mut case = Case { labels, is_default, body: Vec::new(), falls_through: false };
                match instruction.operands.first() {
                    Some(label) if label.file == File::Immediate => {
                        case.labels.push(label.values[0])
                    }
                    Some(label) => return Err(label.fault("is not a constant")),
                    None => case.is_default = true,
                }
                cases.push(case);
                Ok(Open::Switch { selector, cases })
            }
            _ => Err(instruction.misplaced()),
        }
    }

    fn end(&mut self, construct: Open, instruction: &Instruction) -> Result<Action> {
        let block = self.builder.end_block();
        Ok(match (construct, instruction.opcode) {
            (Open::If { condition }, Opcode::Endif) => {
                Action::If { condition, accept: block, reject: Vec::new() }
            }
            (Open::Else { condition, accept }, Opcode::Endif) => {
                Action::If { condition, accept, reject: block }
            }
            (Open::Loop, Opcode::Endloop) => Action::Loop { body: block, continuing: Vec::new() },
            (Open::Switch { selector, mut cases }, Opcode::Endswitch) => {
                end_case(&mut cases, block, false);
                Action::Switch { selector, cases }
            }
            _ => return Err(instruction.misplaced()),
        })
    }

    /// The `_z` or `_nz` test of the first operand's bits.
    fn condition(&mut self, instruction: &Instruction) -> Result<Value> {
        let bits = self.first(&instruction.operands[0], Scalar::U32, 1)?;
        Ok(self.with_constant(if instruction.tests_nonzero() { Op::Ne } else { Op::Eq }, bits, 0))
    }

    /// Puts what `build` adds under a condition.
    pub(super) fn guarded(&mut self, condition: Value, build: impl FnOnce(&mut Self)) {
        self.builder.begin_block();
        build(self);
        let accept = self.builder.end_block();
        self.builder.push(Action::If { condition, accept, reject: Vec::new() });
    }

    /// Adds an action, under the instruction's test if it has one.
    pub(super) fn act(&mut self, instruction: &Instruction, action: Action) -> Result<()> {
        use Opcode::{Breakc, Callc, Continuec, Discard, Retc};
        if matches!(instruction.opcode, Breakc | Callc | Continuec | Discard | Retc) {
            let condition = self.condition(instruction)?;
            self.guarded(condition, |this| this.builder.push(action));
        } else {
            self.builder.push(action);
        }
        Ok(())
    }

    pub(super) fn call(&mut self, instruction: &Instruction) -> Result<()> {
        let operand = &instruction.operands[instruction.operands.len() - 1];
        let label = operand.number(File::Label)?;
        let function = match self.routines.insert(label, Routine::Open) {
            None => return Err(operand.fault("is not defined")),
            Some(Routine::Open) => return Err(operand.fault("calls itself")),
            Some(Routine::Lowered(function)) => function,
            Some(Routine::Waiting(_)) if self.call_depth == CALL_DEPTH => {
                return Err(operand.fault(&format!("is more than {CALL_DEPTH} calls deep")));
            }
            Some(Routine::Waiting(code)) => {
                self.call_depth += 1;
                self.builder.begin_function(&format!("l{label}"), &[], &[]);
                self.routine(code)?;
                self.call_depth -= 1;
                self.builder.locate(location(instruction.offset));
                self.builder.end_function()
            }
        };
        self.routines.insert(label, Routine::Lowered(function));
        self.act(instruction, Action::Call { function, arguments: Vec::new(), results: Vec::new() })
    }
}

/// Gives the last case its body, unless that is empty. Code before the first case cannot run.
fn end_case(cases: &mut [Case], mut body: Block, has_next: bool) {
    if let Some(case) = cases.last_mut()
        && !body.is_empty()
    {
        let breaks = body.pop_if(|last| last.action == Action::Break).is_some();
        case.falls_through = has_next && !breaks;
        case.body = body;
    }
}
