//! Writes valid scenes from arbitrary bytes.
//!
//! A scene is written as text with its shaders inline, one key or statement to a line. So a
//! finding is already a test case, and shrinks by losing lines.

/// Appends a formatted line to a string.
macro_rules! emit {
    ($text:expr, $($line:tt)+) => {{
        let line = format!($($line)+);
        $text.push_str(&line);
        $text.push('\n');
    }};
}

mod bind_groups;
mod buffers;
mod commands;
mod dice;
mod draws;
mod passes;
mod pipelines;
mod resources;
mod shader;
mod surfaces;
mod transfers;

pub use dice::{Dice, noise};

use self::buffers::Whole;
use self::resources::Texture;
use self::surfaces::Surface;

/// The first line of a scene that needs an ordered renderer. Test cases say so in the same way.
pub const ORDERED: &str = "#: ordered = true";

/// What a scene spends its size on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Focus {
    /// Large shaders, drawn with plain state into small targets that keep every bit.
    Shader,
    /// Small shaders, with all state, formats, geometry and commands.
    Pipeline,
}

/// The text of a scene.
pub fn scene(focus: Focus, bytes: &[u8]) -> String {
    let mut scene = Generator {
        dice: Dice::new(bytes),
        focus,
        declarations: String::new(),
        passes: String::new(),
        drawn: Vec::new(),
        attached: Vec::new(),
        surfaces: Vec::new(),
        wholes: Vec::new(),
        finished_wholes: 0,
        grouped: Vec::new(),
        names: 0,
        is_plain: false,
        has_effects: false,
        is_ordered: false,
    };
    scene.is_plain = scene.dice.one_in(3);
    scene.has_effects = scene.dice.one_in(3);
    scene.is_ordered = scene.dice.one_in(if scene.has_effects { 2 } else { 3 });
    if scene.is_ordered {
        emit!(scene.declarations, "{ORDERED}");
    }
    let mut passes = if scene.varies(4) { 2 } else { 1 };
    if focus == Focus::Shader && scene.dice.one_in(2) {
        emit!(scene.passes, "[[pass]]\ndispatch = [\n  {},\n]", scene.dispatch());
        passes = usize::from(scene.dice.one_in(3));
    }
    if scene.often_varies(2) {
        scene.commands();
        passes = 0;
    }
    (0..passes).for_each(|_| scene.pass());
    scene.declarations + &scene.passes
}

struct Generator<'a> {
    dice: Dice<'a>,
    focus: Focus,
    declarations: String,
    passes: String,
    /// The targets of earlier passes, for later ones to read.
    drawn: Vec<Texture>,
    /// Those of the current pass.
    attached: Vec<Texture>,
    surfaces: Vec<Surface>,
    wholes: Vec<Whole>,
    /// How many of those the current command is sure not to write.
    finished_wholes: usize,
    /// The resources in the bind group of the current pipeline.
    grouped: Vec<String>,
    names: u32,
    /// Whether state is mostly left alone, which the rasterizer's fast paths need, or shaders are
    /// nothing but arithmetic.
    is_plain: bool,
    /// Whether the shaders of draws may write memory. Those of dispatches always do.
    has_effects: bool,
    /// Whether effects may race, so that only a renderer that orders them gives one result.
    is_ordered: bool,
}

impl Generator<'_> {
    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Whether to leave a default of the fixed-function state, which happens once in `times`.
    fn varies(&mut self, times: u32) -> bool {
        self.often_varies(if self.is_plain { 5 * times } else { times })
    }

    /// The same for state that has fast paths of its own, and so varies in plain scenes too.
    fn often_varies(&mut self, times: u32) -> bool {
        self.focus == Focus::Pipeline && self.dice.one_in(times)
    }

    fn color(&mut self) -> String {
        let color =
            [(); 4].map(|()| self.dice.fraction() * self.dice.pick(&[1.0, 1.0, 300.0, -2.0]));
        format!("{color:?}")
    }
}
