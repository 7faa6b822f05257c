//! Copies, blits and clears.

use ash::vk;

use crate::harness::*;

#[test]
fn buffers_are_filled_updated_and_copied_in_order() {
    with_gpu(|gpu| unsafe {
        let (buffer, mapped) = gpu.buffer(&[0u8; 14]);
        gpu.run(|it| {
            gpu.cmd_fill_buffer(it, buffer, 4, vk::WHOLE_SIZE, 0x0707_0707);
            gpu.cmd_update_buffer(it, buffer, 0, &[1, 2, 3, 4]);
            gpu.cmd_copy_buffer(
                it,
                buffer,
                buffer,
                &[vk::BufferCopy { src_offset: 1, dst_offset: 6, size: 2 }],
            );
        });
        assert_eq!(mapped.read::<u8>(), [1, 2, 3, 4, 7, 7, 2, 3, 7, 7, 7, 7, 0, 0]);
    });
}

#[test]
fn an_upload_follows_the_row_length_and_the_image_height() {
    with_gpu(|gpu| unsafe {
        let picture = gpu.picture(picture_info(vk::Format::R8_UINT, 2, 2).array_layers(2));
        let (buffer, _) = gpu.buffer(&Vec::from_iter(0u8..32));
        let copy = vk::BufferImageCopy::default()
            .buffer_offset(4)
            .buffer_row_length(3)
            .buffer_image_height(4)
            .image_subresource(layers(COLOR, 2))
            .image_offset(vk::Offset3D::default().x(1))
            .image_extent(vk::Extent3D { width: 1, height: 2, depth: 1 });
        gpu.run(|it| gpu.cmd_copy_buffer_to_image(it, buffer, picture.image, GENERAL, &[copy]));
        assert_eq!(gpu.download::<u8>(&picture, COLOR), [0, 4, 0, 7, 0, 16, 0, 19]);
    });
}

#[test]
fn a_mirrored_blit_reaches_a_linear_images_memory() {
    with_gpu(|gpu| unsafe {
        let source = gpu.picture(picture_info(RGBA, 2, 1));
        let info = picture_info(vk::Format::B8G8R8A8_UNORM, 5, 1);
        let linear = gpu.picture(info.tiling(vk::ImageTiling::LINEAR));
        gpu.upload(&source, COLOR, &[RED, GREEN]);
        linear.mapped.write(&[[9u8; 4]; 5]);
        let across =
            |from, to| [vk::Offset3D::default().x(from), vk::Offset3D { x: to, y: 1, z: 1 }];
        let blit = vk::ImageBlit {
            src_subresource: layers(COLOR, 1),
            src_offsets: across(0, 2),
            dst_subresource: layers(COLOR, 1),
            dst_offsets: across(4, 0),
        };
        gpu.run(|it| {
            gpu.cmd_blit_image(
                it,
                source.image,
                GENERAL,
                linear.image,
                GENERAL,
                &[blit],
                vk::Filter::NEAREST,
            )
        });
        assert_eq!(linear.mapped.read::<[u8; 4]>()[..5], [GREEN, GREEN, BLUE, BLUE, [9; 4]]);
    });
}

#[test]
fn a_texel_becomes_a_block_and_back() {
    with_gpu(|gpu| unsafe {
        let [from, to] = [(); 2].map(|()| gpu.picture(picture_info(vk::Format::R32G32_UINT, 2, 1)));
        let blocks = gpu.picture(picture_info(vk::Format::BC1_RGBA_UNORM_BLOCK, 6, 3));
        gpu.upload(&from, COLOR, &[1u64 << 40, 77]);
        let copy = vk::ImageCopy::default()
            .src_subresource(layers(COLOR, 1))
            .dst_subresource(layers(COLOR, 1));
        gpu.run(|it| {
            for (from, to) in [(&from, &blocks), (&blocks, &to)] {
                gpu.cmd_copy_image(
                    it,
                    from.image,
                    GENERAL,
                    to.image,
                    GENERAL,
                    &[copy.extent(from.info.extent)],
                );
            }
        });
        assert_eq!(gpu.download::<u64>(&to, COLOR), [1 << 40, 77]);
    });
}

#[test]
fn clears_keep_integers_whole_and_aspects_apart() {
    with_gpu(|gpu| unsafe {
        use vk::ImageAspectFlags as Aspects;
        let integers = gpu.picture(picture_info(vk::Format::R32G32_SINT, 1, 1));
        let both = gpu.picture(picture_info(vk::Format::D32_SFLOAT_S8_UINT, 1, 1));
        gpu.run(|it| {
            let value = vk::ClearColorValue { int32: [i32::MAX, -3, 0, 0] };
            gpu.cmd_clear_color_image(it, integers.image, GENERAL, &value, &[whole(COLOR)]);
            for (aspects, depth, stencil) in
                [(Aspects::DEPTH | Aspects::STENCIL, 0.5, 1), (Aspects::STENCIL, 1.0, 2)]
            {
                let value = vk::ClearDepthStencilValue { depth, stencil };
                gpu.cmd_clear_depth_stencil_image(
                    it,
                    both.image,
                    GENERAL,
                    &value,
                    &[whole(aspects)],
                );
            }
        });
        assert_eq!(gpu.download::<[i32; 2]>(&integers, COLOR), [[i32::MAX, -3]]);
        assert_eq!(gpu.download::<f32>(&both, Aspects::DEPTH), [0.5]);
        assert_eq!(gpu.download::<u8>(&both, Aspects::STENCIL), [2]);
    });
}

#[test]
fn aliases_share_their_texels() {
    with_gpu(|gpu| unsafe {
        let original = gpu.picture(picture_info(RGBA, 1, 1).flags(vk::ImageCreateFlags::ALIAS));
        let image = gpu.create_image(&original.info, None).unwrap();
        gpu.bind_image_memory(image, original.mapped.memory, 0).unwrap();
        gpu.upload(&original, COLOR, &[GREEN]);
        assert_eq!(gpu.pixels(&Picture { image, ..original }), [GREEN]);
    });
}
