//! The parser: recursive descent from tokens to the syntax tree. Like any parser of C's family it
//! has to know which names are types, and it knows nothing else about them.

mod declaration;
mod effect;
mod expression;
mod statement;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::{Result, ensure, fail, unsupported};
use super::lex::{Token, TokenKind};
use super::syntax::{Declaration, Dialect, Modifier, Name, Path};
use super::types::{ObjectKind, Type};
use crate::Location;

/// How deep the tree can be. Each link of a chain such as `a + b + c` is a level.
const DEPTH: u32 = 1024;

const KEYWORDS: &str = "break case cbuffer class compile compile_fragment continue default discard \
    do else false for fxgroup if interface matrix namespace NULL packoffset register return \
    sampler_state stateblock stateblock_state struct switch tbuffer technique10 technique11 true \
    typedef vector void while auto catch char const_cast delete dynamic_cast enum explicit friend \
    goto long mutable new operator private protected public reinterpret_cast short signed sizeof \
    static_cast template throw try typename union using virtual CompileShader";

/// Words that fxc only reserves, and the features that DXC has under them.
const UNSUPPORTED_KEYWORDS: [(&str, &str); 5] = [
    ("template", "templates"),
    ("enum", "enumerations"),
    ("operator", "overloaded operators"),
    ("sizeof", "uses of `sizeof`"),
    ("using", "`using` declarations"),
];

const KEYWORDS_IN_ANY_CASE: [&str; 4] = ["asm", "decl", "pass", "technique"];

/// The declarations of a file, and its dialect. Its last token is [`TokenKind::End`].
pub fn parse(tokens: &[Token]) -> Result<(Vec<Declaration>, Dialect)> {
    let mut parser = Parser {
        tokens,
        position: 0,
        depth: 0,
        keywords: KEYWORDS.split(' ').collect(),
        scopes: vec![FxHashMap::default()],
        all_types: FxHashSet::default(),
        dialect: Dialect::Fxc,
    };
    let declarations = parser.declarations()?;
    if parser.peek().kind != TokenKind::End {
        return parser.expected("a declaration");
    }
    Ok((declarations, parser.dialect))
}

struct Parser<'a> {
    tokens: &'a [Token],
    position: usize,
    depth: u32,
    keywords: FxHashSet<&'static str>,
    /// For each open scope: whether each of its names is a type.
    scopes: Vec<FxHashMap<Rc<str>, bool>>,
    /// The types of every scope, which a qualified name may refer to.
    all_types: FxHashSet<Rc<str>>,
    /// What the spellings so far call for.
    dialect: Dialect,
}

