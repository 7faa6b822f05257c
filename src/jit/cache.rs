//! The programs that have been compiled for one pipeline.

use std::hash::Hash;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::resource::lock;

/// Programs, by all that they are specialised on.
pub struct Cache<Key, Program>(Mutex<FxHashMap<Key, Arc<Program>>>);

impl<Key, Program> Default for Cache<Key, Program> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<Key: Eq + Hash, Program> Cache<Key, Program> {
    pub fn get(&self, key: &Key) -> Option<Arc<Program>> {
        lock(&self.0).get(key).cloned()
    }

    pub fn insert(&self, key: Key, program: Program) {
        lock(&self.0).insert(key, Arc::new(program));
    }
}
