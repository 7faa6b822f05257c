//! What the text-file cases cannot hold: reflection, and input that is generated or damaged.

use crate::front::{Language, Options, compile};
use crate::{Action, Error, Module, walk};

fn read(text: &str) -> Result<Module, Error> {
    compile(Language::Wgsl, text.as_bytes(), &Options::default())
}

fn numbered(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|number| line(number, number + 1)).collect()
}

#[test]
fn input_that_nests_or_multiplies_without_end_is_refused() {
    let wgsl = |before: String, body: String| {
        let main = "@fragment fn main(@location(0) a: f32) -> @location(0) f32";
        format!("{before} {main} {{ var x = a; {body}; return x; }}")
    };
    let doubling = |a, b| format!("fn f{b}(p: ptr<function, f32>) {{ f{a}(p); f{a}(p); }}");
    let none = String::new;
    for text in [
        wgsl(none(), format!("x = a{}", "+a".repeat(100_000))),
        wgsl(none(), format!("x = f32({}true)", "!".repeat(100_000))),
        wgsl(none(), format!("if a > 0 {{}} {}", "/**/ else if a > 1 {}".repeat(20_000))),
        wgsl(none(), "x = array<f32, 200000000>()[u32(a)]".into()),
        wgsl(none(), "x = sin(x); ".repeat(20_000)),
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
    ] {
        let error = read(&text).unwrap_err();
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
    read(text).unwrap();
    for at in 0..text.len() {
        let (before, after) = (&text[..at], &text[at + 1..]);
        for damaged in
            [before.into(), [before, after].concat(), [before, "\u{e9}>", after].concat()]
        {
            let message = read(&damaged).err().map(|error| error.to_string());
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
fn a_storage_texture_can_be_written_through_parameters() {
    let text = "alias Picture = texture_storage_2d<rgba8unorm, write>;
        @group(0) @binding(0) var first: Picture;
        @group(0) @binding(1) var second: Picture;
        fn paint(picture: Picture) { textureStore(picture, textureDimensions(picture) / 2, vec4f(1)); }
        fn pass_on(picture: Picture) { paint(picture); }
        @compute @workgroup_size(1) fn main() { pass_on(second); paint(first); }";
    let module = read(text).unwrap();
    let textures = module.textures.iter().map(|texture| (&*texture.name, texture.writable));
    assert!(textures.eq([("second", true), ("first", true)]), "{module}");
    assert!(read(&text.replace("vec4f(1)", "vec4u(1)")).is_err());
}

#[test]
fn the_longest_chain_that_is_allowed_fits_the_stack() {
    let chain = "+a".repeat(super::SYNTAX_DEPTH - 16);
    let text = format!(
        "@fragment fn main(@location(0) a: f32) -> @location(0) f32 {{ return a{chain}; }}"
    );
    assert!(read(&text).is_ok());
}

#[test]
fn tables_take_no_stores_and_cheap_conditions_no_branches() {
    let text = "@fragment fn main(@location(0) x: f32) -> @location(0) f32 {
        var table = array(1.0, 2.0, 3.0);
        return table[u32(x > 1 && x < 2 || x == 5)];
    }";
    let module = read(text).unwrap();
    assert_eq!(module.variables[0].initial, [1.0, 2.0, 3.0].map(f32::to_bits));
    walk(&module.functions[0].body, &mut |statement| {
        assert!(matches!(statement.action, Action::Let(..) | Action::Return(_)), "{module}");
    });
}
