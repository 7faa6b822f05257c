//! GLSL's preprocessor: files and directives.
//!
//! naga's own has no `#include` or `##`, and no bound on what macros expand to.

mod condition;
mod lex;
mod macros;
mod shadertoy;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Name;
use super::tokens::Token;
use crate::front::{Options, decode};
use crate::{Error, Location, Source};
use lex::Lexeme;

const MOST_TOKENS: usize = 2_000_000;
const MOST_INCLUDES: usize = 64;

/// A message, and where it belongs.
pub struct Fault(pub String, pub Location);

type Result<T> = std::result::Result<T, Fault>;

fn fail<T>(at: Location, message: impl Into<String>) -> Result<T> {
    Err(Fault(message.into(), at))
}

impl Fault {
    pub fn report(self, sources: &[Source]) -> Error {
        Error::new(self.0).at(sources, self.1)
    }
}

struct Preprocessor<'a> {
    options: &'a Options,
    sources: &'a mut Vec<Source>,
    macros: FxHashMap<Name, std::rc::Rc<macros::Macro>>,
    /// The macros whose bodies are being read, which do not expand again.
    expanding: FxHashSet<Name>,
    /// The files that said `#pragma once`.
    once: FxHashSet<String>,
    output: Vec<Token>,
    work: usize,
}

/// An `#if` that has not ended.
struct Conditional {
    at: Location,
    is_active: bool,
    /// Whether no later branch can be taken.
    is_settled: bool,
}

/// The tokens of a shader. Each file that is read is added to `sources`.
pub fn preprocess(text: &str, options: &Options, sources: &mut Vec<Source>) -> Result<Vec<Token>> {
    let tokens = run(options, text, sources, |this| this.file(0, text, 0))?;
    if !shadertoy::is_meant(&tokens, sources) {
        return Ok(tokens);
    }
    run(options, text, sources, |this| {
        this.add_file(shadertoy::NAME.into(), shadertoy::BEFORE, 0)?;
        this.file(0, text, 0)?;
        this.add_file(shadertoy::NAME.into(), shadertoy::AFTER, 0)
    })
}

