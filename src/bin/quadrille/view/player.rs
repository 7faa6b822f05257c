//! Draws frames, watches the scene's files, and keeps the last scene that worked.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant, SystemTime};

use image::RgbaImage;
use quadrille::{Format, Renderer, Scene};

use crate::Result;
use crate::input::Input;

const FRAME_PERIOD: Duration = Duration::from_micros(16_667);
const WATCH_PERIOD: Duration = Duration::from_millis(100);
/// Editors empty a file before they write it, so a change is given this long to be finished.
const SAVING_TIME: Duration = Duration::from_millis(30);
/// A scene that does not load cannot tell which files it needs, so it is simply tried again.
const RETRY_PERIOD: Duration = Duration::from_secs(1);

/// What the window asks for.
pub enum Request {
    PlayOrPause,
    Trace([u32; 2]),
}

/// What the window shows.
#[derive(Clone, Default)]
pub struct Screen {
    pub picture: Option<Arc<RgbaImage>>,
    pub status: String,
    pub error: Option<String>,
    /// The pixel that was traced in this picture.
    pub traced: Option<[u32; 2]>,
}

/// What changes when a file is saved.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = std::fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Time that passes only while the scene plays.
#[derive(Default)]
struct Clock {
    seconds: f64,
    frame: u32,
    frame_rate: f64,
    /// When the last frame began, while it plays.
    ticked: Option<Instant>,
}

impl Clock {
    fn tick(&mut self) {
        let elapsed = self.ticked.replace(Instant::now()).map_or(FRAME_PERIOD, |it| it.elapsed());
        self.seconds += elapsed.as_secs_f64();
        self.frame = self.frame.wrapping_add(1);
        self.frame_rate = elapsed.as_secs_f64().recip();
    }
}

pub struct Player {
    input: Input,
    renderer: Renderer,
    scene: Option<Scene>,
    watched: BTreeMap<PathBuf, Stamp>,
    retry: Option<Instant>,
    clock: Clock,
    frame_time: Duration,
    screen: Screen,
}

impl Player {
    pub fn new(input: Input, renderer: Renderer) -> Self {
        let (watched, clock, frame_time, screen) = Default::default();
        let retry = Some(Instant::now());
        Self { input, renderer, scene: None, watched, retry, clock, frame_time, screen }
    }

    /// Runs until the window is gone, which `show` tells by returning false.
    pub fn run(mut self, requests: &Receiver<Request>, show: impl Fn(Screen) -> bool) {
        let mut wait = Duration::ZERO;
        loop {
            let outcome = match requests.recv_timeout(wait) {
                Err(RecvTimeoutError::Disconnected) => return,
                Ok(Request::PlayOrPause) => {
                    self.clock.ticked = self.clock.ticked.xor(Some(Instant::now()));
                    Some(Ok(()))
                }
                Ok(Request::Trace(pixel)) => Some(self.trace(pixel)),
                Err(_) if self.is_stale() => Some(self.reload()),
                Err(_) if self.is_playing() => Some(self.next_frame()),
                Err(_) => None,
            };
            if let Some(outcome) = outcome {
                self.report(outcome);
                if !show(self.screen.clone()) {
                    return;
                }
            }
            wait = match self.clock.ticked.filter(|_| self.is_playing()) {
                Some(ticked) => FRAME_PERIOD.saturating_sub(ticked.elapsed()),
                None => WATCH_PERIOD,
            };
        }
    }

    fn is_playing(&self) -> bool {
        self.clock.ticked.is_some() && self.scene.as_ref().is_some_and(Scene::is_animated)
    }

    fn is_stale(&self) -> bool {
        self.retry.is_some_and(|retry| retry <= Instant::now())
            || self.watched.iter().any(|(path, seen)| stamp(path) != *seen)
    }

    /// Replaces the scene, once the new one has drawn a frame.
    fn reload(&mut self) -> Result {
        if !self.watched.is_empty() {
            std::thread::sleep(SAVING_TIME);
        }
        // Before they are read, so that a file that is saved meanwhile is read again.
        self.watched.iter_mut().for_each(|(path, seen)| *seen = stamp(path));
        self.retry = None;
        let loaded = self.input.read(Format::Rgba8Unorm).and_then(|source| {
            Ok((source.is_lone_shader(), self.input.compile(source, &self.renderer)?))
        });
        let (is_lone, mut scene) =
            loaded.inspect_err(|_| self.retry = Some(Instant::now() + RETRY_PERIOD))?;
        for path in scene.files() {
            self.watched.entry(path).or_insert_with_key(|path| stamp(path));
        }
        self.draw(&mut scene)?;
        // The first frame's time is mostly the compiler's.
        if self.frame_time < RETRY_PERIOD && !scene.is_animated() {
            self.draw(&mut scene)?;
        }
        // A scene file has a time of its own, which holds until it is played.
        if self.scene.replace(scene).is_none() && is_lone || self.clock.ticked.is_some() {
            self.clock.ticked = Some(Instant::now());
        }
        self.screen.error = None;
        Ok(())
    }

    fn next_frame(&mut self) -> Result {
        let Some(mut scene) = self.scene.take() else { return Ok(()) };
        self.clock.tick();
        let outcome = self.draw(&mut scene);
        self.scene = Some(scene);
        outcome.inspect_err(|_| self.clock.ticked = None)
    }

    fn draw(&mut self, scene: &mut Scene) -> Result {
        let Clock { seconds, frame, frame_rate, .. } = self.clock;
        if frame > 0 {
            self.input.advance(scene, seconds, frame, frame_rate)?;
        }
        let start = Instant::now();
        scene.render(&self.renderer)?;
        self.frame_time = start.elapsed();
        self.screen.picture = Some(crate::output::colors(self.input.shown(scene)?)?.into());
        self.screen.traced = None;
        Ok(())
    }

    /// Prints the story of a pixel, and pauses so that the picture goes on matching it.
    fn trace(&mut self, pixel: [u32; 2]) -> Result {
        let Some(scene) = &self.scene else { return Ok(()) };
        self.clock.ticked = None;
        let trace = scene.trace(&self.renderer, self.input.shown(scene)?, pixel)?;
        self.screen.traced = Some(pixel);
        Ok(writeln!(io::stdout(), "{trace}")?)
    }

    fn report(&mut self, outcome: Result) {
        if let Err(error) = outcome.map_err(|error| format!("error: {error}"))
            && self.screen.error.as_ref() != Some(&error)
        {
            _ = writeln!(io::stderr(), "{error}");
            self.screen.error = Some(error);
        }
        self.screen.status = self.status();
    }

    fn status(&self) -> String {
        let (Some(scene), Some(picture)) = (&self.scene, &self.screen.picture) else {
            return "waiting for a file that works".into();
        };
        let ((width, height), time) = (picture.dimensions(), self.frame_time.as_secs_f64() * 1e3);
        let mut parts = vec![format!("{time:.1} ms"), format!("{width}x{height}")];
        if self.clock.frame > 0 {
            parts.push(format!("t={:.2}", self.input.time.unwrap_or(0.0) + self.clock.seconds));
        }
        if scene.is_animated() {
            parts.push(if self.is_playing() { "space: pause" } else { "space: play" }.into());
        }
        parts.push(match self.screen.traced {
            Some([x, y]) => format!("{x},{y} traced in the terminal"),
            None => "click: trace".into(),
        });
        parts.join(" | ")
    }
}
