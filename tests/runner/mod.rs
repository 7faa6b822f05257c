//! Runs the text files under `tests/cases`, whose README describes them.

mod directives;
mod expectation;
mod shader;

use std::fs;
use std::path::{Path, PathBuf};

use quadrille::ir::front::{Language, decode};
use quadrille::{Backend, Cpu, Renderer, Scene};
use quadrille_fuzz::Frame;
use rayon::prelude::*;

use self::directives::Case;

/// Why a case failed.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// The cases in every file below a folder of `tests/cases`.
fn cases(folder: &str) -> Vec<Case> {
    let mut paths = files(&Path::new("tests/cases").join(folder));
    paths.sort();
    let read = |path: &PathBuf| {
        let (name, bytes) = (path.to_string_lossy(), fs::read(path).unwrap());
        let is_text = Language::from_magic(&bytes).is_none()
            && (Language::from_extension(&name).is_some() || name.ends_with(".toml"));
        let text = is_text.then(|| decode(&name, &bytes).unwrap());
        text.map(|text| directives::split(path, &text)).unwrap_or_default()
    };
    paths.iter().flat_map(read).collect()
}

/// Checks one way of running a case: its scene, or what stopped that from being made.
fn check(case: &Case, scene: Result<String>) -> Result<()> {
    let draw = |scene: &str, backend, cpu| {
        let options = Renderer::builder().backend(backend).cpu(cpu).ordered(case.is_ordered);
        let options = case.loop_budget.into_iter().fold(options, |it, n| it.loop_budget(n));
        let scene = Scene::parse(&case.path.to_string_lossy(), scene, case.folder())?;
        Frame::draw(scene, &options.build()?)
    };
    let scene = match scene {
        Ok(scene) => scene,
        Err(error) => return case.accept_error(&error.to_string()),
    };
    let reference = draw(&scene, Backend::Interpreter, Cpu::Native);
    match &reference {
        Ok(frame) => case.accept_frame(frame)?,
        Err(error) => case.accept_error(&error.to_string())?,
    }
    for &cpu in Cpu::ALL {
        let fault = match (draw(&scene, Backend::Jit, cpu), &reference) {
            (Ok(frame), Ok(reference)) => frame.difference(reference),
            (Ok(_), Err(_)) => Some("there is no error".into()),
            (Err(error), _) => case.accept_error(&error.to_string()).err().map(|it| it.to_string()),
        };
        if let Some(fault) = fault {
            return Err(format!("with the JIT for the {cpu} processor, {fault}").into());
        }
    }
    Ok(())
}

fn run(case: &Case) -> Result<()> {
    if case.is_scene() {
        let stray = case.scene.keys().next().map(|key| format!("unknown directive `{key}`"));
        return stray.map_or_else(|| check(case, Ok(case.text.clone())), |it| Err(it.into()));
    }
    case.files.iter().try_for_each(|file| {
        let mut case = case.clone();
        let scene = match shader::compile(&case, file) {
            Ok(module) => Ok(shader::scene(&mut case, module)?),
            Err(error) => Err(error.into()),
        };
        check(&case, scene).map_err(|error| format!("{file}: {error}").into())
    })
}

#[test]
fn cases_hold_on_every_back_end() {
    let filter = std::env::var("CASES").unwrap_or_default();
    let mut cases = cases("");
    cases.retain(|case| case.name.contains(&filter));
    assert!(!cases.is_empty(), "no case has `{filter}` in its name");
    let failure = |case: &Case| Some(format!("{}\n{}", case.name, run(case).err()?));
    let failures: Vec<String> = cases.par_iter().filter_map(failure).collect();
    println!("{}\n\n{} cases ran", failures.join("\n\n"), cases.len());
    assert!(failures.is_empty(), "{} cases failed", failures.len());
}

#[test]
fn every_operation_has_a_case() {
    use quadrille::ir::{Action, Expression, Op, walk};
    let mut missing = Op::ALL.to_vec();
    for case in cases("ops") {
        for function in shader::compile(&case, &case.files[0]).unwrap().functions {
            walk(&function.body, &mut |statement| {
                if let Action::Let(_, Expression::Apply(op, _)) = statement.action {
                    missing.retain(|&other| other != op);
                }
            });
        }
    }
    assert_eq!(missing, []);
}

/// Runs a shader with directives that are right, and then with each of some that are wrong.
fn assert_faults(shader: &str, right: &str, wrong: &[(&str, &str)]) {
    let outcome = |directives: &str| {
        let text = format!("{shader}\n{directives}");
        run(&directives::split(Path::new("wrong.qir"), &text)[0]).map_err(|it| it.to_string())
    };
    assert_eq!(outcome(right), Ok(()));
    for (directives, fault) in wrong {
        let message = outcome(directives).expect_err(directives);
        assert!(message.contains(fault), "{message}");
    }
}

#[test]
fn a_wrong_case_fails() {
    assert_faults(
        "qir 1 stage pixel; output o: f32x2 @o0; fn main() { o = f32x2(-0.0, 1); }",
        "//: expect.o = '-0 1'",
        &[
            ("//: expect.o = '0 1'", "expected 0"),
            ("//: expect.o = '-0 nan'", "expected nan"),
            ("//: expect.o = '_ 1.2'\n//: tolerance = 0.1", "expected 1.2"),
            ("//: expect.o = '-0 1 0'", "3 values"),
            ("//| | o\n//| | -0 1\n//| | -0 2", "expected 2"),
            ("//: error = 'anything'", "there is no error"),
            ("//: size = [1, 1]", "expects nothing"),
        ],
    );
}

#[test]
fn a_wrong_buffer_fails() {
    assert_faults(
        "qir 1 stage compute (1); raw_buffer b @u0 {} fn main() { write(b, 0, -1i); write(b, 4, 1.0); }",
        "//: expect.b = '-1 1.0 0'",
        &[
            ("//: expect.b = '-1 1'", "word 1: expected 1,"),
            ("//: expect.b = '_ 1.2'\n//: tolerance = 0.1", "expected 1.2"),
            ("//: expect.b = '-1'\n//: buffer.b.size = 8", "word 1: expected -1"),
            ("//: expect.b = '-1 1.0'\n//: buffer.b.size = 12", "2 values for 3 words"),
        ],
    );
}
