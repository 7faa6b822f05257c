//! The preprocessor: files and directives. For HLSL it is fxc's, which differs from C's in small
//! ways.

mod condition;
mod macros;

use std::rc::Rc;
use std::vec::IntoIter;

use rustc_hash::{FxHashMap, FxHashSet};

use self::macros::{Input, Macro};
use super::Rules;
use super::fault::{Budget, Files, Result, ensure, fail};
use super::lex::{Order, Token, TokenKind, tokenize};
use crate::front::{Options, decode};
use crate::{Location, Source};

const INCLUDE_DEPTH: usize = 64;
const TOKENS: usize = 2_000_000;

pub struct Preprocessor<'a> {
    rules: Rules,
    options: &'a Options,
    files: &'a mut Files,
    budget: Budget,
    /// The file being read comes last.
    open: Vec<OpenFile>,
    /// The source number of each file, by name.
    numbers: FxHashMap<String, u32>,
    /// The sources that said `#pragma once`.
    once: FxHashSet<u32>,
    macros: FxHashMap<Rc<str>, Rc<Macro>>,
    expanding: FxHashSet<Rc<str>>,
    argument_depth: u32,
    order: Option<Order>,
    output: Vec<Token>,
    /// Whether the statement being read declares one of GLSL's specialisation constants.
    is_specialising: bool,
    /// The number in GLSL's first `#version`.
    version: Option<u32>,
}

struct OpenFile {
    source: u32,
    tokens: IntoIter<Token>,
    conditionals: Vec<Conditional>,
    /// After `#line`: the source that tokens claim to be in, and what is added to their lines.
    alias: Option<(u32, u32)>,
}

struct Conditional {
    location: Location,
    is_active: bool,
    /// Whether no later branch can be chosen.
    is_decided: bool,
    has_else: bool,
}

impl OpenFile {
    fn next(&mut self) -> Option<Token> {
        let mut token = self.tokens.next()?;
        if let Some((source, shift)) = self.alias {
            let line = token.location.line.wrapping_add(shift);
            token.location = Location { source, line, ..token.location };
        }
        Some(token)
    }

    fn rest_of_line(&mut self) -> Vec<Token> {
        let length = self.tokens.as_slice().iter().take_while(|token| !token.starts_line).count();
        (0..length).filter_map(|_| self.next()).collect()
    }

    /// Among skipped lines glslang takes `##else` for `#else`, and real shaders have that slip.
    fn starts_directive(&self, token: &Token, rules: Rules) -> bool {
        let is_slip = || rules == Rules::Glsl && token.is("##") && !self.is_active();
        token.starts_line && (token.is("#") || is_slip())
    }

    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|conditional| conditional.is_active)
    }
}

impl<'a> Preprocessor<'a> {
    /// Opens `text` as source 0, with the caller's macros defined.
    pub fn new(
        rules: Rules,
        text: &str,
        options: &'a Options,
        files: &'a mut Files,
    ) -> Result<Self> {
        let mut preprocessor = Self {
            rules,
            options,
            files,
            budget: Budget::new(TOKENS, "includes and macros pass the limit of two million tokens"),
            open: Vec::new(),
            numbers: FxHashMap::default(),
            once: FxHashSet::default(),
            macros: FxHashMap::default(),
            expanding: FxHashSet::default(),
            argument_depth: 0,
            order: default_order(options),
            output: Vec::new(),
            is_specialising: false,
            version: None,
        };
        preprocessor.enter(options.file.clone(), text, None)?;
        for (name, value) in &options.defines {
            // In GLSL a number names a specialisation constant.
            if rules == Rules::Hlsl || name.parse::<u32>().is_err() {
                preprocessor.predefine(name, value)?;
            }
        }
        Ok(preprocessor)
    }

    /// Opens a text of the compiler's own. It is read before whatever is open already.
    pub fn insert(&mut self, name: &str, text: &str) -> Result<()> {
        let source = self.files.add(Source::new(name, text));
        self.start_reading(source, text)
    }

    /// Reads all that is open, and returns the tokens so far.
    pub fn read(&mut self) -> Result<&[Token]> {
        let mut input = Input::of_files();
        while let Some(token) = self.expanded(&mut input)? {
            token.check_character()?;
            if self.rules == Rules::Glsl && (token.is("constant_id") || token.is(";")) {
                self.is_specialising = token.is("constant_id");
            }
            self.output.push(Token { order: self.order, ..token });
        }
        Ok(&self.output)
    }

