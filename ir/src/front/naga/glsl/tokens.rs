//! Preprocessed source as a tree of brackets, and the way back to text.

use super::Name;
use super::preprocess::{Fault, preprocess};
use crate::front::naga::Result;
use crate::front::{Options, decode};
use crate::{Location, Source};

const MOST_BRACKETS: usize = 128;

#[derive(Clone)]
pub struct Token {
    pub text: Name,
    pub location: Location,
}

impl Token {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn at(&self) -> Location {
        self.location
    }

    pub fn is(&self, text: &str) -> bool {
        self.text() == text
    }
}

/// A token, or an opening bracket with what it encloses.
pub struct Node {
    pub token: Token,
    pub inner: Vec<Node>,
    /// Where it ends: at the closing bracket.
    pub end: Location,
}

impl std::ops::Deref for Node {
    type Target = Token;

    fn deref(&self) -> &Token {
        &self.token
    }
}

impl Node {
    pub fn is_word(&self) -> bool {
        self.text().starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
    }

    /// The closing bracket, if this is an opening one.
    pub fn closer(&self) -> Option<&'static str> {
        match self.text() {
            "(" => Some(")"),
            "[" => Some("]"),
            "{" => Some("}"),
            _ => None,
        }
    }

    /// What it encloses, between the commas.
    pub fn list(&self) -> impl Iterator<Item = &[Node]> {
        self.inner.split(|node| node.is(",")).filter(|item| !item.is_empty())
    }
}

/// Calls `visit` for every token but the closing brackets.
pub fn visit<'a>(nodes: &'a [Node], visitor: &mut impl FnMut(&'a Token)) {
    for node in nodes {
        visitor(&node.token);
        visit(&node.inner, visitor);
    }
}

/// Whether `test` holds of any node, which it is shown together with those after it.
pub fn contains(nodes: &[Node], test: &impl Fn(&Node, &[Node]) -> bool) -> bool {
    (0..nodes.len())
        .any(|at| test(&nodes[at], &nodes[at + 1..]) || contains(&nodes[at].inner, test))
}

pub fn read(bytes: &[u8], options: &Options) -> Result<(Vec<Node>, Vec<Source>)> {
    let (text, mut sources) = (decode(&options.file, bytes)?, Vec::new());
    let nodes = preprocess(&text, options, &mut sources).and_then(nest);
    Ok((nodes.map_err(|fault| fault.report(&sources))?, sources))
}

fn nest(tokens: Vec<Token>) -> std::result::Result<Vec<Node>, Fault> {
    let (mut current, mut open) = (Vec::<Node>::new(), Vec::<(Node, Vec<Node>)>::new());
    for token in tokens {
        let mut node = Node { end: token.location, token, inner: Vec::new() };
        if node.closer().is_some() {
            if open.len() == MOST_BRACKETS {
                let message = format!("brackets nest deeper than the limit of {MOST_BRACKETS}");
                return Err(Fault(message, node.at()));
            }
            open.push((node, std::mem::take(&mut current)));
            continue;
        }
        if matches!(node.text(), ")" | "]" | "}") {
            let Some((opener, outer)) =
                open.pop_if(|(opener, _)| opener.closer() == Some(node.text()))
            else {
                return Err(Fault(format!("this `{}` closes nothing", node.text()), node.at()));
            };
            node = Node { inner: std::mem::replace(&mut current, outer), end: node.end, ..opener };
        } else if node.is("#") {
            return Err(Fault("a directive must start its line".into(), node.at()));
        }
        current.push(node);
    }
    match open.pop() {
        Some((opener, _)) => {
            Err(Fault(format!("this `{}` is never closed", opener.text()), opener.at()))
        }
        None => Ok(current),
    }
}

/// Appends tokens to `text`, and notes where each starts.
pub fn print(mut text: String, tokens: &[Token]) -> (String, Vec<(u32, Location)>) {
    let mut marks = Vec::with_capacity(tokens.len());
    for token in tokens {
        text.push(' ');
        marks.push((text.len() as u32, token.location));
        text += &token.text;
    }
    (text, marks)
}
