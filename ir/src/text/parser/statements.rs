//! Statements, and the shorthands `else if`, `while`, `for` and `+=`.

use super::expressions::Term;
use super::scopes::Item;
use super::*;

impl<'a> Parser<'a> {
    /// `{ statements }`, into the open block.
    pub(super) fn braced(&mut self) -> Result<()> {
        self.expect("{")?;
        self.statements()?;
        self.expect("}")
    }

    fn statements(&mut self) -> Result<()> {
        while !matches!(self.token.text, "}" | "fallthrough") {
            self.state_location()?;
            self.statement()?;
        }
        Ok(())
    }

    /// The block that `parse` fills.
    fn collect(&mut self, parse: impl FnOnce(&mut Self) -> Result<()>) -> Result<Block> {
        let outer_location = self.stated_location;
        self.builder.begin_block();
        self.nested(|this| this.scoped(parse))?;
        self.stated_location = outer_location;
        Ok(self.builder.end_block())
    }

    fn statement(&mut self) -> Result<()> {
        let keyword = self.token;
        let compound: fn(&mut Self) -> Result<Action> = match keyword.text {
            "if" => Self::if_statement,
            "loop" => Self::loop_statement,
            "while" => Self::while_statement,
            "for" => |this| this.scoped(Self::for_statement),
            "switch" => Self::switch_statement,
            _ => return self.simple_statement().and_then(|()| self.expect(";")),
        };
        self.advance();
        let action = compound(self)?;
        self.push(keyword, action)
    }

    fn if_statement(&mut self) -> Result<Action> {
        let condition = self.value(Type::BOOL)?;
        let accept = self.collect(Self::braced)?;
        let reject = self.after("else", |this| {
            this.collect(if this.token.text == "if" { Self::statement } else { Self::braced })
        })?;
        Ok(Action::If { condition, accept, reject: reject.unwrap_or_default() })
    }

    fn loop_statement(&mut self) -> Result<Action> {
        let body = self.collect(Self::braced)?;
        let continuing = self.after("continuing", |this| this.collect(Self::braced))?;
        Ok(Action::Loop { body, continuing: continuing.unwrap_or_default() })
    }

    /// A condition, and a `break` for when it is false.
    fn loop_test(&mut self) -> Result<()> {
        let token = self.token;
        let condition = self.value(Type::BOOL)?;
        let reject = self.collect(|this| this.push(token, Action::Break))?;
        self.push(token, Action::If { condition, accept: Block::new(), reject })
    }

    fn while_statement(&mut self) -> Result<Action> {
        let body = self.collect(|this| this.loop_test().and_then(|()| this.braced()))?;
        Ok(Action::Loop { body, continuing: Block::new() })
    }

    fn for_statement(&mut self) -> Result<Action> {
        self.simple_statement()?;
        self.expect(";")?;
        let mut body = self.collect(Self::loop_test)?;
        self.expect(";")?;
        let continuing = self.collect(Self::simple_statement)?;
        body.extend(self.collect(Self::braced)?);
        Ok(Action::Loop { body, continuing })
    }

    fn switch_statement(&mut self) -> Result<Action> {
        let selector = self.value(Type::I32)?;
        self.expect("{")?;
        let mut cases = Vec::new();
        while !self.eat("}") {
            cases.push(self.case()?);
        }
        Ok(Action::Switch { selector, cases })
    }

    fn case(&mut self) -> Result<Case> {
        if self.token.text != "default" {
            self.expect("case")?;
        }
        let mut is_default = false;
        let labels = self.list("{", |this| {
            let is_label = !this.eat("default");
            is_default |= !is_label;
            is_label.then(|| this.whole::<i64>()).transpose()
        })?;
        let labels = labels.into_iter().flatten().map(|label| label as u32).collect();
        let body = self.collect(Self::statements)?;
        let falls_through = self.after("fallthrough", |this| this.expect(";"))?.is_some();
        self.expect("}")?;
        Ok(Case { labels, is_default, body, falls_through })
    }

    /// A statement without blocks, less its semicolon.
    fn simple_statement(&mut self) -> Result<()> {
        let token = self.token;
        let action = if self.eat("let") {
            return self.let_statement();
        } else if self.eat("var") {
            self.var_statement()?
        } else if self.eat("reset") {
            Action::Reset(self.variable()?)
        } else if self.eat("return") {
            self.return_statement()?
        } else if let Some((_, jump)) = words::JUMPS.iter().find(|jump| jump.0 == token.text) {
            self.advance();
            jump.clone()
        } else if let Some((_, wait)) = words::WAITS.iter().find(|wait| wait.0 == token.text)
            && self.peek() == ";"
        {
            self.advance();
            wait.clone()
        } else if token.kind != Kind::Name || words::is_keyword(token.text) {
            return Err(self.expected("a statement"));
        } else if self.peek() == "(" {
            return self.call().map(drop);
        } else {
            self.assignment()?
        };
        self.push(token, action)
    }

