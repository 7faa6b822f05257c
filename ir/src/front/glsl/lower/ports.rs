//! Gives each scalar, vector and column of an input or output its port.
//!
//! What has no location takes the first free registers, in the order of declaration, and carries
//! its name as a semantic. That is how the next stage finds it.

use rustc_hash::FxHashMap;

use crate::front::glsl::fault::{Result, ensure};
use crate::front::glsl::program::{Program, Storage, Variable, VariableId};
use crate::front::glsl::qualifiers::{BuiltIn, Qualifiers};
use crate::front::glsl::types::Type;
use crate::{
    Binding, InputId, Interpolation, Mode, OutputId, Point, Port, Scalar, Site, StageKind,
    SystemValue, Value,
};

/// Far more than a stage can use, so that only a hostile file meets it.
const MOST_LEAVES: usize = 1024;

pub struct Leaf {
    /// It has the shader's type, which for a system value need not be the IR's.
    pub port: Port,
    pub built_in: Option<BuiltIn>,
}

pub struct Ports {
    pub leaves: FxHashMap<VariableId, Vec<Leaf>>,
    /// Whether the shader uses anything that makes it run for each sample.
    pub is_per_sample: bool,
    /// Those that have been declared, by their variable and leaf.
    pub inputs: FxHashMap<(VariableId, usize), InputId>,
    pub outputs: FxHashMap<(VariableId, usize), OutputId>,
}

/// A part of an input.
#[derive(Clone, Copy)]
pub struct Input {
    pub variable: VariableId,
    pub leaf: usize,
    is_per_vertex: bool,
    pub vertex: Option<Value>,
    pub point: Option<Point>,
}

/// Whether it is a geometry shader's input with an element for each vertex.
fn is_per_vertex(program: &Program, variable: &Variable) -> bool {
    program.stage == StageKind::Geometry
        && matches!((&variable.storage, &variable.ty), (Storage::Input, Type::Array(..)))
}

impl Input {
    pub fn new(program: &Program, variable: VariableId) -> Self {
        let is_per_vertex = is_per_vertex(program, &program[variable]);
        Self { variable, leaf: 0, is_per_vertex, vertex: None, point: None }
    }

    pub fn lacks_vertex(&self) -> bool {
        self.is_per_vertex && self.vertex.is_none()
    }

    pub fn of_vertex(self, vertex: Value) -> Self {
        Self { vertex: Some(vertex), ..self }
    }

    pub fn after(self, leaves: u32) -> Self {
        Self { leaf: self.leaf + leaves as usize, ..self }
    }

    pub fn at(self, point: Point) -> Self {
        Self { point: Some(point), ..self }
    }
}

/// What a part takes over from whatever holds it.
#[derive(Clone)]
struct Inherited {
    name: String,
    semantic: String,
    component: u8,
    interpolation: Interpolation,
    built_in: Option<BuiltIn>,
}

struct Flattening<'a> {
    variable: &'a Variable,
    leaves: Vec<Leaf>,
    register: u32,
}

impl Flattening<'_> {
    fn add(&mut self, ty: &Type, qualifiers: &Qualifiers, mut own: Inherited) {
        if let Some(location) = qualifiers.number("location") {
            // The second source of blending is the next colour.
            self.register = location.saturating_add(qualifiers.number("index").unwrap_or(0));
        }
        let mode = qualifiers.pick(&[
            ("flat", Mode::Constant),
            ("noperspective", Mode::NoPerspective),
            ("smooth", Mode::Perspective),
        ]);
        let site = qualifiers.pick(&[("centroid", Site::Centroid), ("sample", Site::Sample)]);
        own.interpolation.mode = mode.unwrap_or(own.interpolation.mode);
        own.interpolation.site = site.unwrap_or(own.interpolation.site);
        own.component = qualifiers.number("component").map_or(own.component, |it| it.min(4) as u8);
        own.built_in = qualifiers.built_in.or(own.built_in);
        match ty {
            Type::Vector(ty) => self.add_leaf(*ty, own),
            Type::Struct(structure) => {
                for field in &structure.fields {
                    let semantic = format!("{}.{}", own.semantic, field.name);
                    self.add(
                        &field.ty,
                        &field.qualifiers,
                        Inherited { name: field.name.to_string(), semantic, ..own.clone() },
                    );
                }
            }
            _ => {
                let Some((part, count)) = ty.indexed() else { return };
                for position in 0..count {
                    let mut element = own.clone();
                    element.name += &format!("[{position}]");
                    element.semantic += &format!("[{position}]");
                    if let Some(BuiltIn::System(
                        SystemValue::ClipDistance(first) | SystemValue::CullDistance(first),
                    )) = &mut element.built_in
                    {
                        *first = position as u8;
                    }
                    self.add(&part, &Qualifiers::default(), element);
                }
            }
        }
    }

    fn add_leaf(&mut self, ty: crate::Type, own: Inherited) {
        let binding = match own.built_in {
            Some(BuiltIn::System(value)) => Binding::System(value),
            Some(_) => Binding::System(SystemValue::SampleIndex),
            None => Binding::Register { register: self.register, component: own.component },
        };
        let mut port = Port::new(own.name, ty, binding);
        port.location = self.variable.location;
        port.semantic = self.variable.is_matched_by_name().then_some(own.semantic);
        port.interpolation = own.interpolation;
        if own.interpolation.mode == Mode::Constant {
            port.interpolation.site = Site::Center;
        }
        self.register = self.register.saturating_add(1);
        self.leaves.push(Leaf { port, built_in: own.built_in });
    }
}

