//! What the HLSL cases cannot show: reflection, includes, diagnostics and limits.

mod slots;
mod vulkan;

use std::io;

use quadrille::ir::front::{self, Includes, Language, Options};
use quadrille::ir::{Binding, InputPrimitive, Module, Port, Stage, StageKind, SystemValue};
use quadrille::{Shader, ShaderOptions};

#[derive(Debug)]
struct Files;

impl Includes for Files {
    fn open(&self, path: &str, _: &str, _: bool) -> io::Result<(String, Vec<u8>)> {
        let text = match path {
            "once.h" => "#pragma once\nstatic float one = 1;",
            "outer.h" => "#define TWICE(x) x + missing\n#include <inner.h>",
            "inner.h" => "\nstatic float two = TWICE(1);",
            "endless.h" => "#include \"endless.h\"",
            _ => return Err(io::ErrorKind::NotFound.into()),
        };
        Ok((path.into(), text.into()))
    }
}

fn compile(source: &str) -> Result<Module, String> {
    let shader =
        Shader::from_bytes("test.hlsl", source.as_bytes(), &ShaderOptions::new().includes(Files));
    shader.map(|shader| shader.module().clone()).map_err(|error| error.to_string())
}

fn refused(source: &str, expected: &[&str]) {
    let error = compile(source).expect_err(expected[0]);
    assert!(expected.iter().all(|part| error.contains(part)), "{error:.400}");
}

#[test]
fn outputs_share_registers_as_in_fxc() {
    let module = compile(
        "struct V { float3 a : A; float2 b : B; float c : C; float d : D; int e : E;
                    float2x2 f : F; float2 g[2] : G; };
         V main() { return (V)1; }",
    )
    .unwrap();
    let places = [(0, 0), (1, 0), (1, 2), (0, 3), (2, 0), (3, 0), (4, 0), (5, 0), (6, 0)];
    let bindings: Vec<_> = module.outputs.iter().map(|port| port.binding).collect();
    assert_eq!(
        bindings,
        places.map(|(register, component)| Binding::Register { register, component })
    );
}

#[test]
fn the_result_takes_registers_before_the_parameters() {
    let module = compile("float3 main(out float2 b : B) : A { b = 1; return 2; }").unwrap();
    let places = module.outputs.iter().map(|port| (port.semantic.as_deref(), port.binding));
    let start = |register| Binding::Register { register, component: 0 };
    assert!(places.eq([(Some("A0"), start(0)), (Some("B0"), start(1))]));
}

#[test]
fn model_4_knows_only_flat_arrays_that_are_used_past_their_start() {
    let source = "Texture2D a[2], b[2][2];
        float4 main() : SV_Target { return a[0].Load(0) + b[0][0].Load(0) + b[1][0].Load(0); }";
    for (profile, names) in
        [("ps_4_0", ["a", "b[0]", "b[2]"]), ("ps_5_0", ["a[0]", "b[0][0]", "b[1][0]"])]
    {
        let shader = Shader::from_hlsl(source, "main", profile).unwrap();
        assert!(shader.module().textures.iter().map(|it| &it.name).eq(names));
    }
}

#[test]
fn position_has_a_register_too_unless_the_file_is_for_direct3d_9() {
    let bindings = |ports: &[Port]| ports.iter().map(|port| port.binding).collect::<Vec<_>>();
    let position = Binding::System(SystemValue::Position);
    let vertex = "float4 main(float4 p : POSITION) : POSITION { return p; }";
    let register = Binding::Register { register: 0, component: 0 };
    assert_eq!(bindings(&compile(vertex).unwrap().outputs), [position, register]);

    let both = format!(
        "{vertex} sampler2D s;
         float4 shade(float4 p : POSITION) : SV_Target {{ return tex2D(s, p.xy); }}"
    );
    let stage = |entry, profile| Shader::from_hlsl(&both, entry, profile).unwrap();
    assert_eq!(bindings(&stage("main", "vs_4_0").module().outputs), [position]);
    assert_eq!(bindings(&stage("shade", "ps_4_0").module().inputs), [position]);
}

#[test]
fn a_geometry_shader_declares_the_inputs_that_it_ignores() {
    let module = compile(
        "struct V { float4 p : SV_Position; float a : A; };
         [maxvertexcount(1)] void main(point V v[1], uint id : SV_PrimitiveID,
             uint instance : SV_GSInstanceID, inout PointStream<V> s) { s.Append((V)1); }",
    )
    .unwrap();
    assert!(module.inputs.iter().map(|port| &port.name).eq(["v.p", "v.a", "id", "instance"]));
}

