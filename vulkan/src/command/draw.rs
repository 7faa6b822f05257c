//! Commands that draw and dispatch.

use std::sync::Arc;

use super::CommandBuffer;
use crate::buffer::Buffer;
use crate::replay::draw::{Ranges, Workgroups};

pub fn direct(
    commands: &CommandBuffer,
    count: u32,
    instances: u32,
    first: u32,
    first_instance: u32,
) {
    let ranges = Ranges::Direct { first, count, first_instance, instances, base_vertex: 0 };
    commands.record(move |replay| replay.draw(&ranges, false));
}

pub fn indexed(
    commands: &CommandBuffer,
    count: u32,
    instances: u32,
    first: u32,
    base_vertex: i32,
    first_instance: u32,
) {
    let ranges = Ranges::Direct { first, count, first_instance, instances, base_vertex };
    commands.record(move |replay| replay.draw(&ranges, true));
}

pub fn indirect<const IS_INDEXED: bool>(
    commands: &CommandBuffer,
    buffer: Arc<Buffer>,
    offset: u64,
    count: u32,
    stride: u32,
) {
    commands.record(move |replay| {
        replay
            .draw(&Ranges::Indirect { arguments: buffer.rest(offset)?, count, stride }, IS_INDEXED)
    });
}

pub fn dispatch(commands: &CommandBuffer, x: u32, y: u32, z: u32) {
    dispatch_base(commands, 0, 0, 0, x, y, z);
}

pub fn dispatch_base(
    commands: &CommandBuffer,
    first_x: u32,
    first_y: u32,
    first_z: u32,
    x: u32,
    y: u32,
    z: u32,
) {
    let workgroups = Workgroups::Direct { first: [first_x, first_y, first_z], count: [x, y, z] };
    commands.record(move |replay| replay.dispatch(&workgroups));
}

pub fn dispatch_indirect(commands: &CommandBuffer, buffer: Arc<Buffer>, offset: u64) {
    commands.record(move |replay| replay.dispatch(&Workgroups::Indirect(buffer.rest(offset)?)));
}
