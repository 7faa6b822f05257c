//! Statements and control flow.

use naga::{Statement, SwitchValue};
use rustc_hash::FxHashMap;

use super::item::Item;
use super::{Expr, Lowerer};
use crate::front::wgsl::Result;
use crate::{Action, Block, Case, Error, Expression, Op, Place, Type, Value, VariableId};

/// The most of naga's expressions that are worth evaluating to save a branch.
const CHEAP: u32 = 16;

/// The values of a loop's body, which naga's `continuing` block sees and the IR's does not, each
/// with the variable that carries it over once it is needed.
pub struct Carried(FxHashMap<Value, Option<VariableId>>);

fn defined_by(action: &Action) -> &[Value] {
    match action {
        Action::Let(value, _) | Action::Atomic { result: value, .. } => std::slice::from_ref(value),
        Action::Call { results, .. } => results,
        _ => &[],
    }
}

/// One side of the `if` that naga makes of `&&` or `||`.
struct Arm<'p> {
    work: &'p [Statement],
    temporary: naga::Handle<naga::LocalVariable>,
    result: Expr,
}

impl<'p> Lowerer<'p> {
    pub fn statements(&mut self, block: &'p naga::Block) -> Result<()> {
        self.nested(|this| {
            block.span_iter().try_for_each(|(statement, &span)| {
                this.locate(span);
                this.statement(statement)
            })
        })
    }

    fn block(&mut self, block: &'p naga::Block) -> Result<Block> {
        self.builder.begin_block();
        self.statements(block)?;
        Ok(self.builder.end_block())
    }

    fn statement(&mut self, statement: &'p Statement) -> Result<()> {
        self.spend(1)?;
        let span = self.span;
        let action = match statement {
            Statement::Emit(range) => {
                return range.clone().try_for_each(|handle| self.emit(handle));
            }
            Statement::Block(block) => return self.statements(block),
            Statement::Store { pointer, value } => return self.store(*pointer, *value),
            Statement::Call { function, arguments, result } => {
                let callee = &self.program.module.functions[*function];
                let arguments = self.items(arguments)?;
                let item = self.call(callee, &arguments)?;
                if let Some((result, item)) = result.zip(item) {
                    self.keep(result, item);
                }
                return Ok(());
            }
            Statement::If { condition, accept, reject } => {
                let condition = self.operand(*condition)?;
                if let Some(arms) = self.cheap_arms(accept, reject, &mut { CHEAP }) {
                    return self.choose_arm(condition, arms);
                }
                Action::If { condition, accept: self.block(accept)?, reject: self.block(reject)? }
            }
            Statement::Switch { selector, cases } => {
                Action::Switch { selector: self.operand(*selector)?, cases: self.cases(cases)? }
            }
            Statement::Loop { body, continuing, break_if } => {
                self.repeat(body, continuing, *break_if)?
            }
            Statement::Break => Action::Break,
            Statement::Continue => Action::Continue,
            Statement::Return { value } => self.leave(*value)?,
            Statement::Kill => Action::Discard,
            Statement::DebugPrintf { .. } => return Ok(()),
            other => return self.effect(other),
        };
        self.locate(span);
        self.builder.push(action);
        Ok(())
    }

    fn store(&mut self, pointer: Expr, value: Expr) -> Result<()> {
        let item = self.item(value)?;
        match self.item(pointer)? {
            Item::Pointer(pointer) => self.write(&pointer, &item),
            _ => Err(Error::new("this cannot be assigned to")),
        }
    }

    fn leave(&mut self, value: Option<Expr>) -> Result<Action> {
        let mut values = Vec::new();
        match (value, self.frame.function.and_then(|function| function.result.as_ref())) {
            (Some(value), _) => {
                let item = self.item(value)?;
                self.flatten(&item, &mut values)?;
            }
            // naga ends every function with a `return`, even where none is reached.
            (None, Some(result)) => {
                let zero = self.zero(self.layout(result.ty)?)?;
                self.flatten(&zero, &mut values)?;
            }
            (None, None) => {}
        }
        Ok(Action::Return(values))
    }

