//! Draws a `.glb` or `.gltf` file into `out.png`, with textures, shadows and 4x multisampling.
//!
//! `cargo run --example gltf_viewer -- FILE [DEGREES]` turns the camera by that angle.

mod model;

use quadrille::glam::camera::rh::{proj::directx, view::look_at_mat4};
use quadrille::glam::{Quat, Vec2, Vec3, Vec4};
use quadrille::*;

use self::model::{Mesh, Vertex};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const SOURCE: &str = include_str!("shader.wgsl");
const SIZE: [u32; 3] = [800, 600, 1];

/// Moves the meshes into the unit ball, and adds a floor below them.
fn stage(meshes: &mut Vec<Mesh>) {
    let points = meshes.iter().flat_map(|mesh| &mesh.vertices).map(|vertex| vertex.position);
    let (low, high) =
        (points.clone().fold(Vec3::MAX, Vec3::min), points.fold(Vec3::MIN, Vec3::max));
    let fit = |point: Vec3| (point - low.midpoint(high)) * 2.0 / low.distance(high);
    for vertex in meshes.iter_mut().flat_map(|mesh| &mut mesh.vertices) {
        vertex.position = fit(vertex.position);
    }
    let corner = |[x, z]: [f32; 2]| {
        let position = Vec3::new(x, fit(low).y - 0.002, z);
        Vertex { position, normal: Vec3::Y, uv: Vec2::ZERO, color: Vec4::ONE }
    };
    let vertices = [[-90.0, -50.0], [0.0, 100.0], [90.0, -50.0]].map(corner).into();
    let color = Vec4::new(0.45, 0.45, 0.45, 1.0);
    meshes.push(Mesh { vertices, indices: vec![0, 1, 2], color, ..Mesh::default() });
    meshes.sort_by_key(|mesh| mesh.is_blended);
}

/// Records every mesh, with the pixel shader `entry` and some resources that they share.
fn record(pass: &mut Pass, meshes: &[Mesh], entry: &str, shared: &[(&str, Resource)]) -> Result {
    use VertexFormat::*;
    let pixel = Shader::from_wgsl(SOURCE, entry)?;
    let common = Pipeline::builder(&Shader::from_wgsl(SOURCE, "vs")?)
        .pixel(&pixel)
        .vertex_buffer(VertexLayout::new([Float32x3, Float32x3, Float32x2, Float32x4]));
    let white = (Texture::new(Format::Rgba8UnormSrgb, 1, 1)?, Sampler::default());
    white.0.write(&[u32::MAX])?;
    // A pipeline holds its generated code, so meshes share them.
    let mut pipelines = std::collections::HashMap::new();
    for mesh in meshes {
        let Mesh { topology, is_blended, .. } = *mesh;
        let described = (common.clone().topology(topology).depth(Compare::Less, !is_blended))
            .blend(is_blended.then_some(Blend::ALPHA));
        let pipeline = pipelines.entry((topology, is_blended)).or_insert(described.build()?);
        let mut material = pixel.constants("material")?;
        material.set("color", mesh.color)?.set("cutoff", mesh.cutoff)?;
        let (vertices, indices) = (Buffer::new(&mesh.vertices)?, Buffer::new(&mesh.indices)?);
        let (picture, filtering) = mesh.picture.as_ref().unwrap_or(&white);
        let draw = Draw::new(pipeline, 0..mesh.indices.len() as u32)
            .vertices(&vertices)
            .indices(&indices, IndexFormat::Uint32)
            .bind("material", &material)
            .bind("picture", picture)
            .bind("filtering", filtering);
        pass.draw(shared.iter().fold(draw, |draw, &(name, resource)| draw.bind(name, resource)))?;
    }
    Ok(())
}

fn main() -> Result {
    let path = std::env::args().nth(1).ok_or("usage: gltf_viewer FILE [DEGREES]")?;
    let degrees: f32 = std::env::args().nth(2).map_or(Ok(30.0), |text| text.parse())?;
    let mut meshes = model::load(path.as_ref()).map_err(|cause| format!("{path}: {cause}"))?;
    stage(&mut meshes);

    let turn = Quat::from_rotation_y(degrees.to_radians());
    let (eye, to_sun) = (turn * Vec3::new(0.0, 1.3, 2.9), turn * Vec3::new(-0.6, 0.64, 0.48));
    let towards_origin = |from: Vec3| look_at_mat4(from, Vec3::ZERO, Vec3::Y);
    let sun = directx::orthographic(-1.1, 1.1, -1.1, 1.1, -0.1, 4.0) * towards_origin(to_sun);
    let camera = directx::perspective(0.65, SIZE[0] as f32 / SIZE[1] as f32, 0.5, 200.0);
    let mut frame = Shader::from_wgsl(SOURCE, "vs")?.constants("frame")?;
    frame.set("sun", sun)?.set("eye", eye)?.set("to_sun", to_sun)?;
    let renderer = Renderer::new();

    let shadows = Texture::new(Format::Depth32Float, 1024, 1024)?;
    let mut pass = Pass::builder().depth(DepthAttachment::new(&shadows).clear(1.0)).build()?;
    frame.set("camera", sun)?;
    record(&mut pass, &meshes, "shadow", &[("frame", (&frame).into())])?;
    renderer.run(&pass)?;

    let target = Texture::builder(Format::Rgba8UnormSrgb, SIZE).build()?;
    let samples = |format| Texture::builder(format, SIZE).samples(4).build();
    let color = ColorAttachment::new(&samples(target.format())?).clear([0.3, 0.4, 0.6, 1.0]);
    let mut pass = Pass::builder()
        .color(color.resolve(&target).store(false))
        .depth(DepthAttachment::new(&samples(Format::Depth32Float)?).clear(1.0).store(false))
        .build()?;
    let comparing = Sampler::new(Filter::Linear).compare(Compare::LessEqual);
    let comparing = comparing.address(AddressMode::Border).border([1.0; 4]);
    frame.set("camera", camera * towards_origin(eye))?;
    let shared = [
        ("frame", (&frame).into()),
        ("shadows", (&shadows).into()),
        ("comparing", (&comparing).into()),
    ];
    record(&mut pass, &meshes, "lit", &shared)?;
    renderer.run(&pass)?;
    Ok(target.to_image()?.into_rgb8().save("out.png")?)
}
