//! The environment variables, which are read when a device is made.

use std::fmt::Display;
use std::time::Duration;

use ash::vk;
use quadrille::{Backend, Renderer};

use crate::fault::{Fault, Result};

/// What runs a queue's commands.
pub struct Engine {
    pub renderer: Renderer,
    /// The pixel whose history is printed for each pass.
    pub traced_pixel: Option<[u32; 2]>,
}

impl Engine {
    pub fn from_environment() -> Result<Self> {
        let backend = variable("QUADRILLE_BACKEND", str::parse::<Backend>)?;
        let threads = variable("QUADRILLE_THREADS", str::parse::<usize>)?;
        let is_ordered = variable("QUADRILLE_ORDERED", switch)?;
        let time_limit = variable("QUADRILLE_TIME_LIMIT", seconds)?;
        let traced_pixel = variable("QUADRILLE_TRACE", pixel)?;
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        // Threads of its own end with the device, and never wait for the program's work.
        let mut options = Renderer::builder()
            .backend(backend.unwrap_or_default())
            .threads(threads.unwrap_or_else(cores))
            .ordered(is_ordered.unwrap_or(false));
        if let Some(limit) = time_limit {
            options = options.time_limit(limit);
        }
        let renderer = options
            .build()
            .map_err(|error| Fault::new(vk::Result::ERROR_INITIALIZATION_FAILED, error))?;
        Ok(Self { renderer, traced_pixel })
    }
}

/// An empty variable counts as unset.
fn variable<T, E: Display>(
    name: &str,
    parse: impl Fn(&str) -> std::result::Result<T, E>,
) -> Result<Option<T>> {
    let Some(value) = std::env::var_os(name).filter(|value| !value.is_empty()) else {
        return Ok(None);
    };
    let value = value.to_string_lossy();
    parse(&value).map(Some).map_err(|cause| {
        Fault::new(vk::Result::ERROR_INITIALIZATION_FAILED, format!("{name}={value}: {cause}"))
    })
}

fn switch(text: &str) -> std::result::Result<bool, &'static str> {
    match text {
        "0" => Ok(false),
        "1" => Ok(true),
        _ => Err("expected 0 or 1"),
    }
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds| seconds > 0.0);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a positive number of seconds")
}

fn pixel(text: &str) -> std::result::Result<[u32; 2], &'static str> {
    let read = |(x, y): (&str, &str)| Some([x.trim().parse().ok()?, y.trim().parse().ok()?]);
    text.split_once(',').and_then(read).ok_or("expected a pixel as X,Y")
}
