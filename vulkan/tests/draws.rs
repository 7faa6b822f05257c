//! The state of draws.

use ash::vk;

use crate::harness::*;

unsafe fn canvas(gpu: &Gpu, width: u32, height: u32) -> (Picture, Target) {
    let picture = gpu.picture(picture_info(RGBA, width, height));
    let target = gpu.target(&[(&picture, Some(clear_to(BLANK)))], &[Subpass::color(0)]);
    (picture, target)
}

unsafe fn canvas_with_depth(gpu: &Gpu, format: vk::Format) -> ([Picture; 2], Target) {
    let [color, depth] = [RGBA, format].map(|format| gpu.picture(picture_info(format, 2, 1)));
    let attachments = [(&color, Some(clear_to(BLANK))), (&depth, Some(clear_depth(1.0, 0x0f)))];
    let target = gpu.target(&attachments, &[Subpass { depth: Some(1), ..Subpass::color(0) }]);
    ([color, depth], target)
}

#[test]
fn y_points_down_unless_the_viewport_is_negative() {
    with_gpu(|gpu| unsafe {
        let (picture, target) = canvas(gpu, 1, 2);
        let pipeline =
            gpu.flat(&target, Setup { dynamic: &[vk::DynamicState::VIEWPORT], ..Setup::default() });
        for (y, height, expected) in [(0.0, 2.0, [RED, BLANK]), (2.0, -2.0, [BLANK, RED])] {
            gpu.render(&target, |it| {
                gpu.cmd_set_viewport(
                    it,
                    0,
                    &[vk::Viewport { y, height, width: 1.0, ..Default::default() }],
                );
                gpu.fill(it, pipeline, [-1.0, -1.0, 1.0, 0.0], RED);
            });
            assert_eq!(gpu.pixels(&picture), expected);
        }
    });
}

#[test]
fn faces_are_culled_by_their_winding_on_the_screen() {
    with_gpu(|gpu| unsafe {
        let (picture, target) = canvas(gpu, 1, 1);
        for (front_face, cull_mode, expected) in [
            (vk::FrontFace::CLOCKWISE, vk::CullModeFlags::BACK, RED),
            (vk::FrontFace::CLOCKWISE, vk::CullModeFlags::FRONT, BLANK),
            (vk::FrontFace::COUNTER_CLOCKWISE, vk::CullModeFlags::BACK, BLANK),
            (vk::FrontFace::CLOCKWISE, vk::CullModeFlags::FRONT_AND_BACK, BLANK),
        ] {
            let raster = vk::PipelineRasterizationStateCreateInfo {
                front_face,
                cull_mode,
                ..Default::default()
            };
            let pipeline = gpu.flat(&target, Setup { raster, ..Setup::default() });
            gpu.render(&target, |it| gpu.fill(it, pipeline, ALL, RED));
            assert_eq!(gpu.pixels(&picture), [expected], "{front_face:?} {cull_mode:?}");
        }
    });
}

#[test]
fn each_draw_has_its_own_push_constants_and_scissor() {
    with_gpu(|gpu| unsafe {
        let (picture, target) = canvas(gpu, 3, 1);
        let pipeline =
            gpu.flat(&target, Setup { dynamic: &[vk::DynamicState::SCISSOR], ..Setup::default() });
        gpu.render(&target, |it| {
            for (x, color) in (0..).zip([RED, GREEN, BLUE]) {
                gpu.cmd_set_scissor(it, 0, &[rect(x, 0, 1, 1)]);
                gpu.fill(it, pipeline, ALL, color);
            }
        });
        assert_eq!(gpu.pixels(&picture), [RED, GREEN, BLUE]);
    });
}

