//! `quadrille render`.

use std::io::Write;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use quadrille::Format;

use crate::Result;
use crate::arguments::Render;
use crate::output::Output;

pub fn run(arguments: &Render, out: &mut impl Write) -> Result {
    let Render { input, frames, fps, engine, .. } = arguments;
    let output = Output::new(&arguments.output, *frames, *fps)?;
    let renderer = engine.renderer()?;
    let format = if output.holds_floats() { Format::Rgba32Float } else { Format::Rgba8Unorm };
    let mut scene = input.compile(input.read(format)?, &renderer)?;
    let view = input.shown(&scene)?.clone();
    let progress = progress_bar(*frames)?;
    output.write(|frame| {
        if frames.is_some() {
            input.advance(&mut scene, f64::from(frame) / fps, frame, *fps)?;
        }
        let picture = match arguments.heat {
            Some(heat) => scene.heat_map(&renderer, &view, heat)?.to_texture()?.view(),
            None => scene.render(&renderer).map(|()| view.clone())?,
        };
        progress.inc(1);
        Ok(picture)
    })?;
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
