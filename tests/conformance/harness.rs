//! Draws on both back ends, and the shaders and shapes that many tests share.

use std::array::from_fn;
use std::fmt::Debug;

use quadrille::*;

/// A clip-space position, and a value for register 0.
pub type Vertex = [[f32; 4]; 2];

/// The standard sample positions from the rule book, in sixteenths of a pixel from its centre.
#[rustfmt::skip]
pub const PATTERNS: [&[[i8; 2]]; 5] = [
    &[[0, 0]],
    &[[4, 4], [-4, -4]],
    &[[-2, -6], [6, -2], [-6, 2], [2, 6]],
    &[[1, -3], [-1, 3], [5, 1], [-3, -5], [-5, 5], [-7, -1], [3, 7], [7, -7]],
    &[[1, 1], [-1, -3], [-3, 2], [4, -1], [-5, -2], [2, 5], [5, 3], [3, -5],
      [-2, 6], [0, -7], [-4, -6], [-6, 4], [-8, 0], [7, -4], [6, 7], [-7, -8]],
];

/// Does the same work with each back end, and demands the same result.
#[track_caller]
pub fn on_both<T: PartialEq + Debug>(work: impl Fn(RendererBuilder) -> T) -> T {
    let [reference, jit] =
        [Backend::Interpreter, Backend::Jit].map(|b| work(Renderer::builder().backend(b)));
    if reference != jit {
        let [reference, jit] = [&reference, &jit].map(|result| format!("{result:?}"));
        let same = reference.bytes().zip(jit.bytes()).take_while(|(a, b)| a == b).count();
        let near =
            |text: &str| text.chars().skip(same.saturating_sub(40)).take(120).collect::<String>();
        panic!(
            "the back ends differ:\ninterpreter: {}\n        JIT: {}",
            near(&reference),
            near(&jit)
        );
    }
    reference
}

/// A shader from the text after `stage`.
#[track_caller]
pub fn shader(text: &str) -> Shader {
    Shader::from_qir(&format!("qir 1\nstage {text}")).unwrap_or_else(|error| panic!("{error}"))
}

/// A pipeline whose vertex shader reads `place` and `value` from a [`Vertex`].
pub fn with_vertex_shader(declarations: &str, statements: &str) -> PipelineBuilder {
    let vertex = shader(&format!(
        "vertex; input place: f32x4 @v0; input value: f32x4 @v1; output position: f32x4 @position;
        {declarations} fn main() {{ position = place; {statements} }}"
    ));
    Pipeline::builder(&vertex).vertex_buffer(VertexLayout::new([VertexFormat::Float32x4; 2]))
}

/// A pipeline that hands each [`Vertex`] on, and has the NULL pixel shader.
pub fn unshaded() -> PipelineBuilder {
    with_vertex_shader("output out: f32x4 @o0;", "out = value;")
}

/// A pixel shader with the output `color`.
#[track_caller]
pub fn pixel(declarations: &str, statements: &str) -> Shader {
    shader(&format!("pixel; output color: f32x4 @o0; {declarations} fn main() {{ {statements} }}"))
}

#[track_caller]
pub fn shaded(declarations: &str, statements: &str) -> PipelineBuilder {
    unshaded().pixel(&pixel(declarations, statements))
}

/// A pipeline that shows the leading vertex's value.
pub fn flat() -> PipelineBuilder {
    shaded("input value: f32x4 @v0 constant;", "color = value;")
}

/// A pipeline that counts how often each sample is drawn.
pub fn counting() -> PipelineBuilder {
    shaded("", "color = 1;").blend(Blend::ADDITIVE)
}

/// A clockwise triangle over the whole viewport.
pub fn cover(depth: f32, value: [f32; 4]) -> [Vertex; 3] {
    [[-1.0, 1.0], [3.0, 1.0], [-1.0, -3.0]].map(|[x, y]| [[x, y, depth, 1.0], value])
}

/// A pipeline and its vertices.
pub struct Mesh {
    pub pipeline: Pipeline,
    pub buffer: Buffer,
    count: u32,
}

impl Mesh {
    #[track_caller]
    pub fn new(pipeline: PipelineBuilder, vertices: &[Vertex]) -> Self {
        let (pipeline, buffer) = (pipeline.build().unwrap(), Buffer::new(vertices).unwrap());
        Self { pipeline, buffer, count: vertices.len() as u32 }
    }

    pub fn covering(pipeline: PipelineBuilder) -> Self {
        Self::new(pipeline, &cover(0.5, [1.0; 4]))
    }

