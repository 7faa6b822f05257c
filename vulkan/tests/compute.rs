//! Dispatches, descriptors, and shaders that cannot be run.

use ash::vk;

use crate::harness::*;

const COMPUTE: vk::PipelineBindPoint = vk::PipelineBindPoint::COMPUTE;
const STORAGE: vk::DescriptorType = vk::DescriptorType::STORAGE_BUFFER;

unsafe fn describe<'a>(gpu: &Gpu, spirv: &[u8]) -> vk::ComputePipelineCreateInfo<'a> {
    let stage = gpu.stage(vk::ShaderStageFlags::COMPUTE, spirv);
    vk::ComputePipelineCreateInfo::default().stage(stage).layout(gpu.layout())
}

/// Records `to[i] = from[i] * factor + 1` for some groups of four, with the set's two buffers.
unsafe fn scale(
    gpu: &Gpu,
    commands: vk::CommandBuffer,
    factor: u32,
    set: vk::DescriptorSet,
    offsets: &[u32],
    groups: u32,
) {
    let entries = [vk::SpecializationMapEntry { constant_id: 7, offset: 4, size: 4 }];
    let data = [0, factor].map(u32::to_ne_bytes).concat();
    let constants = vk::SpecializationInfo::default().map_entries(&entries).data(&data);
    let mut info = describe(gpu, spirv!("scale.comp"));
    info.stage = info.stage.specialization_info(&constants);
    let pipeline =
        gpu.create_compute_pipelines(vk::PipelineCache::null(), &[info], None).unwrap()[0];
    gpu.cmd_bind_pipeline(commands, COMPUTE, pipeline);
    gpu.cmd_bind_descriptor_sets(commands, COMPUTE, info.layout, 0, &[set], offsets);
    gpu.cmd_push_constants(
        commands,
        info.layout,
        vk::ShaderStageFlags::COMPUTE,
        0,
        &1u32.to_ne_bytes(),
    );
    gpu.cmd_dispatch(commands, groups, 1, 1);
}

#[test]
fn a_shader_stays_within_its_dynamic_ranges() {
    with_gpu(|gpu| unsafe {
        let (buffer, mapped) = gpu.buffer(&Vec::from_iter(0u32..16));
        let ranges = [(0, 8), (16, 12)].map(|(offset, range)| vk::DescriptorBufferInfo {
            buffer,
            offset,
            range,
        });
        let set = gpu.buffer_set(vk::DescriptorType::STORAGE_BUFFER_DYNAMIC, &ranges);
        gpu.run(|it| scale(gpu, it, 10, set, &[16, 16], 2));
        assert_eq!(mapped.read::<u32>(), [0, 1, 2, 3, 4, 5, 6, 7, 41, 51, 1, 11, 12, 13, 14, 15]);
    });
}

#[test]
fn a_template_runs_on_into_the_next_binding_and_a_copy_replaces_what_was_used() {
    with_gpu(|gpu| unsafe {
        let (first, first_numbers) = gpu.buffer(&[1u32; 4]);
        let (second, second_numbers) = gpu.buffer(&[0u32; 4]);
        let used = gpu.buffer_set(STORAGE, &[all_of(first), all_of(second)]);
        gpu.run(|it| scale(gpu, it, 2, used, &[], 1));
        assert_eq!(second_numbers.read::<u32>(), [3; 4]);

        let size = size_of::<vk::DescriptorBufferInfo>();
        let entry = vk::DescriptorUpdateTemplateEntry::default().descriptor_type(STORAGE);
        let entries = [entry.descriptor_count(2).offset(size).stride(2 * size)];
        let info =
            vk::DescriptorUpdateTemplateCreateInfo::default().descriptor_update_entries(&entries);
        let template = gpu.create_descriptor_update_template(&info, None).unwrap();
        let spare = gpu.set(STORAGE, &[1, 0, 1]);
        let data = [Default::default(), all_of(second), Default::default(), all_of(first)];
        gpu.update_descriptor_set_with_template(spare, template, data.as_ptr().cast());
        let copy = vk::CopyDescriptorSet::default().src_set(spare).dst_set(used);
        gpu.update_descriptor_sets(&[], &[copy.descriptor_count(2)]);
        gpu.run(|it| scale(gpu, it, 2, used, &[], 1));
        assert_eq!(first_numbers.read::<u32>(), [7; 4]);
    });
}

