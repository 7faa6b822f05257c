//! Fences, events and semaphores.

use std::sync::Arc;

use ash::vk;

use crate::abi::{Allocator, array};
use crate::device::Device;
use crate::fault::{Result, done_or};
use crate::handle::{Handle, handle};
use crate::signal::Flag;

pub struct Fence(pub Arc<Flag>);

pub struct Event(pub Flag);

/// It needs no state. A signal is submitted before its wait, and the one queue keeps that order.
pub struct Semaphore;

handle!(vk::Fence => Fence);
handle!(vk::Event => Event);
handle!(vk::Semaphore => Semaphore);

pub fn create_fence(
    device: &Device,
    info: &vk::FenceCreateInfo,
    _: Allocator,
    out: &mut vk::Fence,
) -> Result {
    let is_set = info.flags.contains(vk::FenceCreateFlags::SIGNALED);
    *out = Handle::create(Fence(Arc::new(Flag::new(device.signals(), is_set))));
    Ok(())
}

pub unsafe fn reset_fences(_: vk::Device, count: u32, fences: *const vk::Fence) -> Result {
    for fence in array(fences, count) {
        fence.get().0.set(false);
    }
    Ok(())
}

pub fn fence_status(device: &Device, fence: &Fence) -> Result {
    device.signals().check()?;
    done_or(fence.0.is_set(), vk::Result::NOT_READY)
}

pub unsafe fn wait_for_fences(
    device: &Device,
    count: u32,
    fences: *const vk::Fence,
    wait_all: vk::Bool32,
    timeout: u64,
) -> Result {
    let fences = array(fences, count);
    let needed = if wait_all == vk::FALSE { 1 } else { fences.len() };
    let signalled = || fences.iter().filter(|fence| fence.get().0.is_set()).count();
    device.signals().wait(timeout, || signalled() >= needed)
}

pub fn create_event(
    device: &Device,
    _: &vk::EventCreateInfo,
    _: Allocator,
    out: &mut vk::Event,
) -> Result {
    *out = Handle::create(Event(Flag::new(device.signals(), false)));
    Ok(())
}

pub fn event_status(device: &Device, event: &Event) -> Result {
    device.signals().check()?;
    Err(if event.0.is_set() { vk::Result::EVENT_SET } else { vk::Result::EVENT_RESET }.into())
}

pub fn set_event(_: vk::Device, event: &Event) -> Result {
    event.0.set(true);
    Ok(())
}

pub fn reset_event(_: vk::Device, event: &Event) -> Result {
    event.0.set(false);
    Ok(())
}

pub fn create_semaphore(
    _: vk::Device,
    _: &vk::SemaphoreCreateInfo,
    _: Allocator,
    out: &mut vk::Semaphore,
) -> Result {
    *out = Handle::create(Semaphore);
    Ok(())
}