    pub fn draw(&self) -> Draw<'_> {
        Draw::new(&self.pipeline, 0..self.count).vertices(&self.buffer)
    }
}

/// The attachments of a pass, and what they are cleared to.
#[derive(Clone)]
pub struct Canvas {
    pub size: [u32; 3],
    pub samples: u32,
    pub colors: Vec<(Format, [f64; 4])>,
    pub depth: Option<(Format, f32, u8)>,
    /// Whether colours are read after a resolve.
    pub resolves: bool,
}

impl Canvas {
    /// One `rgba32float` target of zeros.
    pub fn new(width: u32, height: u32) -> Self {
        let colors = vec![(Format::Rgba32Float, [0.0; 4])];
        Self { size: [width, height, 1], samples: 1, colors, depth: None, resolves: false }
    }

    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    pub fn color(self, format: Format, clear: [f64; 4]) -> Self {
        Self { colors: vec![(format, clear)], ..self }
    }

    /// Adds a float depth target and a stencil target.
    pub fn depth(self, depth: f32, stencil: u8) -> Self {
        Self { depth: Some((Format::Depth32FloatStencil8, depth, stencil)), ..self }
    }

    /// A vertex at a place in pixels, with a depth of 0.5 and a w of 1.
    pub fn at(&self, [x, y]: [f32; 2], value: f32) -> Vertex {
        let [width, height, _] = self.size.map(|extent| extent as f32);
        [[x / width * 2.0 - 1.0, 1.0 - y / height * 2.0, 0.5, 1.0], [value; 4]]
    }

    /// Vertices at these places, whose values count from 1.
    pub fn through(&self, places: &[[f32; 2]]) -> Vec<Vertex> {
        (1..).zip(places).map(|(number, &place)| self.at(place, number as f32)).collect()
    }

    #[track_caller]
    pub fn show(&self, pipeline: PipelineBuilder, vertices: &[Vertex]) -> Frame {
        self.draw(&[Mesh::new(pipeline, vertices).draw()])
    }

    #[track_caller]
    pub fn draw(&self, draws: &[Draw]) -> Frame {
        on_both(|options| self.render(options, draws).unwrap())
    }

    /// The statistics of some draws. Asking for them must not change the picture.
    #[track_caller]
    pub fn count(&self, draws: &[Draw]) -> Statistics {
        let (frame, statistics) = on_both(|options| {
            // A draw borrows its query for as long as all else that it borrows.
            let query: &Query = Box::leak(Box::default());
            let draws: Vec<_> = draws.iter().map(|draw| draw.clone().query(query)).collect();
            (self.render(options, &draws).unwrap(), query.get())
        });
        assert!(frame == self.draw(draws), "the query changed the picture");
        statistics
    }

    pub fn render(&self, options: RendererBuilder, draws: &[Draw]) -> Result<Frame> {
        let (pass, shown) = self.record(draws)?;
        options.build()?.run(&pass)?;
        Ok(Frame { width: self.size[0] as usize, targets: shown.iter().map(read).collect() })
    }

    /// A pass of some draws, and the textures that will show them.
    pub fn record(&self, draws: &[Draw]) -> Result<(Pass, Vec<Texture>)> {
        let texture = |format, samples| {
            let builder = Texture::builder(format, self.size).samples(samples);
            builder.dimension(TextureDimension::D2Array).build()
        };
        let (mut pass, mut shown) = (Pass::builder(), Vec::new());
        for &(format, clear) in &self.colors {
            let target = texture(format, self.samples)?;
            let attachment = ColorAttachment::new(&target).clear(clear);
            let read = if self.resolves { texture(format, 1)? } else { target };
            pass = pass.color(if self.resolves { attachment.resolve(&read) } else { attachment });
            shown.push(read);
        }
        if let Some((format, depth, stencil)) = self.depth {
            let target = texture(format, self.samples)?;
            let both = DepthAttachment::new(&target).clear(depth);
            pass =
                pass.depth(if format.has_stencil() { both.stencil_clear(stencil) } else { both });
            shown.push(target);
        }
        let mut pass = pass.build()?;
        draws.iter().try_for_each(|draw| pass.draw(draw.clone()))?;
        Ok((pass, shown))
    }
}

