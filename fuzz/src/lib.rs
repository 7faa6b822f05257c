//! Generates scenes, and compares Quadrille's back ends on them. `docs/fuzzing.md` is the manual.
//!
//! Each target takes arbitrary bytes, panics on a finding, and says whether the input got as far
//! as a comparison.

mod cases;
mod compare;
mod fence;
mod frame;
mod generate;
mod glsl;
mod hlsl;
mod mutate;
mod spirv;
mod tally;

pub use compare::{pipeline, shader};
pub use frame::{Frame, Picture, word};
pub use generate::{Focus, noise, scene as generated_scene};
pub use glsl::glsl;
pub use hlsl::hlsl;
pub use mutate::{dxbc, scene, text};
pub use spirv::spirv;
pub use tally::Tally;

/// Makes a program of a target. Without cargo-fuzz, it runs the files that its arguments name.
#[macro_export]
macro_rules! target {
    ($target:path) => {
        static TALLY: $crate::Tally = $crate::Tally::new();

        #[cfg(fuzzing)]
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
            if TALLY.count($target(bytes)).is_multiple_of(1024) {
                eprintln!("{TALLY}");
            }
        });

        #[cfg(not(fuzzing))]
        fn main() -> std::io::Result<()> {
            for path in std::env::args_os().skip(1) {
                TALLY.count($target(&std::fs::read(path)?));
            }
            println!("{TALLY}");
            Ok(())
        }
    };
}
