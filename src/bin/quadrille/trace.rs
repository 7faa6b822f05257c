//! `quadrille trace`.

use std::io::{BufWriter, Write};

use quadrille::trace::TraceOptions;

use crate::Result;
use crate::arguments::Trace;

pub fn run(arguments: &Trace, out: &mut impl Write) -> Result {
    let Trace { pixel: [x, y], iterations, json, input, engine } = arguments;
    let renderer = engine.renderer()?;
    let scene = input.load(&renderer)?;
    let options =
        iterations.iter().copied().fold(TraceOptions::new(*x, *y), TraceOptions::iterations);
    let trace = scene.trace(&renderer, input.shown(&scene)?, options)?;
    let mut out = BufWriter::new(out);
    if *json {
        writeln!(out, "{}", serde_json::to_string(&trace)?)?;
    } else {
        write!(out, "{trace}")?;
    }
    Ok(out.flush()?)
}

/// Reads `X,Y`.
pub fn pixel(text: &str) -> std::result::Result<[u32; 2], &'static str> {
    let read = || {
        let (x, y) = text.split_once(',')?;
        Some([x.trim().parse().ok()?, y.trim().parse().ok()?])
    };
    read().ok_or("expected two whole numbers from 0, such as 640,360")
}
