//! Gives everything a name that is unique in the text. A module's own names need not be.

use std::collections::{HashMap, HashSet};

use crate::text::lexer::spell;
use crate::text::words;
use crate::*;

/// How often each name has been given out.
#[derive(Default)]
pub struct Uses<'a>(HashMap<&'a str, usize>);

impl<'a> Uses<'a> {
    /// `name`, or `name#1` and so on if this scope or `outer` has it already.
    pub fn unique(&mut self, name: &'a str, outer: &Self) -> String {
        let uses = self.0.entry(name).or_default();
        let earlier =
            *uses + outer.0.get(name).unwrap_or(&0) + usize::from(words::is_keyword(name));
        *uses += 1;
        if earlier == 0 { spell(name) } else { format!("{}#{earlier}", spell(name)) }
    }

    fn list<T>(&mut self, items: &'a [T], name: fn(&T) -> &String, outer: &Self) -> List {
        List(items.iter().map(|item| self.unique(name(item), outer)).collect())
    }
}

/// The names of one kind of declaration.
pub struct List(Vec<String>);

impl List {
    /// A module need not be valid to be shown.
    pub fn get(&self, index: usize) -> &str {
        self.0.get(index).map_or("?", String::as_str)
    }
}

pub struct Names<'a> {
    pub globals: Uses<'a>,
    pub inputs: List,
    pub outputs: List,
    pub buffers: List,
    pub textures: List,
    pub samplers: List,
    pub variables: List,
    pub functions: List,
    /// The members that a read of a type at an offset can be written as.
    pub members: HashMap<(BufferId, u32, Type), String>,
}

impl<'a> Names<'a> {
    pub fn new(module: &'a Module) -> Self {
        let none = Uses::default();
        let function_names = module.functions.iter().map(|function| function.name.as_str());
        // A function that had an effect's word as its name would hide that effect.
        let is_taken =
            |name: &&str| words::is_builtin(name) || words::meaning(words::EFFECTS, name).is_some();
        let builtins = function_names.filter(is_taken).map(|name| (name, 1));
        let builtins = Uses(builtins.collect());
        let mut globals = Uses::default();
        Self {
            outputs: globals.list(&module.outputs, |it| &it.name, &none),
            inputs: globals.list(&module.inputs, |it| &it.name, &none),
            buffers: globals.list(&module.buffers, |it| &it.name, &none),
            textures: globals.list(&module.textures, |it| &it.name, &none),
            samplers: globals.list(&module.samplers, |it| &it.name, &none),
            variables: globals.list(&module.variables, |it| &it.name, &none),
            functions: Uses::default().list(&module.functions, |it| &it.name, &builtins),
            members: members(module),
            globals,
        }
    }
}

fn members(module: &Module) -> HashMap<(BufferId, u32, Type), String> {
    let mut found = HashMap::new();
    for (id, buffer) in (0..).map(BufferId).zip(&module.buffers) {
        let mut seen = HashSet::new();
        for Member { name, offset, layout } in &buffer.members {
            if seen.insert(name)
                && buffer.kind != BufferKind::Structured
                && let Layout::Vector(ty) = layout
            {
                found.entry((id, *offset, *ty)).or_insert_with(|| spell(name));
            }
        }
    }
    found
}
