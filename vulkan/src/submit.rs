//! Submissions to the queue.

use ash::vk;

use crate::abi::array;
use crate::fault::{Fault, Result};
use crate::handle::Handle;
use crate::queue::Queue;
use crate::replay::Replay;

pub unsafe fn submit(
    queue: &Queue,
    count: u32,
    batches: *const vk::SubmitInfo,
    fence: vk::Fence,
) -> Result {
    let buffers: Vec<_> = array(batches, count)
        .iter()
        .flat_map(|batch| array(batch.p_command_buffers, batch.command_buffer_count))
        .map(|buffer| buffer.get().commands())
        .collect();
    queue.push(move |engine| {
        let mut replay = Replay::new(engine)?;
        for commands in &buffers {
            replay.execute(commands)?;
        }
        replay.flush()
    })?;
    fence.share_unless_null().map_or(Ok(()), |fence| queue.signal(fence.0.clone()))
}

pub fn bind_sparse(
    _: vk::Queue,
    _count: u32,
    _: *const vk::BindSparseInfo,
    _: vk::Fence,
) -> Result {
    Err(Fault::invalid("the feature sparseBinding is not supported"))
}
