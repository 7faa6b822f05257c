//! A command with plain default state around a lone shader of any stage, so that it can be compiled.
//!
//! The stages that it lacks are made up. They have the ports that it needs, and no code.

use quadrille::ir::{
    self, Binding, Dimension, InputPrimitive, Module, Port, Scalar, Stage, SystemValue,
};
use quadrille::*;

pub fn commands_around(shader: &Shader) -> Result<CommandList> {
    let resources = Resources::new(shader.module())?;
    let mut list = CommandList::new();
    if shader.stage() == StageKind::Compute {
        let pipeline = ComputePipeline::new(shader)?;
        let bind = |dispatch, (name, resource)| Dispatch::bind(dispatch, name, resource);
        list.dispatch(resources.named().into_iter().fold(Dispatch::new(&pipeline, [1; 3]), bind))?;
    } else {
        list.pass(pass_around(shader, &resources)?)?;
    }
    Ok(list)
}

/// Something for each of a module's declarations.
struct Resources<'a> {
    module: &'a Module,
    buffers: Vec<Buffer>,
    textures: Vec<Texture>,
    linear: Sampler,
    comparing: Sampler,
}

impl<'a> Resources<'a> {
    fn new(module: &'a Module) -> Result<Self> {
        let compares = module.samplers.iter().any(|sampler| sampler.comparison);
        let buffer = |_| Buffer::shared(16)?.with_counter(&Buffer::shared(4)?);
        let linear = Sampler::new(Filter::Linear);
        Ok(Self {
            module,
            buffers: module.buffers.iter().map(buffer).collect::<Result<_>>()?,
            textures: module
                .textures
                .iter()
                .map(|it| texture(it, compares))
                .collect::<Result<_>>()?,
            linear,
            comparing: linear.compare(Compare::LessEqual),
        })
    }

    fn named(&self) -> Vec<(&str, Resource<'_>)> {
        let Module { buffers, textures, samplers, .. } = self.module;
        let mut named: Vec<(&str, Resource)> = Vec::new();
        named.extend(
            buffers.iter().zip(&self.buffers).map(|(it, buffer)| (&*it.name, buffer.into())),
        );
        named.extend(
            textures.iter().zip(&self.textures).map(|(it, texture)| (&*it.name, texture.into())),
        );
        // A sampler that is declared both ways takes the one with a comparison, which comes later.
        for (compares, sampler) in [(false, &self.linear), (true, &self.comparing)] {
            let declared = samplers.iter().filter(|it| it.comparison == compares);
            named.extend(declared.map(|it| (&*it.name, sampler.into())));
        }
        named
    }
}

fn pass_around(shader: &Shader, resources: &Resources<'_>) -> Result<Pass> {
    let (module, pipeline) = (shader.module(), pipeline(shader)?);
    let target = |format| Texture::new(format, 4, 4);
    let mut builder =
        Pass::builder().depth(DepthAttachment::new(&target(Format::Depth32Float)?).clear(1.0));
    for register in (0..8).filter(|_| module.stage == Stage::Pixel) {
        let port = module.outputs.iter().find(|port| register_of(port) == Some(register));
        let texture = port.map(|port| target(format(port.ty.scalar))).transpose()?;
        builder = builder.color(texture.as_ref().map(ColorAttachment::new));
    }

    let vertices = Buffer::new(&[0u8; 16])?;
    let mut draw = Draw::new(&pipeline, 0..6).vertices(&vertices);
    for (name, resource) in resources.named() {
        draw = draw.bind(name, resource);
    }
    let mut pass = builder.build()?;
    pass.draw(draw)?;
    Ok(pass)
}

fn pipeline(shader: &Shader) -> Result<Pipeline> {
    let module = shader.module();
    let builder = match module.stage {
        Stage::Vertex if module.outputs.iter().any(is_position) => {
            Pipeline::builder(shader).pixel(&reader(module)?)
        }
        Stage::Vertex => Pipeline::builder(shader).geometry(&feeder(TRIANGLES, &[])?),
        Stage::Geometry(geometry) => Pipeline::builder(&feeder(Stage::Vertex, &module.inputs)?)
            .geometry(shader)
            .pixel(&reader(module)?)
            .topology(topology(geometry.input)),
        // Only a geometry shader can fill the later registers of model 4.0.
        Stage::Pixel
            if module.model == ir::Model::Sm4_0
                && module.inputs.iter().any(|p| register_of(p) >= Some(16)) =>
        {
            Pipeline::builder(&feeder(Stage::Vertex, &[])?)
                .geometry(&feeder(TRIANGLES, &module.inputs)?)
                .pixel(shader)
        }
        _ => Pipeline::builder(&feeder(Stage::Vertex, &module.inputs)?).pixel(shader),
    };
    let mut attributes: Vec<&Port> = (module.inputs.iter())
        .filter(|port| module.stage == Stage::Vertex && register_of(port).is_some())
        .collect();
    attributes.sort_by_key(|port| place(port));
    let layout = VertexLayout::new(attributes.iter().map(|port| match port.ty.scalar {
        Scalar::F32 => VertexFormat::Float32x4,
        _ => VertexFormat::Uint32x4,
    }));
    builder.vertex_buffer(layout).depth(Compare::Less, true).build()
}

