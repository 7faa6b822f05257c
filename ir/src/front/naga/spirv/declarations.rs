//! Entry points, decorations, types and globals: what is hidden from naga, and what they mean.

use naga::ShaderStage;
use rustc_hash::{FxHashMap, FxHashSet};
use spirv::{Decoration, Dim, ExecutionMode, ExecutionModel, Op, StorageClass};

use super::words::{self, Instruction};
use super::{Rewriter, STUB};
use crate::front::naga::program::{BuiltIn, Program, Role, Varying};
use crate::front::naga::{Result, unsupported};
use crate::{Dimension, Error, Layout, Mode, Scalar, Site, SystemValue, limits};

/// Below the size at which naga's layout gives up.
const MOST_TYPE_BYTES: u64 = 1 << 30;

#[derive(Clone)]
enum Kind {
    Scalar(Scalar),
    Array(u32),
    Struct(Vec<u32>),
    Pointer(u32),
    Resource(Role),
    Other,
}

struct Type {
    kind: Kind,
    /// At least its size in bytes.
    bytes: u64,
    /// The parts that naga spells out to replace the most deeply nested one.
    breadth: u64,
    depth: u32,
}

struct Global {
    id: u32,
    ty: u32,
    class: Option<StorageClass>,
}

struct Entry {
    function: u32,
    name: String,
    stage: ShaderStage,
    interface: Vec<u32>,
}

#[derive(Default)]
pub struct Declarations {
    non_semantic: FxHashSet<u32>,
    entries: Vec<Entry>,
    /// An entry point of a stage that is not supported.
    other_stage: Option<String>,
    names: FxHashMap<u32, String>,
    /// The first operand of each decoration, by its target and member.
    decorations: FxHashMap<(u32, Option<u32>, Decoration), u32>,
    types: FxHashMap<u32, Type>,
    globals: Vec<Global>,
    pub void: u32,
}

fn is_varying(class: u32) -> bool {
    matches!(StorageClass::from_u32(class), Some(StorageClass::Input | StorageClass::Output))
}

fn built_in(number: u32) -> BuiltIn {
    use spirv::BuiltIn as B;
    BuiltIn::System(match B::from_u32(number) {
        Some(B::Position | B::FragCoord) => SystemValue::Position,
        Some(B::ClipDistance) => SystemValue::ClipDistance(0),
        Some(B::CullDistance) => SystemValue::CullDistance(0),
        Some(B::VertexIndex) => SystemValue::VertexIndex,
        Some(B::InstanceIndex) => SystemValue::InstanceIndex,
        Some(B::PrimitiveId) => SystemValue::PrimitiveId,
        Some(B::Layer) => SystemValue::TargetSlice,
        Some(B::ViewportIndex) => SystemValue::ViewportIndex,
        Some(B::FrontFacing) => SystemValue::FrontFace,
        Some(B::SampleId) => SystemValue::SampleIndex,
        Some(B::SampleMask) => SystemValue::Coverage,
        Some(B::FragDepth) => SystemValue::Depth,
        Some(B::SamplePosition) => return BuiltIn::SamplePosition,
        Some(B::PointSize) => return BuiltIn::PointSize,
        other => {
            return BuiltIn::Unsupported(other.map_or(number.to_string(), |b| format!("{b:?}")));
        }
    })
}

