//! Transfers of every kind, mostly into what other commands use.

use quadrille::Format;
use quadrille::ir::{Dimension, Scalar};

use super::Generator;
use super::resources::scalar;
use super::surfaces::Surface;

/// One level of a texture.
struct Level {
    surface: Surface,
    level: u32,
}

impl Level {
    fn blocks(&self) -> [u32; 3] {
        self.surface.blocks(self.level)
    }
}

fn is_color(format: Format) -> bool {
    !format.has_depth() && !format.has_stencil()
}

fn least(one: [u32; 3], other: [u32; 3]) -> [u32; 3] {
    std::array::from_fn(|axis| one[axis].min(other[axis]))
}

impl Generator<'_> {
    pub(super) fn transfers(&mut self) {
        let mut listed = String::new();
        for _ in 0..self.dice.between(1, 6) {
            let keys = match self.dice.below(10) {
                0 => self.copy_buffer(),
                1 => self.fill(),
                2 => self.upload(),
                3 => self.download(),
                4 | 5 => self.copy_texture(),
                6 => self.clear(),
                7 | 8 => self.blit(),
                _ => self.resolve(),
            };
            listed.extend(keys.map(|keys| format!("  {{ {keys} }},\n")));
        }
        if listed.is_empty() {
            return;
        }
        emit!(self.passes, "[[pass]]\ntransfer = [\n{listed}]");
        let has_mips = |it: &Surface| {
            it.levels > 1 && it.format.is_color_target() && scalar(it.format.name()) == Scalar::F32
        };
        if let Some(surface) =
            self.dice.find(&self.surfaces, has_mips).filter(|_| self.dice.one_in(3))
        {
            emit!(self.passes, "generate_mips = ['{}']", surface.name);
        }
    }

    /// The keys for this many bytes, somewhere in a buffer that is large enough.
    fn bytes(&mut self, count: u32, alignment: u32) -> String {
        let whole =
            self.dice.find(&self.wholes, |whole| 4 * whole.words >= count).unwrap_or_else(|| {
                let words = self.texel_words("", count as usize / 4 + 3);
                self.whole(&words)
            });
        let offset = self.dice.below(4 * whole.words - count + 1) / alignment * alignment;
        format!("buffer = '{}', offset = {offset}, size = {count}", whole.name)
    }

    fn copy_buffer(&mut self) -> Option<String> {
        let count = self.dice.below(60);
        let [from, to] = [(); 2].map(|()| self.bytes(count, 1));
        Some(format!("source = {{ {from} }}, destination = {{ {to} }}"))
    }

    fn fill(&mut self) -> Option<String> {
        let count = 4 * self.dice.below(12);
        let word = self.dice.bits(Scalar::F32);
        Some(format!(
            "operation = 'fill', word = {word}, destination = {{ {} }}",
            self.bytes(count, 4)
        ))
    }

    fn level(&mut self, suits: impl Fn(&Surface) -> bool) -> Option<Level> {
        let surface = self.dice.find(&self.surfaces, suits)?;
        Some(Level { level: self.dice.below(surface.levels), surface })
    }

    /// A destination: a texture other than the source that suits, or else a new one like the source.
    fn other_level(
        &mut self,
        from: &Level,
        like: &Surface,
        suits: impl Fn(&Surface) -> bool,
    ) -> Level {
        let source = &from.surface;
        // Bits that may differ must stay where they are compared as floats.
        let keeps_exactness = |other: &Surface| {
            source.is_exact() || !other.is_exact() && other.format == source.format
        };
        let known =
            self.level(|other| other.name != source.name && keeps_exactness(other) && suits(other));
        known.filter(|_| !self.dice.one_in(4)).unwrap_or_else(|| {
            let surface = Surface { name: self.name("copy"), levels: 1, ..like.clone() };
            self.declare(&surface, "");
            Level { surface, level: 0 }
        })
    }

    /// Some blocks along each axis, and often all that there are.
    fn count(&mut self, most: [u32; 3]) -> [u32; 3] {
        most.map(|most| if self.dice.one_in(2) { 1 + self.dice.below(most) } else { most })
    }

    /// The table for a box of so many blocks, and its size in texels.
    fn place(&mut self, at: &Level, count: [u32; 3]) -> (String, [u32; 3]) {
        let Level { surface, level } = at;
        let units = [surface.block(), surface.block(), 1];
        let origin: [u32; 3] = std::array::from_fn(|axis| {
            units[axis] * self.dice.below(at.blocks()[axis] - count[axis] + 1)
        });
        let whole = surface.level_size(*level);
        let size =
            std::array::from_fn(|axis| (units[axis] * count[axis]).min(whole[axis] - origin[axis]));
        (
            format!("{{ texture = '{}', mip_level = {level}, origin = {origin:?} }}", surface.name),
            size,
        )
    }

    /// The tables for a box of a level and for a buffer that fits it, and the key for its size.
    fn box_and_rows(&mut self, at: &Level) -> [String; 3] {
        let count @ [columns, rows, layers] = self.count(least(at.blocks(), [9, 6, 3]));
        let (texture, size) = self.place(at, count);
        let row = columns * at.surface.format.bytes() as u32 + self.dice.pick(&[0, 0, 4, 7]);
        let image = rows * at.surface.samples + self.dice.pick(&[0, 0, 1]);
        let bytes = self.bytes(row * image * layers, 1);
        let buffer = format!("{{ {bytes}, bytes_per_row = {row}, rows_per_image = {image} }}");
        [texture, buffer, format!("size = {size:?}")]
    }

    fn upload(&mut self) -> Option<String> {
        let to = self.level(|_| true)?;
        let [texture, buffer, size] = self.box_and_rows(&to);
        Some(format!("source = {buffer}, destination = {texture}, {size}"))
    }

    fn download(&mut self) -> Option<String> {
        let from = self.level(Surface::is_exact)?;
        let [texture, buffer, size] = self.box_and_rows(&from);
        Some(format!("source = {texture}, destination = {buffer}, {size}"))
    }

    /// The keys for boxes of as many blocks in two levels.
    fn equal_boxes(&mut self, from: &Level, to: &Level) -> String {
        let count = self.count(least(from.blocks(), to.blocks()));
        let (source, size) = self.place(from, count);
        format!("source = {source}, destination = {}, size = {size:?}", self.place(to, count).0)
    }

    fn copy_texture(&mut self) -> Option<String> {
        let from = self.level(|_| true)?;
        let Surface { format, samples, .. } = from.surface;
        let to = self.other_level(&from, &from.surface, |it| {
            (it.format.bytes(), it.samples) == (format.bytes(), samples)
        });
        Some(self.equal_boxes(&from, &to))
    }

    fn resolve(&mut self) -> Option<String> {
        let from = self.level(|it| it.samples > 1 && it.format.is_color_target())?;
        let like = Surface { samples: 1, dimension: Dimension::D2Array, ..from.surface.clone() };
        let to = self.other_level(&from, &like, |it| (it.format, it.samples) == (like.format, 1));
        Some(format!("operation = 'resolve', {}", self.equal_boxes(&from, &to)))
    }

    fn clear(&mut self) -> Option<String> {
        let to = self.level(|it| !it.format.is_compressed())?;
        let count = self.count(to.blocks());
        let (texture, size) = self.place(&to, count);
        Some(format!(
            "operation = 'clear', destination = {texture}, size = {size:?}, value = {}",
            self.color()
        ))
    }

    fn blit(&mut self) -> Option<String> {
        let from = self.level(|it| it.samples == 1)?;
        let format = from.surface.format;
        let like = Surface {
            format: if format.is_compressed() { Format::Rgba8Unorm } else { format },
            ..from.surface.clone()
        };
        let to = self.other_level(&from, &like, |it| {
            let converts = is_color(format)
                && is_color(it.format)
                && scalar(format.name()) == scalar(it.format.name());
            it.samples == 1 && !it.format.is_compressed() && (it.format == format || converts)
        });
        let [mut from_count, mut to_count] = [&from, &to].map(|level| self.count(level.blocks()));
        if from.surface.dimension != Dimension::D3 {
            from_count[2] = from_count[2].min(to_count[2]);
            to_count[2] = from_count[2];
        }
        let (source, size) = self.place(&from, from_count);
        let (destination, destination_size) = self.place(&to, to_count);
        let can_filter = is_color(format) && scalar(format.name()) == Scalar::F32;
        let filter = if can_filter && !self.dice.one_in(3) { "linear" } else { "nearest" };
        Some(format!(
            "operation = 'blit', source = {source}, size = {size:?}, destination = {destination}, \
             destination_size = {destination_size:?}, filter = '{filter}', mirror = '{}'",
            self.dice.pick(&["", "", "y", "xz"])
        ))
    }
}
