//! Turns an entry point's parameters into ports, in the registers that fxc gives them.

use super::fault::{Result, ensure, fail, unsupported};
use super::packer::{Class, FLAT, Line, Packer};
use super::syntax::Dialect;
use super::types::{Base, Decorations, Type, Varying};
use crate::front::{Profile, StageKind};
use crate::{Binding, Interpolation, Location, Mode, Model, Port, Scalar, Site, SystemValue};

/// Far more than any stage has registers for, counting inputs that repeat a semantic.
const ELEMENTS: usize = 1024;

/// The part of a parameter that takes one register, or less.
pub struct Element {
    /// Which of the signature's values it belongs to.
    pub owner: usize,
    /// The components of that value.
    pub components: Vec<usize>,
    pub base: Base,
    /// In capitals, without its index.
    pub semantic: String,
    index: u32,
    name: String,
    interpolation: Interpolation,
    /// The register that `[[vk::location]]` gives it.
    register: Option<u32>,
    builtin: Option<SystemValue>,
    line: Option<Line>,
    location: Location,
}

/// The inputs or the outputs of an entry point.
pub struct Signature {
    profile: Profile,
    is_input: bool,
    /// Whether the whole file is Direct3D 9's, so that `POSITION` can only mean the position.
    in_legacy_file: bool,
    dialect: Dialect,
    /// The register of the next element of a value that has a `[[vk::location]]`.
    next_register: Option<u32>,
    pub elements: Vec<Element>,
}

/// What a value takes over from those that hold it.
#[derive(Clone)]
struct Context {
    owner: usize,
    name: String,
    start: usize,
    interpolation: Interpolation,
    builtin: Option<SystemValue>,
    location: Location,
}

impl Signature {
    pub fn new(profile: Profile, is_input: bool, in_legacy_file: bool, dialect: Dialect) -> Self {
        Self {
            profile,
            is_input,
            in_legacy_file,
            dialect,
            next_register: None,
            elements: Vec::new(),
        }
    }

    pub fn add(&mut self, owner: usize, name: &str, ty: &Type, varying: &Varying) -> Result<()> {
        let (interpolation, location) = (Interpolation::default(), varying.location);
        let context =
            Context { owner, name: name.into(), start: 0, interpolation, builtin: None, location };
        self.flatten_located(ty, varying, context, &mut None)
    }

    /// Like a semantic, an outer location counts upward through all that is within.
    fn flatten_located(
        &mut self,
        ty: &Type,
        varying: &Varying,
        mut context: Context,
        outer: &mut Option<(String, u32)>,
    ) -> Result<()> {
        let Decorations { location, index, builtin, .. } = varying.decorations;
        context.builtin = builtin.or(context.builtin);
        let Some(location) = location.filter(|_| self.next_register.is_none()) else {
            return self.flatten_declared(ty, varying, context, outer);
        };
        // The second source of blending is the second colour register.
        self.next_register = Some(location.saturating_add(index));
        self.flatten_declared(ty, varying, context, outer)?;
        self.next_register = None;
        Ok(())
    }

    /// An outer semantic overrides those within, and counts upward through them.
    fn flatten_declared(
        &mut self,
        ty: &Type,
        varying: &Varying,
        mut context: Context,
        outer: &mut Option<(String, u32)>,
    ) -> Result<()> {
        let Interpolation { mode, site } = &mut context.interpolation;
        if *mode == Mode::Perspective || varying.interpolation.mode == Mode::Constant {
            *mode = varying.interpolation.mode;
        }
        if *site == Site::Center || varying.interpolation.site == Site::Sample {
            *site = varying.interpolation.site;
        }
        context.location = varying.location;
        let Some(text) = varying.semantic.as_ref().filter(|_| outer.is_none()) else {
            return self.flatten(ty, context, outer);
        };
        let text = text.to_ascii_uppercase();
        let text =
            text.strip_suffix("_CENTROID").inspect(|_| *site = Site::Centroid).unwrap_or(&text);
        let name = text.trim_end_matches(|it: char| it.is_ascii_digit());
        let index = text[name.len()..].parse().unwrap_or(0);
        self.flatten(ty, context, &mut Some((name.into(), index)))
    }