#[test]
fn the_stage_follows_from_the_entry_point() {
    let stage = |source| compile(source).unwrap().stage;
    assert_eq!(stage("float4 shade() : SV_Target { return 1; }"), Stage::Pixel);
    assert_eq!(stage("float4 place(float4 p : P) : SV_Position { return p; }"), Stage::Vertex);
    let geometry = stage(
        "struct V { float4 p : SV_Position; };
         [maxvertexcount(2)] void grow(line V v[2], inout PointStream<V> s) { s.Append(v[1]); }",
    );
    assert!(
        matches!(geometry, Stage::Geometry(it) if it.input == InputPrimitive::Line && it.max_vertices == 2)
    );
}

#[test]
fn numthreads_marks_a_compute_shader() {
    let fill = "RWBuffer<float> data; [numthreads(4, 2, 1)] void fill() { data[0] = 1; }";
    assert!(matches!(compile(fill).unwrap().stage, Stage::Compute(it) if it.size == [4, 2, 1]));

    let both = format!("{fill} float4 shade() : SV_Target {{ return 1; }}");
    let listed = front::entry_points(Language::Hlsl, both.as_bytes(), &Options::default()).unwrap();
    assert_eq!(listed, [("fill".into(), StageKind::Compute), ("shade".into(), StageKind::Pixel)]);
    assert_eq!(compile(&both).unwrap().stage, Stage::Pixel);
}

#[test]
fn too_much_shared_memory_is_an_error_with_its_line() {
    let source = |last: u32| {
        format!(
            "RWBuffer<float> data; groupshared float4 first[1024], unread[4096];
             groupshared float last[{last}];
             [numthreads(1, 1, 1)] void main(uint i : SV_GroupIndex) {{
                 unread[i] = 1; data[0] = first[i].x + last[i];
             }}"
        )
    };
    assert!(compile(&source(4096)).is_ok());
    refused(&source(4097), &["test.hlsl:2", "`last`", "32772 bytes", "limit of 32768"]);
    let error = Shader::from_hlsl(&source(1), "main", "cs_4_0").unwrap_err().to_string();
    assert!(error.contains(":2") && error.contains("limit of 16384"), "{error}");
}

#[test]
fn only_what_is_reached_has_to_be_supported() {
    let writer = "RasterizerOrderedBuffer<float> b; void write() { b[0] = 1; }";
    assert!(compile(&format!("{writer} void main() {{}}")).is_ok());
    refused(&format!("{writer} void main() {{ write(); }}"), &["rasterizer ordered views"]);
    let clipped = "float4 plane; [clipplanes(plane)] float4 main() : SV_Position { return 1; }";
    refused(clipped, &["`clipplanes` are not supported"]);
    refused("uint main() : SV_StencilRef { return 1; }", &["cannot output stencil"]);
}

#[test]
fn errors_are_placed_through_includes_and_macros() {
    assert!(compile("#include \"once.h\"\n#include \"once.h\"\nvoid main() {}").is_ok());
    let trail =
        ["inner.h:2", "defined at outer.h:1", "from outer.h:2", "from test.hlsl:1", "^^^^^"];
    refused("#include \"outer.h\"", &trail);
    refused("#line 70 \"other.fx\"\n\nvoid main() { 1 }", &["other.fx:71", "expected `;`"]);
    refused("#include \"absent.h\"", &["cannot include `absent.h`"]);
}

#[test]
fn growth_has_limits() {
    let main = |body: String| format!("float x; float main() : SV_Target {{ {body} }}");
    let deep = 100_000;
    for opener in ["(", "{", "-", "x = ", "x + ", "x ? x : ", "if (x) ", "(float)", "sin("] {
        refused(&main(opener.repeat(deep)), &["nests deeper"]);
    }
    assert!(compile(&main(format!("return {}x;", "x + ".repeat(1000)))).is_ok());
    refused("#include \"endless.h\"", &["includes nest deeper"]);
    refused(&format!("#define A(x) x\n{}1{}", "A(".repeat(300), ")".repeat(300)), &["macros nest"]);
    let chain = |link: fn(u32, u32) -> String| (1..30).map(|n| link(n, n - 1)).collect::<String>();
    let macros = chain(|n, m| format!("#define M{n} M{m} M{m}\n"));
    refused(&format!("{macros}M29"), &["two million tokens"]);
    let types = chain(|n, m| format!("struct S{n} {{ S{m} a, b; }};"));
    refused(&format!("struct S0 {{}}; {types}"), &["passes the limit"]);
    let calls = chain(|n, m| format!("void f{n}() {{ f{m}(); f{m}(); }}"));
    refused(&format!("void f0() {{}} {calls} void main() {{ f29(); }}"), &["too large"]);
    let locals: String = (0..5000).map(|n| format!("float v{n} = x;")).collect();
    let cases: String = (0..5000).map(|n| format!("case {n}: break;")).collect();
    refused(&main(format!("{locals} switch (x) {{ {cases} }} return x;")), &["too large"]);
}
