//! Evaluates the constant expressions that naga must not, and puts their values in the text.
//!
//! naga folds constants as it reads, and cannot be told not to. It calls the host's maths library,
//! lacks a quarter of the built-in functions, and takes the wrong components from vectors and
//! matrices that are made of other vectors. So this follows the declarations and scopes of the
//! text, evaluates each constant expression, and replaces just those calls with literals.
//!
//! It reports nothing. Whatever it cannot evaluate stays as it is, for naga to run or to refuse.

mod builtins;
mod construction;
mod evaluator;
mod expression;
mod functions;
mod lexer;
mod order;
mod value;

use std::ops::Range;

use naga::Literal;
use rustc_hash::FxHashMap;

use self::lexer::Token;
use self::value::{Numbers, Type, Value};
use super::layout;
use crate::front::Options;

/// The parts of arrays and structures that are built, in all, before the rest are left to naga.
const MOST_PARTS: u32 = 1 << 22;

/// Bytes of the text, and what takes their place.
pub type Edit = (Range<usize>, String);

/// The edits to make, in order. None overlaps another.
pub fn edits(text: &str, options: &Options) -> Vec<Edit> {
    let tokens = lexer::tokens(text);
    let declarations = order::declarations(&tokens);
    let names = declarations.iter().filter_map(|declaration| declaration.name);
    let mut folder = Folder {
        options,
        names: names.map(|name| (name, Meaning::Unknown)).collect(),
        tokens,
        at: 0,
        end: 0,
        last_byte: 0,
        scopes: Vec::new(),
        id: None,
        must_be_constant: true,
        overrides_read: 0,
        room: MOST_PARTS,
        edits: Vec::new(),
    };
    let mut edits = Vec::new();
    for declaration in declarations {
        folder.declaration(declaration.tokens);
        edits.append(&mut folder.edits);
    }
    edits.sort_by_key(|(bytes, _)| bytes.start);
    edits
}

/// What a name or an expression stands for.
#[derive(Clone)]
enum Meaning<'t> {
    Value(Value<'t>),
    /// A name whose value the caller may choose, with the value that it has.
    Override(Value<'t>),
    Type(Type<'t>),
    /// Something that is known only as the shader runs, or is wrong.
    Unknown,
}

impl<'t> Meaning<'t> {
    fn value(self) -> Option<Value<'t>> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    fn ty(self) -> Option<Type<'t>> {
        if let Self::Type(ty) = self { Some(ty) } else { None }
    }
}

impl<'t> From<Option<Value<'t>>> for Meaning<'t> {
    fn from(value: Option<Value<'t>>) -> Self {
        value.map_or(Self::Unknown, Self::Value)
    }
}

#[derive(Default)]
struct Scope<'t> {
    /// Each name that it declares, with what that hides.
    hidden: Vec<(&'t str, Option<Meaning<'t>>)>,
    /// Whether it is the heading of a function or a `for`, which ends with the block after it.
    is_heading: bool,
}

struct Folder<'t> {
    options: &'t Options,
    tokens: Vec<Token<'t>>,
    /// The next token, and the end of the declaration at module scope that it is in.
    at: usize,
    end: usize,
    /// Where the last token ended in the text.
    last_byte: usize,
    names: FxHashMap<&'t str, Meaning<'t>>,
    scopes: Vec<Scope<'t>>,
    /// The `@id` of the current declaration.
    id: Option<u32>,
    /// Whether naga would refuse an expression here that it cannot fold, rather than run it.
    must_be_constant: bool,
    /// An expression depends on an override if this grows while it is read.
    overrides_read: usize,
    room: u32,
    /// Those of the current declaration.
    edits: Vec<Edit>,
}

