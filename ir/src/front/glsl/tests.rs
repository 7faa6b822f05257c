//! What the text-file cases cannot hold: reflection, and input that is generated.

use crate::front::{Language, Options, compile};
use crate::{
    Action, Binding, BufferKind, Error, Layout, Module, Slot, StageKind, SystemValue, walk,
};

fn read(text: &str) -> Result<Module, Error> {
    compile(Language::Glsl, text.as_bytes(), &Options::default())
}

fn with_body(before: &str, body: &str) -> Result<Module, Error> {
    read(&format!("{before}\nvoid main() {{ float x = gl_FragCoord.x; {body}; }}"))
}

fn numbered(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|number| line(number, number + 1)).collect()
}

fn wrapped(count: usize, open: &str, close: &str) -> String {
    format!("{}x{}", open.repeat(count), close.repeat(count))
}

/// A test's thread has 2 MiB of stack, as a program's threads do.
#[test]
fn input_that_nests_or_multiplies_without_end_is_refused() {
    let none = String::new;
    let structures = numbered(40, |a, b| format!("struct S{b} {{ S{a} a, b; }};"));
    let calls = numbered(1000, |a, b| format!("void f{b}() {{ f{a}(); }}"));
    let copies = numbered(28, |a, b| format!("void f{b}(sampler2D s) {{ f{a}(s); f{a}(s); }}"));
    let tables =
        numbered(40, |a, b| format!("const int c{b}{} = {{ c{a}, c{a} }};", "[]".repeat(b)));
    for (before, body) in [
        (none(), wrapped(10_000, "(", ")")),
        (none(), wrapped(10_000, "sin(", ")")),
        (none(), wrapped(10_000, "x = ", "")),
        (none(), wrapped(10_000, "{", ";}")),
        (none(), wrapped(10_000, "if (x > 0) ", "")),
        (none(), wrapped(10_000, "for (;;) ", "")),
        (none(), wrapped(10_000, "switch (1) { default: ", ";}")),
        (none(), wrapped(10_000, "x > 0 ? ", " : x")),
        (none(), wrapped(10_000, "struct { ", " a; }")),
        (none(), wrapped(10_000, "", ".x")),
        (none(), format!("float a{}", "[1]".repeat(10_000))),
        (none(), "float a[2000000000], b[2000000000]; a = b".into()),
        ("#define SAME(a) a".into(), wrapped(500, "SAME(", ")")),
        (format!("#if {}", wrapped(10_000, "(", ")")), none()),
        (numbered(40, |a, b| format!("#define M{b} M{a} M{a}\n")), "M40".into()),
        (format!("struct S0 {{ float a; }}; {structures}"), none()),
        (format!("const int c0 = 1; {tables}"), none()),
        (format!("void f0() {{}} {calls}"), "f1000()".into()),
        (format!("uniform sampler2D s; void f0(sampler2D s) {{}} {copies}"), "f28(s)".into()),
        (numbered(20_000, |_, n| format!("void f(float a[{n}]) {{}}")), none()),
    ] {
        let error = with_body(&before, &body).unwrap_err();
        assert!(error.message().contains("limit"), "{before:.60}{body:.60}: {}", error.message());
    }
}

#[test]
fn chains_of_any_length_take_no_stack() {
    for body in [
        wrapped(20_000, "", " + x"),
        wrapped(20_000, "- ", ""),
        wrapped(20_000, "x++, ", ""),
        wrapped(5000, "x > 1 ? x++ : ", ""),
        wrapped(5000, "if (x > 1) x++; else ", ""),
        wrapped(100, "min(x, ", ")"),
    ] {
        with_body("", &body).unwrap();
    }
}

#[test]
fn a_shader_declares_what_it_uses_under_the_names_that_it_was_given() {
    let text = "layout(location = 0) in vec2 unused;
        layout(location = 1) in vec2 uv;
        layout(set = 1, binding = 2) uniform sampler2D heights;
        layout(binding = 3) uniform sampler2D ignored;
        layout(push_constant) uniform Push { float pad; mat3 turn; } push;
        out gl_PerVertex { vec4 gl_Position; float gl_PointSize; float gl_CullDistance[1]; };
        void main() {
            gl_Position = vec4(push.turn * texture(heights, uv).xyz, 1);
            gl_PointSize = gl_ClipDistance[1] = 1;
        }";
    let module = read(text).unwrap();
    assert_eq!(module.inputs.iter().map(|port| &*port.name).collect::<Vec<_>>(), ["unused", "uv"]);
    let outputs = [
        SystemValue::Position,
        SystemValue::PointSize,
        SystemValue::ClipDistance(0),
        SystemValue::ClipDistance(1),
    ];
    assert!(module.outputs.iter().map(|port| port.binding).eq(outputs.map(Binding::System)));
    let ([texture], [sampler], [buffer]) =
        (&module.textures[..], &module.samplers[..], &module.buffers[..])
    else {
        panic!("{module}");
    };
    assert_eq!((&*texture.name, texture.slot), ("heights", Slot { index: 2, space: 1 }));
    assert_eq!((&*sampler.name, sampler.combined.is_some()), ("heights", true));
    assert_eq!((&*buffer.name, buffer.kind, buffer.size), ("push", BufferKind::Constant, 64));
    let turn = &buffer.members[1];
    assert_eq!((&*turn.name, turn.offset), ("turn", 16));
    assert!(matches!(turn.layout, Layout::Matrix { stride: 16, row_major: false, .. }));
}

#[test]
fn only_what_is_written_is_writable() {
    let text = "layout(local_size_x = 8, local_size_y = 2) in;
        layout(binding = 0) buffer Given { uint given[]; };
        layout(binding = 1) buffer Made { uint made[]; };
        layout(binding = 2, r32ui) uniform uimage2D counts;
        shared uint sums[gl_WorkGroupSize.x];
        void main() {
            atomicAdd(sums[1], given[0]);
            made[0] = imageAtomicMax(counts, ivec2(0), 1);
        }";
    let module = read(text).unwrap();
    assert_eq!(StageKind::from(module.stage), StageKind::Compute);
    let mut buffers: Vec<_> =
        module.buffers.iter().map(|it| (&*it.name, it.size, it.writable)).collect();
    buffers.sort();
    assert_eq!(buffers, [("Given", 4, false), ("Made", 4, true), ("sums", 32, true)]);
    assert!(module.textures[0].writable);
}

#[test]
fn tables_take_no_stores_and_cheap_conditions_no_branches() {
    let module = read(
        "float pick(float x) {
            float table[] = { 1, 2, 3 };
            return table[x > 1 && x < 2 || x == 5 ? 1 : 2];
        }
        void main() { gl_FragDepth = pick(gl_FragCoord.x); }",
    );
    let module = module.unwrap();
    assert!(module.variables.iter().any(|it| it.initial == [1.0, 2.0, 3.0].map(f32::to_bits)));
    walk(&module.functions[0].body, &mut |statement| {
        assert!(matches!(statement.action, Action::Let(..) | Action::Return(_)), "{module}");
    });
}