fn leaves(program: &Program, variable: &Variable, register: u32) -> Vec<Leaf> {
    let ty = match &variable.ty {
        Type::Array(element, _) if is_per_vertex(program, variable) => element,
        other => other,
    };
    // Blocks are matched by their own names, whatever each stage calls its instance.
    let semantic = match (ty.innermost(), &*variable.name) {
        (Type::Struct(block), _) if variable.is_block => &block.name,
        (_, "gl_FrontColor") => "gl_Color",
        (_, "gl_FrontSecondaryColor") => "gl_SecondaryColor",
        (_, name) => name,
    };
    let mut flattening = Flattening { variable, leaves: Vec::new(), register };
    let whole = Inherited {
        name: variable.name.to_string(),
        semantic: semantic.into(),
        component: 0,
        interpolation: Interpolation::default(),
        built_in: None,
    };
    flattening.add(ty, &variable.qualifiers, whole);
    let is_input = matches!(variable.storage, Storage::Input);
    let is_pixel = program.stage == StageKind::Pixel;
    let is_varying = if is_input { program.stage != StageKind::Vertex } else { !is_pixel };
    for Leaf { port, built_in } in &mut flattening.leaves {
        if !(is_input && is_pixel && built_in.is_none()) {
            port.interpolation = Interpolation::default();
        }
        if !is_varying {
            port.semantic = None;
        }
    }
    flattening.leaves
}

impl Ports {
    pub fn new(program: &Program) -> Result<Self> {
        let mut ports = Self {
            leaves: FxHashMap::default(),
            is_per_sample: false,
            inputs: FxHashMap::default(),
            outputs: FxHashMap::default(),
        };
        let is_port =
            |id: &VariableId| matches!(program[*id].storage, Storage::Input | Storage::Output);
        let (named, placed): (Vec<_>, Vec<_>) = program
            .variable_ids()
            .filter(is_port)
            .partition(|&id| program[id].is_matched_by_name());
        // A bit for each register of the outputs, and of the inputs.
        let mut taken = [0u64; 2];
        let mut total = 0;
        for id in placed.into_iter().chain(named) {
            let variable = &program[id];
            let is_input = matches!(variable.storage, Storage::Input);
            let is_attribute = is_input && program.stage == StageKind::Vertex;
            if is_input && !is_attribute && !variable.is_used {
                continue;
            }
            let taken = &mut taken[usize::from(is_input)];
            let count = leaves(program, variable, 0).len() as u32;
            let is_free = |first: &u32| (taken.unbounded_shr(*first)).trailing_zeros() >= count;
            let own = leaves(program, variable, (0..64).find(is_free).unwrap_or(64));
            total += own.len();
            ensure!(
                total <= MOST_LEAVES,
                variable.location,
                "the inputs and outputs pass the limit on their number"
            );
            for Leaf { port, built_in } in &own {
                if let Binding::Register { register, .. } = port.binding {
                    *taken |= 1u64.unbounded_shl(register);
                }
                let is_sample = port.binding == Binding::System(SystemValue::SampleIndex)
                    && *built_in != Some(BuiltIn::SampleCount);
                ports.is_per_sample |= is_sample || port.interpolation.site == Site::Sample;
            }
            ports.leaves.insert(id, own);
        }
        Ok(ports)
    }
}

impl Leaf {
    /// The port as the IR has it: its system values are unsigned.
    pub fn declared(&self) -> Port {
        let is_signed = self.built_in.is_some() && self.port.ty.scalar == Scalar::I32;
        Port { ty: if is_signed { crate::Type::U32 } else { self.port.ty }, ..self.port.clone() }
    }
}
