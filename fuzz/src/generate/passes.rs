//! Passes and their attachments.

use quadrille::Format;
use quadrille::ir::Dimension;

use super::resources::{Texture, scalar};
use super::{Focus, Generator};

/// What a pass draws into.
pub struct Targets {
    pub size: [u32; 2],
    pub samples: u32,
    pub layers: u32,
    pub colors: Vec<Option<Format>>,
    pub depth: Option<Format>,
}

impl Generator<'_> {
    pub(super) fn pass(&mut self) {
        let targets = self.targets();
        let colors: Vec<String> = (targets.colors.iter())
            .map(|format| match *format {
                Some(format) => self.color_attachment(&targets, format),
                None => "{ texture = 'none' }".into(),
            })
            .collect();
        let depth = targets.depth.map(|format| self.depth_attachment(&targets, format));
        let mut heading = format!("[[pass]]\ncolor = [{}]\n", colors.join(", "));
        heading.extend(depth.map(|depth| format!("depth = {depth}\n")));
        if self.attached.is_empty() {
            emit!(heading, "size = {:?}\nsamples = {}", targets.size, targets.samples);
        }
        let count = if self.focus == Focus::Shader { 1 } else { self.dice.between(1, 3) };
        let pipelines: Vec<_> = (0..count).map(|_| self.pipeline(&targets)).collect();
        // A second pass over the same targets starts from what the first one stored.
        for _ in 0..if self.varies(4) { 2 } else { 1 } {
            let draws = if self.focus == Focus::Shader { 1 } else { self.dice.between(2, 6) };
            emit!(self.passes, "{heading}draw = [");
            for _ in 0..draws {
                let pipeline = self.dice.pick(&pipelines);
                emit!(self.passes, "  {},", self.draw(&pipeline, &targets));
            }
            emit!(self.passes, "]");
        }
        self.drawn.append(&mut self.attached);
    }

    fn targets(&mut self) -> Targets {
        let is_large = self.often_varies(if self.is_plain { 1 } else { 4 });
        let side = |this: &mut Self| match this.focus {
            Focus::Shader => 2 + this.dice.below(8),
            Focus::Pipeline if is_large => 40 + this.dice.below(100),
            Focus::Pipeline => 1 + this.dice.below(24),
        };
        let size = [side(self), side(self)];
        let counts: &[u32] =
            if is_large { &[1, 1, 1, 2, 4] } else { &[1, 1, 1, 1, 2, 4, 4, 8, 16] };
        let samples = self.dice.pick(counts);
        if self.focus == Focus::Shader {
            let colors = [Format::Rgba32Uint, Format::Rgba32Float, Format::Rgba32Sint];
            let (colors, depth) = (colors.map(Some).into(), Some(Format::Depth32Float));
            return Targets { size, samples: samples.min(4), layers: 1, colors, depth };
        }
        let count =
            self.dice.pick(&[1, 1, 1, 1, 1, 2, 2, 3, 0, 8]).min(if is_large { 2 } else { 8 });
        let color = |_| (!self.dice.one_in(12)).then(|| self.format(Format::is_color_target));
        let colors: Vec<_> = (0..count).map(color).collect();
        let has_depth = !self.varies(4);
        let depth = has_depth.then(|| self.format(|it| it.has_depth() || it.has_stencil()));
        let layers = if !is_large && self.varies(8) { 3 } else { 1 };
        Targets { size, samples, layers, colors, depth }
    }

    /// Declares a target. A small one starts with contents.
    fn target(&mut self, targets: &Targets, format: Format, samples: u32) -> Texture {
        let Targets { size: [width, height], layers, .. } = *targets;
        let name = self.name("target");
        let (dimension, shape) = match (layers, samples) {
            (1, 1) => (Dimension::D2, "2d"),
            (1, _) => (Dimension::D2Multisampled, "2d"),
            (_, 1) => (Dimension::D2Array, "2d-array"),
            _ => (Dimension::D2MultisampledArray, "2d-array"),
        };
        let bytes = (width * height * layers * samples) as usize * format.bytes();
        if samples == 1 && self.varies(6) {
            let (whole, size) = (self.name("whole"), [2 * width + 1, 2 * height, layers + 1]);
            emit!(
                self.declarations,
                "texture.{whole} = {{ format = '{format}', dimension = '2d-array', \
                 size = {size:?}, levels = 2 }}\n\
                 view.{name} = {{ texture = '{whole}', dimension = '{shape}', base_mip_level = 1, \
                 base_array_layer = 1, array_layer_count = {layers} }}"
            );
            return Texture { name, dimension, format };
        }
        let is_filled = bytes <= 4096 && self.varies(2);
        let contents = is_filled.then(|| format!(", {}", self.contents(format.name(), bytes)));
        emit!(
            self.declarations,
            "texture.{name} = {{ format = '{format}', dimension = '{shape}', \
             size = [{width}, {height}, {layers}], samples = {samples}{} }}",
            contents.unwrap_or_default()
        );
        Texture { name, dimension, format }
    }

    /// Declares a target for an attachment, and gives its name.
    fn attach(&mut self, targets: &Targets, format: Format, samples: u32) -> String {
        let target = self.target(targets, format, samples);
        self.attached.push(target.clone());
        target.name
    }

    fn color_attachment(&mut self, targets: &Targets, format: Format) -> String {
        let mut keys =
            vec![format!("texture = '{}'", self.attach(targets, format, targets.samples))];
        if self.varies(2) {
            keys.push(format!("clear = {}", self.color()));
        }
        let resolves = targets.samples > 1 && !scalar(format.name()).is_integer() && self.varies(2);
        if resolves {
            keys.push(format!("resolve = '{}'", self.attach(targets, format, 1)));
        }
        keys.extend(self.varies(if resolves { 2 } else { 16 }).then(|| "store = false".into()));
        format!("{{ {} }}", keys.join(", "))
    }

    fn depth_attachment(&mut self, targets: &Targets, format: Format) -> String {
        let mut keys =
            vec![format!("texture = '{}'", self.attach(targets, format, targets.samples))];
        if format.has_depth() && !self.varies(4) {
            keys.push(format!(
                "clear = {:?}",
                self.dice.pick(&[1.0, 0.6, 0.6, 0.5, 0.6, 0.4, 0.4])
            ));
        }
        if format.has_stencil() && !self.dice.one_in(3) {
            keys.push(format!("stencil_clear = {}", self.dice.pick(&[0, 1, 2, 254, 255])));
        }
        keys.extend(self.varies(5).then(|| "store = false".into()));
        keys.extend(self.varies(8).then(|| format!("stencil_store = {}", self.dice.one_in(2))));
        format!("{{ {} }}", keys.join(", "))
    }
}