    fn flatten(
        &mut self,
        ty: &Type,
        context: Context,
        semantic: &mut Option<(String, u32)>,
    ) -> Result<()> {
        let (at, first) = (context.location, self.elements.len());
        let inner = |suffix: String, offset| Context {
            name: context.name.clone() + &suffix,
            start: context.start + offset,
            ..context
        };
        match ty {
            Type::Struct(structure) => {
                return structure.fields.iter().try_for_each(|field| {
                    self.flatten_located(
                        &field.ty,
                        &field.varying,
                        inner(format!(".{}", field.name), field.start),
                        semantic,
                    )
                });
            }
            Type::Array(element, length) => (0..*length as usize).try_for_each(|index| {
                self.flatten(element, inner(format!("[{index}]"), index * element.size()), semantic)
            })?,
            // Stages often share a structure, but only those before the rasteriser have this value.
            Type::Numeric(_)
                if context.builtin == Some(SystemValue::PointSize)
                    && self.profile.stage == StageKind::Pixel => {}
            Type::Numeric(numeric) => {
                let mut unnamed = context.builtin.map(|_| (String::new(), 0));
                let Some((semantic, next)) = semantic.as_mut().or(unnamed.as_mut()) else {
                    fail!(at, "`{}` needs a semantic", context.name)
                };
                ensure!(first < ELEMENTS, at, "the entry point has too many inputs or outputs");
                let registers = numeric.registers();
                for (line, components) in registers.iter().enumerate() {
                    let name = if registers.len() > 1 {
                        format!("{}[{line}]", context.name)
                    } else {
                        context.name.clone()
                    };
                    let mut interpolation = context.interpolation;
                    let is_flat =
                        !numeric.base.is_float() && interpolation == Interpolation::default();
                    if is_flat || interpolation.mode == Mode::Constant {
                        interpolation = FLAT;
                    }
                    self.elements.push(Element {
                        owner: context.owner,
                        components: components.iter().map(|it| context.start + it).collect(),
                        base: numeric.base,
                        semantic: semantic.clone(),
                        index: std::mem::replace(next, next.saturating_add(1)),
                        name,
                        interpolation,
                        register: self.next_register,
                        builtin: context.builtin,
                        line: None,
                        location: at,
                    });
                    self.next_register = self.next_register.map(|it| it.saturating_add(1));
                }
            }
            Type::Void | Type::Object(_) => return Ok(()),
        }
        let added = &mut self.elements[first..];
        if ty.innermost().numeric().is_some() && (added.len() > 1 || ty.numeric().is_none()) {
            let (count, is_in_array) = (added.len(), ty.numeric().is_none());
            added.iter_mut().zip(0..).for_each(|(element, position)| {
                element.line = Some(Line { position, count, is_in_array })
            });
        }
        Ok(())
    }

    fn has(&self, semantic: &str) -> bool {
        self.elements.iter().any(|element| element.semantic == semantic)
    }

    /// Whether these outputs are in Direct3D 9's spelling.
    pub fn is_legacy(&self) -> bool {
        match self.profile.stage {
            StageKind::Pixel => self.has("COLOR") || self.has("DEPTH"),
            StageKind::Vertex => self.has("POSITION") && !self.has("SV_POSITION"),
            StageKind::Geometry | StageKind::Compute => false,
        }
    }

    /// The ports, each with the number of its element. Inputs of one semantic get equal bindings.
    pub fn ports(&self, is_legacy: bool) -> Result<Vec<(usize, Port)>> {
        let mut ports: Vec<(usize, Port)> = Vec::new();
        let mut packer = Packer::default();
        for (number, element) in self.elements.iter().enumerate() {
            let same = |it: &&(usize, Port)| {
                let other = &self.elements[it.0];
                self.is_input
                    && self.profile.stage != StageKind::Compute
                    && (other.register, other.builtin) == (element.register, element.builtin)
                    && (&other.semantic, other.index) == (&element.semantic, element.index)
            };
            if let Some((first, earlier)) = ports.iter().find(same) {
                let agrees = usize::from(earlier.ty.width) == element.components.len()
                    && (earlier.ty.scalar == Scalar::F32) == element.base.is_float()
                    && self.elements[*first].interpolation == element.interpolation;
                ensure!(
                    agrees,
                    element.location,
                    "`{}` has the semantic of `{}`, but another type or interpolation",
                    element.name,
                    earlier.name
                );
                ports.push((number, earlier.clone()));
                continue;
            }
            let port = self.port(element, is_legacy, &mut packer)?;
            // Direct3D 9's position, which a geometry shader may yet read by its semantic.
            if (self.profile.stage, self.is_input) == (StageKind::Vertex, false)
                && port.semantic.as_deref() == Some("POSITION0")
                && port.ty == Scalar::F32.vector(4)
                && !self.has("SV_POSITION")
            {
                let binding = Binding::System(SystemValue::Position);
                ports.push((number, Port { binding, semantic: None, ..port.clone() }));
            }
            ports.push((number, port));
        }
        Ok(ports)
    }

