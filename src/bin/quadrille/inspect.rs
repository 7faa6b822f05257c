//! `quadrille check` and `quadrille dump`.

use std::io::Write;
use std::path::Path;

use quadrille::{CommandList, Listing, Scene, SceneOptions, Shader};

use crate::arguments::{Check, Dump};
use crate::input::Source;
use crate::{Result, plain};

pub fn check(arguments: &Check, out: &mut impl Write) -> Result {
    let renderer = arguments.engine.renderer()?;
    let path = arguments.shader.display();
    if let Some(frame) = frame_of_scene(&arguments.shader, &arguments.source)? {
        renderer.compile_list(&frame).map_err(|cause| format!("{path}: {cause}"))?;
        return Ok(writeln!(out, "{path}: the scene is fine")?);
    }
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
    if let Some(frame) = frame_of_scene(file, source)? {
        texts.push(renderer.dump_list(&frame, *listing)?);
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

/// The commands of a frame, if the file's name is a scene's.
fn frame_of_scene(path: &Path, source: &Source) -> Result<Option<CommandList>> {
    let has_extension = |own| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(own));
    if !has_extension("toml") && !has_extension("json") {
        return Ok(None);
    }
    let options = SceneOptions::new().shader(source.options()?).allow_missing_media(true);
    Ok(Some(Scene::load_with(path, &options)?.commands()?))
}

fn load(path: &Path, source: &Source) -> Result<Vec<Shader>> {
    Ok(Shader::load_all(path, &source.options()?).map_err(|error| source.explain(path, error))?)
}
