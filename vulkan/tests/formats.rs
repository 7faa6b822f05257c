//! Each format does what it is said to. Magenta is the colour, since every format holds it exactly.

use ash::vk::{self, FormatFeatureFlags as Feature};

use crate::harness::*;

const MAGENTA: [u8; 4] = [255, 0, 255, 255];

/// The formats of colours that are not integers, and that have a feature.
unsafe fn formats_with(gpu: &Gpu, feature: Feature) -> Vec<vk::Format> {
    let has_it = |&format: &vk::Format| {
        let all = gpu.instance.get_physical_device_format_properties(gpu.physical, format);
        let features = all.optimal_tiling_features;
        features.contains(feature | Feature::SAMPLED_IMAGE_FILTER_LINEAR)
    };
    let colors = 0..=vk::Format::E5B9G9R9_UFLOAT_PACK32.as_raw();
    let formats: Vec<_> = colors.map(vk::Format::from_raw).filter(has_it).collect();
    assert!(formats.len() > 20, "only {} formats have {feature:?}", formats.len());
    formats
}

unsafe fn cleared(gpu: &Gpu, format: vk::Format) -> Picture {
    let picture = gpu.picture(picture_info(format, 1, 1));
    let color = clear_to(MAGENTA).color;
    gpu.run(|it| gpu.cmd_clear_color_image(it, picture.image, GENERAL, &color, &[whole(COLOR)]));
    picture
}

/// The bits of the only texel.
unsafe fn bits(gpu: &Gpu, picture: &Picture) -> u128 {
    gpu.download(picture, COLOR)[0]
}

/// Magenta without the channels that a format's name lacks.
fn as_read(format: vk::Format) -> [u8; 4] {
    let name = format!("{format:?}");
    let has_blue = name.split('_').next().is_some_and(|channels| channels.contains('B'));
    if has_blue { MAGENTA } else { RED }
}

#[test]
fn they_are_cleared_and_sampled() {
    with_gpu(|gpu| unsafe {
        let result = gpu.picture(picture_info(RGBA, 1, 1));
        let target = gpu.target(&[(&result, None)], &[Subpass::color(0)]);
        let pipeline = gpu.pipeline(&target, spirv!("sample.frag"), Setup::default());
        for format in formats_with(gpu, Feature::SAMPLED_IMAGE) {
            let set = gpu
                .image_set(vk::DescriptorType::COMBINED_IMAGE_SAMPLER, cleared(gpu, format).view);
            gpu.render(&target, |it| {
                gpu.bind_set(it, set);
                gpu.fill(it, pipeline, ALL, BLANK);
            });
            assert_eq!(gpu.pixels(&result), [as_read(format)], "{format:?}");
        }
    });
}

#[test]
fn they_are_blitted_to() {
    with_gpu(|gpu| unsafe {
        let from = cleared(gpu, RGBA);
        let corners = [vk::Offset3D::default(), vk::Offset3D { x: 1, y: 1, z: 1 }];
        let blit = vk::ImageBlit::default().src_offsets(corners).dst_offsets(corners);
        let blits = [blit.src_subresource(layers(COLOR, 1)).dst_subresource(layers(COLOR, 1))];
        for format in formats_with(gpu, Feature::BLIT_DST) {
            let to = gpu.picture(picture_info(format, 1, 1));
            gpu.run(|it| {
                gpu.cmd_blit_image(
                    it,
                    from.image,
                    GENERAL,
                    to.image,
                    GENERAL,
                    &blits,
                    vk::Filter::LINEAR,
                )
            });
            assert_eq!(bits(gpu, &to), bits(gpu, &cleared(gpu, format)), "{format:?}");
        }
    });
}

#[test]
fn they_are_blended_into() {
    with_gpu(|gpu| unsafe {
        for format in formats_with(gpu, Feature::COLOR_ATTACHMENT_BLEND) {
            let picture = gpu.picture(picture_info(format, 1, 1));
            let target = gpu.target(&[(&picture, Some(clear_to(BLUE)))], &[Subpass::color(0)]);
            let mut setup = Setup::default();
            let blend = setup.blend.blend_enable(true);
            setup.blend = blend.color_blend_op(vk::BlendOp::MAX).alpha_blend_op(vk::BlendOp::MAX);
            let pipeline = gpu.flat(&target, setup);
            gpu.render(&target, |it| gpu.fill(it, pipeline, ALL, RED));
            assert_eq!(bits(gpu, &picture), bits(gpu, &cleared(gpu, format)), "{format:?}");
        }
    });
}

#[test]
fn they_are_stored_in_images_and_buffers() {
    with_gpu(|gpu| unsafe {
        let point = vk::PipelineBindPoint::COMPUTE;
        let kind = vk::DescriptorType::STORAGE_TEXEL_BUFFER;
        let pipeline = gpu.compute_pipeline(spirv!("store.comp"));
        for format in formats_with(gpu, Feature::STORAGE_IMAGE) {
            let picture = gpu.picture(picture_info(format, 1, 1));
            let (buffer, elements) = gpu.buffer(&[0u128; 2]);
            let view = vk::BufferViewCreateInfo::default().buffer(buffer).format(format).offset(16);
            let views = [gpu.create_buffer_view(&view.range(vk::WHOLE_SIZE), None).unwrap()];
            let sets = [
                gpu.image_set(vk::DescriptorType::STORAGE_IMAGE, picture.view),
                gpu.set(kind, &[1]),
            ];
            let write = vk::WriteDescriptorSet::default().dst_set(sets[1]).descriptor_type(kind);
            gpu.update_descriptor_sets(&[write.texel_buffer_view(&views)], &[]);
            gpu.run(|it| {
                gpu.cmd_bind_pipeline(it, point, pipeline);
                gpu.cmd_bind_descriptor_sets(it, point, gpu.layout(), 0, &sets, &[]);
                gpu.cmd_dispatch(it, 1, 1, 1);
            });
            let expected = bits(gpu, &cleared(gpu, format));
            assert_eq!(bits(gpu, &picture), expected, "{format:?}");
            assert_eq!(elements.read::<u128>(), [0, expected], "{format:?}");
        }
    });
}

#[test]
fn bc1_is_transparent_only_in_the_format_with_alpha() {
    with_gpu(|gpu| unsafe {
        let result = gpu.picture(picture_info(RGBA, 1, 1));
        let target = gpu.target(&[(&result, None)], &[Subpass::color(0)]);
        let pipeline = gpu.pipeline(&target, spirv!("sample.frag"), Setup::default());
        for (format, alpha) in
            [(vk::Format::BC1_RGB_UNORM_BLOCK, 255), (vk::Format::BC1_RGBA_UNORM_BLOCK, 0)]
        {
            let block = gpu.picture(picture_info(format, 4, 4));
            // With the first colour the lesser, the index 3 is transparent black.
            gpu.upload(&block, COLOR, &[0x8000_4000u32, u32::MAX]);
            gpu.render(&target, |it| {
                gpu.bind_set(
                    it,
                    gpu.image_set(vk::DescriptorType::COMBINED_IMAGE_SAMPLER, block.view),
                );
                gpu.fill(it, pipeline, ALL, BLANK);
            });
            assert_eq!(gpu.pixels(&result), [[0, 0, 0, alpha]]);
        }
    });
}
