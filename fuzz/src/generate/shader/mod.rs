//! Writes the shaders of one pipeline as `.qir`. This file has their interfaces.

mod compute;
mod effects;
mod expressions;
mod statements;
mod textures;

use quadrille::ir::{Scalar, Type};
use quadrille::{StageKind, Topology, VertexFormat};

use self::compute::Grid;
use self::effects::Memory;
use super::resources::{Texture, scalar};
use super::{Dice, Focus, Generator};

const NUMBERS: [Scalar; 4] = [Scalar::F32, Scalar::F32, Scalar::U32, Scalar::I32];
const FLOAT4: Type = Scalar::F32.vector(4);

/// What the shaders must fit.
pub struct Interface<'a> {
    pub topology: Topology,
    pub attributes: &'a [VertexFormat],
    pub colors: &'a [Option<Scalar>],
}

/// Something with a name that can be read or written.
#[derive(Clone)]
struct Named {
    name: String,
    ty: Type,
    /// For an array or a geometry shader's input, the indices that are in range.
    length: Option<u32>,
}

/// A value that passes from stage to stage, in the register of its position in the list.
struct Varying {
    ty: Type,
    mask: &'static str,
    interpolation: String,
}

/// What passes from stage to stage.
struct Link {
    varyings: Vec<Varying>,
    has_distances: bool,
    has_point_size: bool,
}

#[derive(Clone)]
struct Function {
    name: String,
    parameters: Vec<Type>,
    results: Vec<Type>,
    /// Whether it may have barriers.
    waits: bool,
}

/// Where the next statement is.
#[derive(Clone, Copy, Default)]
struct Context {
    depth: usize,
    /// Nested loops and calls multiply the time that a shader takes, so they are rationed.
    loops: u32,
    can_break: bool,
    can_continue: bool,
    /// Whether a whole workgroup is here together, so that it can meet at a barrier.
    can_wait: bool,
    /// Whether a barrier may follow, which those that returned from here would miss.
    must_stay: bool,
}

struct Writer<'a, 'b> {
    scene: &'a mut Generator<'b>,
    stage: StageKind,
    declarations: String,
    code: String,
    /// What can be read here, and what can be written anywhere.
    readable: Vec<Named>,
    variables: Vec<Named>,
    /// The inputs that are the same for a whole workgroup.
    uniforms: Vec<Named>,
    outputs: Vec<Named>,
    /// The inputs that can be evaluated at another point.
    interpolated: Vec<Named>,
    functions: Vec<Function>,
    /// What the current function returns.
    results: Vec<Type>,
    buffers: Vec<(String, Scalar)>,
    textures: Vec<Texture>,
    memories: Vec<Memory>,
    has_hash: bool,
    has_effects: bool,
    has_barriers: bool,
    /// The dispatch, for a compute shader.
    grid: Option<Grid>,
    slots: u32,
    empty: &'a mut Vec<String>,
    context: Context,
    /// Set while writing an expression that is the same for every invocation.
    is_uniform: bool,
    /// The statements that may still be written.
    fuel: u32,
}

/// The key and source of each stage, and the resources that are to be left empty.
pub(super) fn stages(
    scene: &mut Generator<'_>,
    interface: &Interface<'_>,
) -> (Vec<(StageKind, String)>, Vec<String>) {
    let count = scene.dice.between(1, 4);
    let varyings: Vec<Varying> = (0..count).map(|_| varying(&mut scene.dice)).collect();
    let link =
        Link { varyings, has_distances: scene.varies(8), has_point_size: scene.dice.one_in(4) };
    // The other topologies are rare, and each has its own kind of geometry shader.
    let has_geometry =
        scene.dice.one_in(if interface.topology == Topology::TriangleList { 8 } else { 2 });
    let has_pixel = !scene.varies(12);
    let mut empty = Vec::new();
    let vertex =
        Writer::new(scene, StageKind::Vertex, &mut empty).vertex(interface, &link, has_geometry);
    let mut stages = vec![(StageKind::Vertex, vertex)];
    if has_geometry {
        let writer = Writer::new(scene, StageKind::Geometry, &mut empty);
        stages.push((StageKind::Geometry, writer.geometry(interface.topology, &link)));
    }
    if has_pixel {
        let writer = Writer::new(scene, StageKind::Pixel, &mut empty);
        stages.push((StageKind::Pixel, writer.pixel(interface.colors, &link)));
    }
    (stages, empty)
}