/// Starts afresh with `text` as source 0, and gives the tokens of the files that `read` reads.
fn run(
    options: &Options,
    text: &str,
    sources: &mut Vec<Source>,
    read: impl FnOnce(&mut Preprocessor<'_>) -> Result<()>,
) -> Result<Vec<Token>> {
    *sources = vec![Source::new(&options.file, text)];
    let (macros, expanding, once, output) = Default::default();
    let mut preprocessor =
        Preprocessor { options, sources, macros, expanding, once, output, work: 0 };
    preprocessor.predefine("VULKAN", "100")?;
    // A number names a specialisation constant.
    for (name, value) in options.defines.iter().filter(|(name, _)| name.parse::<u32>().is_err()) {
        preprocessor.predefine(name, value)?;
    }
    read(&mut preprocessor)?;
    Ok(preprocessor.output)
}

impl Preprocessor<'_> {
    fn spend(&mut self, tokens: usize, at: Location) -> Result<()> {
        self.work += tokens;
        if self.work > MOST_TOKENS {
            return fail(at, format!("includes and macros pass the limit of {MOST_TOKENS} tokens"));
        }
        Ok(())
    }

    fn predefine(&mut self, name: &str, value: &str) -> Result<()> {
        let (text, source) = (format!("{name} {value}"), self.sources.len() as u32);
        self.sources.push(Source { name: format!("-D {name}"), text: Some(text.as_str().into()) });
        let lexemes = self.lex(&text, source)?;
        self.define(&lexemes, Location { source, ..Location::default() })
    }

    fn file(&mut self, source: u32, text: &str, depth: usize) -> Result<()> {
        let lexemes = self.lex(text, source)?;
        let (mut open, mut code) = (Vec::<Conditional>::new(), Vec::new());
        for line in lexemes.chunk_by(|_, next| !next.starts_line) {
            let is_active = open.last().is_none_or(|conditional| conditional.is_active);
            match line {
                [hash, name, operands @ ..] if hash.is("#") => {
                    self.flush(&mut code)?;
                    if !self.conditional(name, operands, &mut open, is_active)? && is_active {
                        self.directive(name, operands, depth)?;
                    }
                }
                [hash] if hash.is("#") => {}
                _ if is_active => code.extend_from_slice(line),
                _ => {}
            }
        }
        match open.last() {
            Some(unended) => fail(unended.at, "this conditional has no `#endif`"),
            None => self.flush(&mut code),
        }
    }

    fn flush(&mut self, code: &mut Vec<Lexeme>) -> Result<()> {
        let expanded = self.expand(std::mem::take(code), 0)?;
        self.output.extend(expanded.into_iter().map(|lexeme| lexeme.token));
        Ok(())
    }

    /// Carries out a directive if it is a part of a conditional, and says whether it was.
    fn conditional(
        &mut self,
        name: &Lexeme,
        operands: &[Lexeme],
        open: &mut Vec<Conditional>,
        is_active: bool,
    ) -> Result<bool> {
        let at = name.at();
        let was_settled = match name.text() {
            "if" | "ifdef" | "ifndef" => !is_active,
            "elif" | "else" | "endif" => match open.pop() {
                Some(ended) => ended.is_settled,
                None => return fail(at, format!("`#{}` has no `#if`", name.text())),
            },
            _ => return Ok(false),
        };
        let is_active = match (name.text(), operands) {
            ("endif", _) => return Ok(true),
            _ if was_settled => false,
            ("else", _) => true,
            ("if" | "elif", _) => self.condition(operands, at)?,
            (_, [word]) => self.macros.contains_key(word.text()) == name.is("ifdef"),
            _ => return fail(at, "expected the name of a macro"),
        };
        open.push(Conditional { at, is_active, is_settled: was_settled || is_active });
        Ok(true)
    }

    fn directive(&mut self, name: &Lexeme, operands: &[Lexeme], depth: usize) -> Result<()> {
        let at = name.at();
        match (name.text(), operands) {
            ("define", _) => self.define(operands, at)?,
            ("undef", [word]) => _ = self.macros.remove(word.text()),
            ("include", _) => self.include(&spell(operands), at, depth)?,
            ("error", _) => return fail(at, format!("#error {}", spell(operands))),
            ("version", [number, profile @ ..]) if !self.macros.contains_key("__VERSION__") => {
                self.predefine("__VERSION__", number.text())?;
                self.predefine(
                    if spell(profile) == "es" { "GL_ES" } else { "GL_core_profile" },
                    "1",
                )?;
            }
            ("pragma", [word]) if word.is("once") => {
                self.once.insert(self.sources[at.source as usize].name.clone());
            }
            // Whatever is supported is always enabled, and messages keep the true lines.
            ("version" | "extension" | "pragma" | "line", _) => {}
            (other, _) => {
                return fail(
                    at,
                    format!("`#{other}` is not a directive, or has the wrong operands"),
                );
            }
        }
        Ok(())
    }

    fn include(&mut self, operand: &str, at: Location, depth: usize) -> Result<()> {
        let between = |open, close| operand.strip_prefix(open)?.strip_suffix(close);
        let Some(path) = between('"', '"').or(between('<', '>')) else {
            return fail(at, "expected \"file\" or <file>");
        };
        let cannot = |cause: &str| Fault(format!("cannot include `{path}`: {cause}"), at);
        if depth == MOST_INCLUDES {
            return Err(cannot(&format!("includes nest deeper than the limit of {MOST_INCLUDES}")));
        }
        let includes =
            self.options.includes.as_ref().ok_or_else(|| cannot("there is no include handler"))?;
        let opened =
            includes.open(path, &self.sources[at.source as usize].name, operand.starts_with('"'));
        let (name, bytes) = opened.map_err(|error| cannot(&error.to_string()))?;
        self.spend(256 + bytes.len() / 16, at)?;
        if self.once.contains(&name) {
            return Ok(());
        }
        let text = decode(&name, &bytes).map_err(|error| cannot(error.message()))?;
        self.add_file(name, &text, depth + 1)
    }

    fn add_file(&mut self, name: String, text: &str, depth: usize) -> Result<()> {
        self.sources.push(Source::new(name, text));
        self.file(self.sources.len() as u32 - 1, text, depth)
    }
}

/// The text of some lexemes, with a space wherever they had any.
fn spell(lexemes: &[Lexeme]) -> String {
    let parts = lexemes
        .iter()
        .flat_map(|lexeme| [if lexeme.follows_space { " " } else { "" }, lexeme.text()]);
    parts.collect::<String>().trim_start().into()
}
