//! Builds two shaders with no source text, prints one, and draws rings with them into `out.png`.

use quadrille::ir::{Binding, Builder, Expression, Op, Place, Port, Scalar, Stage, SystemValue};
use quadrille::*;

const FIRST: Binding = Binding::Register { register: 0, component: 0 };

/// Hands its attribute on, both as the position and to the pixel shader.
fn vertex_shader() -> Result<Shader> {
    let mut code = Builder::new(Stage::Vertex, "vs");
    let corner = code.add_input(Port::new("corner", Scalar::F32.vector(4), FIRST));
    let corner = code.define(Expression::Input(corner, None));
    for (name, binding) in [("position", Binding::System(SystemValue::Position)), ("at", FIRST)] {
        let output = code.add_output(Port::new(name, Scalar::F32.vector(4), binding));
        code.store(Place::Output(output), corner);
    }
    Shader::from_module(code.finish()?)
}

/// `0.5 + 0.5 * cos(12 * length(at) + (0, 1, 2))`
fn pixel_shader() -> Result<Shader> {
    let mut code = Builder::new(Stage::Pixel, "ps");
    let at = code.add_input(Port::new("at", Scalar::F32.vector(2), FIRST));
    let color = code.add_output(Port::new("color", Scalar::F32.vector(4), FIRST));
    let [zero, half, one, two, twelve] = [0.0, 0.5, 1.0, 2.0, 12.0].map(|it| code.f32(it));

    let at = code.define(Expression::Input(at, None));
    let radius = code.length(at);
    let phases = code.compose(&[zero, one, two]);
    let angles = code.apply(Op::Mad, &[twelve, radius, phases]);
    let waves = code.apply(Op::Cos, &[angles]);
    let rgb = code.apply(Op::Mad, &[waves, half, half]);
    let rgba = code.compose(&[rgb, one]);
    code.store(Place::Output(color), rgba);
    Shader::from_module(code.finish()?)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pixel = pixel_shader()?;
    print!("{}", pixel.module());
    let pipeline = Pipeline::builder(&vertex_shader()?)
        .pixel(&pixel)
        .vertex_buffer(VertexLayout::new([VertexFormat::Float32x2]))
        .build()?;
    let corners = Buffer::new::<[f32; 2]>(&[[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]])?;
    let target = Texture::new(Format::Rgba8Unorm, 128, 128)?;

    let mut pass = Pass::builder().color(ColorAttachment::new(&target)).build()?;
    pass.draw(Draw::new(&pipeline, 0..3).vertices(&corners))?;
    Renderer::new().run(&pass)?;
    Ok(target.to_image()?.save("out.png")?)
}
