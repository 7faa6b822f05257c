//! Commands of render passes.

use ash::vk;

use super::CommandBuffer;
use crate::abi::array;
use crate::handle::Handle;
use crate::replay::subpass::Beginning;

pub unsafe fn begin(
    commands: &CommandBuffer,
    info: &vk::RenderPassBeginInfo,
    _: vk::SubpassContents,
) {
    let values = array(info.p_clear_values, info.clear_value_count);
    let beginning = Beginning {
        render_pass: info.render_pass.share(),
        framebuffer: info.framebuffer.share(),
        area: info.render_area,
        clear_values: values.iter().map(|value| value.color.uint32).collect(),
    };
    let interruption = commands.start_stretch();
    commands.record(move |replay| {
        replay.begin_render_pass(beginning.clone(), interruption.has_happened())
    });
}

pub fn next(commands: &CommandBuffer, _: vk::SubpassContents) {
    let interruption = commands.start_stretch();
    commands.record(move |replay| replay.next_subpass(interruption.has_happened()));
}

pub fn end(commands: &CommandBuffer) {
    commands.start_stretch();
    commands.record(|replay| replay.end_render_pass());
}

pub unsafe fn clear_attachments(
    commands: &CommandBuffer,
    count: u32,
    attachments: *const vk::ClearAttachment,
    rect_count: u32,
    rects: *const vk::ClearRect,
) {
    commands.interrupt();
    for attachment in array(attachments, count) {
        let aspects = attachment.aspect_mask;
        let slot = attachment.color_attachment as usize;
        let value = attachment.clear_value.color.uint32;
        commands.record_each(array(rects, rect_count), move |replay, rect| {
            replay.clear_attachment(aspects, slot, value, rect)
        });
    }
}