impl Rewriter<'_> {
    /// An instruction before the first function that defines no constant.
    pub fn declaration(&mut self, instruction: &Instruction) -> Result<()> {
        let known = &mut self.declarations;
        let is_kept = match instruction.op {
            Op::ExtInstImport => {
                let ([id], rest) = instruction.split()?;
                !(words::text(rest).0.starts_with("NonSemantic.") && known.non_semantic.insert(id))
            }
            Op::EntryPoint => {
                let ([model, function], rest) = instruction.split()?;
                let (name, interface) = words::text(rest);
                if known.add_entry(model, function, name, interface) {
                    self.output.push(
                        Op::EntryPoint,
                        &instruction.operands[..2 + rest.len() - interface.len()],
                    );
                }
                false
            }
            Op::ExecutionMode => known.needs_mode(instruction.split()?.0)?,
            Op::Name => {
                let ([id], rest) = instruction.split()?;
                let (name, _) = words::text(rest);
                let is_kept = !name.starts_with(STUB);
                known.names.insert(id, name);
                is_kept
            }
            Op::Decorate => {
                known.decorate(instruction.word(0)?, None, &instruction.operands[1..])?
            }
            Op::MemberDecorate => {
                let ([id, member], rest) = instruction.split()?;
                known.decorate(id, Some(member), rest)?
            }
            Op::Variable => {
                let ([ty, id, class], init) = instruction.split()?;
                known.globals.push(Global { id, ty, class: StorageClass::from_u32(class) });
                let class = if is_varying(class) { StorageClass::Private as u32 } else { class };
                self.output.push(Op::Variable, &[&[ty, id, class], init].concat());
                false
            }
            Op::TypeForwardPointer => return Err(unsupported("buffer references")),
            Op::TypeAccelerationStructureKHR | Op::TypeRayQueryKHR => {
                return Err(unsupported("ray queries"));
            }
            op if (Op::TypeVoid as u32..=Op::TypePointer as u32).contains(&(op as u32)) => {
                self.declare_type(instruction)?
            }
            _ => true,
        };
        if is_kept {
            self.output.copy(instruction);
        }
        Ok(())
    }

    /// Records a type, and says whether naga is to see it as it is.
    fn declare_type(&mut self, instruction: &Instruction) -> Result<bool> {
        let known = &mut self.declarations;
        let ([id], rest) = instruction.split()?;
        let leaf = |kind| Type { kind, bytes: 64, breadth: 8, depth: 1 };
        let ty = match (instruction.op, rest) {
            (Op::TypeVoid, _) => {
                known.void = id;
                return Ok(true);
            }
            (Op::TypeBool, _) => Type { bytes: 4, ..leaf(Kind::Scalar(Scalar::Bool)) },
            (Op::TypeInt, &[32, signed]) => Type {
                bytes: 4,
                ..leaf(Kind::Scalar(if signed == 0 { Scalar::U32 } else { Scalar::I32 }))
            },
            (Op::TypeFloat, &[32]) => Type { bytes: 4, ..leaf(Kind::Scalar(Scalar::F32)) },
            (Op::TypeInt, &[bits, ..]) => {
                return Err(unsupported(format_args!("{bits}-bit integers")));
            }
            (Op::TypeFloat, &[bits, ..]) => {
                return Err(unsupported(format_args!("{bits}-bit floats")));
            }
            (Op::TypeImage, &[scalar, dim, _, arrayed, multisampled, ..]) => {
                leaf(Kind::Resource(known.image(scalar, dim, arrayed != 0, multisampled != 0)))
            }
            (Op::TypeSampledImage, &[image]) => leaf(known.get(image)?.kind.clone()),
            (Op::TypeSampler, _) => leaf(Kind::Resource(Role::Sampler)),
            (Op::TypePointer, &[_, base]) => leaf(Kind::Pointer(base)),
            (Op::TypeArray, &[element, length]) => {
                known.array(id, element, self.constants.scalar(length)?)?
            }
            (Op::TypeRuntimeArray, &[element]) => known.array(id, element, 1)?,
            (Op::TypeStruct, members) => known.structure(id, members)?,
            (Op::TypeVector | Op::TypeMatrix, _) => leaf(Kind::Other),
            _ => return Err(Error::new(format!("this Op{:?} is not supported", instruction.op))),
        };
        if ty.bytes > MOST_TYPE_BYTES || ty.depth > limits::LAYOUT_NESTING {
            return Err(Error::new("the type is too large or nests too deep"));
        }
        let is_resource = matches!(ty.kind, Kind::Resource(_));
        if known.types.insert(id, ty).is_some() {
            return Err(Error::new(format!("%{id} is defined twice")));
        }
        if is_resource {
            self.output.push(Op::TypeSampler, &[id]);
        }
        Ok(!is_resource)
    }
}

impl Declarations {
    pub fn is_non_semantic(&self, set: u32) -> bool {
        self.non_semantic.contains(&set)
    }

    pub fn global_count(&self) -> usize {
        self.globals.len()
    }

    pub fn name(&self, id: u32) -> Option<&str> {
        self.names.get(&id).map(String::as_str)
    }

    pub fn decoration(&self, id: u32, member: Option<u32>, kind: Decoration) -> Option<u32> {
        self.decorations.get(&(id, member, kind)).copied()
    }

    fn get(&self, id: u32) -> Result<&Type> {
        self.types.get(&id).ok_or_else(|| Error::new(format!("%{id} is not a type")))
    }

