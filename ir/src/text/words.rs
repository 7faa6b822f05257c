//! The vocabulary that the parser and the printer share.

use crate::*;

/// Words and what they stand for.
pub type Table<T> = &'static [(&'static str, T)];

pub fn meaning<T: Copy>(table: Table<T>, word: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == word).map(|entry| entry.1)
}

pub fn word<T: PartialEq>(table: Table<T>, meaning: T) -> Option<&'static str> {
    table.iter().find(|entry| entry.1 == meaning).map(|entry| entry.0)
}

pub const MODELS: Table<Model> =
    &[("4.0", Model::Sm4_0), ("4.1", Model::Sm4_1), ("5.0", Model::Sm5_0)];

pub const PRIMITIVES: Table<InputPrimitive> = &[
    ("point", InputPrimitive::Point),
    ("line", InputPrimitive::Line),
    ("triangle", InputPrimitive::Triangle),
    ("line_adjacency", InputPrimitive::LineAdjacency),
    ("triangle_adjacency", InputPrimitive::TriangleAdjacency),
];

pub const TOPOLOGIES: Table<OutputTopology> = &[
    ("point_list", OutputTopology::PointList),
    ("line_strip", OutputTopology::LineStrip),
    ("triangle_strip", OutputTopology::TriangleStrip),
];

pub const SYSTEM_VALUES: Table<SystemValue> = &[
    ("position", SystemValue::Position),
    ("clip_distance", SystemValue::ClipDistance(0)),
    ("cull_distance", SystemValue::CullDistance(0)),
    ("vertex_id", SystemValue::VertexId),
    ("instance_id", SystemValue::InstanceId),
    ("vertex_index", SystemValue::VertexIndex),
    ("instance_index", SystemValue::InstanceIndex),
    ("primitive_id", SystemValue::PrimitiveId),
    ("geometry_instance", SystemValue::GeometryInstance),
    ("target_slice", SystemValue::TargetSlice),
    ("viewport_index", SystemValue::ViewportIndex),
    ("front_face", SystemValue::FrontFace),
    ("sample_index", SystemValue::SampleIndex),
    ("coverage", SystemValue::Coverage),
    ("depth", SystemValue::Depth),
    ("depth_greater_equal", SystemValue::DepthGreaterEqual),
    ("depth_less_equal", SystemValue::DepthLessEqual),
    ("base_vertex", SystemValue::BaseVertex),
    ("base_instance", SystemValue::BaseInstance),
    ("draw_index", SystemValue::DrawIndex),
    ("view_index", SystemValue::ViewIndex),
    ("point_size", SystemValue::PointSize),
    ("point_coordinate", SystemValue::PointCoordinate),
    ("is_helper", SystemValue::IsHelper),
    ("target_size", SystemValue::TargetSize),
    ("global_id", SystemValue::GlobalId),
    ("group_id", SystemValue::GroupId),
    ("group_count", SystemValue::GroupCount),
    ("local_id", SystemValue::LocalId),
    ("local_index", SystemValue::LocalIndex),
];

pub const MODES: Table<Mode> = &[
    ("perspective", Mode::Perspective),
    ("noperspective", Mode::NoPerspective),
    ("constant", Mode::Constant),
];

pub const SITES: Table<Site> =
    &[("center", Site::Center), ("centroid", Site::Centroid), ("sample", Site::Sample)];

pub const BUFFERS: Table<BufferKind> = &[
    ("cbuffer", BufferKind::Constant),
    ("raw_buffer", BufferKind::Raw),
    ("structured_buffer", BufferKind::Structured),
    ("workgroup", BufferKind::Workgroup),
];

pub const TEXTURES: Table<Dimension> = &[
    ("typed_buffer", Dimension::Buffer),
    ("texture_1d", Dimension::D1),
    ("texture_1d_array", Dimension::D1Array),
    ("texture_2d", Dimension::D2),
    ("texture_2d_array", Dimension::D2Array),
    ("texture_2d_multisampled", Dimension::D2Multisampled),
    ("texture_2d_multisampled_array", Dimension::D2MultisampledArray),
    ("texture_3d", Dimension::D3),
    ("texture_cube", Dimension::Cube),
    ("texture_cube_array", Dimension::CubeArray),
];

pub const SCALARS: Table<Scalar> =
    &[("f32", Scalar::F32), ("i32", Scalar::I32), ("u32", Scalar::U32), ("bool", Scalar::Bool)];

/// Statements that are one word.
pub const JUMPS: Table<Action> = &[
    ("break", Action::Break),
    ("continue", Action::Continue),
    ("discard", Action::Discard),
    ("emit", Action::Emit),
    ("cut", Action::Cut),
];

/// Statements that are one word too, but whose words can still be names.
pub const WAITS: Table<Action> = &[("barrier", Action::Barrier), ("fence", Action::Fence)];

/// The statements that change memory. They are written as calls.
#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    Write,
    Store,
    /// One with a single operand.
    Atomic(AtomicOp),
    CompareExchange,
}

impl From<AtomicOp> for Effect {
    fn from(op: AtomicOp) -> Self {
        match op {
            AtomicOp::CompareExchange(_) => Self::CompareExchange,
            _ => Self::Atomic(op),
        }
    }
}

