//! What belongs to a whole process: its variables, its standard error, its memory and its threads.
//! Each of these runs a test again, alone in a process of its own.

use std::alloc::{GlobalAlloc, Layout, System};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ash::vk;

use crate::harness::*;

const DRAWS: &str = "draws::each_draw_has_its_own_push_constants_and_scissor";

/// Whether the test passed, and its standard error.
fn run(test: &str, variables: &[(&str, &str)]) -> (bool, String) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command
        .args([test, "--exact", "--include-ignored", "--nocapture"])
        .envs(variables.iter().copied());
    let output = command.output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("running 1 test"), "{test}");
    (output.status.success(), String::from_utf8_lossy(&output.stderr).into())
}

#[test]
fn failures_are_explained() {
    for (test, words) in [
        ("compute::an_endless_loop_loses_the_device", "the shader `main` was stopped"),
        ("compute::a_shader_that_cannot_be_compiled_fails_only_its_own_pipeline", "64-bit floats"),
    ] {
        let (has_passed, printed) = run(test, &[]);
        assert!(has_passed && printed.contains(words), "{printed}");
    }
}

#[test]
fn good_variables_change_no_byte() {
    let variables = [
        ("QUADRILLE_BACKEND", "interpreter"),
        ("QUADRILLE_THREADS", "7"),
        ("QUADRILLE_ORDERED", "1"),
        ("QUADRILLE_TIME_LIMIT", "600"),
    ];
    assert_eq!(run(DRAWS, &variables), (true, String::new()));
}

#[test]
fn bad_variables_are_named() {
    for name in [
        "QUADRILLE_BACKEND",
        "QUADRILLE_THREADS",
        "QUADRILLE_ORDERED",
        "QUADRILLE_TIME_LIMIT",
        "QUADRILLE_TRACE",
    ] {
        let (has_passed, printed) = run(DRAWS, &[(name, "nonsense")]);
        assert!(!has_passed && printed.contains(&format!("{name}=nonsense")), "{printed}");
    }
}

#[test]
fn a_pixel_is_traced_in_the_passes_that_have_it() {
    let (has_passed, printed) = run(DRAWS, &[("QUADRILLE_TRACE", "1,0")]);
    assert!(has_passed && printed.contains("draw 1"), "{printed}");
    assert_eq!(run(DRAWS, &[("QUADRILLE_TRACE", "3,0")]), (true, String::new()));
}

struct Counting;

static LIVE_BYTES: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LIVE_BYTES.fetch_add(layout.size(), Relaxed);
        System.alloc(layout)
    }

    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        LIVE_BYTES.fetch_sub(layout.size(), Relaxed);
        System.dealloc(address, layout);
    }
}

/// Checks that repeating something keeps less than `slack` bytes in all.
fn stays_flat(count: usize, slack: usize, action: impl Fn()) {
    action();
    let before = LIVE_BYTES.load(Relaxed);
    for _ in 0..count {
        action();
    }
    let grown = LIVE_BYTES.load(Relaxed).saturating_sub(before);
    assert!(grown < slack, "{grown} bytes are kept after {count} times");
}

unsafe fn make_and_destroy_objects(gpu: &Gpu) {
    let (buffer, mapped) = gpu.buffer(&[0u32; 4]);
    let picture = gpu.picture(picture_info(RGBA, 4, 4));
    let stage = gpu.stage(vk::ShaderStageFlags::COMPUTE, spirv!("endless.comp"));
    let info = vk::ComputePipelineCreateInfo::default().stage(stage);
    let pipeline =
        gpu.create_compute_pipelines(vk::PipelineCache::null(), &[info], None).unwrap()[0];
    let layouts = [gpu.create_descriptor_set_layout(&Default::default(), None).unwrap()];
    let sets = gpu.create_descriptor_pool(&Default::default(), None).unwrap();
    let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(sets).set_layouts(&layouts);
    gpu.allocate_descriptor_sets(&info).unwrap();
    let pool = gpu.create_command_pool(&Default::default(), None).unwrap();
    let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
    let commands = gpu.allocate_command_buffers(&info).unwrap()[0];
    gpu.cmd_bind_pipeline(commands, vk::PipelineBindPoint::COMPUTE, pipeline);
    gpu.cmd_fill_buffer(commands, buffer, 0, 4, 0);

    gpu.destroy_buffer(buffer, None);
    gpu.destroy_image(picture.image, None);
    gpu.destroy_image_view(picture.view, None);
    gpu.free_memory(mapped.memory, None);
    gpu.free_memory(picture.mapped.memory, None);
    gpu.destroy_shader_module(stage.module, None);
    gpu.destroy_pipeline(pipeline, None);
    gpu.destroy_descriptor_set_layout(layouts[0], None);
    gpu.destroy_descriptor_pool(sets, None);
    gpu.destroy_command_pool(pool, None);
}

#[test]
#[ignore = "it needs the process to itself, which `nothing_leaks` gives it"]
fn memory_stays_flat() {
    // Threads that are still ending, and their queues, hold a little. One that never ended would
    // keep some thousands of bytes for each device.
    stays_flat(200, 200 << 10, || with_gpu(|_| {}));
    with_gpu(|gpu| stays_flat(5000, 5000, || unsafe { make_and_destroy_objects(gpu) }));
}

#[test]
fn nothing_leaks() {
    let (has_passed, printed) = run("process::memory_stays_flat", &[("QUADRILLE_THREADS", "2")]);
    assert!(has_passed, "{printed}");
}
