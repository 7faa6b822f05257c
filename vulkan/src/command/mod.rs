//! Command buffers and their pools. Recording a command only copies its arguments.

pub mod bind;
pub mod draw;
pub mod order;
pub mod pass;
pub mod transfer;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use ash::vk;

use crate::abi::{Allocator, array, array_mut};
use crate::fault::{Result, done_or};
use crate::handle::{Handle, LoaderData, Pool, handle};
use crate::replay::{Command, Replay};
use crate::signal::lock;

#[repr(C)]
#[derive(Default)]
pub struct CommandBuffer {
    loader: LoaderData,
    recording: Mutex<Recording>,
}

#[derive(Default)]
struct Recording {
    commands: Vec<Command>,
    /// The commands, once recording has ended.
    finished: Arc<Vec<Command>>,
    is_out_of_memory: bool,
    /// For the subpass that is being recorded, or for all of a secondary buffer.
    interruption: Interruption,
}

/// Whether anything comes between the draws of a subpass. That is known only at its end, and needed
/// at its beginning.
#[derive(Clone, Default)]
struct Interruption(Arc<AtomicBool>);

impl Interruption {
    fn has_happened(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

pub struct CommandPool(Pool<vk::CommandBuffer>);

handle!(vk::CommandBuffer => CommandBuffer);
handle!(vk::CommandPool => CommandPool);

impl CommandBuffer {
    pub fn commands(&self) -> Arc<Vec<Command>> {
        lock(&self.recording).finished.clone()
    }

    fn record(&self, command: impl Fn(&mut Replay) -> Result + Send + Sync + 'static) {
        self.push(Box::new(command));
    }

    /// Records a command that cannot fail.
    fn record_setting(&self, set: impl Fn(&mut Replay) + Send + Sync + 'static) {
        self.record(move |replay| {
            set(replay);
            Ok(())
        });
    }

    /// Records a command that does the same for each of some regions.
    fn record_each<Region: Copy + Send + Sync + 'static>(
        &self,
        regions: &[Region],
        command: impl Fn(&mut Replay, &Region) -> Result + Send + Sync + 'static,
    ) {
        let regions = regions.to_vec();
        self.record(move |replay| regions.iter().try_for_each(|region| command(replay, region)));
    }

    fn push(&self, command: Command) {
        let mut recording = lock(&self.recording);
        match recording.commands.try_reserve(1) {
            Ok(()) => recording.commands.push(command),
            Err(_) => recording.is_out_of_memory = true,
        }
    }

    fn interruption(&self) -> Interruption {
        lock(&self.recording).interruption.clone()
    }

    fn interrupt(&self) {
        self.interruption().0.store(true, Ordering::Relaxed);
    }

    /// Marks where a subpass begins or ends. Later interruptions go to the result.
    fn start_stretch(&self) -> Interruption {
        lock(&self.recording).interruption = Interruption::default();
        self.interruption()
    }

    fn clear(&self) {
        *lock(&self.recording) = Recording::default();
    }
}

pub fn create_pool(
    _: vk::Device,
    _: &vk::CommandPoolCreateInfo,
    _: Allocator,
    out: &mut vk::CommandPool,
) -> Result {
    *out = Handle::create(CommandPool(Pool::new()));
    Ok(())
}

pub fn reset_pool(_: vk::Device, pool: &CommandPool, _: vk::CommandPoolResetFlags) -> Result {
    pool.0.for_each(CommandBuffer::clear);
    Ok(())
}

/// A pool keeps no spare memory.
pub fn trim_pool(_: vk::Device, _: vk::CommandPool, _: vk::CommandPoolTrimFlags) {}

pub unsafe fn allocate(
    _: vk::Device,
    info: &vk::CommandBufferAllocateInfo,
    out: *mut vk::CommandBuffer,
) -> Result {
    let pool = info.command_pool.get();
    array_mut(out, info.command_buffer_count)
        .fill_with(|| pool.0.allocate(CommandBuffer::default()));
    Ok(())
}

pub unsafe fn free(
    _: vk::Device,
    pool: &CommandPool,
    count: u32,
    buffers: *const vk::CommandBuffer,
) {
    pool.0.free(array(buffers, count));
}

pub fn begin(commands: &CommandBuffer, _: &vk::CommandBufferBeginInfo) -> Result {
    commands.clear();
    Ok(())
}

pub fn end(commands: &CommandBuffer) -> Result {
    let mut recording = lock(&commands.recording);
    recording.finished = Arc::new(std::mem::take(&mut recording.commands));
    done_or(!recording.is_out_of_memory, vk::Result::ERROR_OUT_OF_HOST_MEMORY)
}

pub fn reset(commands: &CommandBuffer, _: vk::CommandBufferResetFlags) -> Result {
    commands.clear();
    Ok(())
}

pub unsafe fn execute(commands: &CommandBuffer, count: u32, secondaries: *const vk::CommandBuffer) {
    for secondary in array(secondaries, count).iter().map(|handle| handle.get()) {
        if secondary.interruption().has_happened() {
            commands.interrupt();
        }
        let inner = secondary.commands();
        commands.record(move |replay| replay.execute(&inner));
    }
}

/// There is one device.
pub fn set_device_mask(_: vk::CommandBuffer, _mask: u32) {}
