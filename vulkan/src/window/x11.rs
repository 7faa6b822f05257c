//! Windows of X11, for programs that use XCB or Xlib.
//!
//! A window's number means the same to every client of a server, so the driver opens a connection of
//! its own, to the server that `DISPLAY` names. It then needs neither library.

use std::ffi::c_void;
use std::fmt::Display;
use std::time::Duration;

use ash::vk;
use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::xproto::{ConnectionExt, CreateGCAux, ImageFormat, ImageOrder};
use x11rb::rust_connection::RustConnection;

use super::surface::{Surface, Window};
use crate::abi::Allocator;
use crate::fault::{Fault, Result};
use crate::handle::Handle;

/// More than the fixed part of a `PutImage` request.
const REQUEST_HEADER_BYTES: usize = 64;
/// How often, and how long, a window is waited for that the server has yet to hear of.
const ATTEMPTS: u32 = 50;
const PAUSE: Duration = Duration::from_millis(10);

struct X11Window {
    connection: RustConnection,
    window: u32,
    context: u32,
    depth: u8,
}

fn lost(cause: impl Display) -> Fault {
    Fault::new(
        vk::Result::ERROR_SURFACE_LOST_KHR,
        format!("the X11 window cannot be used: {cause}"),
    )
}

impl X11Window {
    fn open(window: u32) -> Result<Self> {
        let (connection, _) = RustConnection::connect(None).map_err(lost)?;
        let geometry = || connection.get_geometry(window).map_err(lost)?.reply().map_err(lost);
        // The program's request for the window may still be on its way.
        for _ in 0..ATTEMPTS {
            if geometry().is_ok() {
                break;
            }
            std::thread::sleep(PAUSE);
        }
        let depth = geometry()?.depth;
        let setup = connection.setup();
        let has_words =
            setup.pixmap_formats.iter().any(|it| it.depth == depth && it.bits_per_pixel == 32);
        if !matches!(depth, 24 | 32)
            || !has_words
            || setup.image_byte_order != ImageOrder::LSB_FIRST
        {
            return Err(lost("its pixels are not bytes of blue, green and red in a word"));
        }
        let context = connection.generate_id().map_err(lost)?;
        connection
            .create_gc(context, window, &CreateGCAux::new())
            .map_err(lost)?
            .check()
            .map_err(lost)?;
        Ok(Self { connection, window, context, depth })
    }
}

impl Window for X11Window {
    fn size(&self) -> Result<vk::Extent2D> {
        let geometry =
            self.connection.get_geometry(self.window).map_err(lost)?.reply().map_err(lost)?;
        Ok(vk::Extent2D { width: geometry.width.into(), height: geometry.height.into() })
    }

    fn show(&self, pixels: &[u8], size: vk::Extent2D) -> Result {
        let Self { connection, window, context, depth } = self;
        let row_bytes = size.width as usize * 4;
        let band_rows =
            ((connection.maximum_request_bytes() - REQUEST_HEADER_BYTES) / row_bytes).max(1);
        for (number, band) in pixels.chunks(band_rows * row_bytes).enumerate() {
            let width = size.width as u16;
            let height = (band.len() / row_bytes) as u16;
            let y = (number * band_rows) as i16;
            connection
                .put_image(
                    ImageFormat::Z_PIXMAP,
                    *window,
                    *context,
                    width,
                    height,
                    0,
                    y,
                    0,
                    *depth,
                    band,
                )
                .map_err(lost)?
                .check()
                .map_err(lost)?;
        }
        Ok(())
    }
}

fn surface(window: u32) -> Result<vk::SurfaceKHR> {
    Ok(Handle::create(Surface(Some(Box::new(X11Window::open(window)?)))))
}

pub fn create_xcb(
    _: vk::Instance,
    info: &vk::XcbSurfaceCreateInfoKHR,
    _: Allocator,
    out: &mut vk::SurfaceKHR,
) -> Result {
    *out = surface(info.window)?;
    Ok(())
}

pub fn create_xlib(
    _: vk::Instance,
    info: &vk::XlibSurfaceCreateInfoKHR,
    _: Allocator,
    out: &mut vk::SurfaceKHR,
) -> Result {
    *out = surface(info.window as u32)?;
    Ok(())
}

/// A visual that cannot be served is refused when its surface is made.
pub fn support(
    _: vk::PhysicalDevice,
    _family: u32,
    _connection: *mut c_void,
    _visual: u32,
) -> vk::Bool32 {
    vk::TRUE
}
