//! Render passes: areas, subpasses, resolves and views.

use ash::vk;

use crate::harness::*;

const INPUT: vk::DescriptorType = vk::DescriptorType::INPUT_ATTACHMENT;
const INLINE: vk::SubpassContents = vk::SubpassContents::INLINE;

#[test]
fn nothing_outside_the_render_area_changes() {
    with_gpu(|gpu| unsafe {
        let picture = gpu.picture(picture_info(RGBA, 4, 1));
        let mut target = gpu.target(&[(&picture, Some(clear_to(GREEN)))], &[Subpass::color(0)]);
        let pipeline = gpu.flat(&target, Setup::default());
        for (x, expected) in [(0, [RED, RED, GREEN, BLUE]), (1, [BLUE, RED, GREEN, GREEN])] {
            gpu.upload(&picture, COLOR, &[BLUE; 4]);
            target.area = rect(x, 0, 3, 1);
            gpu.render(&target, |it| gpu.fill(it, pipeline, LEFT, RED));
            assert_eq!(gpu.pixels(&picture), expected);
        }
    });
}

#[test]
fn an_attachment_may_be_larger_than_the_framebuffer() {
    with_gpu(|gpu| unsafe {
        let color = gpu.picture(picture_info(RGBA, 1, 1));
        let depth = gpu.picture(picture_info(vk::Format::D32_SFLOAT, 2, 1));
        gpu.upload(&depth, vk::ImageAspectFlags::DEPTH, &[0.25f32; 2]);
        let attachments = [(&color, None), (&depth, Some(clear_depth(1.0, 0)))];
        let target = gpu.target(&attachments, &[Subpass { depth: Some(1), ..Subpass::color(0) }]);
        gpu.render(&target, |_| {});
        assert_eq!(gpu.download::<f32>(&depth, vk::ImageAspectFlags::DEPTH), [1.0, 0.25]);
    });
}

#[test]
fn an_unstored_attachment_is_resolved_with_or_without_a_clear_between_draws() {
    with_gpu(|gpu| unsafe {
        let samples = gpu.picture(picture_info(RGBA, 3, 1).samples(vk::SampleCountFlags::TYPE_4));
        let resolved = gpu.picture(picture_info(RGBA, 3, 1));
        let attachments = [(&samples, Some(clear_to(BLANK))), (&resolved, None)];
        let target = gpu.target(&attachments, &[Subpass { resolve: Some(1), ..Subpass::color(0) }]);
        let pipeline = gpu.flat(&target, Setup::default());
        let clear = vk::ClearAttachment::default().aspect_mask(COLOR).clear_value(clear_to(BLUE));
        let first = vk::ClearRect::default().rect(rect(0, 0, 1, 1)).layer_count(1);
        let [full, half] = [[200; 4], [100; 4]];
        for (clears, expected) in [(false, [full, half, GREEN]), (true, [BLUE, half, GREEN])] {
            gpu.render(&target, |it| {
                // Its edge halves the middle pixel.
                gpu.fill(it, pipeline, LEFT, full);
                if clears {
                    // From a secondary buffer, of which the primary knew nothing when the pass began.
                    let inner = gpu.record(vk::CommandBufferLevel::SECONDARY, |inner| {
                        gpu.cmd_clear_attachments(inner, &[clear], &[first]);
                    });
                    gpu.cmd_execute_commands(it, &[inner]);
                }
                gpu.fill(it, pipeline, [1.0 / 3.0, -1.0, 1.0, 1.0], GREEN);
            });
            assert_eq!(gpu.pixels(&resolved), expected);
        }
    });
}

#[test]
fn a_subpass_reads_the_one_before_in_each_view() {
    with_gpu(|gpu| unsafe {
        let [first, second] =
            [(); 2].map(|()| gpu.picture(picture_info(RGBA, 1, 1).array_layers(3)));
        gpu.upload(&second, COLOR, &[GREEN; 3]);
        let views = 0b101;
        let subpasses = [
            Subpass { views, ..Subpass::color(0) },
            Subpass { views, input: Some(0), ..Subpass::color(1) },
        ];
        let target = gpu
            .target(&[(&first, Some(clear_to(BLUE))), (&second, Some(clear_to(BLUE)))], &subpasses);
        let writes = gpu.pipeline(&target, spirv!("view.frag"), Setup::default());
        let reads =
            gpu.pipeline(&target, spirv!("input.frag"), Setup { subpass: 1, ..Setup::default() });
        gpu.render(&target, |it| {
            gpu.fill(it, writes, ALL, BLANK);
            gpu.cmd_next_subpass(it, INLINE);
            gpu.bind_set(it, gpu.image_set(INPUT, first.view));
            gpu.fill(it, reads, ALL, BLANK);
        });
        assert_eq!(gpu.pixels(&first), [[1, 0, 0, 255], BLANK, [3, 0, 0, 255]]);
        assert_eq!(gpu.pixels(&second), [[0, 0, 255, 1], GREEN, [0, 0, 255, 3]]);
    });
}

