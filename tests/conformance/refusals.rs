//! Commands that cannot run are refused as they are recorded, with their cause.

use quadrille::*;

use super::commands::*;
use super::harness::*;

fn square(format: Format, side: u32) -> Texture {
    Texture::new(format, side, side).unwrap()
}

#[test]
fn a_buffer_must_have_the_bytes_and_the_kind_for_its_role() {
    let shared = zeros(4);
    let snapshot = Buffer::new(&[0u32; 4]).unwrap();
    assert_refused(shared.slice(8..17), "8..17 are not within a buffer of 16 bytes");
    assert_refused(shared.slice(..=usize::MAX), "not within");
    assert_refused(shared.slice(4..8).unwrap().write(1, &[0u32]), "do not fit a buffer of 4 bytes");
    assert_refused(shared.read_into(usize::MAX, &mut [0u8]), "do not fit");
    assert_refused(shared.typed(Format::Bc4RUnorm), "cannot have the format bc4-r-unorm");
    assert_refused(shared.with_counter(&snapshot), "must come from `Buffer::shared`");
    assert_refused(shared.with_counter(&shared.slice(2..).unwrap()), "multiple of 4");
    assert_refused(Buffer::shared(usize::MAX), "bytes");
}

#[test]
fn a_binding_must_suit_what_the_shader_does_with_it() {
    let bind = |declaration: &str, statement: &str, resource: Resource| {
        let pipeline = compute(1, declaration, statement);
        CommandList::new().dispatch(Dispatch::new(&pipeline, [1; 3]).bind("it", resource))
    };
    let write = |buffer: &Buffer| bind("raw_buffer it @u0 { a: u32 }", "it.a = 1;", buffer.into());
    assert_refused(
        write(&Buffer::new(&[0]).unwrap()),
        "`it` (u0) of `main`: it is written, so it must",
    );
    assert_refused(write(&zeros(2).slice(2..).unwrap()), "starts at byte 2");
    assert_refused(write(&zeros(1).typed(Format::R32Uint).unwrap()), "nothing of that kind");
    let counted = "structured_buffer it @u0 counter { a: u32 }";
    assert_refused(
        bind(counted, "atomic_add(counter(it), 1);", (&zeros(1)).into()),
        "was given none",
    );

    let store = |view: TextureView| {
        bind("texture_2d it: f32 @u0;", "store(it, id.xy, f32x4(1));", (&view).into())
    };
    assert_refused(store(square(Format::Bc4RUnorm, 4).view()), "bc4-r-unorm does not allow");
    assert_refused(store(square(Format::Depth32Float, 1).view()), "depth32float does not allow");
    assert_refused(store(square(Format::R8Uint, 1).view()), "r8uint holds u32");
    assert_refused(store(square(Format::R8Unorm, 1).view().swizzle([Swizzle::R; 4])), "swizzled");
    assert_refused(
        store(square(Format::R8Unorm, 1).view().format(Format::R32Float)),
        "cannot be viewed as",
    );
    let narrow = square(Format::Rgba8Uint, 1);
    let atomic = bind("texture_2d it: u32 @u0;", "atomic_add(it, id.xy, 1u);", (&narrow).into());
    assert_refused(atomic, "need one 32-bit channel");
}

#[test]
fn a_dispatch_keeps_to_its_limits_and_its_groups() {
    let pipeline = compute(1, "", "");
    let record = |dispatch: Dispatch| CommandList::new().dispatch(dispatch);
    let one = || Dispatch::new(&pipeline, [1; 3]);
    assert_refused(record(Dispatch::new(&pipeline, [1, 65536, 1])), "limit of 65535");
    assert_refused(record(one().first_group([u32::MAX, 0, 0])), "limit of 65535");
    assert_refused(record(Dispatch::indirect(&pipeline, &zeros(2))), "takes 12 bytes");
    assert_refused(ComputePipeline::new(&pixel("", "")), "is a pixel shader");
    assert_refused(Pipeline::builder(pipeline.shader()).build(), "is a compute shader");

    let windowed = |size| BindGroup::builder(2).bind_dynamic(0, 0, &zeros(4), size).build();
    assert_refused(windowed(17), "do not fit a buffer of 16 bytes");
    let group = windowed(8).unwrap();
    assert_refused(record(one().group(&group, &[])), "space 2 takes 1 dynamic offsets, not 0");
    assert_refused(record(one().group(&group, &[12])), "8 bytes at the dynamic offset 12");
}

