//! What fxc's output tells of its interface, against HLSL's packing rules.

use quadrille::ir::Scalar::{Bool, F32, I32};
use quadrille::ir::*;

fn module(bytes: &[u8]) -> Module {
    super::load(bytes).unwrap().module().clone()
}

#[test]
fn constant_buffers_have_their_layouts_and_defaults_in_every_model() {
    let inner = vec![
        Member::new("near", 0, Layout::Vector(F32.vector(3))),
        Member::new("far", 16, Layout::Vector(I32.vector(2))),
    ];
    let matrix =
        |row_major| Layout::Matrix { scalar: F32, rows: 2, columns: 3, row_major, stride: 16 };
    let members = [
        Member::new("scale", 0, Layout::Vector(Type::F32)),
        Member::new("flag", 4, Layout::Vector(Bool.vector(1))),
        Member::new("by_column", 16, matrix(false)),
        Member::new("by_row", 64, matrix(true)),
        Member::new(
            "pairs",
            96,
            Layout::Array { element: Layout::Struct(inner).into(), length: 2, stride: 32 },
        ),
    ];
    for bytes in [
        &include_bytes!("../cases/dxbc/constants.ps_4_0.dxbc")[..],
        include_bytes!("../cases/dxbc/constants.ps_5_0.dxbc"),
    ] {
        let buffer = &module(bytes).buffers[0];
        assert_eq!((&*buffer.name, buffer.slot.index, buffer.size), ("Scene", 3, 160));
        assert_eq!(buffer.members, members);
        assert_eq!(buffer.defaults[..4], 2.5f32.to_le_bytes());
        // fxc fills a default matrix in the order of memory, as its listing shows.
        assert_eq!(buffer.defaults[48..56], *bytemuck::bytes_of(&[5f32, 6.0]));
    }
}

#[test]
fn resources_are_named_by_the_source_or_else_by_register() {
    let names = |module: Module| {
        let textures = module.textures.into_iter().map(|texture| texture.name);
        let mut names: Vec<_> =
            textures.chain(module.buffers.into_iter().map(|b| b.name)).collect();
        names.sort();
        names
    };
    let whole = module(include_bytes!("../cases/dxbc/resources.ps_5_0.dxbc"));
    let items = whole.buffers.iter().find(|buffer| buffer.kind == BufferKind::Structured).unwrap();
    assert_eq!(
        (items.size, &items.members[1]),
        (12, &Member::new("tail", 4, Layout::Vector(F32.vector(2))))
    );
    assert_eq!(names(whole), ["Table", "items", "pictures[1]"]);
    assert_eq!(
        names(module(include_bytes!("../cases/dxbc/resources.stripped.dxbc"))),
        ["t1", "t2", "t3"]
    );
}

#[test]
fn a_geometry_shader_has_its_settings_and_system_values() {
    use SystemValue::*;
    let module = module(include_bytes!("../cases/dxbc/stages.gs_5_0.dxbc"));
    let mut geometry = Geometry::new(InputPrimitive::Point, OutputTopology::TriangleStrip, 3);
    geometry.instances = 2;
    assert_eq!(module.stage, Stage::Geometry(geometry));
    let has =
        |ports: &[Port], value| ports.iter().any(|port| port.binding == Binding::System(value));
    assert!([PrimitiveId, GeometryInstance].into_iter().all(|value| has(&module.inputs, value)));
    let outputs = [Position, ClipDistance(0), ClipDistance(2), CullDistance(0), PrimitiveId];
    assert!(outputs.into_iter().all(|value| has(&module.outputs, value)));
}

#[test]
fn a_vertex_shader_keeps_the_attributes_that_it_does_not_read() {
    let inputs = module(include_bytes!("../cases/dxbc/stages.vs_4_0_level_9_1.dxbc")).inputs;
    let semantics: Vec<_> = inputs.iter().flat_map(|port| &port.semantic).collect();
    assert_eq!(semantics, ["UNUSED0", "TEXCOORD1"]);
}
