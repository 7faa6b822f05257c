//! Defines and expands macros. Unlike C and GLSL, fxc expands an argument before `#` or `##` sees it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Preprocessor, spell};
use crate::Location;
use crate::front::c_like::Rules;
use crate::front::c_like::fault::{Result, ensure, fail};
use crate::front::c_like::lex::{Token, TokenKind, tokenize};

pub struct Macro {
    location: Location,
    /// The position of each parameter, for a function-like macro.
    parameters: Option<FxHashMap<Rc<str>, usize>>,
    body: Vec<Token>,
}

/// Tokens that wait to be expanded.
pub struct Input {
    /// The next comes last.
    pending: Vec<Pending>,
    continues_in_files: bool,
    /// Whether `defined` is an operator.
    is_condition: bool,
}

enum Pending {
    Token(Token),
    /// Past here, this macro may be expanded again.
    EndOf(Rc<str>),
}

impl Input {
    pub fn of(tokens: &[Token]) -> Self {
        let pending = tokens.iter().rev().cloned().map(Pending::Token).collect();
        Self { pending, continues_in_files: false, is_condition: false }
    }

    pub fn of_condition(tokens: &[Token]) -> Self {
        Self { is_condition: true, ..Self::of(tokens) }
    }

    pub fn of_files() -> Self {
        Self { continues_in_files: true, ..Self::of(&[]) }
    }
}

