//! Dispatches as commands: indirect ones, those that are stopped, and those of several threads.

use quadrille::*;

use super::commands::*;
use super::harness::*;

#[test]
fn an_indirect_dispatch_takes_the_counts_that_an_earlier_one_wrote() {
    let plan = compute(3, MEMORY, "memory.words[id.x + 1] = id.x + 2;");
    let declarations = format!("input count: u32x3 @group_count; {MEMORY}");
    let statements = "atomic_add(memory.words[0], 1); write(memory, 4, count);";
    let work = compute(5, &declarations, statements);
    for renderer in renderers() {
        let [arguments, memory] = [zeros(4), zeros(4)];
        let commands = list(|list| {
            list.dispatch(Dispatch::new(&plan, [1; 3]).bind("memory", &arguments))?;
            list.dispatch(Dispatch::indirect(&work, &arguments.slice(4..)?).bind("memory", &memory))
        });
        renderer.submit(&commands).unwrap();
        assert_eq!(words(&memory), [5 * 2 * 3 * 4, 2, 3, 4]);

        for idle in [[1u32, 0, 1], [65536, 1, 1], [u32::MAX; 3]] {
            arguments.write(0, &idle).unwrap();
            run_dispatch(&renderer, Dispatch::indirect(&work, &arguments).bind("memory", &memory));
            assert_eq!(words(&memory)[0], 120);
        }
    }
}

#[test]
fn the_first_group_moves_the_ids_but_not_the_count() {
    let declarations =
        format!("input group: u32x3 @group_id; input count: u32x3 @group_count; {MEMORY}");
    let statements = "if id.x == 15 { write(memory, 0, id); write(memory, 12, group); write(memory, 24, count); }";
    let pipeline = compute(2, &declarations, statements);
    for renderer in renderers() {
        let memory = zeros(9);
        let dispatch = Dispatch::new(&pipeline, [3, 1, 1]).first_group([5, 6, 65534]);
        run_dispatch(&renderer, dispatch.bind("memory", &memory));
        assert_eq!(words(&memory), [15, 6, 65534, 7, 6, 65534, 3, 1, 1]);
    }
}

#[test]
fn a_workgroup_can_wait_for_an_earlier_one() {
    let declarations = format!("input group: u32x3 @group_id; {MEMORY}");
    let statements = "while group.x > 0 && atomic_or(memory.words[group.x - 1], 0) == 0 { }
        let before = atomic_or(memory.words[group.x - 1], 0);
        atomic_exchange(memory.words[group.x], before + 1);";
    // Each of these is narrower than a batch.
    for pipeline in [1, 6, 12].map(|width| compute(width, &declarations, statements)) {
        for options in settings() {
            let renderer = options.loop_budget(u32::MAX).build().unwrap();
            let memory = zeros(40);
            run_dispatch(&renderer, Dispatch::new(&pipeline, [40, 1, 1]).bind("memory", &memory));
            assert!(words(&memory).into_iter().eq(1..=40));
        }
    }
}

/// Loops that last for as many iterations as the first word says, and then clear that word.
fn loops() -> [ComputePipeline; 2] {
    ["", "barrier;"].map(|body| {
        let statements = format!(
            "let limit = memory.words[0]; var n = 0u; loop {{ n += 2; {body} if n == limit {{ break; }} }}
            memory.words[1] = n;"
        );
        compute(40, MEMORY, &statements)
    })
}

/// Runs one of the [`loops`] and then a fill, which shows whether the list went on.
fn loop_to(renderer: &Renderer, pipeline: &ComputePipeline, limit: u32) -> Result<u32> {
    let memory = Buffer::shared_from(&[limit, 0, 0])?;
    let result = renderer.submit(&list(|list| {
        list.dispatch(Dispatch::new(pipeline, [3, 1, 1]).bind("memory", &memory))?;
        list.fill_buffer(&memory.slice(8..)?, 1)
    }));
    assert_eq!(words(&memory)[2] == 1, result.is_ok());
    result.map(|()| words(&memory)[1])
}

#[test]
fn the_loop_budget_is_for_each_invocation_and_counts_across_barriers() {
    for options in settings() {
        let renderer = options.loop_budget(100).build().unwrap();
        for pipeline in loops() {
            let error = loop_to(&renderer, &pipeline, 1).unwrap_err();
            assert!(matches!(error, Error::LoopBudget { budget: 100, .. }), "{error}");
            assert_eq!(loop_to(&renderer, &pipeline, 180).unwrap(), 180);
        }
    }
}