#[test]
fn an_indirect_draw_fetches_from_sparse_bindings() {
    with_gpu(|gpu| unsafe {
        let (picture, target) = canvas(gpu, 4, 1);
        let bindings = [(5, 8, vk::VertexInputRate::VERTEX), (2, 4, vk::VertexInputRate::INSTANCE)]
            .map(|(binding, stride, input_rate)| vk::VertexInputBindingDescription {
                binding,
                stride,
                input_rate,
            });
        let attributes = [(1, 2, vk::Format::R32_SFLOAT), (3, 5, vk::Format::R32G32_SFLOAT)].map(
            |(location, binding, format)| vk::VertexInputAttributeDescription {
                location,
                binding,
                format,
                offset: 0,
            },
        );
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let pipeline =
            gpu.flat(&target, Setup { vertex: spirv!("fetch.vert"), input, ..Setup::default() });
        // The first column, after a vertex that the base vertex skips.
        let (corners, _) =
            gpu.buffer(&[[9f32, 9.0], [-1.0, -1.0], [-0.5, -1.0], [-1.0, 1.0], [-0.5, 1.0]]);
        let (shifts, _) = gpu.buffer(&[0f32, 0.0, 0.5, 1.5]);
        let (indices, _) = gpu.buffer(&[7u16, 0, 1, 2, 3]);
        let (arguments, _) = gpu.buffer(&[4u32, 2, 1, 1, 1]);
        gpu.render(&target, |it| {
            gpu.prepare(it, pipeline, ALL, RED, 0.0);
            gpu.cmd_bind_vertex_buffers(it, 5, &[corners], &[0]);
            gpu.cmd_bind_vertex_buffers(it, 2, &[shifts], &[4]);
            gpu.cmd_bind_index_buffer(it, indices, 0, vk::IndexType::UINT16);
            gpu.cmd_draw_indexed_indirect(it, arguments, 0, 1, 0);
        });
        assert_eq!(gpu.pixels(&picture), [BLANK, RED, BLANK, RED]);
    });
}

#[test]
fn dynamic_depth_bias_moves_each_draw() {
    with_gpu(|gpu| unsafe {
        let ([color, depth], target) = canvas_with_depth(gpu, vk::Format::D16_UNORM);
        let mut setup = Setup { dynamic: &[vk::DynamicState::DEPTH_BIAS], ..Setup::default() };
        setup.raster = setup.raster.depth_bias_enable(true);
        setup.tests = setup
            .tests
            .depth_test_enable(true)
            .depth_write_enable(true)
            .depth_compare_op(vk::CompareOp::LESS);
        let pipeline = gpu.flat(&target, setup);
        gpu.render(&target, |it| {
            for (bias, corners, color) in [(10.0, LEFT, RED), (20.0, ALL, GREEN)] {
                gpu.cmd_set_depth_bias(it, bias, 0.0, 0.0);
                gpu.prepare(it, pipeline, corners, color, 0.0);
                gpu.cmd_draw(it, 4, 1, 0, 0);
            }
        });
        assert_eq!(gpu.pixels(&color), [RED, GREEN]);
        assert_eq!(gpu.download::<u16>(&depth, vk::ImageAspectFlags::DEPTH), [10, 20]);
    });
}

#[test]
fn each_face_has_its_own_stencil_reference_and_mask() {
    with_gpu(|gpu| unsafe {
        let ([_, depth], target) = canvas_with_depth(gpu, vk::Format::D24_UNORM_S8_UINT);
        let dynamic = &[vk::DynamicState::STENCIL_REFERENCE, vk::DynamicState::STENCIL_WRITE_MASK];
        let mut setup = Setup { dynamic, ..Setup::default() };
        let face = vk::StencilOpState::default()
            .compare_op(vk::CompareOp::ALWAYS)
            .pass_op(vk::StencilOp::REPLACE);
        setup.tests = setup.tests.stencil_test_enable(true).front(face).back(face);
        let pipeline = gpu.flat(&target, setup);
        gpu.render(&target, |it| {
            gpu.cmd_set_stencil_reference(it, vk::StencilFaceFlags::FRONT, 0x12);
            gpu.cmd_set_stencil_reference(it, vk::StencilFaceFlags::BACK, 0x34);
            gpu.cmd_set_stencil_write_mask(it, vk::StencilFaceFlags::FRONT, 0xff);
            gpu.cmd_set_stencil_write_mask(it, vk::StencilFaceFlags::BACK, 0xf0);
            // Clockwise, and so a back face; and then a mirrored one.
            gpu.fill(it, pipeline, LEFT, RED);
            gpu.fill(it, pipeline, [1.0, -1.0, 0.0, 1.0], RED);
        });
        assert_eq!(gpu.download::<u8>(&depth, vk::ImageAspectFlags::STENCIL), [0x3f, 0x12]);
    });
}

