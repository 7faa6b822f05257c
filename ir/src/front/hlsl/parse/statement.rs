//! Parses statements.

use super::Parser;
use crate::front::hlsl::fault::{Result, ensure};
use crate::front::hlsl::syntax::*;

impl Parser<'_> {
    /// Statements in braces.
    pub(super) fn block(&mut self) -> Result<Vec<Statement>> {
        self.expect("{")?;
        let mut statements = Vec::new();
        while !self.accept("}") {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Statement> {
        let (attributes, location) = (self.attributes()?, self.here());
        Ok(Statement { attributes, kind: self.nested(Self::statement_kind)?, location })
    }

    fn statement_kind(&mut self) -> Result<StatementKind> {
        let parse: fn(&mut Self) -> Result<StatementKind> = match &*self.peek().text {
            "{" => return self.scoped(Self::block).map(StatementKind::Block),
            "if" => Self::branch,
            "for" => Self::for_loop,
            "while" => Self::while_loop,
            "do" => Self::do_loop,
            "switch" => |parser| parser.scoped(Self::switch),
            "return" => |parser| parser.expression_before(";").map(StatementKind::Return),
            "break" => |parser| parser.expect(";").map(|()| StatementKind::Break),
            "continue" => |parser| parser.expect(";").map(|()| StatementKind::Continue),
            "discard" => |parser| parser.expect(";").map(|()| StatementKind::Discard),
            _ => return self.simple_statement(),
        };
        self.advance();
        parse(self)
    }

    /// A declaration, an expression or nothing, and a semicolon.
    fn simple_statement(&mut self) -> Result<StatementKind> {
        let is_declaration = self.peek().is("typedef")
            || self.type_ahead(0).is_some_and(|after| !self.ahead(after).is("("))
            || self.is_name(self.peek()) && self.is_name(self.ahead(1));
        if is_declaration {
            return self.local_declaration().map(StatementKind::Declaration);
        }
        let expression = self.expression_before(";")?;
        Ok(expression.map_or(StatementKind::Block(Vec::new()), StatementKind::Expression))
    }

    fn parenthesized(&mut self) -> Result<Expression> {
        self.expect("(")?;
        let expression = self.expression()?;
        self.expect(")").map(|()| expression)
    }

    fn branch(&mut self) -> Result<StatementKind> {
        let (condition, accept) = (self.parenthesized()?, self.statement()?);
        let reject = self.accept("else").then(|| self.statement()).transpose()?;
        Ok(StatementKind::If(condition, Box::new(accept), reject.map(Box::new)))
    }

    fn for_loop(&mut self) -> Result<StatementKind> {
        self.expect("(")?;
        let location = self.here();
        ensure!(!self.peek().is("typedef"), location, "a loop cannot start with a `typedef`");
        let start = Statement { attributes: Vec::new(), kind: self.simple_statement()?, location };
        Ok(StatementKind::Loop(Box::new(Loop {
            start: Some(start),
            condition: self.expression_before(";")?,
            step: self.expression_before(")")?,
            body: self.statement()?,
            tests_first: true,
        })))
    }

    fn while_loop(&mut self) -> Result<StatementKind> {
        Ok(plain_loop(self.parenthesized()?, self.statement()?, true))
    }

    fn do_loop(&mut self) -> Result<StatementKind> {
        let body = self.statement()?;
        self.expect("while")?;
        let condition = self.parenthesized()?;
        self.expect(";").map(|()| plain_loop(condition, body, false))
    }

    fn switch(&mut self) -> Result<StatementKind> {
        let selector = self.parenthesized()?;
        self.expect("{")?;
        let mut cases = vec![self.case()?];
        while !self.accept("}") {
            cases.push(self.case()?);
        }
        Ok(StatementKind::Switch(selector, cases))
    }

    fn is_label_next(&self) -> bool {
        self.peek().is("case") || self.peek().is("default")
    }

    fn case(&mut self) -> Result<Case> {
        if !self.is_label_next() {
            return self.expected("`case` or `default`");
        }
        let (location, mut labels) = (self.here(), Vec::new());
        while self.is_label_next() {
            labels.push(self.advance().is("case").then(|| self.expression()).transpose()?);
            self.expect(":")?;
        }
        let mut body = vec![self.statement()?];
        while !self.is_label_next() && !self.peek().is("}") {
            body.push(self.statement()?);
        }
        Ok(Case { labels, body, location })
    }
}

fn plain_loop(condition: Expression, body: Statement, tests_first: bool) -> StatementKind {
    let condition = Some(condition);
    StatementKind::Loop(Box::new(Loop { start: None, condition, step: None, body, tests_first }))
}