#[test]
fn another_thread_cancels_a_dispatch() {
    let vast = compute(1, MEMORY, "atomic_add(memory.words[0], 1);");
    for options in settings() {
        let renderer = options.loop_budget(u32::MAX).build().unwrap();
        let cancelled = |work: &dyn Fn() -> Result<()>| {
            let handle = renderer.cancel_handle();
            let canceller = std::thread::spawn(move || {
                std::thread::sleep(std::time::Duration::from_millis(30));
                handle.cancel();
            });
            assert!(matches!(work(), Err(Error::Cancelled)));
            canceller.join().unwrap();
        };
        for pipeline in loops() {
            // This compiles it, so that the request finds it running.
            assert_eq!(loop_to(&renderer, &pipeline, 4).unwrap(), 4);
            cancelled(&|| loop_to(&renderer, &pipeline, 1).map(drop));
        }
        let memory = zeros(1);
        let commands =
            list(|list| list.dispatch(Dispatch::new(&vast, [65535; 3]).bind("memory", &memory)));
        renderer.compile_list(&commands).unwrap();
        cancelled(&|| renderer.submit(&commands));
    }
}

#[test]
fn invocations_that_wait_at_different_barriers_are_an_error_with_its_line() {
    let statements =
        "if id.x < memory.words[0] {\n barrier;\n memory.words[1] = 1; } else {\n barrier; }";
    let pipeline = compute(64, "raw_buffer memory @u0 { words: [u32] }", statements);
    for renderer in renderers() {
        // They may part within a quad, between quads or between batches.
        for split in [0u32, 1, 4, 32, 64] {
            let memory = Buffer::shared_from(&[split, 0]).unwrap();
            let dispatch = Dispatch::new(&pipeline, [1; 3]).bind("memory", &memory);
            let result = renderer.submit(&list(|list| list.dispatch(dispatch)));
            if split % 64 == 0 {
                result.unwrap();
                continue;
            }
            let message = result.unwrap_err().to_string();
            assert!(message.contains("a barrier of `main` is in divergent code"), "{message}");
            assert!(message.contains(":3:") || message.contains(":5:"), "{message}");
        }
    }
}

/// Submits one list 10 times from each of 4 threads, on different renderers.
fn submit_from_threads(commands: &CommandList) {
    std::thread::scope(|scope| {
        for renderer in renderers() {
            scope.spawn(move || (0..10).for_each(|_| renderer.submit(commands).unwrap()));
        }
    });
}

#[test]
fn threads_take_turns_at_a_shared_buffer() {
    let pipeline = compute(64, MEMORY, "memory.words[id.x] += 1;");
    let memory = zeros(1024);
    let commands =
        list(|list| list.dispatch(Dispatch::new(&pipeline, [16, 1, 1]).bind("memory", &memory)));
    std::thread::scope(|scope| {
        scope.spawn(|| submit_from_threads(&commands));
        for _ in 0..200 {
            let seen = words(&memory);
            assert!(seen.iter().all(|&word| word == seen[0]), "a read saw half a dispatch");
            std::thread::yield_now();
        }
    });
    assert_eq!(words(&memory), [40; 1024]);
}

#[test]
fn threads_take_turns_at_a_texture_under_any_format() {
    let pipeline =
        compute(64, "texture_2d sums: u32 @u0;", "store(sums, id.xy, load(sums, id.xy) + 1);");
    for format in [Format::R32Uint, Format::Rgba8Unorm, Format::Rg16Float] {
        let sums = Texture::new(format, 64, 16).unwrap().view().format(Format::R32Uint);
        submit_from_threads(&list(|list| {
            list.dispatch(Dispatch::new(&pipeline, [1, 16, 1]).bind("sums", &sums))
        }));
        assert_eq!(texels::<u32>(sums.texture())[..], [40; 1024], "{format}");
    }
}

#[test]
fn threads_that_copy_in_opposite_directions_do_not_block_each_other() {
    let [left, right] = [1u8, 2].map(|value| picture(Format::R8Uint, [64, 64], &[value; 4096]));
    std::thread::scope(|scope| {
        for (from, to) in [(&left, &right), (&right, &left)] {
            scope
                .spawn(move || (0..200).for_each(|_| transfer(|list| list.copy_texture(from, to))));
        }
    });
    let settled = read(&left);
    assert!(settled == read(&right) && settled.iter().all(|&byte| byte == settled[0]));
}