#[test]
fn an_attachment_is_cleared_only_by_its_first_subpass() {
    with_gpu(|gpu| unsafe {
        let picture = gpu.picture(picture_info(RGBA, 2, 1).array_layers(2));
        let subpass = Subpass { views: 0b11, ..Subpass::color(0) };
        let target = gpu.target(&[(&picture, Some(clear_to(BLUE)))], &[subpass; 2]);
        let pipeline = gpu.flat(&target, Setup::default());
        gpu.render(&target, |it| {
            gpu.fill(it, pipeline, LEFT, RED);
            gpu.cmd_next_subpass(it, INLINE);
        });
        assert_eq!(gpu.pixels(&picture), [RED, BLUE, RED, BLUE]);
    });
}

#[test]
fn a_subpass_reads_its_own_target_after_a_barrier() {
    with_gpu(|gpu| unsafe {
        let picture = gpu.picture(picture_info(RGBA, 1, 1));
        let subpass = Subpass { input: Some(0), ..Subpass::color(0) };
        let target = gpu.target(&[(&picture, Some(clear_to([1, 2, 3, 4])))], &[subpass]);
        let pipeline = gpu.pipeline(&target, spirv!("input.frag"), Setup::default());
        let stages = vk::PipelineStageFlags::ALL_GRAPHICS;
        gpu.render(&target, |it| {
            gpu.bind_set(it, gpu.image_set(INPUT, picture.view));
            gpu.fill(it, pipeline, ALL, BLANK);
            gpu.cmd_pipeline_barrier(
                it,
                stages,
                stages,
                vk::DependencyFlags::BY_REGION,
                &[],
                &[],
                &[],
            );
            gpu.fill(it, pipeline, ALL, BLANK);
        });
        assert_eq!(gpu.pixels(&picture), [[3, 4, 1, 2]]);
    });
}

#[test]
fn a_subpass_with_no_attachments_shades_its_area() {
    with_gpu(|gpu| unsafe {
        let unused = gpu.picture(picture_info(RGBA, 4, 4));
        let mut target = gpu.target(&[(&unused, Some(clear_to(RED)))], &[Subpass::default()]);
        target.area = rect(1, 1, 3, 2);
        let pipeline = gpu.pipeline(&target, spirv!("count.frag"), Setup::default());
        let (buffer, count) = gpu.buffer(&[0u32]);
        gpu.render(&target, |it| {
            gpu.bind_set(it, gpu.buffer_set(vk::DescriptorType::STORAGE_BUFFER, &[all_of(buffer)]));
            gpu.fill(it, pipeline, ALL, RED);
        });
        assert_eq!(count.read::<u32>(), [6]);
        assert_eq!(gpu.pixels(&unused), [BLANK; 16]);
    });
}

#[test]
fn a_slice_of_a_volume_is_drawn_into() {
    with_gpu(|gpu| unsafe {
        let extent = vk::Extent3D { width: 1, height: 1, depth: 3 };
        let info = picture_info(RGBA, 1, 1).image_type(vk::ImageType::TYPE_3D).extent(extent);
        let mut volume = gpu.picture(info.flags(vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE));
        let slice = vk::ImageViewCreateInfo::default()
            .image(volume.image)
            .view_type(vk::ImageViewType::TYPE_2D)
            .format(RGBA)
            .subresource_range(whole(COLOR).base_array_layer(1).layer_count(1));
        volume.view = gpu.create_image_view(&slice, None).unwrap();
        let target = gpu.target(&[(&volume, Some(clear_to(RED)))], &[Subpass::color(0)]);
        gpu.render(&target, |_| {});
        assert_eq!(gpu.pixels(&volume), [BLANK, RED, BLANK]);
    });
}
