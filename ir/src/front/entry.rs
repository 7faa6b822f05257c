//! Chooses among a file's entry points.

use super::Options;
use crate::{Error, StageKind};

/// An entry point's name, and its stage or why that stage cannot run.
pub(super) type Candidate<'a> = (&'a str, Result<StageKind, Error>);

/// The position and stage of those that have the name, if one is given, and that can run. There is
/// at least one.
pub(super) fn supported(
    candidates: &[Candidate],
    name: Option<&str>,
) -> Result<Vec<(usize, StageKind)>, Error> {
    let mut refusal = Error::new("there is no entry point");
    let mut found = Vec::new();
    for (position, (own_name, stage)) in candidates.iter().enumerate() {
        match stage {
            _ if name.is_some_and(|name| name != *own_name) => {}
            Ok(stage) => found.push((position, *stage)),
            Err(error) => refusal = error.clone(),
        }
    }
    if found.is_empty() { Err(refusal) } else { Ok(found) }
}

/// The position and stage of the one that the options ask for: by name and stage, and then the only
/// one or `main`.
pub(super) fn choose(
    candidates: &[Candidate],
    options: &Options,
) -> Result<(usize, StageKind), Error> {
    let names: Vec<_> = candidates.iter().map(|&(name, _)| name).collect();
    let listed = |message| Error::new(message).note(format!("there are: {}", names.join(", ")));
    let name = options.entry.as_deref();
    if let Some(name) = name.filter(|name| !names.contains(name)) {
        return Err(listed(format!("there is no entry point called `{name}`")));
    }
    let mut entries = supported(candidates, name)?;
    if let Some(wanted) = options.profile.map(|profile| profile.stage).or(options.stage) {
        let (first, stage) = entries[0];
        entries.retain(|&(_, stage)| stage == wanted);
        if entries.is_empty() {
            let name = names[first];
            return Err(listed(format!("`{name}` is a {stage} shader, not a {wanted} shader")));
        }
    }
    let chosen = entries.iter().find(|&&(at, _)| entries.len() == 1 || names[at] == "main");
    chosen.copied().ok_or_else(|| listed("there are several entry points: name one".into()))
}
