//! What the text-file cases cannot hold: reflection, and input that is generated or damaged.

use crate::front::{Language, Options, compile};
use crate::{Action, Binding, BufferKind, Error, Layout, Module, Slot, SystemValue, walk};

fn read(language: Language, text: &str) -> Result<Module, Error> {
    compile(language, text.as_bytes(), &Options::default())
}

fn numbered(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|number| line(number, number + 1)).collect()
}

#[test]
fn input_that_nests_or_multiplies_without_end_is_refused() {
    let wgsl = |before: String, body: String| {
        let main = "@fragment fn main(@location(0) a: f32) -> @location(0) f32";
        (Language::Wgsl, format!("{before} {main} {{ var x = a; {body}; return x; }}"))
    };
    let glsl = |before: String, body: String| {
        (Language::Glsl, format!("{before}\nvoid main() {{ float x = 0; {body}; }}"))
    };
    let doubling = |a, b| format!("fn f{b}(p: ptr<function, f32>) {{ f{a}(p); f{a}(p); }}");
    let none = String::new;
    for (language, text) in [
        wgsl(none(), format!("x = a{}", "+a".repeat(100_000))),
        wgsl(none(), format!("x = f32({}true)", "!".repeat(100_000))),
        wgsl(none(), format!("if a > 0 {{}} {}", "/**/ else if a > 1 {}".repeat(20_000))),
        wgsl(none(), "x = array<f32, 200000000>()[u32(a)]".into()),
        wgsl(none(), "x = sin(x); ".repeat(20_000)),
        glsl(none(), "x = sin(x); ".repeat(20_000)),
        glsl(numbered(20_000, |_, n| format!("void f(float a[{n}]) {{}}")), none()),
        wgsl(
            numbered(28, |a, b| format!("struct S{a} {{ a: S{b}, b: S{b} }}"))
                + "struct S28 { a: f32 }",
            "var s: S0; let t = s".into(),
        ),
        wgsl(
            numbered(28, |a, b| format!("const c{a} = array(c{b}, c{b});")) + "const c28 = 1.0;",
            "let y = c0".into(),
        ),
        wgsl(
            none(),
            format!("const c = 1.0; {} {}", "{ const c = array(c, c); ".repeat(28), "}".repeat(28)),
        ),
        wgsl(
            format!("fn f0(p: ptr<function, f32>) {{}} {}", numbered(30, doubling)),
            "f30(&x)".into(),
        ),
        glsl(none(), format!("x = x{}", "+x".repeat(10_000))),
        glsl(none(), format!("x = {}x{}", "(".repeat(1000), ")".repeat(1000))),
        glsl(none(), "if (x > 0) ".repeat(10_000)),
        glsl(numbered(40, |a, b| format!("struct S{b} {{ S{a} a, b; }};")), none()),
        glsl(numbered(40, |a, b| format!("#define M{b} M{a} M{a}\n")), "M40".into()),
    ] {
        let error = read(language, &text).unwrap_err();
        assert!(error.message().contains("limit"), "{}: {}", &text[..60], error.message());
    }
}

/// The pass before naga sees text that nothing has checked yet.
#[test]
fn damaged_constants_give_errors_and_no_panic() {
    let text = "alias V = vec2<f32>; struct S { @size(16) v: V, a: array<V, n>} const n = 1 << 1;
        @id(1) override o: u32 = 0x2; var<workgroup> w: array<f32, o + 1>; const p = modf(.5e1f);
        @compute @workgroup_size(o) fn main(@builtin(local_invocation_index) i: u32) {
            const_assert (n) >= 2; for (var k: vec2<u32>= vec2(); k.x < i; k.x++) {
                w[i] = mix(vec3(S().a[1], -p.whole), vec3(0x1.8p0), 0.5).z * bitcast<f32>(1u); } }";
    read(Language::Wgsl, text).unwrap();
    for at in 0..text.len() {
        let (before, after) = (&text[..at], &text[at + 1..]);
        for damaged in
            [before.into(), [before, after].concat(), [before, "\u{e9}>", after].concat()]
        {
            let message = read(Language::Wgsl, &damaged).err().map(|error| error.to_string());
            assert!(message.is_none_or(|it| !it.contains("stopped naga")), "{damaged}");
        }
    }
}

