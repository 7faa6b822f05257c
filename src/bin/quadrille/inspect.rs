//! `quadrille check` and `quadrille dump`.

use std::io::Write;
use std::path::Path;

use quadrille::{Listing, Scene, Shader};

use crate::arguments::{Check, Dump};
use crate::input::Source;
use crate::{Result, plain};

pub fn check(arguments: &Check, out: &mut impl Write) -> Result {
    let renderer = arguments.engine.renderer()?;
    let path = arguments.shader.display();
    for shader in load(&arguments.shader, &arguments.source)? {
        let compiled =
            plain::commands_around(&shader).and_then(|list| renderer.compile_list(&list));
        compiled.map_err(|cause| format!("{path}: {cause}"))?;
        writeln!(out, "{path}: the {} shader `{}` is fine", shader.stage(), shader.name())?;
    }
    Ok(())
}

pub fn dump(arguments: &Dump, out: &mut impl Write) -> Result {
    let Dump { file, listing, source, engine } = arguments;
    let renderer = engine.renderer()?;
    let mut texts = Vec::new();
    if file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        texts.push(renderer.dump_list(&Scene::load(file)?.commands()?, *listing)?);
    } else {
        for shader in load(file, source)? {
            texts.push(match listing {
                Listing::Ir => shader.module().to_string(),
                _ => renderer.dump_list(&plain::commands_around(&shader)?, *listing)?,
            });
        }
    }
    Ok(write!(out, "{}", texts.join("\n"))?)
}

fn load(path: &Path, source: &Source) -> Result<Vec<Shader>> {
    Ok(Shader::load_all(path, &source.options()?).map_err(|error| source.explain(path, error))?)
}
