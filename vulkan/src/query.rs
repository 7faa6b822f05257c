//! Pools of occlusion queries and timestamps.

use std::ffi::c_void;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use ash::vk::{self, QueryResultFlags as Flags};

use crate::abi::Allocator;
use crate::device::Device;
use crate::fault::{Fault, Result, done_or};
use crate::handle::{Handle, handle};
use crate::signal::{FOREVER, Signals, lock};

pub struct QueryPool {
    signals: Arc<Signals>,
    /// Each is `None` until it is available.
    values: Mutex<Vec<Option<u64>>>,
}

handle!(vk::QueryPool => QueryPool);

impl QueryPool {
    /// Gives the first of some queries a value, and the others zero, as multiview wants.
    pub fn finish(&self, queries: Range<u32>, value: u64) {
        for (i, slot) in lock(&self.values)[widen(queries)].iter_mut().enumerate() {
            *slot = Some(if i == 0 { value } else { 0 });
        }
        self.signals.notify();
    }

    pub fn reset(&self, queries: Range<u32>) {
        lock(&self.values)[widen(queries)].fill(None);
    }

    fn are_available(&self, queries: Range<u32>) -> bool {
        lock(&self.values)[widen(queries)].iter().all(Option::is_some)
    }

    /// Hands `write` each number that is to be reported, as its offset and its bytes.
    pub fn report(
        &self,
        queries: Range<u32>,
        stride: u64,
        flags: Flags,
        mut write: impl FnMut(usize, &[u8]) -> Result,
    ) -> Result {
        let size = if flags.contains(Flags::TYPE_64) { 8 } else { 4 };
        let values = lock(&self.values)[widen(queries)].to_vec();
        for (i, value) in values.into_iter().enumerate() {
            let offset = i * stride as usize;
            if value.is_some() || flags.contains(Flags::PARTIAL) {
                write(offset, &value.unwrap_or(0).to_le_bytes()[..size])?;
            }
            if flags.contains(Flags::WITH_AVAILABILITY) {
                write(offset + size, &u64::from(value.is_some()).to_le_bytes()[..size])?;
            }
        }
        Ok(())
    }
}

fn widen(queries: Range<u32>) -> Range<usize> {
    queries.start as usize..queries.end as usize
}

pub fn create(
    device: &Device,
    info: &vk::QueryPoolCreateInfo,
    _: Allocator,
    out: &mut vk::QueryPool,
) -> Result {
    if !matches!(info.query_type, vk::QueryType::OCCLUSION | vk::QueryType::TIMESTAMP) {
        return Err(Fault::invalid(format!("queries of {:?} are not supported", info.query_type)));
    }
    let count = info.query_count as usize;
    let mut values = Vec::new();
    values.try_reserve_exact(count).map_err(|_| vk::Result::ERROR_OUT_OF_HOST_MEMORY)?;
    values.resize(count, None);
    *out = Handle::create(QueryPool { signals: device.signals().clone(), values: values.into() });
    Ok(())
}

pub unsafe fn results(
    _: vk::Device,
    pool: &QueryPool,
    first: u32,
    count: u32,
    size: usize,
    data: *mut c_void,
    stride: u64,
    flags: Flags,
) -> Result {
    let queries = first..first + count;
    pool.signals.check()?;
    if flags.contains(Flags::WAIT) {
        pool.signals.wait(FOREVER, || pool.are_available(queries.clone()))?;
    }
    let are_available = pool.are_available(queries.clone());
    pool.report(queries, stride, flags, |offset, bytes| {
        if offset + bytes.len() > size {
            return Err(Fault::invalid(format!("the results of queries do not fit {size} bytes")));
        }
        data.cast::<u8>().add(offset).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
        Ok(())
    })?;
    done_or(are_available, vk::Result::NOT_READY)
}
