//! Tells the program which of its private variables are really inputs, outputs and resources.

use naga::{AddressSpace, ConservativeDepth, EarlyDepthTest, ShaderStage, StorageAccess};
use rustc_hash::FxHashMap;

use super::library::Opaque;
use super::qualifiers::{Number, Qualifiers};
use crate::front::naga::program::{BuiltIn, Program, Role, Varying};
use crate::front::naga::{Result, layout};
use crate::{Error, Interpolation, Layout, Location, Mode, Site, SystemValue};

/// The stages that have a built-in variable, and its direction there.
#[derive(Clone, Copy)]
enum Side {
    VertexInput,
    VertexOutput,
    /// A vertex shader's output and a fragment shader's input.
    Between,
    FragmentInput,
    FragmentOutput,
}

pub struct BuiltInVariable {
    pub name: &'static str,
    pub ty: &'static str,
    side: Side,
    meaning: BuiltIn,
}

const fn system(
    name: &'static str,
    ty: &'static str,
    side: Side,
    value: SystemValue,
) -> BuiltInVariable {
    BuiltInVariable { name, ty, side, meaning: BuiltIn::System(value) }
}

pub static BUILT_INS: [BuiltInVariable; 16] = {
    use {Side::*, SystemValue::*};
    [
        system("gl_VertexIndex", "int", VertexInput, VertexIndex),
        system("gl_InstanceIndex", "int", VertexInput, InstanceIndex),
        system("gl_Position", "vec4", VertexOutput, Position),
        system("gl_ClipDistance", "float", Between, ClipDistance(0)),
        system("gl_CullDistance", "float", Between, CullDistance(0)),
        system("gl_Layer", "int", Between, TargetSlice),
        system("gl_ViewportIndex", "int", Between, ViewportIndex),
        system("gl_FragCoord", "vec4", FragmentInput, Position),
        system("gl_FrontFacing", "bool", FragmentInput, FrontFace),
        system("gl_PrimitiveID", "int", FragmentInput, PrimitiveId),
        system("gl_SampleID", "int", FragmentInput, SampleIndex),
        system("gl_SampleMaskIn", "int[1]", FragmentInput, Coverage),
        system("gl_SampleMask", "int[1]", FragmentOutput, Coverage),
        system("gl_FragDepth", "float", FragmentOutput, Depth),
        BuiltInVariable {
            name: "gl_PointSize",
            ty: "float",
            side: VertexOutput,
            meaning: BuiltIn::PointSize,
        },
        BuiltInVariable {
            name: "gl_SamplePosition",
            ty: "vec2",
            side: FragmentInput,
            meaning: BuiltIn::SamplePosition,
        },
    ]
};

impl BuiltInVariable {
    /// `None` if the stage does not have it.
    pub fn is_output(&self, is_vertex: bool) -> Option<bool> {
        match (self.side, is_vertex) {
            (Side::Between, _) => Some(is_vertex),
            (Side::VertexInput, true) | (Side::FragmentInput, false) => Some(false),
            (Side::VertexOutput, true) | (Side::FragmentOutput, false) => Some(true),
            _ => None,
        }
    }
}

/// How to find a global in naga's module.
#[derive(PartialEq, Eq, Hash)]
pub enum Handle {
    Variable(String),
    /// A block with no instance name, by the name of its type.
    Block(String),
}

/// An input, an output or a resource.
pub struct Declared {
    pub handle: Handle,
    pub name: String,
    pub qualifiers: Qualifiers,
    /// Those of a block's members.
    pub members: Vec<Qualifiers>,
    pub opaque: Option<Opaque>,
    pub is_array: bool,
    pub location: Location,
}

#[derive(Clone, Copy, PartialEq)]
enum Packing {
    Std140,
    Std430,
    Scalar,
}

#[derive(Clone, Copy)]
pub struct Rules {
    packing: Packing,
    row_major: bool,
}

impl Rules {
    fn with(self, qualifiers: &Qualifiers) -> Self {
        let packings =
            [("std140", Packing::Std140), ("std430", Packing::Std430), ("scalar", Packing::Scalar)];
        let row_major = qualifiers.pick(&[("row_major", true), ("column_major", false)]);
        Self {
            packing: qualifiers.pick(&packings).unwrap_or(self.packing),
            row_major: row_major.unwrap_or(self.row_major),
        }
    }

    /// The alignment of an array or structure whose parts have this one.
    fn of_aggregate(self, alignment: u32) -> u32 {
        if self.packing == Packing::Std140 { alignment.max(16) } else { alignment }
    }

