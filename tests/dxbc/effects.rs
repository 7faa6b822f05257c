//! The opcodes that write memory or wait, with values derived from Direct3D's rules.

use super::assembler::{assemble, shader};
use super::load;

/// u1 holds the pairs (1, 2) and (3, 4), and its counter starts at 0. u2 is 2x2, and holds 5 to 8.
const DECLARATIONS: &str = "
    dcl_uav_raw u0; dcl_uav_structured u1 8; dcl_uav_typed/3 u2 0x4444;
    dcl_tgsm_raw g0 8; dcl_tgsm_structured g1 8 64; dcl_thread_group 1 1 1; dcl_temps 1;
    dcl_input thread:xyz; dcl_input group:z; dcl_input local:xyz; dcl_input flat:x;";

/// Each program, and its expected values.
pub fn cases() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("effects.txt").lines().filter_map(|line| line.split_once(" => "))
}

pub fn compute_shader(code: &str) -> Vec<u8> {
    shader(0x5_0050, &[], &[], &[assemble(DECLARATIONS), assemble(code)].concat())
}

#[test]
fn each_instruction_has_effects() {
    for (code, _) in cases() {
        let shader = load(&compute_shader(code)).unwrap_or_else(|error| panic!("{code}: {error}"));
        assert!(shader.module().has_effects(), "{code}");
    }
}
