//! Draws one multisampled triangle twice into `out.png`, enlarged.
//!
//! On the left its input is interpolated at each pixel's centre, which along an edge may lie
//! outside the triangle: those pixels are red. On the right `centroid` keeps the point inside.

use quadrille::image::imageops::FilterType;
use quadrille::*;

const SOURCE: &str = "
    struct Corner { float4 position : SV_Position; float3 weights : WEIGHTS; };
    Corner vs(uint id : SV_VertexID) {
        float2 corners[] = { -0.9, -0.8,  0.9, -0.5,  -0.2, 0.9 };
        Corner corner = { corners[id], 0, 1, id == uint3(0, 1, 2) };
        return corner;
    }
    float4 shade(float3 weights) {
        return any(weights < 0) ? float4(1, 0, 0, 1) : float4(0.2, 0.5, 1, 1);
    }
    float4 at_center(float3 weights : WEIGHTS) : SV_Target { return shade(weights); }
    float4 at_centroid(centroid float3 weights : WEIGHTS) : SV_Target { return shade(weights); }";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let samples = Texture::builder(Format::Rgba8UnormSrgb, [48, 24, 1]).samples(4).build()?;
    let target = Texture::new(Format::Rgba8UnormSrgb, 48, 24)?;
    let color = ColorAttachment::new(&samples).clear([0.0, 0.0, 0.0, 1.0]).resolve(&target);
    let mut pass = Pass::builder().color(color.store(false)).build()?;

    let vertex = Shader::from_hlsl(SOURCE, "vs", "vs_5_0")?;
    for (entry, left) in [("at_center", 0.0), ("at_centroid", 24.0)] {
        let pixel = Shader::from_hlsl(SOURCE, entry, "ps_5_0")?;
        let pipeline = Pipeline::builder(&vertex).pixel(&pixel).build()?;
        pass.draw(Draw::new(&pipeline, 0..3).viewport(Viewport::new(left, 0.0, 24.0, 24.0)))?;
    }
    Renderer::new().run(&pass)?;
    Ok(target.to_image()?.resize(480, 240, FilterType::Nearest).save("out.png")?)
}