pub const EFFECTS: Table<Effect> = &[
    ("write", Effect::Write),
    ("store", Effect::Store),
    ("atomic_add", Effect::Atomic(AtomicOp::Add)),
    ("atomic_and", Effect::Atomic(AtomicOp::And)),
    ("atomic_or", Effect::Atomic(AtomicOp::Or)),
    ("atomic_xor", Effect::Atomic(AtomicOp::Xor)),
    ("atomic_min", Effect::Atomic(AtomicOp::Min)),
    ("atomic_max", Effect::Atomic(AtomicOp::Max)),
    ("atomic_exchange", Effect::Atomic(AtomicOp::Exchange)),
    ("atomic_compare_exchange", Effect::CompareExchange),
];

/// Infix operators, with how tightly each binds. The order is Rust's.
pub const INFIX: Table<(Op, u8)> = &[
    ("*", (Op::Mul, 9)),
    ("/", (Op::Div, 9)),
    ("%", (Op::Rem, 9)),
    ("+", (Op::Add, 8)),
    ("-", (Op::Sub, 8)),
    ("<<", (Op::Shl, 7)),
    (">>", (Op::Shr, 7)),
    ("&", (Op::And, 6)),
    ("^", (Op::Xor, 5)),
    ("|", (Op::Or, 4)),
    ("==", (Op::Eq, 3)),
    ("!=", (Op::Ne, 3)),
    ("<", (Op::Lt, 3)),
    ("<=", (Op::Le, 3)),
    (">", (Op::Gt, 3)),
    (">=", (Op::Ge, 3)),
    ("&&", (Op::And, 2)),
    ("||", (Op::Or, 1)),
];

pub const PREFIX: Table<Op> = &[("-", Op::Neg), ("!", Op::Not), ("~", Op::Not)];

/// The built-in functions other than operations and type names.
#[derive(Clone, Copy, PartialEq)]
pub enum Builtin {
    Bitcast(Scalar),
    Compose,
    EvaluateCentroid,
    EvaluateSample,
    EvaluateOffset,
    Read,
    BufferSize,
    Sample,
    Gather,
    LevelOfDetail,
    Load,
    TextureSize,
    SampleCount,
    SamplePosition,
}

pub const BUILTINS: Table<Builtin> = &[
    ("as_f32", Builtin::Bitcast(Scalar::F32)),
    ("as_i32", Builtin::Bitcast(Scalar::I32)),
    ("as_u32", Builtin::Bitcast(Scalar::U32)),
    ("compose", Builtin::Compose),
    ("evaluate_centroid", Builtin::EvaluateCentroid),
    ("evaluate_sample", Builtin::EvaluateSample),
    ("evaluate_offset", Builtin::EvaluateOffset),
    ("read", Builtin::Read),
    ("buffer_size", Builtin::BufferSize),
    ("sample", Builtin::Sample),
    ("gather", Builtin::Gather),
    ("level_of_detail", Builtin::LevelOfDetail),
    ("load", Builtin::Load),
    ("texture_size", Builtin::TextureSize),
    ("sample_count", Builtin::SampleCount),
    ("sample_position", Builtin::SamplePosition),
];

/// The bits that `nan` stands for.
pub const NAN: u32 = 0x7fc0_0000;

pub fn operation(word: &str) -> Option<Op> {
    Op::ALL.iter().copied().find(|op| op.name() == word)
}

/// The letter of a buffer's register.
pub fn buffer_class(kind: BufferKind, writable: bool) -> char {
    if kind == BufferKind::Constant { 'b' } else { view_class(writable) }
}

/// The letter of the register of a texture, or of a buffer that is not constant.
pub fn view_class(writable: bool) -> char {
    if writable { 'u' } else { 't' }
}

/// The type that a word such as `f32x4` names.
pub fn type_named(word: &str) -> Option<Type> {
    let (scalar, width) = match word.split_once('x') {
        None => (word, 1),
        Some((scalar, digit @ ("2" | "3" | "4"))) => (scalar, digit.parse().ok()?),
        Some(_) => return None,
    };
    Some(meaning(SCALARS, scalar)?.vector(width))
}

/// Whether a word starts a statement or is a literal, and so cannot be a name.
pub fn is_keyword(word: &str) -> bool {
    const KEYWORDS: &str = "at let var reset if else loop continuing while for switch \
        fallthrough return true false inf nan";
    KEYWORDS.split(' ').any(|keyword| keyword == word) || JUMPS.iter().any(|jump| jump.0 == word)
}

/// Whether a word is a built-in function, and so cannot name another.
pub fn is_builtin(word: &str) -> bool {
    operation(word).is_some() || type_named(word).is_some() || meaning(BUILTINS, word).is_some()
}

/// The message for an unknown word that asks for something out of scope.
pub fn refusal(word: &str) -> Option<&'static str> {
    const REFUSALS: [(&[&str], &str); 5] = [
        (&["stencil", "stencilref"], "a shader cannot output stencil"),
        (&["hull", "domain", "patch"], "tessellation is not supported"),
        (&["f64", "f64x2", "f64x3", "f64x4", "double"], "doubles are not supported"),
        (&["stream"], "stream output is not supported"),
        (&["interface", "class"], "class linkage is not supported"),
    ];
    let word = word.to_ascii_lowercase();
    let asks_for = |parts: &[&str]| word.split('_').any(|part| parts.contains(&part));
    REFUSALS.iter().find(|(parts, _)| asks_for(parts)).map(|&(_, message)| message)
}