    fn port(&self, element: &Element, is_legacy: bool, packer: &mut Packer) -> Result<Port> {
        use SystemValue::*;
        let Element { name, semantic, index, location, .. } = element;
        if element.base == Base::Double {
            return unsupported(*location, "doubles");
        }
        let is_steady = element.base.is_float() || element.interpolation == FLAT || !self.is_input;
        ensure!(is_steady, *location, "`{name}` is an integer, so it cannot be interpolated");
        let (side, width) = ((self.profile.stage, self.is_input), element.components.len() as u8);
        let scalar = if element.base == Base::Bool { Scalar::U32 } else { element.base.scalar() };
        let value = self.system_value(element, is_legacy)?;
        let class = match value {
            _ if side == (StageKind::Vertex, true) => Class::Alone,
            Some(Position) => Class::Alone,
            Some(ClipDistance(_) | CullDistance(_)) => Class::Distance,
            Some(TargetSlice | ViewportIndex) => Class::Routing,
            Some(PrimitiveId) if side.0 == StageKind::Pixel => Class::Routing,
            Some(_) => Class::Generated,
            None => Class::Varying(element.interpolation),
        };
        let has_register = !matches!(
            (value, side),
            (Some(Coverage | GeometryInstance | ViewIndex | PointSize | IsHelper), _)
                | (Some(PrimitiveId), (StageKind::Geometry, true))
        );
        let register = match side {
            _ if let Some(register) = element.register => {
                Binding::Register { register, component: 0 }
            }
            (StageKind::Pixel, false) => Binding::Register { register: *index, component: 0 },
            _ => packer.place(class, if has_register { width } else { 0 }, element.line),
        };
        let is_in_order = side != (StageKind::Pixel, true)
            || is_legacy
            || self.dialect > Dialect::Fxc
            || !packer.has_generated_too_early();
        ensure!(
            is_in_order,
            *location,
            "`{name}` must come before `SV_IsFrontFace` and `SV_SampleIndex`"
        );
        let mut port =
            Port::new(name, scalar.vector(width), value.map_or(register, Binding::System));
        port.location = *location;
        if side == (StageKind::Pixel, true)
            && matches!(value, None | Some(Position | ClipDistance(_) | CullDistance(_)))
        {
            port.interpolation = element.interpolation;
            let is_available =
                element.interpolation.site != Site::Sample || self.profile.model > Model::Sm4_0;
            ensure!(is_available, *location, "`sample` needs shader model 4.1");
        }
        match value {
            None if side == (StageKind::Pixel, false) => {
                port.semantic = Some(format!("SV_TARGET{index}"))
            }
            // Vulkan joins stages by location, whatever their semantics.
            None if element.register.is_some() => {}
            None => {
                let is_alike = self.elements.iter().all(|other| other.register.is_none());
                ensure!(
                    is_alike,
                    *location,
                    "`{name}` needs a `vk::location`, since others have one"
                );
                port.semantic = Some(format!("{semantic}{index}"));
            }
            Some(GlobalId | GroupId | LocalId | LocalIndex) => {
                let axes = if value == Some(LocalIndex) { 1 } else { 3 };
                let fits = !element.base.is_float() && width <= axes;
                ensure!(fits, *location, "`{semantic}` is at most a `{}`", Base::Uint.vector(axes));
                port.ty = Scalar::U32.vector(axes);
            }
            Some(IsHelper) => port.ty = crate::Type::BOOL,
            // In Vulkan these are signed.
            Some(_) if self.dialect > Dialect::Fxc && port.ty == crate::Type::I32 => {
                port.ty = crate::Type::U32
            }
            Some(FrontFace) if semantic == "VFACE" || port.ty == crate::Type::U32 => {
                port.ty = crate::Type::BOOL
            }
            Some(Coverage) if self.is_input && port.ty == crate::Type::I32 => {
                port.ty = crate::Type::U32
            }
            Some(Position) => {
                ensure!(
                    port.interpolation.mode != Mode::Constant,
                    *location,
                    "the position must be interpolated"
                );
                if side == (StageKind::Pixel, true) {
                    port.interpolation.mode = Mode::NoPerspective;
                }
                port.ty.width = if semantic == "VPOS" { 4 } else { width };
            }
            Some(_) => {}
        }
        Ok(port)
    }

