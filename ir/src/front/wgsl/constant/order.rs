//! Finds the declarations at module scope, which may come in any order, and sorts them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::Token;

#[derive(Clone)]
pub struct Declaration<'t> {
    pub name: Option<&'t str>,
    pub tokens: Range<usize>,
}

/// Every declaration, after those that it names.
pub fn declarations<'t>(tokens: &[Token<'t>]) -> Vec<Declaration<'t>> {
    let all = split(tokens);
    let named = all.iter().enumerate().filter_map(|(position, it)| Some((it.name?, position)));
    let positions: FxHashMap<&str, usize> = named.collect();
    let text = |at: usize| tokens.get(at).map_or("", |token| token.text);
    let is_reference =
        |&at: &usize| text(at + 1) != ":" && !matches!(text(at.wrapping_sub(1)), "." | "@");
    let mut is_seen = vec![false; all.len()];
    let mut sorted = Vec::new();
    for root in 0..all.len() {
        if std::mem::replace(&mut is_seen[root], true) {
            continue;
        }
        // A chain of constants can be too long to recurse along.
        let mut open = vec![(root, all[root].tokens.clone())];
        while let Some((position, unread)) = open.last_mut() {
            let mut references =
                unread.filter(is_reference).filter_map(|at| positions.get(text(at)));
            if let Some(&next) = references.find(|&&it| !is_seen[it]) {
                is_seen[next] = true;
                open.push((next, all[next].tokens.clone()));
            } else {
                sorted.push(all[*position].clone());
                open.pop();
            }
        }
    }
    sorted
}

fn split<'t>(tokens: &[Token<'t>]) -> Vec<Declaration<'t>> {
    let mut declarations = Vec::new();
    let mut start = 0;
    let mut depth = 0_usize;
    for (at, token) in tokens.iter().enumerate() {
        match token.text {
            "{" => depth += 1,
            "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth == 0 && matches!(token.text, ";" | "}") {
            declarations
                .push(Declaration { name: name(&tokens[start..at]), tokens: start..at + 1 });
            start = at + 1;
        }
    }
    declarations
}

fn name<'t>(declaration: &[Token<'t>]) -> Option<&'t str> {
    const KEYWORDS: [&str; 6] = ["const", "override", "var", "alias", "struct", "fn"];
    let mut texts = declaration.iter().map(|token| token.text);
    texts.find(|text| KEYWORDS.contains(text))?;
    match texts.next()? {
        "<" => texts.skip_while(|&text| text != ">").nth(1),
        name => Some(name),
    }
}
