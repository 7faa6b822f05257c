//! The seeded runs must put every variant of the IR through both back ends.
//!
//! The IR's enums can grow, so no `match` here could be made to list them all. Their variants are
//! read from the source instead, and a new variant or enum fails this test until it is generated.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::fs;

use quadrille::ir::*;
use quadrille_fuzz::{Focus, generated_scene, noise};

use super::{BYTES, PIPELINE_SEEDS, SHADER_SEEDS};

/// The enums that change nothing in how a module runs.
const DESCRIPTIVE: [&str; 3] = ["Layout", "Model", "StageKind"];

/// Names such as `Action::Let`.
#[derive(Default)]
struct Variants(BTreeSet<String>);

fn first_word(text: &str) -> &str {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap()
}

impl Variants {
    /// Those of the public enums in the files at the top of the IR's crate.
    fn declared() -> Self {
        let mut variants = Self::default();
        Op::ALL.iter().for_each(|op| variants.add(op));
        let paths = fs::read_dir("ir/src").unwrap().map(|entry| entry.unwrap().path());
        for path in paths.filter(|path| path.is_file()) {
            for declaration in fs::read_to_string(path).unwrap().split("\npub enum ").skip(1) {
                let name = first_word(declaration);
                let lines = declaration.lines().take_while(|&line| line != "}");
                let words = lines.filter_map(|line| line.strip_prefix("    ")).map(first_word);
                let own = words.filter(|word| !word.is_empty() && !DESCRIPTIVE.contains(&name));
                variants.0.extend(own.map(|variant| format!("{name}::{variant}")));
            }
        }
        variants
    }

    fn add<T: Debug>(&mut self, value: &T) {
        let name = std::any::type_name::<T>().rsplit("::").next().unwrap();
        self.0.insert(format!("{name}::{}", first_word(&format!("{value:?}"))));
    }

    fn add_module(&mut self, module: &Module) {
        self.add(&module.stage);
        if let Stage::Geometry(geometry) = &module.stage {
            self.add(&geometry.input);
            self.add(&geometry.output);
        }
        module.buffers.iter().for_each(|buffer| self.add(&buffer.kind));
        module.textures.iter().for_each(|texture| self.add(&texture.dimension));
        for function in &module.functions {
            function.values.iter().for_each(|value| self.add(&value.ty.scalar));
            walk(&function.body, &mut |statement| self.add_action(module, &statement.action));
        }
    }

    /// A port counts only where it is read or written.
    fn add_port(&mut self, port: &Port) {
        self.add(&port.binding);
        self.add(&port.interpolation.mode);
        self.add(&port.interpolation.site);
        if let Binding::System(value) = &port.binding {
            self.add(value);
        }
    }

    fn add_action(&mut self, module: &Module, action: &Action) {
        self.add(action);
        match action {
            Action::Store(place, ..) => {
                self.add(place);
                if let Place::Output(output) = *place {
                    self.add_port(&module[output]);
                }
            }
            Action::Atomic { op, target, .. } => {
                self.add(op);
                self.add(target);
            }
            Action::Let(_, expression) => {
                self.add(expression);
                match expression {
                    Expression::Apply(op, _) => self.add(op),
                    Expression::Input(input, _) => self.add_port(&module[*input]),
                    Expression::Evaluate(_, point) => self.add(point),
                    Expression::Sample { level, .. } => self.add(level),
                    _ => {}
                }
            }
            _ => {}
        }
    }
}

/// Every shader of the seeded runs.
fn seeded_modules() -> Vec<Module> {
    let mut modules = Vec::new();
    for (focus, seeds) in [(Focus::Shader, SHADER_SEEDS), (Focus::Pipeline, PIPELINE_SEEDS)] {
        for seed in seeds {
            let scene = generated_scene(focus, &noise(seed, BYTES));
            for source in scene.split("'''").skip(1).step_by(2) {
                let module = text::parse("seeded.qir", source);
                modules.push(module.unwrap_or_else(|error| panic!("seed {seed}: {error}")));
            }
        }
    }
    modules
}

#[test]
fn the_seeded_shaders_hold_every_variant() {
    let mut reached = Variants::default();
    seeded_modules().iter().for_each(|module| reached.add_module(module));
    // A difference the other way would mean that the source was misread.
    let declared = Variants::declared();
    let differences: Vec<_> = declared.0.symmetric_difference(&reached.0).collect();
    assert!(differences.is_empty(), "never generated: {differences:?}");
}

fn waits(module: &Module, block: &[Statement]) -> bool {
    let mut found = false;
    walk(block, &mut |statement| match statement.action {
        Action::Call { function, .. } => found |= waits(module, &module[function].body),
        _ => found |= statement.action == Action::Barrier,
    });
    found
}

#[test]
fn the_seeded_shaders_have_effects_in_every_stage_and_barriers_in_every_construct() {
    let mut reached = Variants::default();
    for module in seeded_modules() {
        if module.has_effects() {
            reached.add(&module.stage);
        }
        // The entry point's own call of the function that does its work is no test.
        for function in &module.functions[..module.functions.len() - 1] {
            walk(&function.body, &mut |statement| {
                if waits(&module, std::slice::from_ref(statement)) {
                    reached.add(&statement.action);
                }
            });
        }
    }
    let constructs = ["Barrier", "Call", "If", "Loop", "Switch"].map(|it| format!("Action::{it}"));
    let stages = ["Compute", "Geometry", "Pixel", "Vertex"].map(|it| format!("Stage::{it}"));
    assert_eq!(Vec::from_iter(reached.0), [&constructs[..], &stages].concat());
}