/// A texture's bytes, with one pattern for every `f32` NaN, since their payloads may differ.
pub fn read(texture: &Texture) -> Vec<u8> {
    let mut bytes = texture.read().unwrap();
    if texture.format() == Format::Rgba32Float {
        let words = bytes.as_chunks_mut().0.iter_mut();
        words.filter(|word| f32::from_le_bytes(**word).is_nan()).for_each(|word| *word = [255; 4]);
    }
    bytes
}

/// The colour targets and then the depth target: rows from the top, then samples, then layers.
#[derive(Debug, PartialEq)]
pub struct Frame {
    width: usize,
    targets: Vec<Vec<u8>>,
}

impl Frame {
    pub fn texels<T: bytemuck::Pod>(&self, target: usize) -> Vec<T> {
        bytemuck::pod_collect_to_vec(&self.targets[target])
    }

    pub fn colors(&self) -> Vec<[f32; 4]> {
        self.texels(0)
    }

    pub fn reds(&self) -> Vec<f32> {
        self.colors().iter().map(|color| color[0]).collect()
    }

    pub fn depths(&self) -> Vec<f32> {
        self.texels::<[f32; 2]>(self.targets.len() - 1).iter().map(|texel| texel[0]).collect()
    }

    pub fn stencils(&self) -> Vec<u8> {
        self.texels::<[u8; 8]>(self.targets.len() - 1).iter().map(|texel| texel[4]).collect()
    }

    /// The reds as digits, with `.` for 0 and a space between rows.
    pub fn picture(&self) -> String {
        let digit = |&red: &f32| if red == 0.0 { '.' } else { char::from(b'0' + red as u8) };
        let rows =
            self.reds().chunks(self.width).map(|row| row.iter().map(digit).collect()).collect();
        Vec::<String>::as_slice(&rows).join(" ")
    }
}

/// The value of an expression of `a: f32x4`, in a pixel of its own for each `a`.
#[track_caller]
pub fn evaluate(
    declarations: &str,
    expression: &str,
    resources: &[(&str, Resource)],
    arguments: &[[f32; 4]],
) -> Vec<[f32; 4]> {
    let mesh = Mesh::covering(shaded(
        &format!("input p: f32x4 @position; raw_buffer rows @t9 {{ all: [f32x4] }} {declarations}"),
        &format!("let a = rows.all[u32(p.y) * 64 + u32(p.x)]; color = {expression};"),
    ));
    let rows = Buffer::new(arguments).unwrap();
    let draw = mesh.draw().bind("rows", &rows);
    let draw = resources.iter().fold(draw, |draw, &(name, resource)| draw.bind(name, resource));
    let count = arguments.len() as u32;
    Canvas::new(count.min(64), count.div_ceil(64)).draw(&[draw]).colors()[..arguments.len()].into()
}

/// A texture with the given texels in each level.
pub fn texture<T: bytemuck::Pod>(
    format: Format,
    dimension: TextureDimension,
    size: [u32; 3],
    levels: &[&[T]],
) -> Texture {
    let builder = Texture::builder(format, size).dimension(dimension);
    let texture = builder.levels(levels.len() as u32).build().unwrap();
    (0..).zip(levels).for_each(|(n, texels)| texture.view().level(n).write(texels).unwrap());
    texture
}

#[track_caller]
pub fn assert_near(found: f32, expected: f64, tolerance: f64, context: impl Debug) {
    let is_near = (f64::from(found) - expected).abs() <= tolerance;
    assert!(is_near, "{found} is not within {tolerance} of {expected}: {context:?}");
}

/// What each comparison makes of a new value that is less than, equal to and greater than the old.
pub const COMPARISONS: [(Compare, [bool; 3]); 8] = [
    (Compare::Never, [false, false, false]),
    (Compare::Less, [true, false, false]),
    (Compare::Equal, [false, true, false]),
    (Compare::LessEqual, [true, true, false]),
    (Compare::Greater, [false, false, true]),
    (Compare::NotEqual, [true, false, true]),
    (Compare::GreaterEqual, [false, true, true]),
    (Compare::Always, [true, true, true]),
];

pub fn srgb_to_linear(encoded: f64) -> f64 {
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

pub fn linear_to_srgb(linear: f64) -> f64 {
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

/// A linear congruential generator: the same numbers from a seed, for good.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, end: u32) -> u32 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (((self.0 >> 32) * u64::from(end)) >> 32) as u32
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * (self.below(1 << 24) as f32 / (1 << 24) as f32)
    }

    pub fn array<const N: usize>(&mut self, low: f32, high: f32) -> [f32; N] {
        from_fn(|_| self.between(low, high))
    }
}