#[test]
fn a_shader_that_cannot_be_compiled_fails_only_its_own_pipeline() {
    with_gpu(|gpu| unsafe {
        let good = spirv!("scale.comp");
        let infos = [spirv!("double.comp"), good, &good[..100]].map(|spirv| describe(gpu, spirv));
        let (pipelines, code) =
            gpu.create_compute_pipelines(vk::PipelineCache::null(), &infos, None).unwrap_err();
        assert_eq!(code, vk::Result::ERROR_UNKNOWN);
        assert_eq!(
            Vec::from_iter(pipelines.iter().map(|&it| it != vk::Pipeline::null())),
            [false, true, false]
        );
    });
}

#[test]
fn an_endless_loop_loses_the_device() {
    with_gpu(|gpu| unsafe {
        let pipeline = gpu.compute_pipeline(spirv!("endless.comp"));
        let set = gpu.buffer_set(STORAGE, &[all_of(gpu.buffer(&[1u32, 0]).0)]);
        let fence = gpu.start(|it| {
            gpu.cmd_bind_pipeline(it, COMPUTE, pipeline);
            gpu.cmd_bind_descriptor_sets(it, COMPUTE, gpu.layout(), 0, &[set], &[]);
            gpu.cmd_dispatch(it, 1, 1, 1);
        });
        let lost = Err(vk::Result::ERROR_DEVICE_LOST);
        assert_eq!(gpu.wait_for_fences(&[fence], true, u64::MAX), lost);
        assert_eq!(gpu.queue_submit(gpu.queue, &[], vk::Fence::null()), lost);
        assert_eq!(gpu.device_wait_idle(), lost);
    });
}

#[test]
fn eight_threads_make_pipelines_and_record_at_once() {
    with_gpu(|gpu| unsafe {
        let (from, _) = gpu.buffer(&[5u32; 4]);
        let targets = [(); 8].map(|()| gpu.buffer(&[0u32; 4]));
        let commands = std::thread::scope(|scope| {
            let threads: [_; 8] = std::array::from_fn(|number| {
                let to = targets[number].0;
                scope.spawn(move || {
                    let set = gpu.buffer_set(STORAGE, &[all_of(from), all_of(to)]);
                    gpu.record(vk::CommandBufferLevel::SECONDARY, |it| {
                        scale(gpu, it, number as u32, set, &[], 1)
                    })
                })
            });
            threads.map(|thread| thread.join().unwrap())
        });
        gpu.run(|it| gpu.cmd_execute_commands(it, &commands));
        for (factor, (_, mapped)) in (0..).zip(&targets) {
            assert_eq!(mapped.read::<u32>(), [5 * factor + 1; 4]);
        }
    });
}

#[test]
fn a_dispatch_can_start_at_any_workgroup_or_read_its_size() {
    with_gpu(|gpu| unsafe {
        let (from, _) = gpu.buffer(&[5u32; 16]);
        let (to, numbers) = gpu.buffer(&[0u32; 16]);
        let (arguments, _) = gpu.buffer(&[9u32, 1, 1, 1]);
        let set = gpu.buffer_set(STORAGE, &[all_of(from), all_of(to)]);
        gpu.run(|it| {
            scale(gpu, it, 1, set, &[], 0);
            gpu.cmd_dispatch_base(it, 2, 0, 0, 1, 1, 1);
            gpu.cmd_dispatch_indirect(it, arguments, 4);
        });
        assert_eq!(numbers.read::<[u32; 4]>(), [[6; 4], [0; 4], [6; 4], [0; 4]]);
    });
}
