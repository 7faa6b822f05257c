//! Bounds the work that naga does, where it grows faster than the text.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::Error;

/// naga finds each expression's type by counting through all earlier ones of its function.
const MOST_WORDS: usize = 50_000;

/// naga copies a constant, and the constants within it, wherever it is named.
const MOST_COPIED: usize = 1 << 23;

/// naga walks a structure, and the structures within it, wherever one is loaded.
const MOST_WALKED: usize = 1 << 30;

/// What is refused, and at which byte.
pub type Excess = (Error, usize);

/// The words, numbers and other characters of a text, each with its offset. `blank` gives the end
/// of the comment at an offset, if there is one.
pub fn tokens(
    text: &[u8],
    blank: impl Fn(usize) -> Option<usize>,
) -> impl Iterator<Item = (usize, &[u8])> {
    let mut at = 0;
    std::iter::from_fn(move || {
        while let Some(end) = blank(at).or(text.get(at)?.is_ascii_whitespace().then_some(at + 1)) {
            at = end;
        }
        let start = at;
        at += text[at..].iter().take_while(|&&byte| is_word(&[byte])).count().max(1);
        Some((start, &text[start..at]))
    })
}

fn is_word(token: &[u8]) -> bool {
    token[0].is_ascii_alphanumeric() || matches!(token[0], b'_' | 0x80..)
}

/// Bounds the sum of the squares of the lengths of all functions, and of what lies outside them.
pub fn check_lengths<'t>(tokens: impl Iterator<Item = (usize, &'t [u8])>) -> Result<(), Excess> {
    let (mut depth, mut outside, mut inside, mut squares) = (0usize, 0, 0, 0);
    for (at, token) in tokens {
        match token {
            b"{" => (depth, inside) = (depth + 1, if depth == 0 { 0 } else { inside }),
            b"}" => depth = depth.saturating_sub(1),
            _ if is_word(token) => {
                let words: &mut u64 = if depth == 0 { &mut outside } else { &mut inside };
                squares += 2 * *words + 1;
                *words += 1;
            }
            _ => {}
        }
        if squares > (MOST_WORDS as u64).pow(2) {
            let error = Error::new("the functions pass the limit on their length")
                .note(format!("one alone can have {MOST_WORDS} names and numbers"));
            return Err((error, at));
        }
    }
    Ok(())
}

/// How many parts each structure and constant has, with all that it names spelled out.
struct Weights<'t> {
    tokens: &'t [&'t [u8]],
    /// The tokens of the declarations at module scope that are not weighed yet.
    pending: FxHashMap<&'t [u8], Range<usize>>,
    /// Of the heaviest declaration of each name.
    known: FxHashMap<&'t [u8], usize>,
}

impl<'t> Weights<'t> {
    fn of(&mut self, name: &'t [u8]) -> usize {
        if let Some(declaration) = self.pending.remove(name) {
            self.weigh(declaration);
        }
        self.known.get(name).copied().unwrap_or(1)
    }

    fn weigh(&mut self, declaration: Range<usize>) {
        let [keyword, name, parts @ ..] = &self.tokens[declaration] else { return };
        let (mut sum, mut is_composite) = (0usize, *keyword == b"struct");
        for &part in parts.iter().filter(|part| is_word(part)) {
            let weight = self.of(part);
            (sum, is_composite) =
                (sum.saturating_add(weight), is_composite || weight > 1 || part == b"array");
        }
        if is_composite {
            let heaviest = self.known.entry(*name).or_insert(1);
            *heaviest = sum.max(*heaviest);
        }
    }
}

/// Bounds what structures and constants cost, where each doubles the one before.
pub fn check_weights<'t>(tokens: impl Iterator<Item = (usize, &'t [u8])>) -> Result<(), Excess> {
    let (offsets, tokens): (Vec<usize>, Vec<&[u8]>) = tokens.unzip();
    let mut weights =
        Weights { tokens: &tokens, pending: FxHashMap::default(), known: FxHashMap::default() };
    let (mut locals, mut open, mut depth) = (Vec::new(), None, 0usize);
    for (position, &token) in tokens.iter().enumerate() {
        match token {
            b"struct" | b"const" | b"alias" => open = Some((position, depth)),
            b"{" => depth += 1,
            b"}" | b";" => {
                depth = depth.saturating_sub(usize::from(token == b"}"));
                match open.take() {
                    Some((start, 0)) => {
                        weights.pending.insert(tokens[start + 1], start..position);
                    }
                    Some((start, _)) => locals.push(start..position),
                    None => {}
                }
            }
            _ => {}
        }
    }
    let mut locals = locals.into_iter().peekable();
    let (mut copied, mut heaviest) = (0usize, 0);
    for (position, &token) in tokens.iter().enumerate() {
        locals.next_if(|local| local.end == position).into_iter().for_each(|it| weights.weigh(it));
        let weight = weights.of(token);
        copied = copied.saturating_add(weight - 1);
        if position > 0 && tokens[position - 1] == b"struct" {
            heaviest = weight.max(heaviest);
        }
        if copied > MOST_COPIED || heaviest.saturating_mul(tokens.len()) > MOST_WALKED {
            let message = "the structures and constants pass the limit once they are spelled out";
            return Err((Error::new(message), offsets[position]));
        }
    }
    Ok(())
}
