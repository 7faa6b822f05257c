//! Draws a triangle with a colour at each corner into `out.png`.

use bytemuck::NoUninit;
use quadrille::glam::{Mat4, Vec2, Vec3};
use quadrille::*;

const SOURCE: &str = "
    @group(0) @binding(0) var<uniform> transform: mat4x4f;
    struct Corner { @builtin(position) position: vec4f, @location(0) color: vec3f }
    @vertex fn vs(@location(0) at: vec2f, @location(1) color: vec3f) -> Corner {
        return Corner(transform * vec4f(at, 0, 1), color);
    }
    @fragment fn ps(in: Corner) -> @location(0) vec4f { return vec4f(in.color, 1); }";

#[derive(Clone, Copy, NoUninit)]
#[repr(C)]
struct Vertex {
    position: Vec2,
    color: Vec3,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pipeline = Pipeline::builder(&Shader::from_wgsl(SOURCE, "vs")?)
        .pixel(&Shader::from_wgsl(SOURCE, "ps")?)
        .vertex_buffer(VertexLayout::new([VertexFormat::Float32x2, VertexFormat::Float32x3]))
        .build()?;
    let corners = Buffer::new(&[
        Vertex { position: Vec2::new(0.0, 1.0), color: Vec3::X },
        Vertex { position: Vec2::new(-1.0, -1.0), color: Vec3::Y },
        Vertex { position: Vec2::new(1.0, -1.0), color: Vec3::Z },
    ])?;
    let transform = Buffer::new(&[Mat4::from_scale(Vec3::splat(0.8))])?;
    let target = Texture::new(Format::Rgba8UnormSrgb, 256, 256)?;

    let background = ColorAttachment::new(&target).clear([0.0, 0.0, 0.0, 1.0]);
    let mut pass = Pass::builder().color(background).build()?;
    pass.draw(Draw::new(&pipeline, 0..3).vertices(&corners).bind("transform", &transform))?;
    Renderer::new().run(&pass)?;
    Ok(target.to_image()?.save("out.png")?)
}
