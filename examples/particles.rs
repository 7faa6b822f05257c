//! A compute shader moves a fountain's sparks, and lists those that are still in the air. An
//! indirect draw then draws that list into `out.png`, so the program never needs their number.

use quadrille::*;

const SPARKS: usize = 4096;
const WORKGROUP: usize = 64;
const STEPS: usize = 60;

const SIMULATION: &str = "
    struct Spark { float2 place; float2 velocity; };
    RWStructuredBuffer<Spark> sparks;
    AppendStructuredBuffer<Spark> flying;

    [numthreads(64, 1, 1)] void launch(uint id : SV_DispatchThreadID) {
        float angle = frac(id * 0.618034) - 0.5;
        float speed = 0.8 + 1.6 * frac(id * 0.754878);
        sparks[id].place = float2(0, -0.9);
        sparks[id].velocity = speed * float2(sin(angle), cos(angle));
    }

    [numthreads(64, 1, 1)] void advance(uint id : SV_DispatchThreadID) {
        Spark spark = sparks[id];
        // Each has a clock of its own, so that they spread along their arcs.
        float elapsed = 0.04 * frac(id * 0.569840);
        spark.velocity.y -= 1.7 * elapsed;
        spark.place += spark.velocity * elapsed;
        sparks[id] = spark;
        if (spark.place.y > -0.9) flying.Append(spark);
    }";

const DRAWING: &str = "
    struct Corner { float4 position : SV_Position; float2 offset : OFFSET; float3 tint : TINT; };

    Corner vs(float2 place : PLACE, float2 velocity : VELOCITY, uint id : SV_VertexID) {
        Corner corner;
        corner.offset = float2(id & 1, id >> 1) * 2 - 1;
        corner.position = float4(place + corner.offset * 0.02, 0, 1);
        corner.tint = lerp(float3(0.5, 0.05, 0.01), float3(0.4, 0.3, 0.1), saturate(velocity.y));
        return corner;
    }

    float4 ps(Corner corner) : SV_Target {
        return float4(corner.tint * saturate(1 - length(corner.offset)), 0);
    }";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let launch = ComputePipeline::new(&Shader::from_hlsl(SIMULATION, "launch", "cs_5_0")?)?;
    let advance = ComputePipeline::new(&Shader::from_hlsl(SIMULATION, "advance", "cs_5_0")?)?;
    let pipeline = Pipeline::builder(&Shader::from_hlsl(DRAWING, "vs", "vs_5_0")?)
        .pixel(&Shader::from_hlsl(DRAWING, "ps", "ps_5_0")?)
        .vertex_buffer(VertexLayout::new([VertexFormat::Float32x2; 2]).per_instance(1))
        .topology(Topology::TriangleStrip)
        .blend(Blend::ADDITIVE)
        .build()?;

    // The draw's vertices, instances, first vertex and first instance. Appending counts in the second.
    let arguments = Buffer::shared_from(&[4u32, 0, 0, 0])?;
    let instances = arguments.slice(4..8)?;
    let bytes = SPARKS * size_of::<[f32; 4]>();
    let sparks = Buffer::shared(bytes)?;
    let flying = Buffer::shared(bytes)?.with_counter(&instances)?;
    let target = Texture::new(Format::Rgba8UnormSrgb, 256, 256)?;

    let groups = [(SPARKS / WORKGROUP) as u32, 1, 1];
    let mut list = CommandList::new();
    list.dispatch(Dispatch::new(&launch, groups).bind("sparks", &sparks))?;
    let step = Dispatch::new(&advance, groups).bind("sparks", &sparks).bind("flying", &flying);
    for _ in 0..STEPS {
        list.fill_buffer(&instances, 0)?;
        list.dispatch(step.clone())?;
    }
    let night = ColorAttachment::new(&target).clear([0.0, 0.0, 0.01, 1.0]);
    let mut pass = Pass::builder().color(night).build()?;
    pass.draw(Draw::indirect(&pipeline, &arguments).vertices(&flying))?;
    list.pass(pass)?;

    // The order of appending decides how blending rounds. This makes it the same everywhere.
    Renderer::builder().ordered(true).build()?.submit(&list)?;
    Ok(target.to_image()?.save("out.png")?)
}