    fn kind(&self, id: u32) -> &Kind {
        self.types.get(&id).map_or(&Kind::Other, |ty| &ty.kind)
    }

    pub fn scalar(&self, ty: u32) -> Option<Scalar> {
        if let Kind::Scalar(scalar) = self.kind(ty) { Some(*scalar) } else { None }
    }

    pub fn breadth(&self, ty: u32) -> Result<u64> {
        self.get(ty).map(|ty| ty.breadth)
    }

    fn add_entry(&mut self, model: u32, function: u32, name: String, interface: &[u32]) -> bool {
        let stage = match ExecutionModel::from_u32(model) {
            Some(ExecutionModel::Vertex) => ShaderStage::Vertex,
            Some(ExecutionModel::Fragment) => ShaderStage::Fragment,
            other => {
                self.other_stage =
                    Some(other.map_or("unknown".into(), |model| format!("{model:?}")));
                return false;
            }
        };
        self.entries.push(Entry { function, name, stage, interface: interface.into() });
        true
    }

    pub fn check_entry_points(&self) -> Result<()> {
        match &self.other_stage {
            Some(stage) if self.entries.is_empty() => {
                Err(unsupported(format_args!("{stage} shaders in SPIR-V")))
            }
            _ => Ok(()),
        }
    }

    /// Whether naga needs to see an execution mode.
    fn needs_mode(&self, [function, mode]: [u32; 2]) -> Result<bool> {
        use ExecutionMode::*;
        match ExecutionMode::from_u32(mode) {
            Some(mode @ (OriginLowerLeft | PixelCenterInteger | PostDepthCoverage)) => {
                Err(Error::new(format!("the execution mode {mode:?} is not supported")))
            }
            Some(EarlyFragmentTests | DepthGreater | DepthLess) => {
                Ok(self.entries.iter().take(1024).any(|entry| entry.function == function))
            }
            _ => Ok(false),
        }
    }

    /// Records a decoration, and says whether naga needs to see it.
    fn decorate(&mut self, id: u32, member: Option<u32>, operands: &[u32]) -> Result<bool> {
        use Decoration::*;
        let Some(kind) = operands.first().and_then(|&kind| Decoration::from_u32(kind)) else {
            return Ok(false);
        };
        if kind == PerVertexKHR {
            return Err(unsupported("per-vertex inputs"));
        }
        self.decorations.insert((id, member, kind), operands.get(1).copied().unwrap_or(0));
        Ok(matches!(kind, Offset | ArrayStride | Binding | DescriptorSet | BufferBlock))
    }

    fn image(&self, scalar: u32, dim: u32, arrayed: bool, multisampled: bool) -> Role {
        use Dimension::*;
        let Some(scalar) = self.scalar(scalar) else {
            return Role::Unsupported("images of this type");
        };
        let pictures =
            if multisampled { [D2Multisampled, D2MultisampledArray] } else { [D2, D2Array] };
        let choices = match Dim::from_u32(dim) {
            Some(Dim::Dim1D) => [D1, D1Array],
            Some(Dim::Dim2D) => pictures,
            Some(Dim::Dim3D) => [D3; 2],
            Some(Dim::DimCube) => [Cube, CubeArray],
            Some(Dim::DimBuffer) => [Buffer; 2],
            Some(Dim::DimSubpassData) => return Role::Attachment(pictures[0], scalar),
            _ => return Role::Unsupported("rectangle and tile images"),
        };
        Role::Texture(choices[usize::from(arrayed)], scalar)
    }

    fn array(&self, id: u32, element: u32, length: u32) -> Result<Type> {
        let inner = self.get(element)?;
        let stride = self.decoration(id, None, Decoration::ArrayStride).map_or(0, u64::from);
        Ok(Type {
            kind: Kind::Array(element),
            bytes: inner.bytes.max(stride) * u64::from(length),
            breadth: inner.breadth + u64::from(length),
            depth: inner.depth + 1,
        })
    }

    fn structure(&self, id: u32, members: &[u32]) -> Result<Type> {
        let (mut bytes, mut breadth, mut depth) = (0, 0, 0);
        for (position, &member) in (0..).zip(members) {
            let inner = self.get(member)?;
            let offset =
                self.decoration(id, Some(position), Decoration::Offset).map_or(0, u64::from);
            bytes = bytes.max(offset) + inner.bytes + 16;
            (breadth, depth) = (breadth.max(inner.breadth), depth.max(inner.depth));
        }
        let breadth = breadth + members.len() as u64;
        Ok(Type { kind: Kind::Struct(members.into()), bytes, breadth, depth: depth + 1 })
    }