impl<'t> Folder<'t> {
    /// The text of the token `ahead` places on, which is empty past the end.
    fn peek(&self, ahead: usize) -> &'t str {
        self.tokens[..self.end].get(self.at + ahead).map_or("", |token| token.text)
    }

    fn advance(&mut self) -> &'t str {
        let Some(token) = self.tokens[..self.end].get(self.at) else { return "" };
        self.at += 1;
        self.last_byte = token.start + token.text.len();
        token.text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        if found {
            self.advance();
        }
        found
    }

    /// Where the next token starts in the text.
    fn next_byte(&self) -> usize {
        self.tokens[..self.end].get(self.at).map_or(self.last_byte, |token| token.start)
    }

    /// Replaces all that has been read since byte `start`.
    fn replace(&mut self, start: usize, text: String) {
        while self.edits.pop_if(|(inner, _)| inner.start >= start).is_some() {}
        self.edits.push((start..self.last_byte, text));
    }

    /// The same with a literal, unless the shader has taken its constructor's name for its own.
    fn replace_with(&mut self, start: usize, numbers: &Numbers) {
        if !self.names.contains_key(numbers.shape.constructor().as_str()) {
            self.replace(start, numbers.to_string());
        }
    }

    fn declare(&mut self, name: &'t str, meaning: Meaning<'t>) {
        let hidden = self.names.insert(name, meaning);
        if let Some(scope) = self.scopes.last_mut() {
            scope.hidden.push((name, hidden));
        }
    }

    fn close_scope(&mut self) {
        let hidden = self.scopes.pop().unwrap_or_default().hidden;
        for (name, meaning) in hidden.into_iter().rev() {
            match meaning {
                Some(meaning) => self.names.insert(name, meaning),
                None => self.names.remove(name),
            };
        }
    }

    /// Reads something in which naga accepts only what it can fold.
    fn as_constant<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.must_be_constant, true);
        let result = read(self);
        self.must_be_constant = outer;
        result
    }

    fn declaration(&mut self, tokens: Range<usize>) {
        self.at = tokens.start;
        self.end = tokens.end;
        self.id = None;
        while self.at < self.end {
            self.must_be_constant = self.scopes.is_empty();
            self.step();
        }
        while !self.scopes.is_empty() {
            self.close_scope();
        }
    }

    /// Reads at least one token. Only scopes, declarations and expressions matter here, so the
    /// keyword of any other statement passes for a name that means nothing.
    fn step(&mut self) {
        match self.peek(0) {
            keyword @ ("{" | "for") => {
                self.advance();
                self.scopes.push(Scope { hidden: Vec::new(), is_heading: keyword == "for" });
            }
            "fn" => self.heading(),
            "}" => {
                self.advance();
                self.close_scope();
                if self.scopes.last().is_some_and(|scope| scope.is_heading) {
                    self.close_scope();
                }
            }
            "@" => self.attribute(),
            "const" => self.as_constant(Self::binding),
            "override" | "let" | "var" | "alias" => self.binding(),
            "struct" => self.structure(),
            "const_assert" => self.as_constant(Self::assertion),
            "case" => {
                self.advance();
                self.as_constant(|this| this.list(":", Self::expression));
            }
            // These would pass for the start of a call.
            "(" | "return" | "if" | "while" | "switch" => _ = self.advance(),
            _ => {
                let start = self.at;
                self.expression();
                if self.at == start {
                    self.advance();
                }
            }
        }
    }

    /// A function's name and parameters.
    fn heading(&mut self) {
        self.advance();
        self.advance();
        self.eat("(");
        let parameters = self.list(")", Self::typed_name).unwrap_or_default();
        self.scopes.push(Scope { hidden: Vec::new(), is_heading: true });
        for (name, _) in parameters {
            self.declare(name, Meaning::Unknown);
        }
    }

    /// A parameter or a member.
    fn typed_name(&mut self) -> (&'t str, Option<Type<'t>>) {
        while self.peek(0) == "@" {
            self.attribute();
        }
        let name = self.advance();
        self.eat(":");
        (name, self.type_name())
    }

    /// naga takes a bracket at the start of the condition to be around all of it.
    fn assertion(&mut self) {
        self.advance();
        let start = self.next_byte();
        let overrides_before = self.overrides_read;
        if let Some(truth) = self.expression().value().and_then(Value::numbers)
            && self.overrides_read == overrides_before
        {
            self.replace_with(start, &truth);
        }
    }

    fn attribute(&mut self) {
        self.advance();
        let name = self.advance();
        if !self.eat("(") {
            return;
        }
        let read = if name == "workgroup_size" { Self::size } else { Self::expression };
        let arguments = self.as_constant(|this| this.list(")", read));
        if let ("id", Some([Meaning::Value(number)])) = (name, arguments.as_deref()) {
            self.id = number.index();
        }
    }

    /// A declaration of the form `keyword name: type = expression`.
    fn binding(&mut self) {
        let keyword = self.advance();
        self.template();
        let name = self.advance();
        let declared = self.eat(":").then(|| self.type_name());
        let overrides_before = self.overrides_read;
        let has_initialiser = self.eat("=");
        let start = self.next_byte();
        let given = if has_initialiser { self.expression() } else { Meaning::Unknown };
        let meaning = match keyword {
            "alias" => given.ty().map_or(Meaning::Unknown, Meaning::Type),
            "const" if self.overrides_read == overrides_before => {
                let value = match declared {
                    Some(ty) => given.value().zip(ty).and_then(|(it, ty)| self.conform(&it, &ty)),
                    None => given.value(),
                };
                // naga cannot hold such a constant, so each use is replaced and this is never read.
                if let Some(Value::Pair(_)) = value {
                    self.replace(start, "0".into());
                }
                value.into()
            }
            "override" => {
                let value = self.override_value(name, declared.flatten(), given.value());
                value.map_or(Meaning::Unknown, |it| Meaning::Override(Value::Numbers(it)))
            }
            _ => Meaning::Unknown,
        };
        self.declare(name, meaning);
    }

    fn override_value(
        &mut self,
        name: &str,
        declared: Option<Type<'t>>,
        default: Option<Value<'t>>,
    ) -> Option<Numbers> {
        let default = default.and_then(Value::numbers);
        let scalar = match declared {
            Some(Type::Numbers(_, Some(scalar))) => scalar,
            _ => value::concrete(default.as_ref()?.scalar()),
        };
        let kind = layout::scalar(scalar).ok()?;
        let Some(bits) = self.options.specialisation(Some(name), self.id, kind).ok()? else {
            return default?.convert(scalar);
        };
        Some(Numbers::from(match scalar {
            naga::Scalar::BOOL => Literal::Bool(bits != 0),
            _ => value::from_bits(scalar, bits)?,
        }))
    }

    fn structure(&mut self) {
        self.advance();
        let name = self.advance();
        self.eat("{");
        let members = self.list("}", Self::typed_name);
        let members =
            members.and_then(|all| all.into_iter().map(|(name, ty)| Some((name, ty?))).collect());
        self.declare(name, members.map_or(Meaning::Unknown, |it| Meaning::Type(Type::Struct(it))));
    }
}
