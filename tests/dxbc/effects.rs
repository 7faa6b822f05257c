//! The opcodes that write memory or wait, with values derived from Direct3D's rules.

use quadrille::*;

use super::assembler::{assemble, shader, word};
use super::{BACKENDS, load};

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

/// The words of u0 after one group has run.
fn run(shader: &Shader, backend: Backend) -> Result<Vec<u32>> {
    let raw = Buffer::shared_from(&[10, 20, 30, -1])?;
    let pairs = Buffer::shared_from(&[1, 2, 3, 4])?.with_counter(&Buffer::shared(4)?)?;
    let picture = Texture::new(Format::R32Uint, 2, 2)?;
    picture.write(&[5, 6, 7, 8])?;
    let pipeline = ComputePipeline::new(shader)?;
    let dispatch = Dispatch::new(&pipeline, [1; 3]);
    let mut commands = CommandList::new();
    commands.dispatch(dispatch.bind("u0", &raw).bind("u1", &pairs).bind("u2", &picture))?;
    Renderer::builder().backend(backend).threads(1).build()?.submit(&commands)?;
    Ok(bytemuck::pod_collect_to_vec(&raw.read()?))
}

#[test]
fn each_instruction_leaves_the_words_of_the_rules() -> Result<()> {
    for (code, expected) in cases() {
        let expected: Vec<u32> = expected.split_whitespace().map(word).collect();
        let shader = load(&compute_shader(code)).unwrap_or_else(|error| panic!("{code}: {error}"));
        for backend in BACKENDS {
            assert_eq!(run(&shader, backend)?, expected, "{code} on {backend:?}");
        }
    }
    Ok(())
}
