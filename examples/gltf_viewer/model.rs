//! Reads a glTF file's meshes and base colours. Skins, morphs and animations are left at rest.

use std::path::Path;

use gltf::material::AlphaMode;
use gltf::mesh::Mode;
use gltf::texture::{MagFilter, WrappingMode};
use quadrille::glam::{Mat4, Vec2, Vec3, Vec4};
use quadrille::image::{DynamicImage, ImageBuffer};
use quadrille::{AddressMode, Filter, Format, Sampler, Texture, TextureLoader, Topology};

use crate::Result;

#[derive(Clone, Copy, bytemuck::NoUninit)]
#[repr(C)]
pub struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
    pub color: Vec4,
}

/// One primitive, in world space.
#[derive(Default)]
pub struct Mesh {
    pub topology: Topology,
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    pub color: Vec4,
    pub picture: Option<(Texture, Sampler)>,
    /// Pixels with less alpha are discarded.
    pub cutoff: f32,
    pub is_blended: bool,
}

pub fn load(path: &Path) -> Result<Vec<Mesh>> {
    let (document, buffers, images) = gltf::import(path)?;
    let textures = images.into_iter().map(texture).collect::<Result<Vec<_>>>()?;
    let scene = document.default_scene().or(document.scenes().next()).ok_or("there is no scene")?;
    let mut nodes: Vec<_> = scene.nodes().map(|node| (node, Mat4::IDENTITY, 0)).collect();
    let mut meshes = Vec::new();
    while let Some((node, parent, depth)) = nodes.pop() {
        if depth == document.nodes().len() {
            return Err("a node contains itself".into());
        }
        let transform = parent * Mat4::from_cols_array_2d(&node.transform().matrix());
        for primitive in node.mesh().iter().flat_map(gltf::Mesh::primitives) {
            meshes.push(mesh(&primitive, transform, &buffers, &textures)?);
        }
        nodes.extend(node.children().map(|child| (child, transform, depth + 1)));
    }
    Ok(meshes)
}

fn mesh(
    primitive: &gltf::Primitive<'_>,
    transform: Mat4,
    buffers: &[gltf::buffer::Data],
    textures: &[Texture],
) -> Result<Mesh> {
    let (material, reader) =
        (primitive.material(), primitive.reader(|it| Some(&buffers[it.index()])));
    let picture = material.pbr_metallic_roughness().base_color_texture();
    let uv_set = picture.as_ref().map_or(0, |picture| picture.tex_coord());
    let mut normals = reader.read_normals().into_iter().flatten();
    let mut uvs = reader.read_tex_coords(uv_set).into_iter().flat_map(|it| it.into_f32());
    let mut colors = reader.read_colors(0).into_iter().flat_map(|it| it.into_rgba_f32());
    let for_normals = transform.inverse().transpose();
    let vertex = |position: [f32; 3]| Vertex {
        position: transform.transform_point3(position.into()),
        normal: for_normals.transform_vector3(normals.next().unwrap_or_default().into()),
        uv: uvs.next().unwrap_or_default().into(),
        color: colors.next().map_or(Vec4::ONE, Vec4::from),
    };
    let vertices: Vec<_> =
        reader.read_positions().ok_or("a mesh has no positions")?.map(vertex).collect();
    let indices = match reader.read_indices() {
        Some(indices) => indices.into_u32().collect(),
        None => (0..vertices.len() as u32).collect(),
    };
    let (topology, indices) = assemble(primitive.mode(), indices);
    let is_masked = material.alpha_mode() == AlphaMode::Mask;
    Ok(Mesh {
        topology,
        vertices,
        indices,
        color: material.pbr_metallic_roughness().base_color_factor().into(),
        picture: picture
            .map(|it| it.texture())
            .map(|it| (textures[it.source().index()].clone(), sampler(&it.sampler()))),
        cutoff: if is_masked { material.alpha_cutoff().unwrap_or(0.5) } else { 0.0 },
        is_blended: material.alpha_mode() == AlphaMode::Blend,
    })
}

/// Direct3D has neither loops nor fans.
fn assemble(mode: Mode, all: Vec<u32>) -> (Topology, Vec<u32>) {
    match mode {
        Mode::Points => (Topology::PointList, all),
        Mode::Lines => (Topology::LineList, all),
        Mode::LineStrip => (Topology::LineStrip, all),
        Mode::LineLoop => (Topology::LineStrip, all.iter().chain(all.first()).copied().collect()),
        Mode::Triangles => (Topology::TriangleList, all),
        Mode::TriangleStrip => (Topology::TriangleStrip, all),
        Mode::TriangleFan => {
            let triangles = all.windows(2).skip(1).flat_map(|edge| [all[0], edge[0], edge[1]]);
            (Topology::TriangleList, triangles.collect())
        }
    }
}

fn texture(
    gltf::image::Data { pixels, format, width, height }: gltf::image::Data,
) -> Result<Texture> {
    use gltf::image::Format::*;
    let wide = || bytemuck::pod_collect_to_vec(&pixels);
    let image = match format {
        R16 => ImageBuffer::from_raw(width, height, wide()).map(DynamicImage::ImageLuma16),
        R16G16 => ImageBuffer::from_raw(width, height, wide()).map(DynamicImage::ImageLumaA16),
        R16G16B16 => ImageBuffer::from_raw(width, height, wide()).map(DynamicImage::ImageRgb16),
        R16G16B16A16 => ImageBuffer::from_raw(width, height, wide()).map(DynamicImage::ImageRgba16),
        R8 => ImageBuffer::from_raw(width, height, pixels).map(DynamicImage::ImageLuma8),
        R8G8 => ImageBuffer::from_raw(width, height, pixels).map(DynamicImage::ImageLumaA8),
        R8G8B8 => ImageBuffer::from_raw(width, height, pixels).map(DynamicImage::ImageRgb8),
        R8G8B8A8 => ImageBuffer::from_raw(width, height, pixels).map(DynamicImage::ImageRgba8),
        _ => None,
    };
    let loader = TextureLoader::new().format(Format::Rgba8UnormSrgb).mips(true);
    Ok(loader.copy_image(&image.ok_or("a picture is neither PNG nor JPEG")?)?)
}

fn sampler(described: &gltf::texture::Sampler<'_>) -> Sampler {
    let [u, v] = [described.wrap_s(), described.wrap_t()].map(|mode| match mode {
        WrappingMode::ClampToEdge => AddressMode::ClampToEdge,
        WrappingMode::MirroredRepeat => AddressMode::MirrorRepeat,
        WrappingMode::Repeat => AddressMode::Repeat,
    });
    let sampler = Sampler::new(Filter::Linear).address_axes([u, v, u]);
    match described.mag_filter() {
        Some(MagFilter::Nearest) => sampler.mag_filter(Filter::Nearest),
        _ => sampler.anisotropy(4),
    }
}
