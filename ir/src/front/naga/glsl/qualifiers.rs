//! The qualifiers before a declaration.

use rustc_hash::FxHashMap;

use super::tokens::Node;
use super::{Name, PREFIX, Rewriter};
use crate::front::naga::{Result, unsupported};

const WORDS: [&str; 24] = [
    "const",
    "in",
    "out",
    "inout",
    "uniform",
    "buffer",
    "shared",
    "flat",
    "smooth",
    "noperspective",
    "centroid",
    "sample",
    "patch",
    "invariant",
    "precise",
    "highp",
    "mediump",
    "lowp",
    "readonly",
    "writeonly",
    "coherent",
    "volatile",
    "restrict",
    "nonuniformEXT",
];

const UNSUPPORTED_LAYOUTS: [(&str, &str); 9] = [
    ("local_size_x", "compute shaders"),
    ("local_size_x_id", "compute shaders"),
    ("max_vertices", "geometry and mesh shaders in GLSL"),
    ("triangles", "geometry and tessellation shaders in GLSL"),
    ("points", "geometry shaders in GLSL"),
    ("vertices", "tessellation shaders"),
    ("buffer_reference", "buffer references"),
    ("pixel_center_integer", "integer pixel centres"),
    ("post_depth_coverage", "coverage masks after the depth test"),
];

/// The value of a layout qualifier.
#[derive(Clone)]
pub enum Number {
    Literal(u32),
    /// That of this constant, which naga evaluates.
    Constant(String),
}

/// Keywords and layout qualifiers, by name.
#[derive(Clone, Default)]
pub struct Qualifiers(FxHashMap<Name, Option<Number>>);

impl Qualifiers {
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn number(&self, name: &str) -> Option<&Number> {
        self.0.get(name)?.as_ref()
    }

    /// The entry of `table` whose name is among these.
    pub fn pick<T: Copy>(&self, table: &[(&str, T)]) -> Option<T> {
        table.iter().find(|(name, _)| self.has(name)).map(|&(_, value)| value)
    }
}

pub fn is_qualifier(node: &Node) -> bool {
    node.is("layout") || WORDS.contains(&node.text())
}

impl Rewriter<'_> {
    /// Takes the qualifiers off the front of `nodes`. It may emit declarations of constants.
    pub fn qualifiers(&mut self, nodes: &mut &[Node]) -> Result<Qualifiers> {
        let mut qualifiers = Qualifiers::default();
        loop {
            match nodes {
                [word, list, rest @ ..] if word.is("layout") && list.is("(") => {
                    for item in list.list() {
                        let (name, number) = self.layout_qualifier(item)?;
                        qualifiers.0.insert(name, number);
                    }
                    *nodes = rest;
                }
                [word, rest @ ..] if WORDS.contains(&word.text()) => {
                    qualifiers.0.insert(word.token.text.clone(), None);
                    *nodes = rest;
                }
                _ => return Ok(qualifiers),
            }
        }
    }

    fn layout_qualifier(&mut self, item: &[Node]) -> Result<(Name, Option<Number>)> {
        let (name, at) = (item[0].token.text.clone(), item[0].at());
        if let Some((_, feature)) = UNSUPPORTED_LAYOUTS.iter().find(|(known, _)| **known == *name) {
            return Err(self.place(unsupported(feature), at));
        }
        let number = match &item[1..] {
            [] => None,
            [equals, ..] if !equals.is("=") => {
                return self.fail(equals.at(), "expected `=`, `,` or `)`");
            }
            [_, literal]
                if let Ok(number) = literal.text().parse::<u32>()
                    && number.to_string() == literal.text() =>
            {
                Some(Number::Literal(number))
            }
            [_, value @ ..] => {
                let constant = format!("{PREFIX}layout{}", self.globals.len());
                self.globals.insert(constant.as_str().into(), super::globals::Nature::Constant);
                self.emit(format!("const uint {constant} = uint("), at);
                self.expression(value)?;
                self.emit(");", at);
                Some(Number::Constant(constant))
            }
        };
        Ok((name, number))
    }
}
