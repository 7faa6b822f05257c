//! The window: it shows what the player sends, and passes on clicks and keys.

use std::num::NonZeroU32;
use std::rc::Rc;
use std::sync::mpsc::Sender;

use winit::application::ApplicationHandler;
use winit::dpi::{PhysicalPosition, PhysicalSize};
use winit::event::{ElementState, KeyEvent, MouseButton, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::{Key, NamedKey};
use winit::window::{Window, WindowId};

use super::canvas::{Canvas, Placement, STATUS_HEIGHT};
use super::player::{Request, Screen};
use crate::Result;

/// Room for the status, and for an error before there is a picture.
const SMALLEST: [u32; 2] = [560, 200];

type Surface = softbuffer::Surface<Rc<Window>, Rc<Window>>;

pub struct Preview {
    title: String,
    requests: Sender<Request>,
    screen: Screen,
    /// It is opened by the first screen, which tells how large it should be.
    surface: Option<Surface>,
    pointer: PhysicalPosition<f64>,
    pub outcome: Result,
}

impl Preview {
    pub fn new(title: String, requests: Sender<Request>) -> Self {
        let (screen, surface, pointer) = Default::default();
        Self { title, requests, screen, surface, pointer, outcome: Ok(()) }
    }

    fn show(&mut self, events: &ActiveEventLoop, screen: Screen) -> Result {
        let size = |screen: &Screen| screen.picture.as_ref().map(|picture| picture.dimensions());
        let is_resized = size(&screen) != size(&self.screen);
        let wanted = || window_size(events, size(&screen));
        let surface = match &self.surface {
            Some(surface) if is_resized => {
                _ = surface.window().request_inner_size(wanted());
                surface
            }
            Some(surface) => surface,
            None => {
                let title = format!("{} - quadrille", self.title);
                let described = Window::default_attributes().with_title(title);
                let window = Rc::new(events.create_window(described.with_inner_size(wanted()))?);
                let context = softbuffer::Context::new(window.clone())?;
                &*self.surface.insert(Surface::new(&context, window)?)
            }
        };
        surface.window().request_redraw();
        self.screen = screen;
        Ok(())
    }

    fn paint(&mut self) -> Result {
        let Some(surface) = &mut self.surface else { return Ok(()) };
        let size: [u32; 2] = surface.window().inner_size().into();
        let [Some(width), Some(height)] = size.map(NonZeroU32::new) else { return Ok(()) };
        surface.resize(width, height)?;
        let mut buffer = surface.buffer_mut()?;
        Canvas { pixels: &mut buffer, size }.paint(&self.screen);
        Ok(buffer.present()?)
    }

    /// The picture's pixel under the pointer.
    fn pointed_at(&self) -> Option<[u32; 2]> {
        let window = self.surface.as_ref()?.window().inner_size();
        let placement = Placement::new(self.screen.picture.as_ref()?.dimensions(), window.into());
        let PhysicalPosition { x, y } = self.pointer;
        Some([placement.pixel(0, x as u32)?, placement.pixel(1, y as u32)?])
    }

    fn ask(&self, request: Request) -> Result {
        Ok(self.requests.send(request).map_err(|_| "the thread that draws has stopped")?)
    }

    fn exit_on_error(&mut self, events: &ActiveEventLoop, outcome: Result) {
        if outcome.is_err() {
            self.outcome = outcome;
            events.exit();
        }
    }
}

/// One pixel for each of the picture's, unless that is tiny or larger than the monitor.
fn window_size(events: &ActiveEventLoop, picture: Option<(u32, u32)>) -> PhysicalSize<u32> {
    let monitor = events.primary_monitor().or_else(|| events.available_monitors().next());
    let largest = monitor.map_or([u32::MAX; 2], |monitor| monitor.size().into());
    let size = picture.map_or([800, 450], <[u32; 2]>::from);
    let side = |axis: usize| size[axis].min(largest[axis] / 10 * 9).max(SMALLEST[axis]);
    PhysicalSize::new(side(0), side(1) + STATUS_HEIGHT)
}

impl ApplicationHandler<Screen> for Preview {
    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn user_event(&mut self, events: &ActiveEventLoop, screen: Screen) {
        let outcome = self.show(events, screen);
        self.exit_on_error(events, outcome);
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let outcome = match event {
            WindowEvent::RedrawRequested => self.paint(),
            WindowEvent::CloseRequested => return events.exit(),
            WindowEvent::CursorMoved { position, .. } => return self.pointer = position,
            WindowEvent::MouseInput {
                state: ElementState::Pressed,
                button: MouseButton::Left,
                ..
            } => self.pointed_at().map_or(Ok(()), |pixel| self.ask(Request::Trace(pixel))),
            WindowEvent::KeyboardInput {
                event: KeyEvent { logical_key, state: ElementState::Pressed, repeat: false, .. },
                is_synthetic: false,
                ..
            } => match logical_key {
                Key::Named(NamedKey::Escape) => return events.exit(),
                Key::Named(NamedKey::Space) => self.ask(Request::PlayOrPause),
                _ => return,
            },
            _ => return,
        };
        self.exit_on_error(events, outcome);
    }
}
