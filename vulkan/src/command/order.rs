//! Barriers, events and queries. Each of the library's commands sees all that the earlier ones
//! wrote, so stages, accesses and layouts do not matter.

use std::sync::{Arc, LazyLock};
use std::time::Instant;

use ash::vk::{self, PipelineStageFlags as Stages};

use super::CommandBuffer;
use crate::abi::array;
use crate::buffer::Buffer;
use crate::handle::Handle;
use crate::query::QueryPool;
use crate::sync::Event;

/// What timestamps count from.
static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

/// Within a subpass, it lets later draws read as input attachments what earlier ones drew.
pub fn barrier(
    commands: &CommandBuffer,
    _source: Stages,
    _target: Stages,
    _: vk::DependencyFlags,
    _: u32,
    _: *const vk::MemoryBarrier,
    _: u32,
    _: *const vk::BufferMemoryBarrier,
    _: u32,
    _: *const vk::ImageMemoryBarrier,
) {
    commands.interrupt();
    commands.record(|replay| replay.close_passes());
}

pub fn set_event<const IS_SET: bool>(commands: &CommandBuffer, event: Arc<Event>, _: Stages) {
    commands.record(move |replay| replay.flush().map(|()| event.0.set(IS_SET)));
}

pub unsafe fn wait_events(
    commands: &CommandBuffer,
    count: u32,
    events: *const vk::Event,
    _source: Stages,
    _target: Stages,
    _: u32,
    _: *const vk::MemoryBarrier,
    _: u32,
    _: *const vk::BufferMemoryBarrier,
    _: u32,
    _: *const vk::ImageMemoryBarrier,
) {
    let events: Vec<_> = array(events, count).iter().map(|event| event.share()).collect();
    commands.record(move |replay| {
        replay.flush()?;
        events.iter().try_for_each(|event| event.0.wait())
    });
}

pub fn begin_query(
    commands: &CommandBuffer,
    _: vk::QueryPool,
    _query: u32,
    _: vk::QueryControlFlags,
) {
    commands.record_setting(|replay| replay.query = Some(quadrille::Query::new()));
}

pub fn end_query(commands: &CommandBuffer, pool: Arc<QueryPool>, query: u32) {
    commands.record_setting(move |replay| {
        let counted = replay.query.take().unwrap_or_default();
        let queries = query..query + replay.view_count();
        let pool = pool.clone();
        replay.afterwards(move || pool.finish(queries, counted.get().samples_passed));
    });
}

pub fn reset_queries(commands: &CommandBuffer, pool: Arc<QueryPool>, first: u32, count: u32) {
    commands.record_setting(move |replay| {
        let pool = pool.clone();
        replay.afterwards(move || pool.reset(first..first + count));
    });
}

/// Within a render pass, the time is taken some time after that has run.
pub fn write_timestamp(commands: &CommandBuffer, _: Stages, pool: Arc<QueryPool>, query: u32) {
    commands.record(move |replay| {
        let queries = query..query + replay.view_count();
        let pool = pool.clone();
        replay.afterwards(move || pool.finish(queries, EPOCH.elapsed().as_nanos() as u64));
        replay.flush()
    });
}

pub fn copy_query_results(
    commands: &CommandBuffer,
    pool: Arc<QueryPool>,
    first: u32,
    count: u32,
    to: Arc<Buffer>,
    offset: u64,
    stride: u64,
    flags: vk::QueryResultFlags,
) {
    commands.record(move |replay| {
        // After this, a query that is not available never will be, so there is nothing to wait for.
        replay.flush()?;
        let target = to.rest(offset)?;
        pool.report(first..first + count, stride, flags, |at, bytes| Ok(target.write(at, bytes)?))
    });
}
