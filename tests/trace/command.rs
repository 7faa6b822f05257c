//! `quadrille trace` and `quadrille render --view`.

use serde_json::json;

use crate::command::Folder;

/// Runs a command on a row of four pixels. The last two take the root of a negative number.
fn run(folder: &Folder, command: &str, options: &str) -> (Option<i32>, String) {
    folder.run(&format!("{command} root.wgsl --size 4x1 {options}"))
}

fn folder() -> Folder {
    Folder::with(&[("root.wgsl", include_str!("root.wgsl"))])
}

#[test]
fn the_report_is_as_the_manual_shows_it() {
    let (status, text) = run(&folder(), "trace", "--pixel 2,0");
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/debugging.md")).unwrap();
    let example = manual.split("```text\n").nth(1).and_then(|rest| rest.split("```").next());
    assert!(status == Some(0) && text.contains(example.unwrap()), "{text}");
    assert!(text.ends_with("square(position.x));\n  sqrt(-2.25) is NaN\n"), "{text}");
}

#[test]
fn json_has_the_same_with_nan_as_a_string() {
    let (_, text) = run(&folder(), "trace", "--pixel 2,0 --json");
    let trace: serde_json::Value = serde_json::from_str(&text).unwrap();
    let (pass, nan) = (&trace["passes"][0], &trace["first_nan"]);
    assert_eq!(nan["line"]["number"], 7);
    assert_eq!(pass["targets"][0]["format"], "rgba8unorm");
    assert_eq!(pass["targets"][0]["after"][0]["bytes"], json!([0, 0, 0, 0]));
    let steps = &pass["primitives"][0]["invocations"][0]["steps"];
    assert_eq!(steps[1]["values"], json!([{ "name": "squared", "value": [6.25] }]));
    assert_eq!(steps[3]["values"], json!([{ "name": "root", "value": ["NaN"] }]));
}

#[test]
fn a_bad_pixel_is_refused() {
    let (status, text) = run(&folder(), "trace", "--pixel 4,0");
    assert!(status == Some(1) && text.contains("outside the 4x1"), "{text}");
    assert_eq!(run(&folder(), "trace", "--pixel 4").0, Some(2));
}

#[test]
fn a_view_is_written_in_place_of_the_picture() {
    let folder = folder();
    assert_eq!(run(&folder, "render", "--view nan -o nan.raw").0, Some(0));
    let (black, yellow) = ([0, 0, 0, 255], [250, 220, 40, 255]);
    assert_eq!(folder.read("nan.raw"), [black, black, yellow, yellow].concat());
}