    /// naga has a case for each label, where all but the last of a list are empty.
    fn cases(&mut self, cases: &'p [naga::SwitchCase]) -> Result<Vec<Case>> {
        let lists = cases.split_inclusive(|case| !(case.fall_through && case.body.is_empty()));
        let case = |list: &'p [naga::SwitchCase]| {
            self.spend(list.len() as u32)?;
            let labels = list.iter().filter_map(|case| match case.value {
                SwitchValue::I32(label) => Some(label as u32),
                SwitchValue::U32(label) => Some(label),
                SwitchValue::Default => None,
            });
            let last = &list[list.len() - 1];
            Ok(Case {
                labels: labels.collect(),
                is_default: list.iter().any(|case| case.value == SwitchValue::Default),
                body: self.block(&last.body)?,
                falls_through: last.fall_through,
            })
        };
        lists.map(case).collect()
    }

    fn repeat(
        &mut self,
        body: &'p naga::Block,
        continuing: &'p naga::Block,
        break_if: Option<Expr>,
    ) -> Result<Action> {
        let plain_body = self.block(body)?;

        let values = plain_body.iter().flat_map(|statement| defined_by(&statement.action));
        self.frame.carried.push(Carried(values.map(|&value| (value, None)).collect()));
        self.builder.begin_block();
        self.statements(continuing)?;
        if let Some(condition) = break_if {
            let condition = self.operand(condition)?;
            self.builder.begin_block();
            self.builder.push(Action::Break);
            let accept = self.builder.end_block();
            self.builder.push(Action::If { condition, accept, reject: Vec::new() });
        }
        let continuing = self.builder.end_block();
        let carried = self.frame.carried.pop().map(|carried| carried.0).unwrap_or_default();

        let mut body = Vec::with_capacity(plain_body.len());
        for statement in plain_body {
            let location = statement.location;
            let store = |value: &Value| {
                let place = Place::Variable(carried[value]?, None);
                let components = (0..self.builder.type_of(*value).width).collect();
                Some(crate::Statement {
                    action: Action::Store(place, components, *value),
                    location,
                })
            };
            let stores: Vec<_> = defined_by(&statement.action).iter().filter_map(store).collect();
            body.push(statement);
            body.extend(stores);
        }
        Ok(Action::Loop { body, continuing })
    }

    /// An item as the current statement can see it.
    pub fn carry(&mut self, item: Item<'p>) -> Result<Item<'p>> {
        if self.frame.carried.is_empty() {
            return Ok(item);
        }
        self.map_values(&item, &mut |this, value| {
            let mut loops = this.frame.carried.iter_mut();
            let Some(carrier) = loops.find_map(|carried| carried.0.get_mut(&value)) else {
                return value;
            };
            let ty = this.builder.type_of(value);
            let variable =
                carrier.get_or_insert_with(|| this.builder.add_variable("carried", ty, None));
            this.builder.define(Expression::Variable(*variable, None))
        })
    }

    /// Recognises an `if` that only chooses between two values that are cheap to compute.
    fn cheap_arms(
        &self,
        accept: &'p naga::Block,
        reject: &'p naga::Block,
        budget: &mut u32,
    ) -> Option<[Arm<'p>; 2]> {
        let arms = [self.cheap_arm(accept, budget)?, self.cheap_arm(reject, budget)?];
        (arms[0].temporary == arms[1].temporary).then_some(arms)
    }

    fn cheap_arm(&self, block: &'p naga::Block, budget: &mut u32) -> Option<Arm<'p>> {
        use naga::Expression as E;
        let function = self.frame.function?;
        let (&Statement::Store { pointer, value: result }, work) = block.split_last()? else {
            return None;
        };
        let E::LocalVariable(temporary) = function.expressions[pointer] else { return None };
        let local = &function.local_variables[temporary];
        if local.name.is_some() || !matches!(self.layout(local.ty), Ok(crate::Layout::Vector(_))) {
            return None;
        }
        for statement in work {
            *budget = budget.checked_sub(1)?;
            match statement {
                Statement::Emit(range) => {
                    for handle in range.clone() {
                        *budget = budget.checked_sub(match function.expressions[handle] {
                            E::Load { .. } | E::AccessIndex { .. } | E::Swizzle { .. } => 0,
                            E::Math { fun, .. } if super::math::single_operation(fun).is_none() => {
                                8
                            }
                            E::ImageSample { .. } | E::ImageLoad { .. } => return None,
                            _ => 1,
                        })?;
                    }
                }
                Statement::If { accept, reject, .. } => {
                    _ = self.cheap_arms(accept, reject, budget)?
                }
                _ => return None,
            }
        }
        Some(Arm { work, temporary, result })
    }

    fn choose_arm(&mut self, condition: Value, arms: [Arm<'p>; 2]) -> Result<()> {
        let mut results = Vec::new();
        for arm in &arms {
            arm.work.iter().try_for_each(|statement| self.statement(statement))?;
            results.push(self.item(arm.result)?);
        }
        let accept = self.value(&results[0])?;
        let chosen = match results[1] {
            Item::Literal(Type::BOOL, [0, ..]) => self.builder.apply(Op::And, &[condition, accept]),
            Item::Literal(Type::BOOL, _) => {
                self.builder.formula([condition, accept], |[condition, accept]| {
                    condition.apply(Op::Not) | accept
                })
            }
            _ => {
                let reject = self.value(&results[1])?;
                self.builder.apply(Op::Select, &[condition, accept, reject])
            }
        };
        self.frame.bound.insert(arms[0].temporary, Item::Value(chosen));
        Ok(())
    }
}
