//! Statements and declarations.

use super::Lowerer;
use super::address::Address;
use super::place::{Place, Root};
use crate::front::glsl::fault::Result;
use crate::front::glsl::fold::Folding;
use crate::front::glsl::program::{
    Case, Kind, NodeId, Statement, StatementKind, Storage, VariableId,
};
use crate::front::glsl::types::Type;
use crate::{Action, Op, Value};

/// How many arms of one chain nest in each other. The IR's blocks nest only so deep.
const NESTED_ARMS: usize = 12;

impl Lowerer<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) -> Result<()> {
        self.nested(|this| statements.iter().try_for_each(|statement| this.statement(statement)))
    }

    fn block(&mut self, statements: &[Statement]) -> Result<crate::Block> {
        self.builder.begin_block();
        self.statements(statements)?;
        Ok(self.builder.end_block())
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        self.locate(statement.location);
        self.spend(1)?;
        let action = match &statement.kind {
            StatementKind::Evaluate(expression) => return self.evaluate(*expression).map(drop),
            StatementKind::Declare(variable, value) => return self.declare(*variable, *value),
            StatementKind::If { conditions, blocks } => {
                return self
                    .branches(conditions, |this, position| this.statements(&blocks[position]));
            }
            StatementKind::Loop { body, continuing } => self.repeat(body, continuing)?,
            StatementKind::BreakUnless(condition) => self.loop_test(*condition)?,
            StatementKind::Switch { selector, cases } => self.switch(*selector, cases)?,
            StatementKind::Break => Action::Break,
            StatementKind::Continue => Action::Continue,
            StatementKind::Return(value) => self.leave(*value)?,
            // A discarded pixel runs on as a helper, and the loop may count on its being gone.
            StatementKind::Discard if self.frame.loops > 0 => {
                self.builder.push(Action::Discard);
                self.leave(None)?
            }
            StatementKind::Discard | StatementKind::Demote => Action::Discard,
        };
        self.locate(statement.location);
        self.builder.push(action);
        Ok(())
    }

    fn repeat(&mut self, body: &[Statement], continuing: &[Statement]) -> Result<Action> {
        self.frame.loops += 1;
        let action = Action::Loop { body: self.block(body)?, continuing: self.block(continuing)? };
        self.frame.loops -= 1;
        Ok(action)
    }

    fn loop_test(&mut self, condition: NodeId) -> Result<Action> {
        let goes_on = self.value(condition)?;
        let condition = self.builder.apply(Op::Not, &[goes_on]);
        self.builder.begin_block();
        self.builder.push(Action::Break);
        Ok(Action::If { condition, accept: self.builder.end_block(), reject: Vec::new() })
    }

    fn switch(&mut self, selector: NodeId, source: &[Case]) -> Result<Action> {
        let selector = self.value(selector)?;
        let mut cases = Vec::new();
        for (position, case) in source.iter().enumerate() {
            self.spend(case.labels.len() as u32)?;
            let mut body = self.block(&case.body)?;
            let ends = matches!(
                body.last().map(|it| &it.action),
                Some(Action::Break | Action::Continue | Action::Return(_))
            );
            body.pop_if(|last| last.action == Action::Break);
            let falls_through = !ends && position + 1 < source.len();
            cases.push(crate::Case {
                labels: case.labels.clone(),
                is_default: case.is_default,
                body,
                falls_through,
            });
        }
        Ok(Action::Switch { selector, cases })
    }

    /// Runs the arm of the first true condition, or the one after them all.
    ///
    /// A long chain is cut into runs that follow each other. The last `else` of each sets a flag,
    /// which is the condition for entering the next.
    pub(super) fn branches(
        &mut self,
        conditions: &[NodeId],
        mut arm: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        let mut entered = None;
        for (number, run) in conditions.chunks(NESTED_ARMS).enumerate() {
            let start = number * NESTED_ARMS;
            let mut open = Vec::new();
            if let Some(flag) = entered.take() {
                let is_reached = self.read(&flag, &Type::BOOL)?[0];
                open.push((self.builder.apply(Op::Not, &[is_reached]), Vec::new(), self.location));
            }
            if start + run.len() < conditions.len() {
                let first = self.allocate("temporary", &Type::BOOL)?;
                self.builder.push(Action::Reset(crate::VariableId(first)));
                entered = Some(Address::Private { first, element: None });
            }
            if !open.is_empty() {
                self.builder.begin_block();
            }
            for (position, &condition) in (start..).zip(run) {
                let value = self.value(condition)?;
                self.builder.begin_block();
                arm(self, position)?;
                open.push((value, self.builder.end_block(), self.program[condition].location));
                self.builder.begin_block();
            }
            match &entered {
                Some(flag) => {
                    let yes = self.builder.bool(true);
                    self.write(flag, &Type::BOOL, &[yes])?;
                }
                None => arm(self, conditions.len())?,
            }
            self.close_branches(open);
        }
        Ok(())
    }

    /// Ends the `else` block of each condition, from the innermost.
    fn close_branches(&mut self, open: Vec<(Value, crate::Block, crate::Location)>) {
        for (condition, accept, location) in open.into_iter().rev() {
            let reject = self.builder.end_block();
            self.locate(location);
            self.builder.push(Action::If { condition, accept, reject });
        }
    }

    /// Gives a variable its first value. Without one it is zero, each time that this runs.
    pub(super) fn declare(&mut self, id: VariableId, value: Option<NodeId>) -> Result<()> {
        let program = self.program;
        let variable = &program[id];
        let is_local = matches!(variable.storage, Storage::Local);
        let constant = value
            .and_then(|it| program[it].constant.as_ref())
            .filter(|it| it.folding != Folding::Deferred);
        self.locate(variable.location);
        if let Some(constant) = constant.filter(|_| !variable.is_assigned) {
            self.aliases
                .insert(id, Place::new(Root::Constant(constant.bits.clone()), &variable.ty));
            return Ok(());
        }
        let is_stored = constant.is_none() || is_local && !variable.ty.measure().has_array;
        if let Some(value) = value.filter(|_| is_stored) {
            let mut values = self.evaluate(value)?;
            self.locate(variable.location);
            // Naming a value that another variable has would rename that one in a trace.
            let is_fresh = matches!(
                program[value].kind,
                Kind::Unary(..) | Kind::Call(..) | Kind::Library(..) | Kind::Binary(..)
            );
            if !is_fresh && self.can_name_values(id) {
                values = values.into_iter().map(|it| self.builder.compose(&[it])).collect();
            }
            return self.start(id, values);
        }
        let first = self.private(id)?;
        if let Some(constant) = constant {
            self.set_initial(first, &variable.ty, &constant.bits)?;
        }
        if is_local {
            for number in first..first + variable.ty.measure().variables {
                self.builder.push(Action::Reset(crate::VariableId(number)));
            }
        }
        Ok(())
    }

    /// Whether a variable needs no storage: it is local, never changes and is never indexed.
    fn can_name_values(&self, id: VariableId) -> bool {
        let variable = &self.program[id];
        matches!(variable.storage, Storage::Local)
            && !variable.is_assigned
            && !variable.ty.measure().has_array
    }

    /// Starts a variable or a parameter with these values.
    pub(super) fn start(&mut self, id: VariableId, values: Vec<Value>) -> Result<()> {
        let variable = &self.program[id];
        if !self.can_name_values(id) {
            self.aliases.remove(&id);
            return self.store(&self.variable_place(id), &values);
        }
        self.name_parts(&variable.name, &variable.ty, &values)?;
        self.aliases.insert(id, Place::new(Root::Values(values.into()), &variable.ty));
        Ok(())
    }

    /// Names the values of data without arrays as its variables would be named.
    fn name_parts(&mut self, name: &str, ty: &Type, values: &[Value]) -> Result<()> {
        self.spend(name.len() as u32 / 16)?;
        match ty {
            Type::Struct(structure) => {
                for field in &structure.fields {
                    self.name_parts(
                        &format!("{name}.{}", field.name),
                        &field.ty,
                        &values[field.start.leaves as usize..],
                    )?;
                }
            }
            Type::Matrix { columns, .. } => {
                for (column, &value) in (0..*columns).zip(values) {
                    self.builder.name(value, &format!("{name}.{column}"));
                }
            }
            _ => self.builder.name(values[0], name),
        }
        Ok(())
    }
}
