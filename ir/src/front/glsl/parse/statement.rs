//! Statements. Braces only scope names, so their contents join the block around them.

use rustc_hash::FxHashSet;

use super::Parser;
use crate::Location;
use crate::front::glsl::fault::{Result, ensure, fail};
use crate::front::glsl::program::{Block, Case, NodeId, Statement, StatementKind};
use crate::front::glsl::types::Type;

impl Parser<'_, '_> {
    /// A statement, in a scope and a block of its own.
    pub(super) fn body(&mut self) -> Result<Block> {
        let mut block = Vec::new();
        self.scoped(|this| this.statement(&mut block))?;
        Ok(block)
    }

    fn statement(&mut self, block: &mut Block) -> Result<()> {
        // A hint such as `[[unroll]]`.
        self.position += self.past_brackets(0);
        self.nested(|this| {
            let location = this.peek().location;
            let kind = match &*this.peek().text {
                "{" => return this.scoped(|this| this.compound(block)),
                "if" => this.branches()?,
                "for" | "while" => this.scoped(|this| this.tested_loop(block))?,
                "do" => this.do_loop()?,
                "switch" => this.switch()?,
                "break" | "continue" | "return" | "discard" | "terminateInvocation" => {
                    this.jump()?
                }
                "demote" if this.ahead(1).is(";") => this.jump()?,
                word @ ("else" | "case" | "default") => {
                    fail!(location, "`{word}` cannot come here")
                }
                _ => return this.simple(block),
            };
            block.push(Statement { kind, location });
            Ok(())
        })
    }

    fn compound(&mut self, block: &mut Block) -> Result<()> {
        self.expect("{")?;
        while !self.accept("}") {
            self.statement(block)?;
        }
        Ok(())
    }

    /// A declaration or an expression, with its semicolon.
    fn simple(&mut self, block: &mut Block) -> Result<()> {
        if self.peek().is(";") || self.starts_declaration()? {
            return self.declaration(block);
        }
        block.push(self.evaluation()?);
        self.expect(";")
    }

    fn evaluation(&mut self) -> Result<Statement> {
        let location = self.peek().location;
        Ok(Statement { kind: StatementKind::Evaluate(self.expression()?), location })
    }

    fn parenthesised(&mut self) -> Result<NodeId> {
        self.expect("(")?;
        let inner = self.expression()?;
        self.expect(")").map(|()| inner)
    }

    fn branches(&mut self) -> Result<StatementKind> {
        let mut conditions = Vec::new();
        let mut blocks = Vec::new();
        while self.accept("if") {
            let condition = self.parenthesised()?;
            conditions.push(self.checker.condition(condition)?);
            blocks.push(self.body()?);
            if !self.accept("else") {
                blocks.push(Vec::new());
                return Ok(StatementKind::If { conditions, blocks });
            }
        }
        blocks.push(self.body()?);
        Ok(StatementKind::If { conditions, blocks })
    }

    /// `for` or `while`. What comes before the loop goes into `block`.
    fn tested_loop(&mut self, block: &mut Block) -> Result<StatementKind> {
        let is_for = self.advance().is("for");
        let mut body = Vec::new();
        let mut continuing = Vec::new();
        self.expect("(")?;
        if is_for {
            self.simple(block)?;
        }
        if !(is_for && self.peek().is(";")) {
            self.loop_test(&mut body)?;
        }
        if is_for {
            self.expect(";")?;
            if !self.peek().is(")") {
                continuing.push(self.evaluation()?);
            }
        }
        self.expect(")")?;
        body.append(&mut self.loop_body()?);
        Ok(StatementKind::Loop { body, continuing })
    }

