//! Traces a pass: finds the primitives near the pixel, and has the reference draw only those.
//!
//! It all happens on forks of the pass, so nothing that the user holds changes.

use std::cell::RefCell;

use super::candidates::Candidates;
use super::record::{Attachments, Recorder};
use super::sources::with_lines;
use super::{PassTrace, Trace, TraceOptions};
use crate::command::{Counts, Job};
use crate::error::ensure;
use crate::executor::Executor;
use crate::pipeline::Linked;
use crate::reference::Replay;
use crate::{Pass, Result};

/// What a pass would do at a pixel, if it ran now.
pub(crate) fn follow(executor: Executor, pass: &Pass, options: &TraceOptions) -> Result<Trace> {
    let (pixel @ [x, y], width, height) = (options.pixel, pass.layout.width, pass.layout.height);
    ensure!(
        x < width && y < height,
        Pass,
        "the pixel {x},{y} is outside the {width}x{height} target"
    );
    // The recorder and the replay must see the very same statements.
    let mut lined = pass.clone();
    lined.replace_pipelines(|pipeline| {
        Ok(Linked { pixel: pipeline.pixel.as_ref().map(with_lines), ..pipeline.clone() })
    })?;
    let recorder = RefCell::new(Recorder::new(&lined, options.iterations));
    // A section may read what the earlier ones wrote anywhere, so those are drawn in full.
    let sections = pass.sections.len();
    let so_far = if sections > 1 { pass.fork()? } else { pass.clone() };
    for section in 0..sections {
        let candidates = Candidates::find(executor, &so_far, section, pixel)?;
        let replay = |job: &Job<'_>| {
            let mut replay = Replay::new(job, pixel)?;
            if section == 0 {
                recorder.borrow_mut().start(replay.texels(0));
            }
            for (place, draw) in job.draws.iter().enumerate() {
                let wanted = |origin| candidates.contains(draw, place, origin);
                replay
                    .draw(draw, &wanted, &|event| recorder.borrow_mut().note(draw.number, event))?;
            }
            Ok(Counts::new())
        };
        let mut fork = so_far.fork()?;
        for (draw, lined) in fork.draws.iter_mut().zip(&lined.draws) {
            draw.pipeline = lined.pipeline.clone();
        }
        executor.with_job(&fork, section, replay)?;
        if section + 1 < sections {
            executor.run_sections(&so_far, section..section + 1)?;
        }
    }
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
