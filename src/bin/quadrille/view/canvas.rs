//! Paints the window: the picture, an error over it, and a line of status below.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

use super::player::Screen;

pub const STATUS_HEIGHT: u32 = 22;

const LINE_HEIGHT: u32 = 16;
const LETTER_WIDTH: u32 = get_raster_width(FontWeight::Regular, RasterHeight::Size16) as u32;
const MARGIN: u32 = 6;

const BACKGROUND: u32 = 0x10_1010;
const STATUS: u32 = 0x28_2828;
const ERROR: u32 = 0x50_0808;
const INK: u32 = 0xff_ffff;

/// Where a picture lies in the window: in the middle, as large as fits above the status.
pub struct Placement {
    picture: [u32; 2],
    corner: [f64; 2],
    scale: f64,
}

impl Placement {
    pub fn new(picture: (u32, u32), [width, height]: [u32; 2]) -> Self {
        let picture = <[u32; 2]>::from(picture);
        let room = [width, height.saturating_sub(STATUS_HEIGHT).max(1)].map(f64::from);
        let size = picture.map(f64::from);
        let scale = (room[0] / size[0]).min(room[1] / size[1]);
        let corner = [0, 1].map(|axis| ((room[axis] - size[axis] * scale) / 2.0).floor());
        Self { picture, corner, scale }
    }

    /// The picture's column (axis 0) or row (axis 1) under one of the window's.
    pub fn pixel(&self, axis: usize, place: u32) -> Option<u32> {
        let within = (f64::from(place) + 0.5 - self.corner[axis]) / self.scale;
        (0.0..self.picture[axis].into()).contains(&within).then_some(within as u32)
    }

    fn place(&self, axis: usize, pixel: u32) -> u32 {
        ((f64::from(pixel) + 0.5) * self.scale + self.corner[axis]) as u32
    }
}

/// The window's pixels, each `0x00RRGGBB`.
pub struct Canvas<'a> {
    pub pixels: &'a mut [u32],
    pub size: [u32; 2],
}

impl Canvas<'_> {
    pub fn paint(&mut self, screen: &Screen) {
        let [width, height] = self.size;
        self.pixels.fill(BACKGROUND);
        if let Some(picture) = &screen.picture {
            let placement = Placement::new(picture.dimensions(), self.size);
            self.picture(picture, &placement);
            if let Some([x, y]) = screen.traced {
                self.cross_hairs(placement.place(0, x), placement.place(1, y));
            }
        }
        if let Some(error) = &screen.error {
            let columns = (width.saturating_sub(2 * MARGIN) / LETTER_WIDTH).max(1) as usize;
            let lines: Vec<Vec<char>> = error.lines().map(|line| line.chars().collect()).collect();
            self.panel(0, lines.iter().flat_map(|line| line.chunks(columns)), MARGIN, ERROR);
        }
        let status: Vec<char> = screen.status.chars().collect();
        let padding = (STATUS_HEIGHT - LINE_HEIGHT) / 2;
        self.panel(height.saturating_sub(STATUS_HEIGHT), [&*status].into_iter(), padding, STATUS);
    }

    fn picture(&mut self, picture: &image::RgbaImage, placement: &Placement) {
        let columns: Vec<_> = (0..self.size[0]).map(|x| placement.pixel(0, x)).collect();
        for (y, row) in (0..).zip(self.pixels.chunks_exact_mut(columns.len())) {
            let Some(y) = placement.pixel(1, y) else { continue };
            for (pixel, x) in row.iter_mut().zip(&columns) {
                let Some(x) = *x else { continue };
                *pixel = u32::from_be_bytes(picture[(x, y)].0) >> 8;
            }
        }
    }

    fn cross_hairs(&mut self, x: u32, y: u32) {
        for step in (-10..=-3).chain(3..=10) {
            let color = if step % 2 == 0 { INK } else { 0 };
            self.blend(x.wrapping_add_signed(step), y, color, u8::MAX);
            self.blend(x, y.wrapping_add_signed(step), color, u8::MAX);
        }
    }

    /// Lines of text on a band across the window.
    fn panel<'t>(
        &mut self,
        top: u32,
        lines: impl Iterator<Item = &'t [char]>,
        padding: u32,
        color: u32,
    ) {
        let lines: Vec<_> = lines.take((self.size[1] / LINE_HEIGHT) as usize).collect();
        for y in top..top + lines.len() as u32 * LINE_HEIGHT + 2 * padding {
            (0..self.size[0]).for_each(|x| self.blend(x, y, color, 230));
        }
        for (row, line) in (0..).zip(lines) {
            for (column, &letter) in (0..).zip(line) {
                let (x, y) = (MARGIN + column * LETTER_WIDTH, top + padding + row * LINE_HEIGHT);
                self.letter(x, y, letter);
            }
        }
    }

    fn letter(&mut self, left: u32, top: u32, letter: char) {
        // The font has ASCII alone, and errors draw boxes.
        let letter = match letter {
            '│' => '|',
            '─' | '┌' => '-',
            _ if letter.is_ascii() => letter,
            _ => '?',
        };
        let Some(raster) = get_raster(letter, FontWeight::Regular, RasterHeight::Size16) else {
            return;
        };
        for (y, row) in (top..).zip(raster.raster()) {
            (left..).zip(row.iter()).for_each(|(x, &ink)| self.blend(x, y, INK, ink));
        }
    }

    fn blend(&mut self, x: u32, y: u32, color: u32, opacity: u8) {
        let [width, height] = self.size;
        if x < width && y < height {
            let pixel = &mut self.pixels[y as usize * width as usize + x as usize];
            let (old, new, weight) = (pixel.to_le_bytes(), color.to_le_bytes(), u32::from(opacity));
            let mix = |i: usize| u32::from(new[i]) * weight + u32::from(old[i]) * (255 - weight);
            *pixel = u32::from_le_bytes(std::array::from_fn(|i| (mix(i) / 255) as u8));
        }
    }
}