    /// The size and alignment of a vector.
    fn of_vector(self, width: u8) -> (u32, u32) {
        let size = 4 * u32::from(width);
        (size, if self.packing == Packing::Scalar { 4 } else { size.next_power_of_two() })
    }
}

fn round_up(size: u32, alignment: u32) -> u32 {
    size.checked_next_multiple_of(alignment).unwrap_or(u32::MAX)
}

pub struct Interface {
    /// Each with the layout rules in force for it.
    pub declared: Vec<(Declared, Rules)>,
    uniform_rules: Rules,
    buffer_rules: Rules,
    early_tests: Option<EarlyDepthTest>,
}

impl Default for Interface {
    fn default() -> Self {
        let rules = |packing| Rules { packing, row_major: false };
        Self {
            declared: Vec::new(),
            uniform_rules: rules(Packing::Std140),
            buffer_rules: rules(Packing::Std430),
            early_tests: None,
        }
    }
}

impl Interface {
    /// Takes in qualifiers that apply to the whole shader.
    pub fn set_defaults(&mut self, qualifiers: &Qualifiers) {
        if qualifiers.has("uniform") {
            self.uniform_rules = self.uniform_rules.with(qualifiers);
        } else if qualifiers.has("buffer") {
            self.buffer_rules = self.buffer_rules.with(qualifiers);
        }
        let allow = |conservative| EarlyDepthTest::Allow { conservative };
        let tests = qualifiers.pick(&[
            ("early_fragment_tests", EarlyDepthTest::Force),
            ("depth_greater", allow(ConservativeDepth::GreaterEqual)),
            ("depth_less", allow(ConservativeDepth::LessEqual)),
        ]);
        if self.early_tests != Some(EarlyDepthTest::Force) {
            self.early_tests = tests.or(self.early_tests);
        }
    }

    pub fn declare(&mut self, declared: Declared) {
        let qualifiers = &declared.qualifiers;
        let mut rules =
            if qualifiers.has("buffer") { self.buffer_rules } else { self.uniform_rules };
        if qualifiers.has("push_constant") {
            rules.packing = Packing::Std430;
        }
        let rules = rules.with(qualifiers);
        self.declared.push((declared, rules));
    }

    pub fn describe(&self, program: &mut Program) -> Result<()> {
        let module = &mut program.module;
        let numbers = Numbers::of(module);
        let handles = module.global_variables.iter().filter_map(|(handle, global)| {
            let block = || module.types[global.ty].name.clone().map(Handle::Block);
            Some((global.name.clone().map(Handle::Variable).or_else(block)?, handle))
        });
        let handles: FxHashMap<_, _> = handles.collect();
        let entry = &mut module.entry_points[0];
        entry.early_depth_test = self.early_tests;
        let (stage, mut interface) = (entry.stage, Vec::new());

        for built_in in &BUILT_INS {
            let handle = handles.get(&Handle::Variable(built_in.name.into()));
            if let (Some(&handle), Some(is_output)) =
                (handle, built_in.is_output(stage == ShaderStage::Vertex))
            {
                let varying =
                    Varying { built_in: Some(built_in.meaning.clone()), ..Varying::default() };
                program.roles.insert(
                    handle,
                    if is_output { Role::Output(varying) } else { Role::Input(varying) },
                );
                interface.push(handle);
            }
        }
        for (ordinal, (declared, rules)) in (0..).zip(&self.declared) {
            let Some(&handle) = handles.get(&declared.handle) else { continue };
            let global = &mut module.global_variables[handle];
            global.name = Some(declared.name.clone());
            numbers.bind(global, &declared.qualifiers, ordinal);
            let role = numbers.role(declared, *rules, program.layouts.get(global.ty));
            let role =
                role.map_err(|error| error.at(&program.places.sources, declared.location))?;
            program.roles.insert(handle, role);
            interface.push(handle);
        }
        program.interfaces.insert(("main".into(), stage), interface);
        Ok(())
    }
}

/// The module's unsigned constants, among which are the values of layout qualifiers.
struct Numbers(FxHashMap<String, u32>);

impl Numbers {
    fn of(module: &naga::Module) -> Self {
        let named = module.constants.iter().filter_map(|(_, constant)| {
            let mut init = constant.init;
            while let naga::Expression::Constant(other) = module.global_expressions[init] {
                init = module.constants[other].init;
            }
            let naga::Expression::Literal(naga::Literal::U32(number)) =
                module.global_expressions[init]
            else {
                return None;
            };
            Some((constant.name.clone()?, number))
        });
        Self(named.collect())
    }

