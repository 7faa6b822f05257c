//! Traces a pass: finds the primitives near the pixel, and has the reference draw only those.
//!
//! It all happens on forks of the pass, so nothing that the user holds changes.

use std::cell::RefCell;
use std::sync::atomic::AtomicBool;

use super::candidates::Candidates;
use super::record::{Attachments, Recorder};
use super::sources::with_lines;
use super::{PassTrace, Trace, TraceOptions};
use crate::error::ensure;
use crate::pass::{Counts, Job, Settings, Targets};
use crate::pipeline::Linked;
use crate::reference::Replay;
use crate::threads::Threads;
use crate::{Pass, Result};

/// What a trace needs of its renderer.
#[derive(Clone, Copy)]
pub(crate) struct Engine<'a> {
    pub settings: Settings,
    pub cancel: &'a AtomicBool,
    pub threads: Threads<'a>,
    pub has_jit: bool,
}

/// What a pass would do at a pixel, if it ran now.
pub(crate) fn follow(engine: Engine, pass: &Pass, options: &TraceOptions) -> Result<Trace> {
    let (pixel @ [x, y], width, height) = (options.pixel, pass.layout.width, pass.layout.height);
    ensure!(
        x < width && y < height,
        Pass,
        "the pixel {x},{y} is outside the {width}x{height} target"
    );
    let candidates = Candidates::find(engine, pass, pixel)?;
    let mut fork = pass.fork()?;
    fork.replace_pipelines(|pipeline| {
        let pixel = pipeline.pixel.as_ref().map(with_lines);
        Ok(Linked { pixel, ..pipeline.with_state(pipeline.state) })
    })?;

    let recorder = RefCell::new(Recorder::new(&fork, options.iterations));
    let replay = |job: &Job<'_>, targets: &mut Targets<'_>| {
        let mut replay = Replay::new(job, targets, pixel)?;
        recorder.borrow_mut().start(replay.texels(0));
        for (number, draw) in job.draws.iter().enumerate() {
            // Only a geometry shader knows where its primitives go.
            let wanted =
                |origin| draw.pipeline.geometry.is_some() || candidates.contains(number, origin);
            replay.draw(draw, &wanted, &|event| recorder.borrow_mut().note(number, event))?;
        }
        Ok(Counts::new())
    };
    fork.run(engine.settings, engine.cancel, |_, _| Ok(()), replay)?;
    Ok(recorder.into_inner().finish(pixel))
}

impl PassTrace {
    /// A pass with its targets listed, and nothing known of it.
    pub(crate) fn untraced(pass: &Pass) -> Self {
        let layout = &pass.layout;
        let none = vec![Vec::new(); layout.targets().count()];
        Self {
            size: [layout.width, layout.height],
            samples: layout.samples,
            is_traced: false,
            targets: Attachments(layout).describe(0, &none, &none),
            primitives: Vec::new(),
            omitted_primitives: 0,
        }
    }
}
