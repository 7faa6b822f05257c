//! The words before a declaration's type, and those within its `layout(...)`.

use std::rc::Rc;

use crate::SystemValue;

#[derive(Clone, Default)]
pub struct Qualifiers {
    /// In the order of the source, each with its value if it has one.
    pub words: Vec<(Rc<str>, Option<u32>)>,
    /// What an input or output of GLSL's own stands for.
    pub built_in: Option<BuiltIn>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum BuiltIn {
    System(SystemValue),
    SamplePosition,
    SampleCount,
}

impl Qualifiers {
    pub fn of(word: &str) -> Self {
        Self { words: vec![(word.into(), None)], built_in: None }
    }

    pub fn has(&self, word: &str) -> bool {
        self.words.iter().any(|(own, _)| **own == *word)
    }

    pub fn number(&self, word: &str) -> Option<u32> {
        self.words.iter().rfind(|(own, _)| **own == *word)?.1
    }

    /// The meaning of the last word that is among the choices.
    pub fn pick<T: Copy>(&self, choices: &[(&str, T)]) -> Option<T> {
        let meaning = |word: &str| choices.iter().find(|choice| choice.0 == word).map(|it| it.1);
        self.words.iter().rev().find_map(|(word, _)| meaning(word))
    }
}
