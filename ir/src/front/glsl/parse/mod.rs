//! The grammar, by recursive descent. Each construct goes to the checker as soon as it is read.

mod declaration;
mod expression;
mod qualifier;
mod statement;

use super::check::{Checker, Name};
use super::fault::{Result, ensure, fail};
use super::types::Type;
use crate::Location;
use crate::front::c_like::lex::{Token, TokenKind};

/// How deep brackets, blocks and the right operands of operators nest, all together.
const DEPTH: u32 = 256;

/// The characters in a name, as in glslang and OpenGL ES.
const NAME_LENGTH: usize = 1024;

/// Reads a whole file. Its last token is [`TokenKind::End`].
pub fn parse(tokens: &[Token], checker: &mut Checker) -> Result<()> {
    let mut parser = Parser { tokens, position: 0, depth: 0, checker, context: Context::default() };
    while parser.peek().kind != TokenKind::End {
        let mut statements = Vec::new();
        parser.declaration(&mut statements)?;
        parser.checker.program.start.append(&mut statements);
    }
    Ok(())
}

struct Parser<'a, 'c> {
    tokens: &'a [Token],
    position: usize,
    depth: u32,
    checker: &'a mut Checker<'c>,
    context: Context,
}

/// What surrounds a statement.
#[derive(Default)]
struct Context {
    /// The result of the function.
    result: Option<Type>,
    loops: u32,
    switches: u32,
}

/// The words that no version lets be a name. Those that came later are keywords only where a name
/// could not stand, since older shaders use them freely.
fn is_keyword(word: &str) -> bool {
    matches!(
        word,
        "attribute"
            | "break"
            | "case"
            | "const"
            | "continue"
            | "default"
            | "discard"
            | "do"
            | "else"
            | "false"
            | "for"
            | "if"
            | "in"
            | "inout"
            | "out"
            | "return"
            | "struct"
            | "switch"
            | "true"
            | "uniform"
            | "varying"
            | "while"
    ) || word != "uint" && Type::named(word).is_some_and(|ty| !matches!(ty, Type::Opaque(_)))
}

impl<'a> Parser<'a, '_> {
    fn ahead(&self, distance: usize) -> &'a Token {
        self.tokens.get(self.position + distance).unwrap_or(&self.tokens[self.tokens.len() - 1])
    }

    fn peek(&self) -> &'a Token {
        self.ahead(0)
    }

    fn advance(&mut self) -> &'a Token {
        self.position += 1;
        self.tokens.get(self.position - 1).unwrap_or(self.peek())
    }

    fn accept(&mut self, text: &str) -> bool {
        let is_next = self.peek().is(text);
        self.position += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    /// Reads the `(` before parameters or arguments, and the `void` that stands for none.
    fn open_list(&mut self) -> Result<()> {
        self.expect("(")?;
        if self.peek().is("void") && self.ahead(1).is(")") {
            self.advance();
        }
        Ok(())
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        let found = self.peek();
        fail!(found.location, "expected {what}, found {}", found.describe());
    }

    fn name(&mut self) -> Result<Name> {
        let token = self.peek();
        if token.kind != TokenKind::Word || is_keyword(&token.text) {
            return self.expected("a name");
        }
        let fits = token.text.len() <= NAME_LENGTH;
        ensure!(fits, token.location, "this name passes the limit of {NAME_LENGTH} characters");
        self.advance();
        Ok(Name { text: token.text.clone(), location: token.location })
    }

    /// From `start` to the last token read, if they share a line.
    fn since(&self, start: Location) -> Location {
        let last = self.tokens.get(self.position - 1).map_or(start, |token| token.location);
        let is_later =
            (last.source, last.line) == (start.source, start.line) && last.column >= start.column;
        if is_later {
            Location { length: last.column + last.length - start.column, ..start }
        } else {
            start
        }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        ensure!(
            self.depth < DEPTH,
            self.peek().location,
            "the code nests deeper than the limit of {DEPTH}"
        );
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.checker.open_scope();
        let parsed = parse(self);
        self.checker.close_scope();
        parsed
    }

    /// The distance to what follows any `[...]` that start `distance` tokens ahead.
    fn past_brackets(&self, mut distance: usize) -> usize {
        let mut open = 0u32;
        loop {
            let token = self.ahead(distance);
            if token.kind == TokenKind::End || open == 0 && !token.is("[") {
                return distance;
            }
            open = open + u32::from(token.is("[")) - u32::from(token.is("]"));
            distance += 1;
        }
    }
}