impl Preprocessor<'_> {
    pub(super) fn define(&mut self, tokens: &[Token], at: Location) -> Result<()> {
        let is_name = |name: &Token| name.kind == TokenKind::Word && !name.is("defined");
        let Some((name, rest)) = tokens.split_first().filter(|(name, _)| is_name(name)) else {
            fail!(at, "expected the name of a macro");
        };
        let (parameters, body) = match rest {
            [open, rest @ ..] if open.is("(") && !open.follows_space => {
                let Some(close) = rest.iter().position(|token| token.is(")")) else {
                    fail!(open.location, "expected `)` after the macro's parameters");
                };
                (Some(parameters(&rest[..close], open.location)?), &rest[close + 1..])
            }
            _ => (None, rest),
        };
        let definition = Macro { location: name.location, parameters, body: body.to_vec() };
        self.macros.insert(name.text.clone(), Rc::new(definition));
        Ok(())
    }

    fn unexpanded(&mut self, input: &mut Input) -> Result<Option<Token>> {
        loop {
            match input.pending.pop() {
                Some(Pending::Token(token)) => return Ok(Some(token)),
                Some(Pending::EndOf(name)) => drop(self.expanding.remove(&name)),
                None if input.continues_in_files => return self.next_from_files(),
                None => return Ok(None),
            }
        }
    }

    /// The next token that is not a macro.
    pub(super) fn expanded(&mut self, input: &mut Input) -> Result<Option<Token>> {
        while let Some(token) = self.unexpanded(input)? {
            if token.kind != TokenKind::Word || token.is_spent {
                return Ok(Some(token));
            }
            if self.expanding.contains(&token.text) {
                return Ok(Some(Token { is_spent: true, ..token }));
            }
            let Some(definition) = self.macros.get(&token.text).cloned() else {
                return self.built_in(token, input).map(Some);
            };
            if self.names_specialisation_constant(&token) {
                self.macros.remove(&token.text);
                return Ok(Some(token));
            }
            let Some(tokens) = self.replacement(&token, &definition, input)? else {
                return Ok(Some(token));
            };
            self.files.macros.entry(token.location).or_insert(definition.location);
            self.expanding.insert(token.text.clone());
            input.pending.push(Pending::EndOf(token.text));
            input.pending.extend(tokens.into_iter().rev().map(Pending::Token));
        }
        Ok(None)
    }

    /// A define that gives a specialisation constant its value must not also replace its name.
    fn names_specialisation_constant(&self, word: &Token) -> bool {
        let is_type = |token: &Token| matches!(&*token.text, "float" | "int" | "uint" | "bool");
        self.is_specialising
            && self.output.last().is_some_and(is_type)
            && self.options.defines.iter().any(|(name, _)| word.is(name))
    }

    pub(super) fn expand_all(&mut self, mut input: Input) -> Result<Vec<Token>> {
        std::iter::from_fn(|| self.expanded(&mut input).transpose()).collect()
    }

    fn built_in(&mut self, word: Token, input: &mut Input) -> Result<Token> {
        let at = word.location;
        let (kind, text) = match &*word.text {
            "__LINE__" => (TokenKind::Number, at.line.to_string()),
            "__FILE__" if self.rules == Rules::Glsl => (TokenKind::Number, "0".into()),
            "__FILE__" => (TokenKind::Text, format!("{:?}", self.files.name(at))),
            "defined" if input.is_condition => {
                (TokenKind::Number, u8::from(self.is_defined(input, at)?).to_string())
            }
            _ => return Ok(word),
        };
        self.budget.spend(text.len() / 64, at)?;
        Ok(Token::new(kind, &text, at))
    }

    fn is_defined(&mut self, input: &mut Input, at: Location) -> Result<bool> {
        let mut name = self.unexpanded(input)?;
        if name.as_ref().is_some_and(|token| token.is("(")) {
            name = self.unexpanded(input)?;
            let is_closed = self.unexpanded(input)?.is_some_and(|token| token.is(")"));
            ensure!(is_closed, at, "expected `)` after the name that `defined` tests");
        }
        match name {
            Some(name) if name.kind == TokenKind::Word => Ok(self.macros.contains_key(&name.text)),
            _ => fail!(at, "expected a name after `defined`"),
        }
    }

    /// What a use of a macro becomes, unless it is function-like and no `(` follows.
    fn replacement(
        &mut self,
        name: &Token,
        definition: &Macro,
        input: &mut Input,
    ) -> Result<Option<Vec<Token>>> {
        let at = name.location;
        self.budget.spend(1 + weight(&definition.body), at)?;
        let body = definition.body.iter().map(|token| Token { location: at, ..token.clone() });
        let Some(parameters) = &definition.parameters else {
            return match self.rules {
                Rules::Hlsl => Ok(Some(body.collect())),
                Rules::Glsl => self.substitute(body.collect(), |_, _| None).map(Some),
            };
        };
        let next = self.unexpanded(input)?;
        if !next.as_ref().is_some_and(|token| token.is("(")) {
            input.pending.extend(next.map(Pending::Token));
            return Ok(None);
        }
        let written = self.arguments(name, parameters.len(), input)?;
        let expanded = self.expand_arguments(&written, at)?;
        let pasted = if self.rules == Rules::Glsl { &written } else { &expanded };
        let argument = |token: &Token, is_pasted: bool| {
            let arguments = if is_pasted { pasted } else { &expanded };
            parameters.get(&token.text).map(|&position| &arguments[position][..])
        };
        self.substitute(body.collect(), argument).map(Some)
    }

    /// Reads up to the closing `)`.
    fn arguments(
        &mut self,
        name: &Token,
        count: usize,
        input: &mut Input,
    ) -> Result<Vec<Vec<Token>>> {
        let (at, name) = (name.location, &name.text);
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0u32);
        loop {
            let Some(token) = self.unexpanded(input)? else {
                fail!(at, "expected `)` after the arguments of `{name}`");
            };
            self.budget.spend(1, at)?;
            match &*token.text {
                ")" if depth == 0 => break,
                "," if depth == 0 => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "[" | "{" | "]" | "}" if self.rules == Rules::Glsl => {}
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            current.push(token);
        }
        arguments.extend((count > 0 || !current.is_empty()).then_some(current));
        if self.rules == Rules::Hlsl {
            let is_complete = arguments.len() == count && !arguments.iter().any(Vec::is_empty);
            ensure!(
                is_complete,
                at,
                "the macro `{name}` takes {count} arguments, none of them empty"
            );
        }
        ensure!(arguments.len() == count, at, "the macro `{name}` takes {count} arguments");
        Ok(arguments)
    }

    fn expand_arguments(
        &mut self,
        arguments: &[Vec<Token>],
        at: Location,
    ) -> Result<Vec<Vec<Token>>> {
        // HLSL is compiled on a large stack of its own, and GLSL on the caller's.
        let limit = if self.rules == Rules::Hlsl { 256 } else { 128 };
        ensure!(self.argument_depth < limit, at, "macros nest deeper than the limit of {limit}");
        self.argument_depth += 1;
        let expanded = arguments.iter().map(|tokens| self.expand_all(Input::of(tokens))).collect();
        self.argument_depth -= 1;
        expanded
    }

    /// `argument` gives what a parameter stands for, and is told whether `##` is beside it.
    fn substitute<'t>(
        &mut self,
        body: Vec<Token>,
        argument: impl Fn(&Token, bool) -> Option<&'t [Token]>,
    ) -> Result<Vec<Token>> {
        let (mut result, mut is_pasting) = (Vec::<Token>::new(), false);
        let mut body = body.into_iter().peekable();
        // Nothing is pasted to an empty argument.
        let mut follows_nothing = false;
        while let Some(token) = body.next() {
            if token.is("##") {
                is_pasting = true;
                continue;
            }
            let at = token.location;
            let is_pasted = is_pasting || body.peek().is_some_and(|next| next.is("##"));
            let operand =
                |token: Token| argument(&token, is_pasted).map_or(vec![token], <[Token]>::to_vec);
            let mut tokens = match token.is("#").then(|| body.next()).flatten() {
                Some(next) if next.is("@") => {
                    let text =
                        format!("'{}'", spell(&body.next().map(operand).unwrap_or_default()));
                    vec![Token::new(TokenKind::Character, &text, at)]
                }
                Some(next) => {
                    let text = format!("{:?}", spell(&operand(next)));
                    vec![Token::new(TokenKind::Text, &text, at)]
                }
                None => operand(token),
            };
            self.budget.spend(weight(&tokens), at)?;
            let has_left = std::mem::take(&mut is_pasting) && !follows_nothing;
            follows_nothing = tokens.is_empty() && !has_left;
            if has_left
                && let Some(right) = tokens.first()
                && let Some(left) = result.pop()
            {
                let pasted = self.paste(&left, right, at)?;
                tokens.splice(..1, pasted);
            }
            result.append(&mut tokens);
        }
        Ok(result)
    }

    fn paste(&mut self, left: &Token, right: &Token, at: Location) -> Result<Vec<Token>> {
        let text = format!("{}{}", left.text, right.text);
        self.budget.spend(text.len() / 64, at)?;
        let Ok(tokens) = tokenize(&text, at.source, self.rules, &mut self.budget) else {
            fail!(at, "cannot paste {} and {}", left.describe(), right.describe());
        };
        Ok(tokens.into_iter().map(|token| Token { location: at, ..token }).collect())
    }
}

/// What copies of these tokens cost. A long one counts as several.
fn weight(tokens: &[Token]) -> usize {
    tokens.iter().map(|token| 1 + token.text.len() / 64).sum()
}

fn parameters(list: &[Token], at: Location) -> Result<FxHashMap<Rc<str>, usize>> {
    let mut positions = FxHashMap::default();
    for parameter in list.split(|token| token.is(",")).filter(|_| !list.is_empty()) {
        let [name @ Token { kind: TokenKind::Word, .. }] = parameter else {
            fail!(at, "expected the macro's parameters to be names, with commas between them");
        };
        let is_new = positions.insert(name.text.clone(), positions.len()).is_none();
        ensure!(is_new, name.location, "the macro has two parameters named `{}`", name.text);
    }
    Ok(positions)
}
