//! `quadrille render`.

use std::io::Write;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use quadrille::{Format, Scene};

use crate::Result;
use crate::arguments::Render;
use crate::output::Output;

pub fn run(arguments: &Render, out: &mut impl Write) -> Result {
    let Render { input, frames, fps, engine, .. } = arguments;
    let output = Output::new(&arguments.output, *frames, *fps)?;
    let renderer = engine.renderer()?;
    let format = if output.holds_floats() { Format::Rgba32Float } else { Format::Rgba8Unorm };
    let mut scene = input.compile(input.read(format)?, &renderer)?;
    let progress = progress_bar(*frames)?;
    let advance = |scene: &mut Scene, frame: u32| {
        progress.set_position(frame.into());
        if frames.is_some() {
            input.advance(scene, f64::from(frame) / fps, frame, *fps)
        } else {
            Ok(())
        }
    };
    if let Some(name) = &arguments.buffer {
        let buffer = scene.buffer(name)?.clone();
        output.write_bytes(|frame| {
            advance(&mut scene, frame)?;
            scene.render(&renderer)?;
            Ok(buffer.read()?)
        })?;
    } else {
        let view = input.shown(&scene)?.clone();
        output.write(|frame| {
            advance(&mut scene, frame)?;
            Ok(match arguments.heat {
                Some(heat) => scene.heat_map(&renderer, &view, heat)?.to_texture()?.view(),
                None => scene.render(&renderer).map(|()| view.clone())?,
            })
        })?;
    }
    progress.finish();
    for (name, query) in scene.queries() {
        let counters = query.get().counters().map(|(counter, count)| format!(" {counter}={count}"));
        writeln!(out, "{name}:{}", counters.collect::<String>())?;
    }
    Ok(())
}

/// It shows only for an animation, and only on a terminal.
fn progress_bar(frames: Option<u32>) -> Result<ProgressBar> {
    let Some(frames) = frames else { return Ok(ProgressBar::hidden()) };
    let style = ProgressStyle::with_template("{wide_bar} frame {pos} of {len}, {eta} left")?;
    Ok(ProgressBar::new(frames.into()).with_style(style).with_finish(ProgressFinish::AndClear))
}