impl<'a> Parser<'a> {
    fn ahead(&self, distance: usize) -> &'a Token {
        &self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &'a Token {
        self.ahead(0)
    }

    fn here(&self) -> Location {
        self.peek().location
    }

    fn advance(&mut self) -> &'a Token {
        let token = self.peek();
        self.position += 1;
        token
    }

    fn accept(&mut self, text: &str) -> bool {
        let is_next = self.peek().is(text);
        self.position += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        if let Some((_, features)) = UNSUPPORTED_KEYWORDS.iter().find(|it| self.peek().is(it.0)) {
            return unsupported(self.here(), features);
        }
        fail!(self.here(), "expected {what}, found {}", self.peek().describe());
    }

    /// From `start` to the last token read, if they share a line.
    fn since(&self, start: Location) -> Location {
        let end = self.tokens[self.position.clamp(1, self.tokens.len()) - 1].location;
        if (end.source, end.line) != (start.source, start.line) || end.column < start.column {
            return start;
        }
        Location { length: end.column + end.length - start.column, ..start }
    }

    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        ensure!(self.depth < DEPTH, self.here(), "the code nests deeper than the limit of {DEPTH}");
        Ok(())
    }

    /// Parses a subtree, which may [`deepen`](Self::deepen) further.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        self.deepen()?;
        let parsed = parse(self)?;
        self.depth = depth;
        Ok(parsed)
    }

    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.scopes.push(FxHashMap::default());
        let parsed = self.nested(parse)?;
        self.scopes.pop();
        Ok(parsed)
    }

    /// One or more items with commas between them.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn declare(&mut self, name: &Name, is_type: bool) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(name.text.clone(), is_type);
        }
        if is_type {
            self.all_types.insert(name.text.clone());
        }
    }

    fn is_name(&self, token: &Token) -> bool {
        let word = &*token.text;
        token.kind == TokenKind::Word
            && !self.keywords.contains(word)
            && !KEYWORDS_IN_ANY_CASE.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
            && Modifier::named(word).is_none_or(is_contextual)
            && ObjectKind::named(word).is_none()
    }

    fn name(&mut self) -> Result<Name> {
        if self.is_name(self.peek()) { self.word() } else { self.expected("a name") }
    }

    /// A name or a keyword.
    fn word(&mut self) -> Result<Name> {
        if self.peek().kind != TokenKind::Word {
            return self.expected("a name");
        }
        let token = self.advance();
        Ok(Name { text: token.text.clone(), location: token.location })
    }

    fn path(&mut self) -> Result<Path> {
        let is_absolute = self.accept("::");
        let (mut qualifiers, mut name) = (Vec::new(), self.name()?);
        while self.accept("::") {
            qualifiers.push(std::mem::replace(&mut name, self.name()?));
        }
        Ok(Path { is_absolute, qualifiers, name })
    }

    /// The modifier that is `distance` tokens ahead.
    fn modifier(&self, distance: usize) -> Option<Modifier> {
        let precedes_word = self.ahead(distance + 1).kind == TokenKind::Word;
        Modifier::named(&self.ahead(distance).text)
            .filter(|&it| precedes_word || !is_contextual(it))
    }

    /// If a type starts `distance` tokens ahead: the distance to what follows its first name.
    fn type_ahead(&self, distance: usize) -> Option<usize> {
        let word = &*self.ahead(distance).text;
        if self.modifier(distance).is_some()
            || self.is_template(distance)
            || matches!(word, "void" | "struct" | "class")
        {
            return Some(distance + 1);
        }
        let mut last = distance + usize::from(word == "::");
        while self.ahead(last + 1).is("::") {
            last += 2;
        }
        let is_type = if last > distance {
            self.all_types.contains(&self.ahead(last).text)
        } else {
            let is_call = self.ahead(distance + 1).is("(");
            let is_predefined = || match Type::predefined(word) {
                Some(_) => true,
                // A function may have such a name, and only a number has a constructor.
                None => Type::of_dxc(word).is_some_and(|ty| ty.numeric().is_some() || !is_call),
            };
            self.is_declared_type(word).unwrap_or_else(is_predefined)
        };
        is_type.then_some(last + 1)
    }

    /// Whether a name is a type, if the program has declared it.
    fn is_declared_type(&self, word: &str) -> Option<bool> {
        self.scopes.iter().rev().find_map(|scope| scope.get(word).copied())
    }

    /// Whether a keyword that can take angle brackets is `distance` tokens ahead.
    fn is_template(&self, distance: usize) -> bool {
        let word = &*self.ahead(distance).text;
        let next = self.ahead(distance + 1);
        // In fxc these are plain names, and `ConstantBuffer` is a common one.
        let is_later_keyword = ObjectKind::named_in_dxc(word).is_some()
            && self.is_declared_type(word).is_none()
            && (next.is("<") || next.kind == TokenKind::Word);
        matches!(word, "vector" | "matrix") || ObjectKind::named(word).is_some() || is_later_keyword
    }

    fn require(&mut self, dialect: Dialect) {
        self.dialect = self.dialect.max(dialect);
    }
}

/// Whether the keyword can also be a name.
fn is_contextual(modifier: Modifier) -> bool {
    matches!(modifier, Modifier::Sample | Modifier::Precise)
}
