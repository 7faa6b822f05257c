//! What the text form means, checked against modules built in Rust.

use super::parse;
use crate::*;

fn parsed(body: &str) -> Module {
    let module = parse("test.qir", &format!("qir 1 stage pixel; {body}"));
    let module = module.unwrap_or_else(|error| panic!("{error}"));
    assert_survives(&module);
    module
}

fn assert_survives(module: &Module) {
    let again = |text: &str| parse("again.qir", text).unwrap_or_else(|it| panic!("{it}\n{text}"));
    assert_eq!(&again(&format!("{module:#}")), module);
    let text = module.to_string();
    assert_eq!(again(&text).to_string(), text);
}

#[test]
fn text_and_builder_make_the_same_module() {
    let mut builder = Builder::new(Stage::Pixel, "main");
    let variable = builder.add_variable("v", Type::I32, None);
    let [a, b, c] = [1, -2, 3].map(|number| builder.i32(number));
    let product = builder.apply(Op::Mul, &[b, c]);
    let difference = builder.apply(Op::Sub, &[a, product]);
    builder.store(Place::Variable(variable, None), difference);
    let text = parsed("sources {} var v: i32; fn main() { v = 1i - -2i * 3i; }");
    assert_eq!(text, builder.finish().unwrap());
}

#[test]
fn expressions_print_as_they_were_written() {
    for expression in [
        "a - (a - a) * -a",
        "(a + a).xx.y / (a / a)",
        "neg(1.0) + -1.0 + neg(inf.xx.y) + 0f7f800001 + 1e-45 + -0.0",
        "dot(compose(1.0, 2.0), f32x2(a, 1.0) + f32x2(1.0, 2.0)) + compose(a)",
        "select(!((a < a) | (a == a)) & true, f32(0xffffffffu >> 1i), as_f32(-1i))",
    ] {
        let line = format!("let b = {expression};");
        let module = parsed(&format!("fn main() {{ let a = 0.5; {line} }}"));
        assert!(module.to_string().contains(&line), "{module}");
    }
}

#[test]
fn any_name_survives() {
    let mut builder = Builder::new(Stage::Pixel, "min");
    for name in ["", "if", "a", "a", "a#1", "$1", "1", "a.b[0]", "`\\\n\r\"\u{e9}", "nan"] {
        let variable = builder.add_variable(name, Type::F32, None);
        let value = builder.f32(1.0);
        builder.name(value, name);
        builder.begin_function(name, &[Type::F32], &[]);
        let function = builder.end_function();
        builder.call(function, &[value]);
        builder.store(Place::Variable(variable, None), value);
    }
    assert_survives(&builder.finish().unwrap());
}

#[test]
fn effects_print_as_they_were_written() {
    let declarations = [
        "stage compute (4, 3, 1) model 5.0;",
        "input id: u32x3 @global_id;",
        "structured_buffer b @u1 space 2 element 3 counter size 4 {}",
        "workgroup shared size 64 {}",
        "texture_2d t: i32 @u0 element 1;",
        "sampler s @s0 element 2;",
    ];
    let statements = [
        "write(b, 8, f32x2(1.0, 2.0));",
        "write(shared, 4, id.x, 12, atomic_add(counter(b), 1u));",
        "store(t, id.xy, i32x4(7i));",
        "atomic_min(t, id.xy, -1i);",
        "let old = atomic_compare_exchange(b, 0, id.y, 4, 1u, 2u);",
        "atomic_compare_exchange(shared, 0, old, 2u);",
        "barrier;",
        "fence;",
    ];
    let text = format!("qir 1 {} fn main() {{ {} }}", declarations.concat(), statements.concat());
    let module = parse("effects.qir", &text).unwrap_or_else(|error| panic!("{error}"));
    assert_survives(&module);
    for line in declarations.iter().chain(&statements) {
        assert!(module.to_string().contains(line), "{line}\n{module}");
    }
}

#[test]
fn a_member_is_written_at_its_address() {
    let buffer = "sources {} structured_buffer b @u0 { a: f32, n: i32, v: u32x2 }";
    let body = |statements| parsed(&format!("{buffer} fn main() {{ let i = 1u; {statements} }}"));
    assert_eq!(
        body("b[i].n += 2; b[3].v = 5; atomic_max(b[i].n, 7);"),
        body(
            "write(b, 4, i, 16, read(b, i32, 4, i, 16) + 2i); write(b, 56, u32x2(5u));
            atomic_max(b, 4, i, 16, 7i);"
        )
    );
}

#[test]
fn the_words_for_effects_can_be_names() {
    let module = parsed(
        "raw_buffer counter @t0 { element: u32 } var barrier: u32; var workgroup: u32;
        fn write(fence: u32) -> u32 { return fence; }
        fn store() { barrier = write(counter.element); }
        fn atomic_add() { store(); barrier += workgroup; }
        fn main() { atomic_add(); }",
    );
    assert!(!module.has_effects());
    let hidden = "raw_buffer b @u0 {} fn write() { write(b, 0, 1); } fn main() { write(); }";
    assert!(parsed(hidden).has_effects());
}

#[test]
fn members_pack_as_in_direct3d() {
    let members = "{ a: f32x3, b: f32x2, c: [f32; 2], d: f32, e: matrix(f32, 2, 3), f: f32x2 }";
    let module =
        parsed(&format!("cbuffer C @b0 {members} raw_buffer R @t0 {members} fn main() {{}}"));
    let layout = |buffer: &Buffer| {
        (buffer.members.iter().map(|member| member.offset).collect::<Vec<_>>(), buffer.size)
    };
    assert_eq!(layout(&module.buffers[0]), (vec![0, 16, 32, 52, 64, 104], 112));
    assert_eq!(layout(&module.buffers[1]), (vec![0, 12, 20, 28, 32, 56], 64));
}

#[test]
fn an_error_underlines_its_place() {
    let error = parse("bad.qir", "qir 1\nstage pixel;\nfn main() { let a = 1.0 + 1u; }");
    let shown = error.unwrap_err().to_string();
    assert!(shown.starts_with("`add` does not take (f32, u32)"), "{shown}");
    assert!(shown.contains("bad.qir:3:25") && shown.ends_with(" ^"), "{shown}");
}

#[test]
fn deep_text_is_refused_without_overflowing_the_stack() {
    for (start, repeated) in [
        ("fn main() { let a = ", "("),
        ("fn main() { let a = ", "-"),
        ("fn main() { let a = ", "f32x2(1, "),
        ("texture_1d t: f32 @t0; sampler s @s0; fn main() { let a = ", "sample(t, s, 0, bias = "),
        ("fn main() { ", "for var i = 0; true; i = 0 {"),
        ("fn main() { ", "switch 0 { default {"),
        ("fn main() { ", "if true {} else "),
        ("raw_buffer b @u0 {} fn main() { ", "atomic_add(b, 0, "),
        ("cbuffer C @b0 ", "{ a: ["),
    ] {
        let error =
            parse("deep.qir", &format!("qir 1 stage pixel; {start}{}", repeated.repeat(9999)));
        assert!(error.unwrap_err().message().contains("nest deeper"), "{repeated}");
    }
}