#[test]
fn a_resource_is_writable_only_for_the_entry_points_that_write_it() {
    let text = "@group(0) @binding(0) var<storage, read_write> total: u32;
        @compute @workgroup_size(1) fn set_it() { total = 1; }
        @fragment fn show() -> @location(0) u32 { return total; }";
    for (entry, is_written) in [("set_it", true), ("show", false)] {
        let options = Options { entry: Some(entry.into()), ..Options::default() };
        let module = compile(Language::Wgsl, text.as_bytes(), &options).unwrap();
        assert_eq!(module.buffers[0].writable, is_written);
    }
}

#[test]
fn the_longest_chain_that_is_allowed_fits_the_stack() {
    let chain = "+a".repeat(super::SYNTAX_DEPTH - 16);
    let text = format!(
        "@fragment fn main(@location(0) a: f32) -> @location(0) f32 {{ return a{chain}; }}"
    );
    assert!(read(Language::Wgsl, &text).is_ok());
    let signs = "- ".repeat(super::SYNTAX_DEPTH - 16);
    assert!(
        read(Language::Glsl, &format!("void main() {{ gl_FragDepth = {signs}gl_FragCoord.z; }}"))
            .is_ok()
    );
}

#[test]
fn spirv_reads_in_either_byte_order_and_not_when_cut_short() {
    #[rustfmt::skip]
    let words: [u32; 32] = [
        0x0723_0203, 0x0001_0000, 0, 5, 0,
        0x0002_0011, 1,                                 // OpCapability Shader
        0x0003_000e, 0, 1,                              // OpMemoryModel Logical GLSL450
        0x0004_000f, 4, 1, u32::from_le_bytes(*b"go\0\0"), // OpEntryPoint Fragment %1
        0x0002_0013, 2, 0x0003_0021, 3, 2,              // void, and a function of it
        0x0005_0036, 2, 1, 0, 3, 0x0002_00f8, 4,        // OpFunction, OpLabel
        0x0001_0000, 0x0001_0000, 0x0001_0000,          // OpNop
        0x0001_0000, 0x0001_1140, 0x0001_0038,          // OpTerminateInvocation, OpFunctionEnd
    ];
    let options = Options::default();
    for order in [u32::to_le_bytes, u32::to_be_bytes] {
        let bytes = words.map(order).concat();
        assert_eq!(compile(Language::SpirV, &bytes, &options).unwrap().name(), "go");
        for length in 0..bytes.len() {
            assert!(compile(Language::SpirV, &bytes[..length], &options).is_err());
        }
    }
}

#[test]
fn glsl_declares_what_it_uses_under_the_names_that_it_was_given() {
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
    let module = read(Language::Glsl, text).unwrap();
    assert_eq!(module.inputs.iter().map(|port| &*port.name).collect::<Vec<_>>(), ["unused", "uv"]);
    let outputs =
        [SystemValue::Position, SystemValue::ClipDistance(0), SystemValue::ClipDistance(1)];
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
fn tables_take_no_stores_and_cheap_conditions_no_branches() {
    let text = "@fragment fn main(@location(0) x: f32) -> @location(0) f32 {
        var table = array(1.0, 2.0, 3.0);
        return table[u32(x > 1 && x < 2 || x == 5)];
    }";
    let module = read(Language::Wgsl, text).unwrap();
    assert_eq!(module.variables[0].initial, [1.0, 2.0, 3.0].map(f32::to_bits));
    walk(&module.functions[0].body, &mut |statement| {
        assert!(matches!(statement.action, Action::Let(..) | Action::Return(_)), "{module}");
    });
}
