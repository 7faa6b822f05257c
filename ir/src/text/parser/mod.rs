//! Parses `.qir` in one pass, building the module as it reads. The validator checks the types.

mod buffers;
mod calls;
mod declarations;
mod effects;
mod expressions;
mod literals;
mod scopes;
mod statements;

use std::collections::HashMap;

use self::buffers::Fields;
use self::scopes::Scopes;
use super::lexer::{self, Kind, Lexer, Token};
use super::words::{self, Table};
use crate::*;

type Result<T> = std::result::Result<T, Error>;

/// Parses and validates the file `name`, which holds `text`.
pub fn parse(name: &str, text: &str) -> std::result::Result<Module, Error> {
    let mut lexer = Lexer::new(text);
    let source = Source { name: name.into(), text: Some(text.into()) };
    let mut builder = Builder::new(Stage::Pixel, "");
    builder.module_mut().sources.push(source.clone());
    let mut parser = Parser {
        token: lexer.token(),
        lexer,
        source,
        builder,
        stated_location: None,
        scopes: Scopes::default(),
        outputs: HashMap::new(),
        functions: HashMap::new(),
        fields: Fields::default(),
        results: Vec::new(),
        newest: None,
        statements: 0,
        depth: 0,
    };
    parser.module()?;
    parser.builder.seal()
}

struct Parser<'a> {
    /// The next token.
    token: Token<'a>,
    /// What follows it.
    lexer: Lexer<'a>,
    source: Source,
    builder: Builder,
    /// Set once the text lists its own sources: what the last `at` said.
    stated_location: Option<Location>,
    scopes: Scopes<'a>,
    /// Outputs are only written, so they can share names with inputs, which are only read.
    outputs: HashMap<&'a str, OutputId>,
    functions: HashMap<&'a str, FunctionId>,
    fields: Fields,
    /// What the current function returns.
    results: Vec<Type>,
    /// The last value that the current `let` has defined.
    newest: Option<Value>,
    statements: u64,
    depth: u32,
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Token<'a> {
        std::mem::replace(&mut self.token, self.lexer.token())
    }

    /// The text of the token after the next.
    fn peek(&self) -> &'a str {
        { self.lexer }.token().text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.token.text == text;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// What `parse` reads, if `text` comes next to introduce it.
    fn after<T>(
        &mut self,
        text: &str,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.eat(text).then(|| parse(self)).transpose()
    }

    fn eat_word<T: Copy>(&mut self, table: Table<T>) -> Option<T> {
        let meaning = words::meaning(table, self.token.text)?;
        self.advance();
        Some(meaning)
    }

    fn word<T: Copy>(&mut self, table: Table<T>) -> Result<T> {
        self.eat_word(table).ok_or_else(|| {
            let words: Vec<&str> = table.iter().map(|entry| entry.0).collect();
            self.expected(&format!("one of {}", words.join(", ")))
        })
    }

    /// Items between commas, up to and including `close`.
    fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if self.token.text != close && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// Parses something that can hold more of itself. The validator's limits are tighter; this
    /// one only guards the stack.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        const LIMIT: u32 = 2 * limits::NESTING;
        if self.depth == LIMIT {
            let message = format!("blocks and expressions nest deeper than the limit of {LIMIT}");
            return Err(self.error(self.token, message));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn name(&mut self) -> Result<Token<'a>> {
        if self.token.kind != Kind::Name || words::is_keyword(self.token.text) {
            return Err(self.expected("a name"));
        }
        Ok(self.advance())
    }

    /// What the module calls the thing that a name stands for.
    fn spelled(&self, name: Token<'a>) -> Result<String> {
        match name.text.split_once('#') {
            _ if name.text.starts_with('`') => self.unquote(name),
            Some((word, _)) => Ok(word.into()),
            None => Ok(name.text.into()),
        }
    }

    fn string(&mut self) -> Result<String> {
        if self.token.kind != Kind::String {
            return Err(self.expected("a string"));
        }
        let token = self.advance();
        self.unquote(token)
    }

    fn unquote(&self, token: Token<'a>) -> Result<String> {
        lexer::unquote(token.text).ok_or_else(|| self.error(token, "this has an unknown escape"))
    }

    fn ty(&mut self) -> Result<Type> {
        let ty = words::type_named(self.token.text).ok_or_else(|| self.expected("a type"))?;
        self.advance();
        Ok(ty)
    }

    /// Letters such as `xzy` or `rgb`.
    fn components(&mut self) -> Result<Components> {
        let number = |letter| "xyzwrgba".find(letter).map(|position| position as u8 % 4);
        let letters = Some(self.token.text).filter(|text| (1..=4).contains(&text.len()));
        let components = letters.and_then(|text| text.chars().map(number).collect());
        let components = components.ok_or_else(|| self.expected("one to four of x, y, z, w"))?;
        self.advance();
        Ok(components)
    }

    /// Reads the `at(source, line, column, length)` that may come before a declaration or a
    /// statement, in a text that lists its sources.
    fn state_location(&mut self) -> Result<()> {
        if self.stated_location.is_none() {
            return Ok(());
        }
        let at = self.token;
        let numbers = self.after("at", |this| this.expect("(").and(this.list(")", Self::whole)))?;
        self.stated_location = Some(match numbers.as_deref() {
            None => Location::default(),
            Some(&[source, line, column, length]) => Location { source, line, column, length },
            Some(_) => return Err(self.error(at, "expected a source, line, column and length")),
        });
        Ok(())
    }

    fn location(&self, token: Token<'a>) -> Location {
        self.stated_location.unwrap_or(token.location)
    }

    /// Prepares for one more statement.
    fn locate(&mut self, token: Token<'a>) -> Result<()> {
        self.builder.locate(self.location(token));
        self.statements += 1;
        let limit = limits::INLINED_STATEMENTS;
        if self.statements > limit {
            return Err(self.error(token, format!("this passes the limit of {limit} statements")));
        }
        Ok(())
    }

    fn push(&mut self, token: Token<'a>, action: Action) -> Result<()> {
        self.locate(token)?;
        self.builder.push(action);
        Ok(())
    }

    fn define(&mut self, token: Token<'a>, expression: Expression) -> Result<Value> {
        self.locate(token)?;
        self.builder.infer(&expression).map_err(|error| self.error(token, error.message()))?;
        Ok(*self.newest.insert(self.builder.define(expression)))
    }

    fn error(&self, token: Token<'a>, message: impl Into<String>) -> Error {
        Error::new(message).at(std::slice::from_ref(&self.source), token.location)
    }

    /// An error about an unknown word, which may be asking for something out of scope.
    fn unknown(&self, token: Token<'a>, message: String) -> Error {
        self.error(token, words::refusal(token.text).map_or(message, String::from))
    }

    fn expected(&self, what: &str) -> Error {
        let text = &self.token.text[..self.token.text.floor_char_boundary(40)];
        let message = match self.token.kind {
            Kind::End => format!("expected {what}, found the end of the file"),
            Kind::Unclosed => format!("this {text} is never closed"),
            _ => format!("expected {what}, found `{text}`"),
        };
        self.unknown(self.token, message)
    }
}
