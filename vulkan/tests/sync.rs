//! Fences, events and queries.

use ash::vk::{self, QueryResultFlags as Flags};

use crate::harness::*;

const ALL_STAGES: vk::PipelineStageFlags = vk::PipelineStageFlags::ALL_COMMANDS;

unsafe fn wait_for(gpu: &Gpu, commands: vk::CommandBuffer, event: vk::Event) {
    gpu.cmd_wait_events(
        commands,
        &[event],
        vk::PipelineStageFlags::HOST,
        ALL_STAGES,
        &[],
        &[],
        &[],
    );
}

#[test]
fn the_queue_waits_for_an_event_while_the_program_goes_on() {
    with_gpu(|gpu| unsafe {
        let [go, done] = [(); 2].map(|()| gpu.create_event(&Default::default(), None).unwrap());
        let (buffer, mapped) = gpu.buffer(&[0u32; 2]);
        let fence = gpu.start(|it| {
            wait_for(gpu, it, go);
            gpu.cmd_copy_buffer(
                it,
                buffer,
                buffer,
                &[vk::BufferCopy::default().dst_offset(4).size(4)],
            );
            gpu.cmd_set_event(it, done, ALL_STAGES);
        });
        let signalled = vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::SIGNALED);
        let fences = [fence, gpu.create_fence(&signalled, None).unwrap()];
        assert_eq!(gpu.wait_for_fences(&fences, true, 100_000_000), Err(vk::Result::TIMEOUT));
        assert_eq!(gpu.wait_for_fences(&fences, false, 0), Ok(()));
        assert_eq!(gpu.get_event_status(done), Ok(false));

        mapped.write(&[9u32]);
        gpu.set_event(go).unwrap();
        gpu.wait_for_fences(&fences, true, u64::MAX).unwrap();
        assert_eq!(gpu.get_event_status(done), Ok(true));
        assert_eq!(mapped.read::<u32>(), [9, 9]);
        gpu.reset_fences(&[fence]).unwrap();
        assert_eq!(gpu.get_fence_status(fence), Ok(false));
    });
}

#[test]
fn occlusion_queries_count_samples_and_say_which_are_available() {
    with_gpu(|gpu| unsafe {
        let picture = gpu.picture(picture_info(RGBA, 4, 3));
        let target = gpu.target(&[(&picture, None)], &[Subpass::color(0)]);
        let pipeline = gpu.flat(&target, Setup::default());
        let pool = gpu
            .create_query_pool(&vk::QueryPoolCreateInfo::default().query_count(3), None)
            .unwrap();
        let (buffer, mapped) = gpu.buffer(&[77u32; 6]);
        gpu.run(|it| {
            gpu.cmd_reset_query_pool(it, pool, 0, 3);
            gpu.in_pass(it, &target, |it| {
                for (query, corners) in [(0, LEFT), (1, ALL)] {
                    gpu.cmd_begin_query(it, pool, query, vk::QueryControlFlags::PRECISE);
                    gpu.fill(it, pipeline, corners, RED);
                    gpu.cmd_end_query(it, pool, query);
                    gpu.fill(it, pipeline, ALL, RED);
                }
            });
            gpu.cmd_copy_query_pool_results(it, pool, 0, 3, buffer, 0, 8, Flags::WITH_AVAILABILITY);
        });
        assert_eq!(mapped.read::<u32>(), [6, 1, 12, 1, 77, 0]);
        let mut counts = [0u64; 3];
        assert_eq!(
            gpu.get_query_pool_results(pool, 0, &mut counts, Flags::TYPE_64),
            Err(vk::Result::NOT_READY)
        );
        assert_eq!(counts, [6, 12, 0]);
    });
}

#[test]
fn timestamps_can_be_waited_for_and_never_go_back() {
    with_gpu(|gpu| unsafe {
        let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP);
        let pool = gpu.create_query_pool(&info.query_count(2), None).unwrap();
        gpu.start(|it| {
            gpu.cmd_write_timestamp(it, ALL_STAGES, pool, 0);
            gpu.cmd_write_timestamp(it, ALL_STAGES, pool, 1);
        });
        let mut times = [u64::MAX, 0];
        gpu.get_query_pool_results(pool, 0, &mut times, Flags::TYPE_64 | Flags::WAIT).unwrap();
        assert!(times[0] <= times[1]);
    });
}
