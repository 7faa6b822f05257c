//! Frames in which passes, dispatches and transfers use what the others wrote.
//!
//! Commands come round again, since a fault in what is derived from a texture only shows when the
//! texture is read, changed and read once more.

use quadrille::Format;
use quadrille::ir::{Dimension, Scalar};

use super::Generator;
use super::resources::{Texture, scalar};
use super::surfaces::Surface;

const COVERING_SHADER: &str = "qir 1
stage vertex; input vertex: u32 @vertex_id; output position: f32x4 @position; output uv: f32x2 @o0.xy;
fn main() { let spot = f32x2(f32(vertex & 1), f32(vertex >> 1)) * 2; uv = spot;
position = f32x4(spot.x * 2 - 1, 1 - spot.y * 2, 0, 1); }";

impl Generator<'_> {
    pub(super) fn commands(&mut self) {
        let count = self.dice.between(2, 4);
        let certain_pass = self.dice.between(1, count);
        let mut written = Vec::new();
        for number in 1..=count {
            let start = self.passes.len();
            match self.dice.below(6) {
                _ if number == certain_pass => self.pass(),
                0..=2 => self.dispatches(),
                3 => self.mip_chain(),
                4 => self.transfers(),
                _ => self.pass(),
            }
            written.push(self.passes[start..].to_string());
            self.finished_wholes = self.wholes.len();
            if self.dice.one_in(2) {
                self.transfers();
                self.passes += &self.dice.pick(&written);
            }
        }
    }

    fn dispatches(&mut self) {
        let mut listed = String::new();
        for _ in 0..self.dice.pick(&[1, 1, 2]) {
            emit!(listed, "  {},", self.dispatch());
            self.finished_wholes = self.wholes.len();
        }
        emit!(self.passes, "[[pass]]\ndispatch = [\n{listed}]");
    }

    /// The keys of a dispatch, other than those that name its pipeline and what it leaves empty.
    pub(super) fn dispatch_keys(&mut self, groups: [u32; 3]) -> String {
        let mut keys = vec![if self.dice.one_in(4) {
            self.indirect(&groups)
        } else {
            format!("groups = {groups:?}")
        }];
        if self.varies(6) {
            keys.push(format!("first_group = [{}]", self.dice.between(1, 2)));
        }
        keys.extend(self.bind_group().map(|group| group.key(&mut self.dice)));
        keys.join(", ")
    }

    /// Draws each level of a texture from those above it, and then adds each to the one above.
    fn mip_chain(&mut self) {
        let format =
            self.format(|it: Format| it.is_color_target() && scalar(it.name()) == Scalar::F32);
        let size = [4 + self.dice.below(20), 4 + self.dice.below(12), 1];
        let surface = Surface {
            levels: 3,
            is_drawn: true,
            ..self.surface("chain", Dimension::D2, format, size)
        };
        self.declare_filled(&surface);
        let (name, pipeline) = (&surface.name, self.name("pipeline"));
        let sampler = self.sampler(false);
        emit!(
            self.declarations,
            "pipeline.{pipeline}.vertex = {{ language = 'qir', source = '''{COVERING_SHADER}''' }}\n\
             pipeline.{pipeline}.blend = 'additive'\n\
             pipeline.{pipeline}.pixel = {{ language = 'qir', source = '''qir 1\n\
             stage pixel; input uv: f32x2 @v0.xy perspective center; output color: f32x4 @o0;\n\
             texture_2d source: f32 @t0; sampler {sampler} @s0;\n\
             fn main() {{ color = sample(source, {sampler}, uv * 1.1 - 0.05) * 0.25; }}''' }}"
        );
        for (target, first, count) in [(1, 0, 1), (2, 0, 2), (1, 2, 1), (0, 1, 2)] {
            let source = self.name("view");
            emit!(
                self.declarations,
                "view.{source} = {{ texture = '{name}', base_mip_level = {first}, mip_level_count = {count} }}"
            );
            emit!(
                self.passes,
                "[[pass]]\ncolor = [{{ texture = '{name}', level = {target} }}]\ndraw = [\n  \
                 {{ pipeline = '{pipeline}', count = 3, bind.source = '{source}' }},\n]"
            );
        }
        self.drawn.push(Texture { name: name.clone(), dimension: Dimension::D2, format });
    }
}
