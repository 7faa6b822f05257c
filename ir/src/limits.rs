//! The limits on a shader. Each is far above real use; `docs/limits.md` explains them.

/// The bytes in one source file, bytecode file or scene file.
pub const SOURCE_BYTES: usize = 16 << 20;

/// How deep `if`, `loop` and `switch` nest within one function, as in Direct3D.
pub const NESTING: u32 = 64;

/// How deep calls nest, as in Direct3D.
pub const CALL_DEPTH: u32 = 32;

/// How deep blocks and calls nest in all, once every call is inlined. Back ends recurse this far.
pub const INLINED_NESTING: u32 = 256;

/// The statements of the entry point, once every call is inlined.
pub const INLINED_STATEMENTS: u64 = 1_000_000;

/// The four-component registers that variables fill, as in Direct3D.
pub const PRIVATE_REGISTERS: u64 = 4096;

/// The four-component registers that constant tables fill: arrays that are never written.
pub const TABLE_REGISTERS: u64 = 4096;

/// The declared size of a constant buffer, as in Direct3D.
pub const CONSTANT_BYTES: u32 = 65536;

/// How deep arrays and structures nest in a buffer's layout.
pub const LAYOUT_NESTING: u32 = 64;

/// Input or output registers. Shader model 4.0 has half as many before the geometry shader ends.
pub const REGISTERS: u32 = 32;

/// A pixel shader's colour outputs.
pub const COLORS: u32 = 8;

/// Clip and cull distances together.
pub const DISTANCES: u32 = 8;

/// The components that one invocation of a geometry shader emits.
pub const GEOMETRY_COMPONENTS: u32 = 1024;

/// Invocations of a geometry shader for each primitive.
pub const GEOMETRY_INSTANCES: u32 = 32;

/// The buffers, the textures and the samplers that a shader declares, each.
pub const RESOURCES: usize = 256;

/// The invocations in a workgroup, as in Direct3D 11.
pub const WORKGROUP_INVOCATIONS: u32 = 1024;

/// The invocations along a workgroup's z axis, as in Direct3D 11.
pub const WORKGROUP_DEPTH: u32 = 64;

/// The bytes of workgroup memory, as in Direct3D 11.
pub const WORKGROUP_BYTES: u64 = 32768;

/// The workgroups along each axis of a dispatch, as in Direct3D 11.
pub const WORKGROUPS: u32 = 65535;