fn varying(dice: &mut Dice<'_>) -> Varying {
    let mask = dice.pick(&["xyzw", "xy", "xyz", "x", "zw", "y"]);
    let ty =
        dice.pick(&[Scalar::F32, Scalar::F32, Scalar::F32, Scalar::U32]).vector(mask.len() as u8);
    let modes = ["perspective", "perspective", "noperspective", "constant"];
    let mode = if ty.scalar == Scalar::F32 { dice.pick(&modes) } else { "constant" };
    Varying { ty, mask, interpolation: format!("{mode} {}", site(dice)) }
}

fn site(dice: &mut Dice<'_>) -> &'static str {
    if dice.one_in(4) { dice.pick(&["centroid", "centroid", "sample"]) } else { "center" }
}

impl<'a, 'b> Writer<'a, 'b> {
    fn new(scene: &'a mut Generator<'b>, stage: StageKind, empty: &'a mut Vec<String>) -> Self {
        let amounts: &[u32] = match (scene.focus, stage) {
            (Focus::Shader, StageKind::Pixel | StageKind::Compute) => &[8, 16, 32],
            (Focus::Shader, _) if !scene.is_plain => &[0, 4, 16],
            (Focus::Pipeline, StageKind::Pixel) => &[0, 0, 0, 2],
            (Focus::Pipeline, StageKind::Compute) => &[2, 4],
            _ => &[0],
        };
        Self {
            fuel: scene.dice.pick(amounts),
            has_effects: scene.has_effects && (stage == StageKind::Pixel || scene.dice.one_in(3)),
            scene,
            stage,
            declarations: String::new(),
            code: String::new(),
            readable: Vec::new(),
            variables: Vec::new(),
            outputs: Vec::new(),
            interpolated: Vec::new(),
            functions: Vec::new(),
            results: Vec::new(),
            buffers: Vec::new(),
            textures: Vec::new(),
            uniforms: Vec::new(),
            memories: Vec::new(),
            has_hash: false,
            has_barriers: false,
            grid: None,
            slots: 0,
            empty,
            context: Context::default(),
            is_uniform: false,
        }
    }

    fn dice(&mut self) -> &mut Dice<'b> {
        &mut self.scene.dice
    }

    fn input(&mut self, ty: Type, binding: &str, length: Option<u32>) -> Named {
        let input = Named { name: self.scene.name("in"), ty, length };
        emit!(self.declarations, "input {}: {ty} @{binding};", input.name);
        self.readable.push(input.clone());
        input
    }

    fn output(&mut self, ty: Type, binding: &str) {
        let name = self.scene.name("out");
        emit!(self.declarations, "output {name}: {ty} @{binding};");
        self.outputs.push(Named { name, ty, length: None });
    }

    /// Declares each of some `u32` system values, once in `times`.
    fn system_inputs(&mut self, values: &[&str], times: u32) {
        for value in values {
            if self.dice().one_in(times) {
                self.input(Type::U32, value, None);
            }
        }
    }

    fn vertex_outputs(&mut self, link: &Link) {
        emit!(self.declarations, "output position: f32x4 @position;");
        for (register, Varying { ty, mask, .. }) in link.varyings.iter().enumerate() {
            self.output(*ty, &format!("o{register}.{mask}"));
        }
        if link.has_point_size {
            self.output(Type::F32, "point_size");
        }
        if link.has_distances {
            self.output(Scalar::F32.vector(2), "clip_distance");
            self.output(Type::F32, "cull_distance");
        }
    }

    fn vertex(mut self, interface: &Interface<'_>, link: &Link, has_geometry: bool) -> String {
        let position = self.input(FLOAT4, "v0", None).name;
        for (register, format) in (1..).zip(interface.attributes) {
            let ty = scalar(format.name()).vector(4 - self.dice().below(3) as u8);
            self.input(ty, &format!("v{register}"), None);
        }
        self.system_inputs(&["vertex_id", "instance_id", "vertex_index", "instance_index"], 3);
        self.system_inputs(&["base_vertex", "base_instance", "draw_index", "view_index"], 5);
        self.vertex_outputs(link);
        let mut setting = format!("position = {position};");
        for (value, bound) in [("target_slice", 4), ("viewport_index", 2)] {
            if !has_geometry && self.scene.varies(8) {
                emit!(self.declarations, "output {value}: u32 @{value};");
                setting += &format!(" {value} = {};", self.small(bound));
            }
        }
        self.finish("vertex", &setting)
    }

    fn geometry(mut self, topology: Topology, link: &Link) -> String {
        let (kind, _) = topology.name().split_once('-').expect("a kind, and a list or strip");
        let adjacent = topology.name().ends_with("adjacency");
        let corners = ["point", "line", "triangle"].iter().position(|&it| it == kind).unwrap() + 1;
        let count = (corners as u32) << u32::from(adjacent);
        let position = self.input(FLOAT4, "position", Some(count)).name;
        for (register, Varying { ty, mask, .. }) in link.varyings.iter().enumerate() {
            self.input(*ty, &format!("v{register}.{mask}"), Some(count));
        }
        if link.has_point_size {
            self.input(Type::F32, "point_size", Some(count));
        }
        self.system_inputs(&["geometry_instance", "view_index"], 2);
        let id = self.input(Type::U32, "primitive_id", None).name;
        self.vertex_outputs(link);
        let mut setting = format!(
            "position = {position}[n % {count}] + f32x4(f32(n / {count}) * 0.4, f32(n / 2) * 0.1, 0, 0);"
        );
        for (value, bound) in [("primitive_id", 5), ("target_slice", 4), ("viewport_index", 3)] {
            if value == "primitive_id" || self.dice().one_in(2) {
                emit!(self.declarations, "output {value}: u32 @{value};");
                setting += &format!(" {value} = ({id} + n) % {bound};");
            }
        }
        emit!(self.code, "fn place(n: u32) {{ {setting} }}");
        let stage = format!(
            "geometry {kind}{} -> {} max_vertices {} instances {}",
            if adjacent { "_adjacency" } else { "" },
            self.dice().pick(&["triangle_strip", "triangle_strip", "line_strip", "point_list"]),
            self.dice().pick(&[12, 3, 4, 7]),
            self.dice().pick(&[1, 1, 2, 5]),
        );
        self.finish(&stage, "")
    }

    fn pixel(mut self, colors: &[Option<Scalar>], link: &Link) -> String {
        for (register, Varying { ty, mask, interpolation }) in link.varyings.iter().enumerate() {
            let input = self.input(*ty, &format!("v{register}.{mask} {interpolation}"), None);
            self.interpolated.push(input);
        }
        if !self.scene.varies(2) {
            let site = site(self.dice());
            self.input(FLOAT4, &format!("position {site}"), None);
        }
        if link.has_distances && self.dice().one_in(2) {
            self.input(Scalar::F32.vector(2), "clip_distance", None);
        }
        for (ty, value) in [
            (Type::BOOL, "front_face"),
            (Type::BOOL, "is_helper"),
            (Scalar::F32.vector(2), "point_coordinate"),
            (Scalar::U32.vector(2), "target_size"),
        ] {
            if self.dice().one_in(6) {
                self.input(ty, value, None);
            }
        }
        self.system_inputs(&["primitive_id", "coverage", "target_slice", "viewport_index"], 8);
        self.system_inputs(&["sample_index", "view_index"], 12);
        self.pixel_outputs(colors);
        let stage = if self.dice().one_in(10) { "pixel early_tests" } else { "pixel" };
        self.finish(stage, "")
    }

    fn pixel_outputs(&mut self, colors: &[Option<Scalar>]) {
        for (register, &scalar) in colors.iter().enumerate() {
            // Blending and alpha to coverage may need the first two.
            let Some(scalar) = scalar.filter(|_| register < 2 || !self.scene.varies(6)) else {
                continue;
            };
            let mask =
                if self.scene.varies(8) { self.dice().pick(&["x", "xyz", "zw"]) } else { "xyzw" };
            self.output(scalar.vector(mask.len() as u8), &format!("o{register}.{mask}"));
        }
        if self.dice().one_in(8) {
            let depth = self.dice().pick(&["depth", "depth_greater_equal", "depth_less_equal"]);
            self.output(Type::F32, depth);
        }
        if self.scene.varies(12) {
            self.output(Type::U32, "coverage");
        }
    }

    fn finish(mut self, stage: &str, first_statement: &str) -> String {
        self.functions(first_statement);
        self.text(stage)
    }

    fn text(&self, stage: &str) -> String {
        format!("qir 1\nstage {stage};\n{}{}", self.declarations, self.code)
    }
}