    /// Tells the program what its globals are. naga keeps them in the order of the file.
    pub fn describe(&self, program: &mut Program) {
        let mut handles = FxHashMap::default();
        for (global, (handle, variable)) in
            self.globals.iter().zip(program.module.global_variables.iter_mut())
        {
            handles.insert(global.id, handle);
            let [binding, group] = [Decoration::Binding, Decoration::DescriptorSet]
                .map(|kind| self.decoration(global.id, None, kind).unwrap_or(0));
            if global.class != Some(StorageClass::PushConstant) {
                variable.binding = Some(naga::ResourceBinding { group, binding });
            }
            if let Some(role) = self.role(global, program.layouts.get(variable.ty).ok()) {
                program.roles.insert(handle, role);
            }
        }
        for entry in &self.entries {
            let interface = entry.interface.iter().filter_map(|id| handles.get(id).copied());
            program.interfaces.insert((entry.name.clone(), entry.stage), interface.collect());
        }
    }

    fn role(&self, global: &Global, layout: Option<&Layout>) -> Option<Role> {
        use StorageClass::*;
        let &Kind::Pointer(ty) = self.kind(global.ty) else { return None };
        Some(match (global.class?, self.kind(ty)) {
            (Input, _) => Role::Input(self.varying(global.id, None, ty)),
            (Output, _) => Role::Output(self.varying(global.id, None, ty)),
            (UniformConstant, Kind::Resource(role)) => role.clone(),
            (UniformConstant | Uniform | StorageBuffer, Kind::Array(_)) => {
                Role::Unsupported("arrays of resources")
            }
            (Uniform | StorageBuffer | PushConstant, _) => {
                let mut layout = layout?.clone();
                self.arrange_matrices(&mut layout, ty, (false, None));
                Role::Buffer(layout)
            }
            _ => return None,
        })
    }

    fn varying(&self, id: u32, member: Option<u32>, mut ty: u32) -> Varying {
        let find = |kind| self.decoration(id, member, kind);
        let mut varying = Varying {
            // The second source of blending is the next colour.
            location: find(Decoration::Location)
                .map(|at| at.saturating_add(find(Decoration::Index).unwrap_or(0))),
            component: find(Decoration::Component).map_or(0, |component| component.min(4) as u8),
            built_in: find(Decoration::BuiltIn).map(built_in),
            ..Varying::default()
        };
        let modes =
            [(Decoration::Flat, Mode::Constant), (Decoration::NoPerspective, Mode::NoPerspective)];
        let sites = [(Decoration::Centroid, Site::Centroid), (Decoration::Sample, Site::Sample)];
        varying.interpolation.mode = modes
            .into_iter()
            .find_map(|(kind, mode)| find(kind).and(Some(mode)))
            .unwrap_or_default();
        varying.interpolation.site = sites
            .into_iter()
            .find_map(|(kind, site)| find(kind).and(Some(site)))
            .unwrap_or_default();
        while let &Kind::Array(element) = self.kind(ty) {
            ty = element;
        }
        // Only the members of the outermost structure may be decorated.
        if let (Kind::Struct(members), None) = (self.kind(ty), member) {
            let members = (0..).zip(members).take(256);
            varying.members =
                members.map(|(at, &member)| self.varying(ty, Some(at), member)).collect();
        }
        varying
    }

    /// Applies the order and stride of matrices, which are decorations of the member around them.
    fn arrange_matrices(&self, layout: &mut Layout, ty: u32, decorated: (bool, Option<u32>)) {
        match (layout, self.kind(ty)) {
            (Layout::Matrix { row_major, stride, .. }, _) => {
                (*row_major, *stride) = (decorated.0, decorated.1.unwrap_or(*stride));
            }
            (Layout::Array { element, .. }, &Kind::Array(inner)) => {
                self.arrange_matrices(element, inner, decorated)
            }
            (Layout::Struct(members), Kind::Struct(types)) => {
                for (at, (member, &inner)) in (0..).zip(members.iter_mut().zip(types)) {
                    let find = |kind| self.decoration(ty, Some(at), kind);
                    let decorated =
                        (find(Decoration::RowMajor).is_some(), find(Decoration::MatrixStride));
                    self.arrange_matrices(&mut member.layout, inner, decorated);
                }
            }
            _ => {}
        }
    }
}