    /// Reads all that is open, and returns every token. The last is [`TokenKind::End`].
    pub fn finish(mut self) -> Result<Vec<Token>> {
        let end = self.read()?.last().map(|last| last.location).unwrap_or_default();
        self.output.push(Token::new(TokenKind::End, "", end));
        Ok(self.output)
    }

    pub fn version(&self) -> Option<u32> {
        self.version
    }

    pub fn forget_macros(&mut self) {
        self.macros.clear();
    }

    fn enter(&mut self, name: String, text: &str, includer: Option<Location>) -> Result<()> {
        let source = *self.numbers.entry(name).or_insert_with_key(|name| {
            let source = self.files.add(Source { name: name.clone(), text: Some(text.into()) });
            self.files.includes.extend(includer.map(|location| (source, location)));
            source
        });
        if self.once.contains(&source) { Ok(()) } else { self.start_reading(source, text) }
    }

    fn start_reading(&mut self, source: u32, text: &str) -> Result<()> {
        let tokens = tokenize(text, source, self.rules, &mut self.budget)?.into_iter();
        self.open.push(OpenFile { source, tokens, conditionals: Vec::new(), alias: None });
        Ok(())
    }

    fn predefine(&mut self, name: &str, value: &str) -> Result<()> {
        let text = format!("{name} {value}");
        let source = Source { name: format!("-D {name}"), text: Some(text.as_str().into()) };
        let source = self.files.add(source);
        let tokens = tokenize(&text, source, self.rules, &mut self.budget)?;
        self.define(&tokens, Location { source, ..Location::default() })
    }

    /// The next token that is neither part of a directive nor skipped by one.
    fn next_from_files(&mut self) -> Result<Option<Token>> {
        while let Some(file) = self.open.last_mut() {
            match file.next() {
                Some(token) if file.starts_directive(&token, self.rules) => {
                    if let [name, operands @ ..] = &file.rest_of_line()[..] {
                        self.directive(name, operands)?;
                    }
                }
                Some(token) if file.is_active() => return Ok(Some(token)),
                Some(_) => {}
                None => {
                    if let Some(unclosed) = file.conditionals.last() {
                        fail!(unclosed.location, "expected an `#endif` for this conditional");
                    }
                    self.open.pop();
                }
            }
        }
        Ok(None)
    }

    /// The file that holds the directive being carried out.
    fn file(&mut self) -> &mut OpenFile {
        self.open.last_mut().expect("a directive comes from an open file")
    }

    fn directive(&mut self, name: &Token, operands: &[Token]) -> Result<()> {
        let at = name.location;
        match &*name.text {
            "if" | "ifdef" | "ifndef" => {
                let is_skipped = !self.file().is_active();
                let is_active = !is_skipped && self.test(name, operands)?;
                let is_decided = is_skipped || is_active;
                let opened = Conditional { location: at, is_active, is_decided, has_else: false };
                self.file().conditionals.push(opened);
            }
            "elif" | "else" | "endif" => self.next_branch(name, operands)?,
            _ if !self.file().is_active() => {}
            "define" => self.define(operands, at)?,
            "undef" => drop(self.macros.remove(&only_word(operands, at)?.text)),
            "include" => self.include(operands, at)?,
            "version" if self.rules == Rules::Glsl => self.set_version(operands, at)?,
            // Whatever is supported is always enabled, and messages keep the true lines.
            "extension" | "line" if self.rules == Rules::Glsl => {}
            "line" => self.line(operands, at)?,
            "pragma" => self.pragma(operands),
            "error" => fail!(at, "#error {}", spell(operands)),
            other => fail!(at, "`#{other}` is not a directive"),
        }
        Ok(())
    }

    fn test(&mut self, name: &Token, operands: &[Token]) -> Result<bool> {
        if name.is("ifdef") || name.is("ifndef") {
            let is_defined = self.macros.contains_key(&only_word(operands, name.location)?.text);
            return Ok(is_defined == name.is("ifdef"));
        }
        let tokens = self.expand_all(Input::of_condition(operands))?;
        condition::evaluate(&tokens, self.rules, name.location)
    }

    fn next_branch(&mut self, name: &Token, operands: &[Token]) -> Result<()> {
        let Some(mut open) = self.file().conditionals.pop() else {
            fail!(name.location, "`#{}` has no `#if`", name.text);
        };
        if !name.is("endif") {
            ensure!(!open.has_else, name.location, "`#{}` comes after `#else`", name.text);
            open.has_else = name.is("else");
            open.is_active = !open.is_decided && (open.has_else || self.test(name, operands)?);
            open.is_decided |= open.is_active;
            self.file().conditionals.push(open);
        }
        Ok(())
    }

