//! Defines and expands macros, as C does but without `#`.

use std::rc::Rc;

use super::lex::Lexeme;
use super::{Preprocessor, Result, fail};
use crate::Location;
use crate::front::naga::glsl::Name;

/// How deep macros are called within the arguments of others.
const MOST_NESTING: u32 = 64;
const MOST_PARAMETERS: usize = 256;

pub struct Macro {
    parameters: Option<Vec<Name>>,
    body: Vec<Lexeme>,
}

/// What is still to be read, last first.
enum Pending {
    Lexeme(Lexeme),
    /// The end of a macro's body.
    End(Name),
}

/// Whether the next word is the name in `layout(constant_id = ...) const type name`.
fn names_specialisation(before: &[Lexeme]) -> bool {
    let mut statement = before.iter().rev().take(16).take_while(|lexeme| !lexeme.is(";"));
    matches!(before.last().map(|lexeme| lexeme.text()), Some("bool" | "int" | "uint" | "float"))
        && statement.any(|lexeme| lexeme.is("constant_id"))
}

impl Preprocessor<'_> {
    pub fn define(&mut self, operands: &[Lexeme], at: Location) -> Result<()> {
        let [name, rest @ ..] = operands else { return fail(at, "expected the name of a macro") };
        let (parameters, body) = match rest {
            [open, rest @ ..] if open.is("(") && !open.follows_space => {
                let Some(close) =
                    rest.iter().take(2 * MOST_PARAMETERS).position(|next| next.is(")"))
                else {
                    return fail(open.at(), "expected `)` after the macro's parameters");
                };
                let names = rest[..close].iter().filter(|next| !next.is(","));
                (Some(names.map(|name| name.token.text.clone()).collect()), &rest[close + 1..])
            }
            _ => (None, rest),
        };
        self.macros
            .insert(name.token.text.clone(), Rc::new(Macro { parameters, body: body.into() }));
        Ok(())
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Lexeme> {
        loop {
            match pending.pop()? {
                Pending::Lexeme(lexeme) => return Some(lexeme),
                Pending::End(name) => _ = self.expanding.remove(&name),
            }
        }
    }

    pub fn expand(&mut self, lexemes: Vec<Lexeme>, nesting: u32) -> Result<Vec<Lexeme>> {
        let mut pending: Vec<_> = lexemes.into_iter().rev().map(Pending::Lexeme).collect();
        let mut output = Vec::new();
        while let Some(mut word) = self.next(&mut pending) {
            let (name, at) = (word.token.text.clone(), word.at());
            word.is_inert |= self.expanding.contains(&name);
            // A value for a specialisation constant must not also replace its name.
            if names_specialisation(&output)
                && self.options.defines.iter().any(|(defined, _)| **defined == *name)
            {
                self.macros.remove(&name);
            }
            let Some(definition) = self.macros.get(&name).filter(|_| !word.is_inert).cloned()
            else {
                output.push(if word.is("__LINE__") {
                    Lexeme::new(&at.line.to_string(), at)
                } else {
                    word
                });
                continue;
            };
            let mut arguments = Vec::new();
            if let Some(parameters) = &definition.parameters {
                let next = self.next(&mut pending);
                if !next.as_ref().is_some_and(|next| next.is("(")) {
                    pending.extend(next.map(Pending::Lexeme));
                    output.push(word);
                    continue;
                }
                arguments = self.arguments(&mut pending, at)?;
                if arguments.len() != parameters.len().max(1) {
                    return fail(at, format!("`{name}` takes {} arguments", parameters.len()));
                }
            }
            let body = self.substitute(&definition, &arguments, at, nesting)?;
            self.expanding.insert(name.clone());
            pending.push(Pending::End(name));
            pending.extend(body.into_iter().rev().map(Pending::Lexeme));
        }
        Ok(output)
    }

    /// What follows an opening parenthesis, up to its partner and split at the commas.
    fn arguments(&mut self, pending: &mut Vec<Pending>, at: Location) -> Result<Vec<Vec<Lexeme>>> {
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        while let Some(lexeme) = self.next(pending) {
            self.spend(1, at)?;
            if depth == 0 && matches!(lexeme.text(), "," | ")") {
                arguments.push(std::mem::take(&mut current));
                if lexeme.is(")") {
                    return Ok(arguments);
                }
            } else {
                depth += i32::from(lexeme.is("(")) - i32::from(lexeme.is(")"));
                current.push(lexeme);
            }
        }
        fail(at, "the macro's arguments never end")
    }

    /// The body of a macro that is used at `at`.
    fn substitute(
        &mut self,
        definition: &Macro,
        arguments: &[Vec<Lexeme>],
        at: Location,
        nesting: u32,
    ) -> Result<Vec<Lexeme>> {
        if nesting == MOST_NESTING {
            return fail(at, format!("macros nest deeper than the limit of {MOST_NESTING}"));
        }
        let mut output = Vec::<Lexeme>::new();
        let pastes_at =
            |position: usize| definition.body.get(position).is_some_and(|next| next.is("##"));
        // Whether the operand before a `##` had any tokens.
        let mut has_left = false;
        for (position, lexeme) in
            definition.body.iter().enumerate().filter(|(_, next)| !next.is("##"))
        {
            let is_joined = pastes_at(position.wrapping_sub(1));
            let mut part =
                match definition.parameters.iter().flatten().position(|name| lexeme.is(name)) {
                    Some(number) if is_joined || pastes_at(position + 1) => {
                        arguments[number].clone()
                    }
                    Some(number) => self.expand(arguments[number].clone(), nesting + 1)?,
                    None => vec![Lexeme::new(lexeme.text(), at)],
                };
            let joins = is_joined && has_left;
            has_left = joins || !part.is_empty();
            if let Some(first) = part.first_mut().filter(|_| joins)
                && let Some(left) = output.pop()
            {
                *first = Lexeme::new(&[left.text(), first.text()].concat(), at);
            }
            self.spend(1 + part.iter().map(|next| 1 + next.text().len() / 32).sum::<usize>(), at)?;
            output.extend(part);
        }
        self.spend(1, at)?;
        Ok(output)
    }
}