    fn let_statement(&mut self) -> Result<()> {
        let name = self.name()?;
        if self.token.text == "," {
            return self.let_results(name);
        }
        let ty = self.after(":", Self::ty)?;
        self.expect("=")?;
        self.newest = None;
        let value = self.initialiser(ty)?;
        if self.newest == Some(value) {
            return self.bind(name, value);
        }
        self.declare_local(name, Item::Value(value));
        Ok(())
    }

    /// `let a, b = function()`, after the first name.
    fn let_results(&mut self, first: Token<'a>) -> Result<()> {
        self.expect(",")?;
        let names = [vec![first], self.list("=", Self::name)?].concat();
        let callee = self.token;
        let results = self.call()?;
        if results.len() != names.len() {
            let message = format!("expected {} results, found {}", names.len(), results.len());
            return Err(self.error(callee, message));
        }
        names.into_iter().zip(results).try_for_each(|(name, result)| self.bind(name, result))
    }

    fn initialiser(&mut self, ty: Option<Type>) -> Result<Value> {
        let token = self.token;
        let term = self.expression()?;
        let Some(ty) = ty else { return self.settle_alone(term) };
        let value = self.settle(term, ty)?;
        self.check_type(token, value, ty).map(|()| value)
    }

    /// A local variable starts afresh each time that its declaration runs.
    fn var_statement(&mut self) -> Result<Action> {
        let name = self.name()?;
        let declared = self.after(":", Self::variable_type)?;
        if let Some((ty, length)) = declared
            && (length.is_some() || self.token.text != "=")
        {
            let variable = self.initialised_variable(name, ty, length)?;
            self.declare_local(name, Item::Variable(variable));
            return Ok(Action::Reset(variable));
        }
        self.expect("=")?;
        let value = self.initialiser(declared.map(|(ty, _)| ty))?;
        let ty = self.builder.type_of(value);
        let variable = self.builder.add_variable(&self.spelled(name)?, ty, None);
        self.declare_local(name, Item::Variable(variable));
        Ok(Action::Store(Place::Variable(variable, None), (0..ty.width).collect(), value))
    }

    fn return_statement(&mut self) -> Result<Action> {
        let mut values = Vec::new();
        let mut more = self.token.text != ";";
        while more {
            values.push(self.value(self.results.get(values.len()).copied().unwrap_or(Type::I32))?);
            more = self.eat(",");
        }
        Ok(Action::Return(values))
    }

    fn place(&mut self) -> Result<(Place, Type)> {
        let name = self.advance();
        match (self.scopes.get(name.text), self.outputs.get(name.text)) {
            (Some(Item::Variable(id)), _) => {
                Ok((Place::Variable(id, self.index()?), self.builder.module()[id].ty))
            }
            (_, Some(&id)) => Ok((Place::Output(id), self.builder.module()[id].ty)),
            (Some(_), None) => {
                Err(self.error(name, format!("`{}` is not a variable or an output", name.text)))
            }
            (None, None) => Err(self.undeclared(name)),
        }
    }

    fn assignment(&mut self) -> Result<Action> {
        let name = self.token;
        if let Some(Item::Buffer(buffer)) = self.scopes.get(name.text)
            && !self.outputs.contains_key(name.text)
        {
            return self.member_assignment(buffer);
        }
        let (place, ty) = self.place()?;
        let mask = self.after(".", Self::components)?;
        let components = mask.clone().unwrap_or_else(|| (0..ty.width).collect());
        let written = ty.scalar.vector(components.len() as u8);
        let value = self.assigned(name, written, |this| this.held(name, place, mask))?;
        Ok(Action::Store(place, components, value))
    }

    /// `= value`, or an operator such as `+=` that starts from what `held` reads. A scalar fills
    /// every component of `ty`.
    pub(super) fn assigned(
        &mut self,
        name: Token<'a>,
        ty: Type,
        held: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        let operator = self.token;
        let compound = operator.text.strip_suffix('=').filter(|&it| !matches!(it, "<" | ">"));
        let value = match compound.and_then(|symbol| words::meaning(words::INFIX, symbol)) {
            Some((op, _)) => {
                self.advance();
                let terms = [Term::Value(held(self)?), self.expression()?];
                self.apply(operator, op, &terms)?
            }
            None => {
                self.expect("=")?;
                self.value(ty)?
            }
        };
        if ty.width == 1 || self.builder.type_of(value).width > 1 {
            return Ok(value);
        }
        self.define(name, Expression::Swizzle(value, Components::from_elem(0, ty.width.into())))
    }

    /// What a place holds before a compound assignment.
    fn held(&mut self, name: Token<'a>, place: Place, mask: Option<Components>) -> Result<Value> {
        let Place::Variable(variable, index) = place else { return Err(self.undeclared(name)) };
        let whole = self.define(name, Expression::Variable(variable, index))?;
        mask.map_or(Ok(whole), |mask| self.define(name, Expression::Swizzle(whole, mask)))
    }
}
