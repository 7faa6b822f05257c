//! Which barriers are refused. In each body `u` is the same for the workgroup, and `d` is not.

use crate::Error;

fn check(functions: &str, body: &str) -> Result<(), Error> {
    let text = format!(
        "qir 1 stage compute (8, 2);
        input lane: u32 @local_index; input id: u32x3 @global_id; input group: u32x3 @group_id;
        raw_buffer b @u0 {{ all: [u32] }} var x: u32; var y: u32; var a: [u32; 4];
        {functions} fn main() {{ let u = group.x; let d = lane;\n{body} }}"
    );
    super::check(&crate::text::parse("test.qir", &text).unwrap_or_else(|it| panic!("{it}")))
}

const FUNCTIONS: &str = "fn wait(n: u32) { if n == 0 { barrier; } }
    fn same(n: u32) -> u32 { return n; }
    fn step(n: u32) -> u32 { if n == 0 { return 1; } return 2; }
    fn set(n: u32) { x = n; }
    fn set_early(n: u32) { if n == 0 { return; } x = 1; }
    fn set_in_loop(n: u32, m: u32) { loop { if m == 0 { return; } x = n; } }";

#[test]
fn uniform_code_may_wait() {
    for body in [
        "if u == 0 { barrier; } if d == 0 { x = 1; } barrier;",
        "if id.z == 0 { barrier; }",
        "let both = u32x2(u, d) + 1; if both.x == 0 { barrier; }",
        "if b.all[u] == 0 { barrier; }",
        "x = d; x = u; if x == 0 { barrier; }",
        "if x == 0 { barrier; } x = d;",
        "x = d; reset x; wait(x);",
        "x = d; if u == 0 { x = 1; } else { x = 2; } wait(x);",
        "if u == 0 { x = d; return; } wait(x);",
        "if u == 0 { x = d; } else { wait(x); }",
        "for x = d; x < 9; x += 1 {} for x = 0; x < u; x += 1 { barrier; } wait(x);",
        "loop { if d == 0 { break; } } barrier;",
        "for x = 0; x < 4; x += 1 { barrier; if d == 0 { continue; } y = 1; }",
        "loop { x = d; x = u; if y == 0 { break; } } wait(x);",
        "loop { x = u; wait(x); x = d; if y == 0 { break; } }",
        "barrier; if d == 0 { return; }",
        "switch d { case 0 { break; } default { x = 1; } } barrier;",
        "switch u { case 0 { x = d; } case 1 { wait(x); } }",
        "x = same(d); wait(same(u)); wait(step(u));",
        "set(d); set(u); wait(x);",
        "set_early(d); barrier;",
    ] {
        assert_eq!(check(FUNCTIONS, body), Ok(()), "{body}");
    }
}

#[test]
fn divergent_code_may_not() {
    for body in [
        "if d == 0 { barrier; }",
        "if id.y == 0 {} else { barrier; }",
        "if any(u32x2(u, d) == 0) { barrier; }",
        "if b.all[d] == 0 { barrier; }",
        "if atomic_add(b, 0, 1) == 0 { barrier; }",
        "if d == 0 { return; } barrier;",
        "if d == 0 { x = 1; } wait(x);",
        "x = d; if u == 0 { x = 1; } wait(x);",
        "x = 1; if d == 0 { reset x; } wait(x);",
        "a[d] = 1; wait(a[0]);",
        "a[0] = d; a[1] = 1; wait(a[0]);",
        "wait(a[d]);",
        "loop { barrier; if d == 0 { break; } }",
        "loop { barrier; } continuing { if d == 0 { break; } }",
        "loop { if d == 0 { continue; } barrier; }",
        "loop { barrier; if d == 0 { continue; } break; }",
        "loop { if d == 0 { return; } break; } barrier;",
        "loop { wait(x); x = y; y = d; }",
        "loop { loop { wait(x); break; } x = d; }",
        "loop { wait(x); x = d; if u == 0 { continue; } x = 0; }",
        "for x = 0; x < d; x += 1 {} wait(x);",
        "loop { if u == 0 { break; } x = d; } wait(x);",
        "loop { x = d; if u == 0 { break; } x = 0; } wait(x);",
        "x = d; loop { if u == 0 { break; } x = 0; if u == 1 { break; } } wait(x);",
        "loop { if u == 0 { x = d; break; } } wait(x);",
        "switch d { case 0 { barrier; } }",
        "switch u { case 0 { if d == 0 { break; } fallthrough; } case 1 { barrier; } }",
        "switch u { case 0 { x = d; fallthrough; } case 1 { wait(x); } }",
        "switch u { case 0 { x = d; } default {} } wait(x);",
        "loop { switch d { case 0 { continue; } } barrier; }",
        "if d == 0 { wait(u); }",
        "wait(u); wait(same(d));",
        "wait(step(d));",
        "set(d); wait(x);",
        "set_early(d); wait(x);",
        "set_in_loop(d, u); wait(x);",
    ] {
        assert!(check(FUNCTIONS, body).is_err(), "{body}");
    }
}

#[test]
fn the_error_has_the_line_and_the_cause() {
    let error = check("", "barrier;\nif d == 0 {\nbarrier; }").unwrap_err();
    assert_eq!(error.line(), Some(7));
    assert!(error.to_string().contains("depends on `lane`"), "{error}");
}

/// Iterating to a fixed point would walk this loop once for each variable.
#[test]
fn a_long_chain_through_many_exits_is_followed() {
    let count = 3000;
    let variables: String = (0..=count).map(|n| format!("var v{n}: u32;")).collect();
    let link = |n| format!("v{n} = v{}; if u == {n} {{ break; }}", n + 1);
    let links: String = (0..count).map(link).collect();
    let body = |last| format!("loop {{ {links} v{count} = {last}; }} if v0 == 0 {{ barrier; }}");
    assert!(check(&variables, &body("u")).is_ok());
    assert!(check(&variables, &body("d")).is_err());
}
