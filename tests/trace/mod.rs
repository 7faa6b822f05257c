//! The pixel debugger. Each trace and heat map is made with both back ends, which must agree.

#[cfg(feature = "cli")]
mod command;
mod effects;
mod heat;
mod lines;
mod pixels;
mod rejections;

use quadrille::trace::{Trace, TraceOptions};
use quadrille::*;

use crate::conformance::harness::*;

/// A pass into a canvas's attachments.
fn record(canvas: &Canvas, draws: &[Draw]) -> Pass {
    canvas.record(draws).unwrap().0
}

#[track_caller]
fn trace(canvas: &Canvas, draws: &[Draw], options: impl Into<TraceOptions>) -> Trace {
    let options = options.into();
    on_both(|renderer| {
        renderer.build().unwrap().trace(&record(canvas, draws), options.clone()).unwrap()
    })
}

fn numbers(value: trace::Value) -> Vec<f64> {
    value.numbers().collect()
}
