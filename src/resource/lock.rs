//! Locks on parts of resources, so that commands on several threads cannot race for them.
//!
//! A command names all that it reads and writes, and then takes it resource by resource in the
//! order of their addresses, so no two commands can wait for each other. Each resource serves its
//! claims in the order of their arrival, so a stream of readers cannot starve a writer.

use std::ops::Range;
use std::sync::{Condvar, Mutex, PoisonError};

use smallvec::SmallVec;

use super::lock;

/// Some levels and layers of some of a texture's images.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Subresources {
    /// A bit for each image.
    pub images: u8,
    pub levels: Range<u32>,
    pub layers: Range<u32>,
}

impl Subresources {
    /// All of any resource.
    pub const ALL: Self = Self { images: u8::MAX, levels: 0..u32::MAX, layers: 0..u32::MAX };

    pub fn overlaps(&self, other: &Self) -> bool {
        self.images & other.images != 0
            && ranges_meet(&self.levels, &other.levels)
            && ranges_meet(&self.layers, &other.layers)
    }
}

pub(crate) fn ranges_meet<T: Ord + Copy>(a: &Range<T>, b: &Range<T>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

/// The wish to read, or to write, part of a resource.
#[derive(Clone)]
pub(crate) struct Claim<'a> {
    pub lock: &'a Lock,
    pub part: Subresources,
    pub writes: bool,
}

#[derive(Default)]
pub(crate) struct Lock {
    queue: Mutex<Queue>,
    released: Condvar,
}

/// The claims that are held or awaited, oldest first.
#[derive(Default)]
struct Queue {
    next_ticket: u64,
    entries: Vec<Entry>,
}

struct Entry {
    /// Shared by the claims of one command.
    ticket: u64,
    part: Subresources,
    writes: bool,
}

impl Lock {
    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// Waits until no earlier claim conflicts with these, and returns their ticket.
    fn acquire(&self, claims: &[Claim<'_>]) -> u64 {
        let mut queue = lock(&self.queue);
        let ticket = queue.next_ticket;
        queue.next_ticket += 1;
        for Claim { part, writes, .. } in claims {
            queue.entries.push(Entry { ticket, part: part.clone(), writes: *writes });
        }
        let conflicts = |entry: &Entry| {
            claims.iter().any(|it| (it.writes || entry.writes) && it.part.overlaps(&entry.part))
        };
        let must_wait = |queue: &mut Queue| {
            queue.entries.iter().take_while(|entry| entry.ticket != ticket).any(conflicts)
        };
        drop(self.released.wait_while(queue, must_wait).unwrap_or_else(PoisonError::into_inner));
        ticket
    }

    fn release(&self, ticket: u64) {
        let mut queue = lock(&self.queue);
        queue.entries.retain(|entry| entry.ticket != ticket);
        // Waking is a system call even when nobody sleeps.
        if !queue.entries.is_empty() {
            self.released.notify_all();
        }
    }
}

/// Claims that have been granted, until this is dropped.
#[must_use]
pub(crate) struct Held<'a>(SmallVec<[(&'a Lock, u64); 8]>);

impl<'a> Held<'a> {
    /// Waits for all the claims of one command. They never conflict with each other.
    pub fn new(claims: impl IntoIterator<Item = Claim<'a>>) -> Self {
        let mut claims: SmallVec<[Claim; 8]> = claims.into_iter().collect();
        claims.sort_unstable_by_key(|claim| claim.lock.address());
        let by_resource = claims.chunk_by(|a, b| std::ptr::eq(a.lock, b.lock));
        Self(by_resource.map(|claims| (claims[0].lock, claims[0].lock.acquire(claims))).collect())
    }
}

impl Drop for Held<'_> {
    fn drop(&mut self) {
        for &(lock, ticket) in &self.0 {
            lock.release(ticket);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};

    use super::*;

    fn level(lock: &Lock, level: u32, writes: bool) -> Claim<'_> {
        Claim { lock, part: Subresources { levels: level..level + 1, ..Subresources::ALL }, writes }
    }

    #[test]
    fn readers_share_a_level_and_a_writer_has_another() {
        let resource = Lock::default();
        let _held = [(0, false), (0, false), (1, true)]
            .map(|(n, writes)| Held::new([level(&resource, n, writes)]));
        assert_eq!(lock(&resource.queue).entries.len(), 3);
    }

    #[test]
    fn a_writer_waits_for_the_reader_of_its_level() {
        let resource = Lock::default();
        let is_reading = AtomicBool::new(true);
        let reader = Held::new([level(&resource, 0, false)]);
        std::thread::scope(|scope| {
            let writer = scope.spawn(|| {
                let _held = Held::new([level(&resource, 0, true)]);
                is_reading.load(Ordering::SeqCst)
            });
            while lock(&resource.queue).entries.len() < 2 && !writer.is_finished() {
                std::thread::yield_now();
            }
            is_reading.store(false, Ordering::SeqCst);
            drop(reader);
            assert!(!writer.join().unwrap());
        });
    }
}
