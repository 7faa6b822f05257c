//! A module, and the typed handles that refer to its parts.

use std::fmt;
use std::ops::Index;

use crate::{Block, Buffer, Location, Port, Sampler, Source, Texture, Type};

/// One entry point, with everything that it can reach.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Module {
    /// The stage that it runs in.
    pub stage: Stage,
    /// The shader model, which sets the number of registers.
    pub model: Model,
    /// Whether a pixel shader's depth and stencil tests, and their writes, come before it runs.
    pub early_tests: bool,
    /// What it reads from the stage before.
    pub inputs: Vec<Port>,
    /// What it hands on. Each starts as zero, and is zero again after [`Emit`](crate::Action::Emit).
    pub outputs: Vec<Port>,
    /// Constant, raw and structured buffers, and workgroup memory.
    pub buffers: Vec<Buffer>,
    /// Textures and typed buffers.
    pub textures: Vec<Texture>,
    /// Samplers.
    pub samplers: Vec<Sampler>,
    /// All mutable storage. Nothing recurses, so a function's locals live here too.
    pub variables: Vec<Variable>,
    /// A function calls only those before it. The last is the entry point, which has no
    /// parameters and no results.
    pub functions: Vec<Function>,
    /// The files that [`Location`]s refer to.
    pub sources: Vec<Source>,
}

impl Module {
    /// The entry point's name.
    pub fn name(&self) -> &str {
        self.functions.last().map_or("", |entry| &entry.name)
    }
}

/// A programmable stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Runs for each vertex.
    Vertex,
    /// Runs for each primitive, and emits others.
    Geometry(Geometry),
    /// Runs for each pixel or sample, in 2x2 quads.
    #[default]
    Pixel,
    /// Runs in workgroups, outside any draw.
    Compute(Compute),
}

/// A stage, without the details that a shader declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StageKind {
    /// The vertex shader.
    Vertex,
    /// The geometry shader.
    Geometry,
    /// The pixel shader.
    Pixel,
    /// A compute shader.
    Compute,
}

impl From<Stage> for StageKind {
    fn from(stage: Stage) -> Self {
        match stage {
            Stage::Vertex => Self::Vertex,
            Stage::Geometry(_) => Self::Geometry,
            Stage::Pixel => Self::Pixel,
            Stage::Compute(_) => Self::Compute,
        }
    }
}

impl fmt::Display for StageKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Vertex => "vertex",
            Self::Geometry => "geometry",
            Self::Pixel => "pixel",
            Self::Compute => "compute",
        })
    }
}

/// The shape of a compute shader's workgroups.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Compute {
    /// The invocations along x, y and z.
    pub size: [u32; 3],
}

impl Compute {
    /// Workgroups with this many invocations along x, y and z.
    pub const fn new(size: [u32; 3]) -> Self {
        Self { size }
    }

    /// The invocations in one workgroup.
    pub fn invocations(self) -> u32 {
        self.size.into_iter().fold(1, u32::saturating_mul)
    }
}

/// What a geometry shader takes and makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Geometry {
    /// The primitive that it takes.
    pub input: InputPrimitive,
    /// The primitives that it emits.
    pub output: OutputTopology,
    /// The most vertices that one invocation emits. Reaching it ends the invocation.
    pub max_vertices: u32,
    /// Invocations for each primitive, 1 to 32.
    pub instances: u32,
}

impl Geometry {
    /// A shader with one invocation for each primitive.
    pub const fn new(input: InputPrimitive, output: OutputTopology, max_vertices: u32) -> Self {
        Self { input, output, max_vertices, instances: 1 }
    }
}

/// The primitive that a geometry shader takes. The discriminant is its number of vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InputPrimitive {
    /// A point.
    Point = 1,
    /// A line.
    Line = 2,
    /// A triangle.
    Triangle = 3,
    /// A line between its two neighbours.
    LineAdjacency = 4,
    /// A triangle in slots 0, 2 and 4, and its neighbours.
    TriangleAdjacency = 6,
}

/// How a geometry shader's vertices join.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OutputTopology {
    /// Separate points.
    PointList,
    /// Strips of lines.
    LineStrip,
    /// Strips of triangles.
    TriangleStrip,
}

/// A Direct3D shader model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Model {
    /// Direct3D 10.
    Sm4_0,
    /// Direct3D 10.1.
    Sm4_1,
    /// Direct3D 11.
    #[default]
    Sm5_0,
}

/// Storage private to one invocation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// The name in the source. It need not be unique.
    pub name: String,
    /// The type of the variable, or of each element of an array.
    pub ty: Type,
    /// The number of elements, for an array.
    pub length: Option<u32>,
    /// The bits that it starts with, element by element. Those left out are zero.
    pub initial: Vec<u32>,
}

/// A function. Arguments and results are passed by value.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Function {
    /// The name in the source. It need not be unique.
    pub name: String,
    /// The values that a call defines.
    pub parameters: Vec<Value>,
    /// The types that it returns. Reaching the end of the body returns zeros.
    pub results: Vec<Type>,
    /// What each [`Value`] of this function is.
    pub values: Vec<ValueInfo>,
    /// The code.
    pub body: Block,
    /// Where it is declared.
    pub location: Location,
}

/// The type and name of a [`Value`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ValueInfo {
    /// Its type.
    pub ty: Type,
    /// Its name in the source, if it has one.
    pub name: Option<String>,
}

impl From<Type> for ValueInfo {
    fn from(ty: Type) -> Self {
        Self { ty, name: None }
    }
}

macro_rules! handles {
    ($($(#[$doc:meta])* $handle:ident: $owner:ident.$field:ident -> $item:ty;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $handle(pub u32);

        impl $handle {
            /// The position in its list.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$handle> for $owner {
            type Output = $item;

            fn index(&self, handle: $handle) -> &$item {
                &self.$field[handle.index()]
            }
        }
    )*};
}

handles! {
    /// A value that is defined once, and is visible to the end of the block that defines it.
    Value: Function.values -> ValueInfo;
    /// One of [`Module::inputs`].
    InputId: Module.inputs -> Port;
    /// One of [`Module::outputs`].
    OutputId: Module.outputs -> Port;
    /// One of [`Module::buffers`].
    BufferId: Module.buffers -> Buffer;
    /// One of [`Module::textures`].
    TextureId: Module.textures -> Texture;
    /// One of [`Module::samplers`].
    SamplerId: Module.samplers -> Sampler;
    /// One of [`Module::variables`].
    VariableId: Module.variables -> Variable;
    /// One of [`Module::functions`].
    FunctionId: Module.functions -> Function;
}