#[test]
fn blending_takes_the_constants_alpha() {
    with_gpu(|gpu| unsafe {
        let (picture, target) = canvas(gpu, 1, 1);
        let mut setup = Setup { dynamic: &[vk::DynamicState::BLEND_CONSTANTS], ..Setup::default() };
        setup.blend =
            setup.blend.blend_enable(true).src_color_blend_factor(vk::BlendFactor::CONSTANT_ALPHA);
        let pipeline = gpu.flat(&target, setup);
        gpu.render(&target, |it| {
            gpu.cmd_set_blend_constants(it, &[1.0, 1.0, 1.0, 0.2]);
            gpu.fill(it, pipeline, ALL, RED);
        });
        assert_eq!(gpu.pixels(&picture), [[51, 0, 0, 0]]);
    });
}

#[test]
fn sample_shading_runs_the_shader_for_each_sample() {
    with_gpu(|gpu| unsafe {
        let picture = gpu.picture(picture_info(RGBA, 2, 2).samples(vk::SampleCountFlags::TYPE_4));
        let target = gpu.target(&[(&picture, None)], &[Subpass::color(0)]);
        for (is_on, runs) in [(false, 4u32), (true, 16)] {
            let mut setup = Setup::default();
            setup.multisample =
                setup.multisample.sample_shading_enable(is_on).min_sample_shading(1.0);
            let pipeline = gpu.pipeline(&target, spirv!("count.frag"), setup);
            let (buffer, count) = gpu.buffer(&[0u32]);
            gpu.render(&target, |it| {
                gpu.bind_set(
                    it,
                    gpu.buffer_set(vk::DescriptorType::STORAGE_BUFFER, &[all_of(buffer)]),
                );
                // One triangle covers everything, so that no pixel is shaded twice.
                gpu.prepare(it, pipeline, [-1.0, -1.0, 4.0, 4.0], RED, 0.0);
                gpu.cmd_draw(it, 3, 1, 0, 0);
            });
            assert_eq!(count.read::<u32>(), [runs]);
        }
    });
}

#[test]
fn a_linear_image_is_sampled_as_its_memory_is_at_each_submission() {
    with_gpu(|gpu| unsafe {
        let (picture, target) = canvas(gpu, 2, 1);
        let linear = gpu.picture(picture_info(RGBA, 2, 1).tiling(vk::ImageTiling::LINEAR));
        let pipeline = gpu.pipeline(&target, spirv!("sample.frag"), Setup::default());
        let set = gpu.image_set(vk::DescriptorType::COMBINED_IMAGE_SAMPLER, linear.view);
        for texels in [[RED, GREEN], [BLUE, RED]] {
            linear.mapped.write(&texels);
            gpu.render(&target, |it| {
                gpu.bind_set(it, set);
                gpu.fill(it, pipeline, ALL, BLANK);
            });
            assert_eq!(gpu.pixels(&picture), texels);
        }
    });
}

#[test]
fn packed_formats_have_their_channels_where_vulkan_says() {
    with_gpu(|gpu| unsafe {
        let (picture, target) = canvas(gpu, 1, 1);
        let pipeline = gpu.pipeline(&target, spirv!("sample.frag"), Setup::default());
        for (format, bits, expected) in [
            (vk::Format::B4G4R4A4_UNORM_PACK16, 0x1234u16, [0x33, 0x22, 0x11, 0x44]),
            (vk::Format::R5G6B5_UNORM_PACK16, 0xf800, RED),
            (vk::Format::A1R5G5B5_UNORM_PACK16, 0x801f, BLUE),
        ] {
            let source = gpu.picture(picture_info(format, 1, 1));
            gpu.upload(&source, COLOR, &[bits]);
            gpu.render(&target, |it| {
                gpu.bind_set(
                    it,
                    gpu.image_set(vk::DescriptorType::COMBINED_IMAGE_SAMPLER, source.view),
                );
                gpu.fill(it, pipeline, ALL, BLANK);
            });
            assert_eq!(gpu.pixels(&picture), [expected], "{format:?}");
        }
    });
}