#[test]
fn a_draw_needs_whole_arguments_and_a_pass_enough_layers() {
    let vertex = shader("vertex; output position: f32x4 @position; fn main() {}");
    let pipeline = Pipeline::builder(&vertex).build().unwrap();
    let record = |draw: Draw| Canvas::new(1, 1).record(&[draw]);
    let arguments = zeros(8);
    let odd = arguments.slice(1..).unwrap();
    let indirect = || Draw::indirect(&pipeline, &arguments);
    assert_refused(record(indirect().repeat(3, 16)), "take 48 bytes of arguments");
    assert_refused(record(indirect().repeat(2, 12)), "at least 16, not 12");
    assert_refused(record(indirect().instances(0..2)), "from its arguments");
    assert_refused(record(Draw::new(&pipeline, 0..3).repeat(2, 16)), "only an indirect draw");
    assert_refused(
        record(Draw::new(&pipeline, 0..3).indices(&odd, IndexFormat::Uint16)),
        "at byte 1",
    );

    let twice = VertexLayout::new([]).location(1, VertexFormat::Float32, 0).location(
        1,
        VertexFormat::Float32,
        4,
    );
    assert_refused(Pipeline::builder(&vertex).vertex_buffer(twice).build(), "name location 1");
    let target = square(Format::R8Unorm, 1);
    let views = Pass::builder().color(ColorAttachment::new(&target)).views(0b10);
    assert_refused(views.build(), "needs 2 layers");
    let storing =
        Mesh::covering(shaded("texture_2d it: f32 @u1;", "store(it, i32x2(0), f32x4(1));"));
    let feedback = pass_of(ColorAttachment::new(&target), storing.draw().bind("it", &target));
    assert_refused(feedback, "both an input and a target");
}

#[test]
fn a_transfer_s_two_ends_must_fit_each_other() {
    let list = &mut CommandList::new();
    let [small, large] = [2, 4].map(|side| square(Format::Rgba8Unorm, side));
    let blocks = square(Format::Bc4RUnorm, 8);
    let integers = square(Format::Rgba8Uint, 2);
    let samples = Texture::builder(Format::Rgba8Unorm, [2, 2, 1]).samples(4).build().unwrap();
    let part = |texture: &Texture, x| texture.view().region([x, 0, 0], [2, 2, 1]);

    assert_refused(list.copy_buffer(&zeros(1), &zeros(2)), "4 bytes cannot be copied to 8");
    assert_refused(list.fill_buffer(&Buffer::new(&[0]).unwrap(), 0), "`Buffer::shared`");
    assert_refused(list.copy_buffer_to_texture(&zeros(3), &small), "do not fit 12 bytes");
    for stride in [4, usize::MAX] {
        let buffer = zeros(9);
        let rows = BufferRows::from(&buffer).row_stride(stride);
        assert_refused(list.copy_texture_to_buffer(&small, rows), "do not fit");
    }
    assert_refused(list.copy_texture(&small, &large), "cannot be copied to [4, 4, 1]");
    assert_refused(list.copy_texture(&small, &square(Format::R8Unorm, 2)), "another size");
    assert_refused(list.copy_texture(&samples, &small), "4 samples cannot be copied to 1");
    assert_refused(list.copy_texture(part(&large, 0), part(&large, 1)), "overlap");
    assert_refused(list.clear(part(&large, 3), [0.0; 4]), "not within a level");
    assert_refused(list.clear(part(&large, u32::MAX), [0.0; 4]), "not within a level");
    assert_refused(list.clear(small.view().level(40), [0.0; 4]), "mip levels");
    assert_refused(list.clear(&blocks, [0.0; 4]), "cannot be cleared");
    assert_refused(list.copy_texture_to_buffer(part(&blocks, 0), &zeros(9)), "4x4 blocks");
    assert_refused(list.blit(&small, &integers, Filter::Nearest), "cannot be blitted to rgba8uint");
    assert_refused(
        list.blit(&integers, &square(Format::R8Uint, 1), Filter::Linear),
        "cannot be filtered",
    );
    assert_refused(list.blit(&small, &blocks, Filter::Nearest), "cannot be blitted to");
    assert_refused(list.blit(&samples, &small, Filter::Nearest), "multisampled");
    assert_refused(list.resolve(&small, part(&large, 0)), "from a multisampled texture");
    assert_refused(list.resolve(&samples, &large), "one size and format");
}
