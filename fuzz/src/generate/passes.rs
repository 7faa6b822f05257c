//! Passes and their attachments.

use quadrille::Format;
use quadrille::ir::Dimension;

use super::resources::{Texture, scalar};
use super::surfaces::{Surface, shape};
use super::{Focus, Generator};

/// What a pass draws into.
pub struct Targets {
    pub size: [u32; 2],
    pub samples: u32,
    pub layers: u32,
    pub colors: Vec<Option<Format>>,
    pub depth: Option<Format>,
    /// Whether depth and stencil must be left as they are.
    pub is_read_only: bool,
}

impl Generator<'_> {
    pub(super) fn pass(&mut self) {
        let targets = self.targets();
        let depth = targets.depth.map(|format| self.depth_attachment(&targets, format));
        let tested = self.attached.first().map(|depth| depth.name.clone());
        self.draw_into(&targets, depth);
        // The depth is now among what has been drawn, so the next pass may sample it as well.
        if let Some(name) = tested.filter(|_| self.varies(6)) {
            let depth =
                format!("{{ texture = '{name}', read_only = true, stencil_read_only = true }}");
            self.draw_into(&Targets { is_read_only: true, ..targets }, Some(depth));
        }
    }

    fn draw_into(&mut self, targets: &Targets, depth: Option<String>) {
        let colors: Vec<String> = (targets.colors.iter())
            .map(|format| match *format {
                Some(format) => self.color_attachment(targets, format),
                None => "{ texture = 'none' }".into(),
            })
            .collect();
        let mut heading = format!("[[pass]]\ncolor = [{}]\n", colors.join(", "));
        if let Some(depth) = depth {
            emit!(heading, "depth = {depth}");
        } else if self.attached.is_empty() {
            emit!(heading, "size = {:?}\nsamples = {}", targets.size, targets.samples);
        }
        if self.varies(8) {
            let [width, height] = targets.size.map(|length| 1 + self.dice.below(length));
            emit!(heading, "crop = [{width}, {height}, {}]", targets.layers);
        }
        if targets.layers > 1 && self.dice.one_in(2) {
            emit!(heading, "multiview_mask = {}", 1 + self.dice.below((1 << targets.layers) - 1));
        }
        let count = if self.focus == Focus::Shader { 1 } else { self.dice.between(1, 3) };
        let pipelines: Vec<_> = (0..count).map(|_| self.pipeline(targets)).collect();
        // A second pass over the same targets starts from what the first one stored.
        for _ in 0..if self.varies(4) { 2 } else { 1 } {
            let count = if self.focus == Focus::Shader { 1 } else { self.dice.between(2, 6) };
            // A draw may write a pass of its own, for its arguments.
            let mut draws = String::new();
            for _ in 0..count {
                let pipeline = self.dice.pick(&pipelines);
                emit!(draws, "  {},", self.draw(&pipeline, targets));
            }
            emit!(self.passes, "{heading}draw = [\n{draws}]");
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
            return Targets {
                size,
                samples: samples.min(4),
                layers: 1,
                colors,
                depth,
                is_read_only: false,
            };
        }
        let count =
            self.dice.pick(&[1, 1, 1, 1, 1, 2, 2, 3, 0, 8]).min(if is_large { 2 } else { 8 });
        let color = |_| (!self.dice.one_in(12)).then(|| self.format(Format::is_color_target));
        let colors: Vec<_> = (0..count).map(color).collect();
        let has_depth = !self.varies(4);
        let depth = has_depth.then(|| self.format(|it| it.has_depth() || it.has_stencil()));
        let layers = if !is_large && self.varies(5) { 3 } else { 1 };
        Targets { size, samples, layers, colors, depth, is_read_only: false }
    }

    /// Declares a target. A small one starts with contents.
    fn target(&mut self, targets: &Targets, format: Format, samples: u32) -> Texture {
        let Targets { size: [width, height], layers, .. } = *targets;
        let dimension = match (layers, samples) {
            (1, 1) => Dimension::D2,
            (1, _) => Dimension::D2Multisampled,
            (_, 1) => Dimension::D2Array,
            _ => Dimension::D2MultisampledArray,
        };
        if samples == 1 && self.varies(5) {
            return Texture {
                name: self.part_as_target(targets, format, dimension),
                dimension,
                format,
            };
        }
        let plain = self.surface("target", dimension, format, [width, height, layers]);
        let surface = Surface { samples, is_drawn: true, ..plain };
        self.declare_target(&surface);
        Texture { name: surface.name, dimension, format }
    }

    fn declare_target(&mut self, surface: &Surface) {
        if surface.bytes() <= 4096 && self.varies(2) {
            self.declare_filled(surface);
        } else {
            self.declare(surface, "");
        }
    }

    /// Some layers of a second mip level. The pass may sample the first.
    fn part_as_target(
        &mut self,
        targets: &Targets,
        format: Format,
        dimension: Dimension,
    ) -> String {
        let Targets { size: [width, height], layers, .. } = *targets;
        // Another format would show the payloads of NaNs.
        let own =
            if format.name().contains("float") { format } else { self.underlying_format(format) };
        let plain =
            self.surface("whole", Dimension::D2Array, own, [2 * width + 1, 2 * height, layers + 1]);
        let whole = Surface { levels: 2, is_drawn: true, ..plain };
        self.declare_target(&whole);
        let name =
            self.view(&whole, own, "dimension = '2d', mip_level_count = 1, base_array_layer = 1");
        self.drawn.push(Texture { name, dimension: Dimension::D2, format: own });
        let keys = format!(
            "dimension = '{}', base_mip_level = 1, base_array_layer = 1, array_layer_count = {layers}",
            shape(dimension)
        );
        self.view(&whole, format, &keys)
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