    fn include(&mut self, operands: &[Token], at: Location) -> Result<()> {
        let operands = match operands {
            [first, ..] if first.kind == TokenKind::Word => self.expand_all(Input::of(operands))?,
            _ => operands.to_vec(),
        };
        let (path, is_quoted) = match &operands[..] {
            [path, ..] if path.kind == TokenKind::Text => (path.unquoted().to_owned(), true),
            [open, path @ .., close] if open.is("<") && close.is(">") => (spell(path), false),
            _ => fail!(at, "expected \"file\" or <file> after `#include`"),
        };
        let Some(includes) = &self.options.includes else {
            fail!(at, "cannot include `{path}`: no include handler was given");
        };
        ensure!(
            self.open.len() < INCLUDE_DEPTH,
            at,
            "includes nest deeper than the limit of {INCLUDE_DEPTH}"
        );
        let source = self.file().source;
        let includer = self.files.name(Location { source, ..at });
        let opened = includes.open(&path, includer, is_quoted).map_err(|error| error.to_string());
        let decoded = opened.and_then(|(name, bytes)| {
            Ok((decode(&name, &bytes).map_err(|error| error.message().to_owned())?, name))
        });
        let (text, name) = match decoded {
            Ok(file) => file,
            Err(cause) => fail!(at, "cannot include `{path}`: {cause}"),
        };
        // Opening and skimming a file are work too, even if it yields no tokens.
        self.budget.spend(100 + text.len() / 64, at)?;
        self.enter(name, &text, Some(at))
    }

    fn line(&mut self, operands: &[Token], at: Location) -> Result<()> {
        let (number, name) = match operands {
            [number] => (number, self.files.name(at)),
            [number, name] if name.kind == TokenKind::Text => (number, name.unquoted()),
            _ => fail!(at, "expected a number and perhaps a \"file\" after `#line`"),
        };
        let Ok(line) = number.text.parse::<u32>() else {
            fail!(number.location, "expected a line number, found {}", number.describe());
        };
        let name = name.replace("\\\\", "\\");
        self.budget.spend(name.len() / 64, at)?;
        let source = self.files.add(Source { name, text: None });
        let file = self.file();
        let shift = file.alias.map_or(0, |(_, shift)| shift);
        let next_line = number.location.line.wrapping_sub(shift).wrapping_add(1);
        file.alias = Some((source, line.wrapping_sub(next_line)));
        Ok(())
    }

    /// Defines the macros that follow from GLSL's first `#version`.
    fn set_version(&mut self, operands: &[Token], at: Location) -> Result<()> {
        let Some(number) = operands.first().and_then(|number| number.text.parse::<u32>().ok())
        else {
            fail!(at, "expected a number after `#version`");
        };
        if self.version.is_some() {
            return Ok(());
        }
        self.version = Some(number);
        let is_embedded = number == 100 || spell(&operands[1..]) == "es";
        self.macros.remove("GL_ES");
        self.predefine("__VERSION__", &operands[0].text)?;
        self.predefine(if is_embedded { "GL_ES" } else { "GL_core_profile" }, "1")
    }

    fn pragma(&mut self, operands: &[Token]) {
        let words: Vec<&str> = operands.iter().map(|token| &*token.text).collect();
        match words[..] {
            ["once", ..] => {
                let source = self.file().source;
                self.once.insert(source);
            }
            ["pack_matrix", "(", ")", ..] => self.order = default_order(self.options),
            ["pack_matrix", "(", "row_major", ")", ..] => self.order = Some(Order::RowMajor),
            ["pack_matrix", "(", "column_major", ")", ..] => self.order = Some(Order::ColumnMajor),
            _ => {}
        }
    }
}

fn default_order(options: &Options) -> Option<Order> {
    options.row_major.then_some(Order::RowMajor)
}

fn only_word(operands: &[Token], at: Location) -> Result<&Token> {
    match operands {
        [word] if word.kind == TokenKind::Word => Ok(word),
        _ => fail!(at, "expected the name of a macro, and nothing else"),
    }
}

/// Tokens as text, with one space wherever they had any.
fn spell(tokens: &[Token]) -> String {
    let parts = tokens.iter().enumerate().flat_map(|(position, token)| {
        [if position > 0 && token.follows_space { " " } else { "" }, &token.text]
    });
    parts.collect()
}