const TRIANGLES: Stage = Stage::Geometry(ir::Geometry::new(
    InputPrimitive::Triangle,
    ir::OutputTopology::TriangleStrip,
    3,
));

fn topology(primitive: InputPrimitive) -> Topology {
    match primitive {
        InputPrimitive::Point => Topology::PointList,
        InputPrimitive::Line => Topology::LineList,
        InputPrimitive::LineAdjacency => Topology::LineListAdjacency,
        InputPrimitive::TriangleAdjacency => Topology::TriangleListAdjacency,
        _ => Topology::TriangleList,
    }
}

fn place(port: &Port) -> Option<(u32, u8)> {
    match port.binding {
        Binding::Register { register, component } => Some((register, component)),
        _ => None,
    }
}

fn register_of(port: &Port) -> Option<u32> {
    place(port).map(|(register, _)| register)
}

fn is_position(port: &Port) -> bool {
    port.binding == Binding::System(SystemValue::Position)
}

fn made_up(stage: Stage, inputs: Vec<Port>, outputs: Vec<Port>) -> Result<Shader> {
    let mut builder = ir::Builder::new(stage, "plain");
    (builder.module_mut().inputs, builder.module_mut().outputs) = (inputs, outputs);
    Shader::from_module(builder.finish()?)
}

fn twin(port: &Port, mode: ir::Mode) -> Port {
    let mut twin = Port::new(&port.name, port.ty, port.binding);
    (twin.semantic, twin.interpolation.mode) = (port.semantic.clone(), mode);
    twin
}

/// A stage that outputs a position, and whatever of `inputs` it must.
fn feeder(stage: Stage, inputs: &[Port]) -> Result<Shader> {
    let is_passed_on = |port: &&Port| match port.binding {
        Binding::System(SystemValue::ClipDistance(_) | SystemValue::CullDistance(_)) => true,
        Binding::System(value) => value == SystemValue::PrimitiveId && stage != Stage::Vertex,
        _ => true,
    };
    let position =
        Port::new("position", Scalar::F32.vector(4), Binding::System(SystemValue::Position));
    let outputs = inputs.iter().filter(is_passed_on).map(|port| twin(port, ir::Mode::default()));
    made_up(stage, Vec::new(), outputs.chain([position]).collect())
}

/// A pixel shader that takes every register of `producer`, so that none is optimised away.
fn reader(producer: &Module) -> Result<Shader> {
    let registers = producer.outputs.iter().filter(|port| register_of(port).is_some());
    made_up(
        Stage::Pixel,
        registers.map(|port| twin(port, ir::Mode::Constant)).collect(),
        Vec::new(),
    )
}

fn format(scalar: Scalar) -> Format {
    match scalar {
        Scalar::U32 => Format::Rgba32Uint,
        Scalar::I32 => Format::Rgba32Sint,
        _ => Format::Rgba8Unorm,
    }
}

fn texture(declared: &ir::Texture, may_be_compared: bool) -> Result<Texture> {
    let (dimension, size) = match declared.dimension {
        Dimension::Buffer => (TextureDimension::Buffer, [4, 1, 1]),
        Dimension::D1 => (TextureDimension::D1, [4, 1, 1]),
        Dimension::D1Array => (TextureDimension::D1Array, [4, 1, 2]),
        Dimension::D2 | Dimension::D2Multisampled => (TextureDimension::D2, [4, 4, 1]),
        Dimension::D2Array | Dimension::D2MultisampledArray => {
            (TextureDimension::D2Array, [4, 4, 2])
        }
        Dimension::D3 => (TextureDimension::D3, [4, 4, 4]),
        Dimension::Cube => (TextureDimension::Cube, [4, 4, 6]),
        Dimension::CubeArray => (TextureDimension::CubeArray, [4, 4, 12]),
    };
    let format = match declared.scalar {
        // Atomics need one 32-bit channel.
        Scalar::U32 if declared.writable => Format::R32Uint,
        Scalar::I32 if declared.writable => Format::R32Sint,
        Scalar::F32 if declared.writable => Format::R32Float,
        Scalar::F32 if may_be_compared => Format::Rgba32Float,
        scalar => format(scalar),
    };
    let builder = Texture::builder(format, size).dimension(dimension);
    if declared.dimension.is_multisampled() { builder.samples(4) } else { builder.all_levels() }
        .build()
}
