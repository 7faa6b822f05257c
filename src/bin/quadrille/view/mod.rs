//! `quadrille view`. The window has the main thread and the scene another, so that the window
//! answers however slow a frame is.

mod canvas;
mod player;
mod window;

use std::sync::mpsc;

use winit::event_loop::EventLoop;

use self::player::Player;
use self::window::Preview;
use crate::Result;
use crate::arguments::View;

pub fn run(View { input, engine }: &View) -> Result {
    // Any other fault can be mended while the window is open.
    std::fs::metadata(&input.file).map_err(|cause| format!("{}: {cause}", input.file.display()))?;
    let events = EventLoop::with_user_event().build().map_err(
        |_| "there is no display to open a window on: `quadrille render` draws into a file instead",
    )?;
    let (proxy, (requests, inbox)) = (events.create_proxy(), mpsc::channel());
    let (title, input, renderer) =
        (input.file.display().to_string(), input.clone(), engine.renderer()?);
    // It is not waited for: closing the window ends the process, even in the middle of a frame.
    std::thread::Builder::new().name("player".into()).spawn(move || {
        Player::new(input, renderer).run(&inbox, |screen| proxy.send_event(screen).is_ok());
    })?;
    let mut preview = Preview::new(title, requests);
    events.run_app(&mut preview)?;
    preview.outcome
}