    /// What an element is bound to, unless it is a plain register.
    fn system_value(&self, element: &Element, is_legacy: bool) -> Result<Option<SystemValue>> {
        use {Model::*, StageKind::*, SystemValue::*};
        let Element { semantic, index, location: at, .. } = element;
        let (Profile { stage, model }, is_input) = (self.profile, self.is_input);
        // Distances are numbered in the order of their semantics.
        let earlier =
            self.elements.iter().filter(|it| it.semantic == *semantic && it.index < *index);
        let first = earlier.map(|it| it.components.len()).sum::<usize>().min(8) as u8;
        let is_vulkan = self.dialect == Dialect::Vulkan;
        let (value, needed) = match (semantic.as_str(), stage, is_input) {
            _ if element.builtin.is_some() => return Ok(element.builtin),
            ("SV_DISPATCHTHREADID", Compute, true) => (GlobalId, Sm4_0),
            ("SV_GROUPID", Compute, true) => (GroupId, Sm4_0),
            ("SV_GROUPTHREADID", Compute, true) => (LocalId, Sm4_0),
            ("SV_GROUPINDEX", Compute, true) => (LocalIndex, Sm4_0),
            (_, Compute, true) => fail!(*at, "`{semantic}` is not an input of a compute shader"),
            (_, Compute, false) => fail!(*at, "a compute shader has no outputs"),
            ("SV_SHADINGRATE", ..) => return unsupported(*at, "variable shading rates"),
            ("SV_BARYCENTRICS", ..) => return unsupported(*at, "barycentric coordinates"),
            ("SV_TARGET" | "COLOR", Pixel, false) => return Ok(None),
            ("SV_DEPTH" | "DEPTH", Pixel, false) => (Depth, Sm4_0),
            ("SV_DEPTHGREATEREQUAL", Pixel, false) => (DepthGreaterEqual, Sm5_0),
            ("SV_DEPTHLESSEQUAL", Pixel, false) => (DepthLessEqual, Sm5_0),
            ("SV_COVERAGE", Pixel, _) => (Coverage, if is_input { Sm5_0 } else { Sm4_1 }),
            ("SV_STENCILREF", ..) => fail!(*at, "a shader cannot output stencil"),
            (_, Pixel, false) => fail!(*at, "a pixel shader cannot output `{semantic}`"),
            ("SV_POSITION" | "SV_CLIPDISTANCE" | "SV_CULLDISTANCE", Vertex, true) => {
                return Ok(None);
            }
            ("SV_CLIPDISTANCE" | "SV_CULLDISTANCE", ..) if *index > 1 => {
                fail!(*at, "`{semantic}` takes the index 0 or 1")
            }
            ("SV_CLIPDISTANCE", ..) => return Ok(Some(ClipDistance(first))),
            ("SV_CULLDISTANCE", ..) => return Ok(Some(CullDistance(first))),
            ("SV_POSITION", ..) => (Position, Sm4_0),
            ("POSITION", Pixel, _)
                if is_legacy && *index == 0 && !self.has("VPOS") && !self.has("SV_POSITION") =>
            {
                (Position, Sm4_0)
            }
            ("POSITION", ..)
                if self.in_legacy_file
                    && (stage, is_input) != (Vertex, true)
                    && (*index, element.components.len()) == (0, 4)
                    && !self.has("VPOS")
                    && !self.has("SV_POSITION") =>
            {
                (Position, Sm4_0)
            }
            ("VPOS", Pixel, _)
                if is_legacy || element.components.len() != 3 && !self.has("SV_POSITION") =>
            {
                (Position, Sm4_0)
            }
            ("SV_ISFRONTFACE", ..) | ("VFACE", Pixel, _) => (FrontFace, Sm4_0),
            ("SV_VIEWID", _, true) => (ViewIndex, Sm5_0),
            ("SV_STARTVERTEXLOCATION", Vertex, true) => (BaseVertex, Sm5_0),
            ("SV_STARTINSTANCELOCATION", Vertex, true) => (BaseInstance, Sm5_0),
            ("SV_VERTEXID", Vertex, true) if is_vulkan => (VertexIndex, Sm4_0),
            ("SV_INSTANCEID", Vertex, true) if is_vulkan => (InstanceIndex, Sm4_0),
            ("SV_VERTEXID", Vertex, true) => (VertexId, Sm4_0),
            ("SV_INSTANCEID", Vertex, true) => (InstanceId, Sm4_0),
            ("SV_INSTANCEID", ..)
            | ("SV_RENDERTARGETARRAYINDEX" | "SV_VIEWPORTARRAYINDEX", Geometry, true) => {
                return Ok(None);
            }
            ("SV_RENDERTARGETARRAYINDEX", ..) => (TargetSlice, Sm4_0),
            ("SV_VIEWPORTARRAYINDEX", ..) => (ViewportIndex, Sm4_0),
            ("SV_PRIMITIVEID", ..) => (PrimitiveId, Sm4_0),
            ("SV_GSINSTANCEID", ..) => (GeometryInstance, Sm5_0),
            ("SV_SAMPLEINDEX", ..) => (SampleIndex, Sm4_1),
            (name, ..) if name.starts_with("SV_") => {
                fail!(
                    *at,
                    "`{name}` is not an {} of a {stage} shader",
                    if is_input { "input" } else { "output" }
                )
            }
            _ => return Ok(None),
        };
        ensure!(*index == 0, *at, "`{semantic}` takes no index");
        ensure!(model >= needed, *at, "`{semantic}` needs a later shader model here");
        Ok(Some(value))
    }
}
