//! Files that must be refused, by name or with the offset of the damage.

use super::assembler::{container, shader};
use super::opcodes::{cases, pixel_shader};
use super::{effects, load};

const SCENE_SHADER: &[u8] = include_bytes!("../../benches/scenes/dxbc/lit.ps.dxbc");

fn refusal(bytes: &[u8]) -> String {
    let message = load(bytes).expect_err("the file should be refused").to_string();
    assert!(message.contains("at byte offset"), "{message}");
    message
}

#[test]
fn other_formats_and_features_are_refused_by_name() {
    let version = |token| shader(token, &[], &[], &[]);
    for (bytes, name) in [
        (vec![0, 3, 0xFF, 0xFF, 0xFF, 0xFF, 0, 0], "shader model 3"),
        (vec![1, 1, 0xFE, 0xFF, 0xFF, 0xFF, 0, 0], "shader model 1"),
        (container(&[(b"DXIL", vec![0])]), "DXIL"),
        (container(&[(b"FX10", vec![0])]), "effects"),
        (version(0x51), "shader model 5.1"),
        (version(0x3_0050), "hull shaders"),
        (pixel_shader("dadd"), "doubles"),
        (pixel_shader("dcl_uav_raw/64 u1"), "rasterizer ordered views"),
        (pixel_shader("fcall"), "class linkage"),
        (pixel_shader("dcl_stream m1"), "streams"),
        (pixel_shader("emit_stream m1"), "streams"),
        (pixel_shader("sample_cl_s o0 null v1 t0 s0 (1.0)"), "level-of-detail clamps"),
    ] {
        let message = refusal(&bytes);
        assert!(message.contains(name) && message.contains("not supported"), "{message}");
    }
}

#[test]
fn invalid_programs_are_refused_with_the_cause() {
    for (code, cause) in [
        ("mov o0 r2", "`r2` is not declared"),
        ("mov v1 r0", "`v1` cannot be written"),
        ("ld o0 r0 t9", "`t9` is not declared"),
        ("store_raw t2:x (0) r0", "`t2` is not writable"),
        ("dcl_uav_raw u1; store_raw u1:y (0) r0", "must have the mask x,"),
        ("dcl_uav_raw u64", "past the last slot"),
        ("dcl_tgsm_raw g0 4; ld_raw o0 (0) g0", "only a compute shader has workgroup memory"),
        ("sync/1", "only a compute shader can wait"),
        ("add o0 r0", "instruction is truncated"),
        ("loop; endif", "`endif` is out of place"),
        ("loop", "`loop` never ends"),
        ("call label0; ret; label label0; call label0", "calls itself"),
        ("dcl_temps 4097", "too many"),
        (&"loop;".repeat(65), "more than 64 deep"),
    ] {
        let message = refusal(&pixel_shader(code));
        assert!(message.contains(cause), "{code}: {message}");
    }
}

#[test]
fn an_error_points_at_the_instruction() {
    // The decoder finds the first of these, and the validator the second.
    for code in ["dadd", "break"] {
        let bytes = pixel_shader(code);
        assert!(refusal(&bytes).contains(&format!("offset {})", bytes.len() - 4)), "{code}");
    }
}

#[test]
fn every_truncation_is_refused() {
    for length in 0..SCENE_SHADER.len() {
        assert!(refusal(&SCENE_SHADER[..length]).contains("truncated"), "{length}");
    }
}

/// The seeded twin of the `dxbc` fuzz target. `DXBC_MUTATIONS` makes it run for longer.
#[test]
fn mutated_files_load_or_are_refused() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/dxbc"));
    let mut paths: Vec<_> = folder.unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "dxbc"));
    paths.sort();
    let compiled: Vec<_> = paths.iter().map(|path| std::fs::read(path).unwrap()).collect();
    let assembled: Vec<_> = cases().map(|(code, _)| pixel_shader(&code)).collect();
    let writing: Vec<_> = effects::cases().map(|(code, _)| effects::compute_shader(code)).collect();

    let mut state = 1u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    let rounds = std::env::var("DXBC_MUTATIONS").map_or(5_000, |count| count.parse().unwrap());
    let mut loaded = 0;
    for _ in 0..rounds {
        let seeds = [&compiled, &assembled, &writing][below(3)];
        let mut bytes = seeds[below(seeds.len())].clone();
        for _ in 0..=below(3) {
            let [to, from] = [(); 2].map(|()| 4 * (1 + below(bytes.len() / 4 - 1)));
            match below(4) {
                0 => bytes[to + below(4)] ^= 1 << below(8),
                1 => bytes[to + below(4)] = below(256) as u8,
                2 => bytes[to..to + 4].fill([0, 0x7F, 0xFF][below(3)]),
                _ => bytes.copy_within(from..from + 4, to),
            }
        }
        match load(&bytes) {
            Ok(_) => loaded += 1,
            Err(error) => assert!(error.to_string().contains("at byte offset"), "{error}"),
        }
    }
    assert!((rounds / 20..rounds).contains(&loaded), "{loaded} of {rounds} loaded");
}
