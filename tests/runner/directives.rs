//! Splits a file into cases, and reads the directives in their comments.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::Table;

use super::Result;
use super::expectation::Expectation;

#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub path: PathBuf,
    /// The file, with the lines of its other cases left empty.
    pub text: String,
    /// The shaders to run, by their names within the case's folder.
    pub files: Vec<String>,
    pub error: Option<String>,
    pub expectations: Vec<Expectation>,
    pub tolerance: f64,
    pub relative: f64,
    pub loop_budget: Option<u32>,
    pub is_ordered: bool,
    /// The heading and then the rows, each as its words to the left and to the right of the bar.
    pub table: Vec<[Vec<String>; 2]>,
    /// The other directives.
    pub scene: Table,
}

impl Case {
    pub fn is_scene(&self) -> bool {
        is_scene(&self.path)
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap()
    }
}

fn is_scene(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "toml")
}

/// What follows a comment's opening and `mark`.
fn directive(line: &str, mark: char) -> Option<&str> {
    let line = line.trim_start();
    line.strip_prefix("//").or(line.strip_prefix('#'))?.strip_prefix(mark)
}

/// The cases of a file. A shader without directives has none: it is there for another to name.
pub fn split(path: &Path, text: &str) -> Vec<Case> {
    let mut titles = Vec::new();
    let mut lines = Vec::new();
    for line in text.lines() {
        let title = directive(line, ':').and_then(|rest| rest.strip_prefix(" case "));
        titles.extend(title.map(|title| format!(": {title}")));
        lines.push((titles.len(), if title.is_some() { "" } else { line }));
    }
    let has_directives = text.lines().any(|it| directive(it, ':').or(directive(it, '|')).is_some());
    if titles.is_empty() && (has_directives || is_scene(path)) {
        titles.push(String::new());
    }
    let case = |(number, title): (usize, &String)| {
        let own = lines.iter().map(|&(of, line)| if of == 0 || of == number { line } else { "" });
        let name = format!("{}{title}", path.display());
        read(&name, path, own.collect()).unwrap_or_else(|error| panic!("{name}\n{error}"))
    };
    (1..).zip(&titles).map(case).collect()
}

/// Removes a key, which gives the default if it is absent.
pub fn take<T: DeserializeOwned + Default>(table: &mut Table, key: &str) -> Result<T> {
    let value = table.remove(key).map(toml::Value::try_into).transpose();
    Ok(value.map_err(|error| format!("the directive `{key}`: {error}"))?.unwrap_or_default())
}

fn words(text: &str) -> Vec<String> {
    text.split_whitespace().map(Into::into).collect()
}

fn read(name: &str, path: &Path, lines: Vec<&str>) -> Result<Case> {
    let marked = |mark| lines.iter().filter_map(move |line| directive(line, mark));
    let mut keys: Table = marked(':').collect::<Vec<_>>().join("\n").parse()?;
    let row = |row: &str| row.split_once('|').map(|(left, right)| [words(left), words(right)]);
    let expected: BTreeMap<String, String> = take(&mut keys, "expect")?;
    let own_name = || vec![path.file_name().unwrap().to_string_lossy().into()];
    Ok(Case {
        name: name.into(),
        path: path.into(),
        text: lines.join("\n") + "\n",
        files: take::<Option<_>>(&mut keys, "files")?.unwrap_or_else(own_name),
        error: take(&mut keys, "error")?,
        expectations: (expected.into_iter())
            .map(|(subject, values)| Expectation {
                subject,
                channels: None,
                values: words(&values),
            })
            .collect(),
        tolerance: take(&mut keys, "tolerance")?,
        relative: take(&mut keys, "relative")?,
        loop_budget: take(&mut keys, "loop_budget")?,
        is_ordered: take(&mut keys, "ordered")?,
        table: marked('|')
            .map(row)
            .collect::<Option<_>>()
            .ok_or("a row of the table has no bar")?,
        scene: keys,
    })
}