#[test]
fn a_geometry_shader_chooses_among_viewports() {
    with_gpu(|gpu| unsafe {
        let (picture, target) = canvas(gpu, 4, 1);
        let geometry = Some(spirv!("twice.geom"));
        let dynamic = &[vk::DynamicState::VIEWPORT];
        let pipeline =
            gpu.flat(&target, Setup { geometry, dynamic, viewports: 2, ..Setup::default() });
        let viewport = vk::Viewport::default().width(1.0).height(1.0);
        gpu.render(&target, |it| {
            gpu.cmd_set_viewport(it, 1, &[viewport.x(3.0)]);
            gpu.cmd_set_viewport(it, 0, &[viewport.x(1.0)]);
            gpu.fill(it, pipeline, ALL, RED);
        });
        assert_eq!(gpu.pixels(&picture), [BLANK, RED, BLANK, RED]);
    });
}

#[test]
fn blending_takes_a_second_source() {
    with_gpu(|gpu| unsafe {
        let (picture, target) = canvas(gpu, 1, 1);
        let mut setup = Setup::default();
        setup.blend =
            setup.blend.blend_enable(true).src_color_blend_factor(vk::BlendFactor::SRC1_COLOR);
        setup.blend.src_alpha_blend_factor = vk::BlendFactor::ONE_MINUS_SRC1_ALPHA;
        let pipeline = gpu.pipeline(&target, spirv!("dual.frag"), setup);
        gpu.render(&target, |it| gpu.fill(it, pipeline, ALL, BLANK));
        assert_eq!(gpu.pixels(&picture), [[51, 102, 153, 51]]);
    });
}

#[test]
fn stages_may_leave_out_the_position_and_the_colour() {
    with_gpu(|gpu| unsafe {
        let (picture, target) = canvas(gpu, 1, 1);
        for discards in [false, true] {
            let mut setup = Setup { vertex: spirv!("count.vert"), ..Setup::default() };
            setup.raster = setup.raster.rasterizer_discard_enable(discards);
            setup.multisample = setup.multisample.alpha_to_coverage_enable(true);
            let pipeline = gpu.pipeline(&target, spirv!("nothing.frag"), setup);
            let (buffer, count) = gpu.buffer(&[0u32]);
            gpu.render(&target, |it| {
                gpu.bind_set(
                    it,
                    gpu.buffer_set(vk::DescriptorType::STORAGE_BUFFER, &[all_of(buffer)]),
                );
                gpu.prepare(it, pipeline, ALL, RED, 0.0);
                gpu.cmd_draw(it, 3, 1, 0, 0);
            });
            assert_eq!(count.read::<u32>(), [3]);
            assert_eq!(gpu.pixels(&picture), [BLANK]);
        }
    });
}

#[test]
fn an_integer_images_white_border_is_ones() {
    with_gpu(|gpu| unsafe {
        let (picture, target) = canvas(gpu, 1, 1);
        let pipeline = gpu.pipeline(&target, spirv!("border.frag"), Setup::default());
        let source = gpu.picture(picture_info(vk::Format::R8G8B8A8_UINT, 1, 1));
        let sampler = vk::SamplerCreateInfo::default()
            .address_mode_u(vk::SamplerAddressMode::CLAMP_TO_BORDER)
            .border_color(vk::BorderColor::INT_OPAQUE_WHITE);
        let set =
            gpu.sampled_set(vk::DescriptorType::COMBINED_IMAGE_SAMPLER, source.view, &sampler);
        gpu.render(&target, |it| {
            gpu.bind_set(it, set);
            gpu.fill(it, pipeline, ALL, BLANK);
        });
        assert_eq!(gpu.pixels(&picture), [[1; 4]]);
    });
}
