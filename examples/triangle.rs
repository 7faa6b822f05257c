//! Draws a triangle with a colour at each corner into `out.png`.

use quadrille::{
    Buffer, ColorAttachment, Draw, Format, Pass, Pipeline, Renderer, Shader, Texture, VertexFormat,
    VertexLayout,
};

const SOURCE: &str = "
    struct Corner { @builtin(position) position: vec4f, @location(0) color: vec3f }
    @vertex fn vs(@location(0) at: vec2f, @location(1) color: vec3f) -> Corner {
        return Corner(vec4f(at, 0, 1), color);
    }
    @fragment fn ps(in: Corner) -> @location(0) vec4f { return vec4f(in.color, 1); }";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pipeline = Pipeline::builder(&Shader::from_wgsl(SOURCE, "vs")?)
        .pixel(&Shader::from_wgsl(SOURCE, "ps")?)
        .vertex_buffer(VertexLayout::new([VertexFormat::Float32x2, VertexFormat::Float32x3]))
        .build()?;
    let corners = Buffer::new::<[f32; 5]>(&[
        [0.0, 0.8, 1.0, 0.0, 0.0],
        [-0.8, -0.8, 0.0, 1.0, 0.0],
        [0.8, -0.8, 0.0, 0.0, 1.0],
    ])?;
    let target = Texture::new(Format::Rgba8UnormSrgb, 512, 512)?;

    let background = ColorAttachment::new(&target).clear([0.0, 0.0, 0.0, 1.0]);
    let mut pass = Pass::builder().color(background).build()?;
    pass.draw(Draw::new(&pipeline, 0..3).vertices(&corners))?;
    Renderer::new().run(&pass)?;
    Ok(target.view().to_image()?.save("out.png")?)
}