    fn get(&self, qualifiers: &Qualifiers, name: &str) -> Option<u32> {
        match qualifiers.number(name)? {
            Number::Literal(number) => Some(*number),
            Number::Constant(name) => self.0.get(name).copied(),
        }
    }

    /// A resource without a binding gets the number of its declaration.
    fn bind(&self, global: &mut naga::GlobalVariable, qualifiers: &Qualifiers, ordinal: u32) {
        if qualifiers.has("buffer") {
            global.space = AddressSpace::Storage { access: StorageAccess::LOAD };
        }
        global.binding = (!qualifiers.has("push_constant")).then(|| naga::ResourceBinding {
            group: self.get(qualifiers, "set").unwrap_or(0),
            binding: self.get(qualifiers, "binding").unwrap_or(ordinal),
        });
    }

    fn role(&self, declared: &Declared, rules: Rules, layout: Result<&Layout>) -> Result<Role> {
        let Declared { qualifiers, members, .. } = declared;
        if qualifiers.has("in") || qualifiers.has("out") {
            let members = members.iter().map(|member| self.varying(member)).collect();
            let varying = Varying { members, ..self.varying(qualifiers) };
            return Ok(if qualifiers.has("in") {
                Role::Input(varying)
            } else {
                Role::Output(varying)
            });
        }
        match (&declared.opaque, members.is_empty()) {
            (None, true) => Err(Error::new("Vulkan GLSL keeps uniforms in blocks")
                .note("write `uniform Name { ... };` around it")),
            _ if declared.is_array => Ok(Role::Unsupported("arrays of resources")),
            (Some(opaque), _) => Ok(opaque.role()),
            (None, false) => {
                let mut layout = layout?.clone();
                self.pack(&mut layout, rules, members);
                Ok(Role::Buffer(layout))
            }
        }
    }

    fn varying(&self, qualifiers: &Qualifiers) -> Varying {
        let mode =
            qualifiers.pick(&[("flat", Mode::Constant), ("noperspective", Mode::NoPerspective)]);
        let site = qualifiers.pick(&[("centroid", Site::Centroid), ("sample", Site::Sample)]);
        // The second source of blending is the next colour.
        let index = self.get(qualifiers, "index").unwrap_or(0);
        Varying {
            location: self
                .get(qualifiers, "location")
                .map(|location| location.saturating_add(index)),
            component: self
                .get(qualifiers, "component")
                .map_or(0, |component| component.min(4) as u8),
            interpolation: Interpolation {
                mode: mode.unwrap_or_default(),
                site: site.unwrap_or_default(),
            },
            ..Varying::default()
        }
    }

    /// Sets the offsets and strides of a layout, and returns its size and alignment.
    fn pack(&self, layout: &mut Layout, rules: Rules, qualifiers: &[Qualifiers]) -> (u32, u32) {
        let alignment = match layout {
            Layout::Vector(ty) => return rules.of_vector(ty.width),
            Layout::Matrix { rows, columns, row_major, stride, .. } => {
                let (size, alignment) =
                    rules.of_vector(if rules.row_major { *columns } else { *rows });
                let alignment = rules.of_aggregate(alignment);
                (*row_major, *stride) = (rules.row_major, round_up(size, alignment));
                alignment
            }
            Layout::Array { element, stride, .. } => {
                let (size, alignment) = self.pack(element, rules, &[]);
                let alignment = rules.of_aggregate(alignment);
                *stride = round_up(size, alignment);
                alignment
            }
            Layout::Struct(members) => {
                let (mut end, mut largest, none) = (0, 4, Qualifiers::default());
                for (position, member) in members.iter_mut().enumerate() {
                    let own = qualifiers.get(position).unwrap_or(&none);
                    let (size, alignment) = self.pack(&mut member.layout, rules.with(own), &[]);
                    let alignment = alignment.max(self.get(own, "align").unwrap_or(0));
                    member.offset = round_up(self.get(own, "offset").unwrap_or(end), alignment);
                    (end, largest) = (member.offset.saturating_add(size), largest.max(alignment));
                }
                let alignment = rules.of_aggregate(largest);
                return (round_up(end, alignment), alignment);
            }
        };
        (layout::extent(layout), alignment)
    }
}
