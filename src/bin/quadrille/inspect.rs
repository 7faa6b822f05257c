//! `quadrille check` and `quadrille dump`.

use std::io::Write;

use quadrille::{Listing, Scene, Shader};

use crate::arguments::{Check, Dump};
use crate::{Result, plain};

pub fn check(arguments: &Check, out: &mut impl Write) -> Result {
    let renderer = arguments.engine.renderer()?;
    let path = arguments.shader.display();
    for shader in Shader::load_all(&arguments.shader, &arguments.source.options()?)? {
        let compiled = plain::pass_around(&shader).and_then(|pass| renderer.compile(&pass));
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
        for pass in Scene::load(file)?.record()? {
            texts.push(renderer.dump(&pass, *listing)?);
        }
    } else {
        for shader in Shader::load_all(file, &source.options()?)? {
            texts.push(match listing {
                Listing::Ir => shader.module().to_string(),
                _ => renderer.dump(&plain::pass_around(&shader)?, *listing)?,
            });
        }
    }
    Ok(write!(out, "{}", texts.join("\n"))?)
}