    /// A loop's condition, which may declare a variable.
    fn loop_test(&mut self, body: &mut Block) -> Result<()> {
        let location = self.peek().location;
        let condition = if self.starts_declaration()? {
            let qualifiers = self.qualifiers()?;
            let ty = self.type_specifier()?;
            let name = self.variable(&ty, &qualifiers, body)?;
            self.share_declared(body);
            self.checker.name(&name)?
        } else {
            self.expression()?
        };
        let kind = StatementKind::BreakUnless(self.checker.condition(condition)?);
        body.push(Statement { kind, location });
        Ok(())
    }

    /// Keeps a block's locals in variables, because code outside the block can name them.
    fn share_declared(&mut self, block: &Block) {
        for statement in block {
            if let StatementKind::Declare(variable, _) = statement.kind {
                self.checker.program[variable].is_assigned = true;
            }
        }
    }

    fn loop_body(&mut self) -> Result<Block> {
        self.context.loops += 1;
        let body = self.body();
        self.context.loops -= 1;
        body
    }

    fn do_loop(&mut self) -> Result<StatementKind> {
        self.expect("do")?;
        let body = self.loop_body()?;
        let location = self.peek().location;
        self.expect("while")?;
        let condition = self.parenthesised()?;
        self.expect(";")?;
        let kind = StatementKind::BreakUnless(self.checker.condition(condition)?);
        Ok(StatementKind::Loop { body, continuing: vec![Statement { kind, location }] })
    }

    fn switch(&mut self) -> Result<StatementKind> {
        let location = self.advance().location;
        let selector = self.parenthesised()?;
        let ty = self.checker.type_of(selector);
        ensure!(ty.is_integer_scalar(), location, "`switch` needs an integer, not {ty}");
        self.expect("{")?;
        self.context.switches += 1;
        let cases = self.scoped(Self::cases)?;
        self.context.switches -= 1;
        Ok(StatementKind::Switch { selector, cases })
    }

    fn cases(&mut self) -> Result<Vec<Case>> {
        let is_label = |this: &Self| this.peek().is("case") || this.peek().is("default");
        let mut cases = Vec::new();
        let mut seen = FxHashSet::default();
        while !self.accept("}") {
            if !is_label(self) {
                return self.expected("`case` or `default`");
            }
            let mut case = Case::default();
            while is_label(self) {
                let location = self.peek().location;
                let label = self.label()?;
                ensure!(seen.insert(label), location, "the switch has this label twice");
                case.labels.extend(label);
                case.is_default |= label.is_none();
            }
            while !is_label(self) && !self.peek().is("}") {
                let is_declaration = self.starts_declaration()?;
                let mut statements = Vec::new();
                self.statement(&mut statements)?;
                if is_declaration {
                    self.share_declared(&statements);
                }
                case.body.append(&mut statements);
            }
            cases.push(case);
        }
        Ok(cases)
    }

    /// The value of a `case`, or none for `default`.
    fn label(&mut self) -> Result<Option<u32>> {
        let mut label = None;
        if self.advance().is("case") {
            let value = self.expression()?;
            label = Some(self.checker.integer_constant(value, "a label")?);
        }
        self.expect(":").map(|()| label)
    }

    fn jump(&mut self) -> Result<StatementKind> {
        let token = self.advance();
        let location = token.location;
        let kind = match &*token.text {
            "break" => {
                ensure!(
                    self.context.loops + self.context.switches > 0,
                    location,
                    "`break` is outside any loop or switch"
                );
                StatementKind::Break
            }
            "continue" => {
                ensure!(self.context.loops > 0, location, "`continue` is outside any loop");
                StatementKind::Continue
            }
            "return" => StatementKind::Return(self.returned(location)?),
            "demote" => StatementKind::Demote,
            _ => StatementKind::Discard,
        };
        self.expect(";").map(|()| kind)
    }

    fn returned(&mut self, location: Location) -> Result<Option<NodeId>> {
        let result = self.context.result.clone().unwrap_or(Type::Void);
        if self.peek().is(";") {
            ensure!(result == Type::Void, location, "this function must return {result}");
            return Ok(None);
        }
        let value = self.expression()?;
        self.checker.convert(value, &result).map(Some)
    }
}
