//! Handles. Each is the address of a counted object, so whatever uses an object keeps it alive.

use std::collections::HashMap;
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex};

use ash::vk;

use crate::abi::Allocator;
use crate::signal::lock;

/// The first field of a dispatchable object, which must be `repr(C)`. The loader overwrites it.
pub struct LoaderData(#[expect(dead_code, reason = "the loader reads it")] AtomicUsize);

impl Default for LoaderData {
    fn default() -> Self {
        const ICD_LOADER_MAGIC: usize = 0x01CD_C0DE;
        Self(AtomicUsize::new(ICD_LOADER_MAGIC))
    }
}

/// A type of handle, and the object that it names.
pub trait Handle: vk::Handle + Copy {
    type Object;

    /// A handle that owns its object until it is [released](Self::release).
    fn create(object: Self::Object) -> Self {
        Self::from_raw(Arc::into_raw(Arc::new(object)).expose_provenance() as u64)
    }

    /// A handle for an object that another owns.
    fn of(object: &Arc<Self::Object>) -> Self {
        Self::from_raw(Arc::as_ptr(object).expose_provenance() as u64)
    }

    fn address(self) -> *const Self::Object {
        std::ptr::with_exposed_provenance(self.as_raw() as usize)
    }

    unsafe fn get<'a>(self) -> &'a Self::Object {
        self.address().as_ref().expect("a required handle is null")
    }

    unsafe fn share(self) -> Arc<Self::Object> {
        self.share_unless_null().expect("a required handle is null")
    }

    unsafe fn share_unless_null(self) -> Option<Arc<Self::Object>> {
        if self.is_null() {
            return None;
        }
        Arc::increment_strong_count(self.address());
        Some(Arc::from_raw(self.address()))
    }

    unsafe fn release(self) {
        if !self.is_null() {
            drop(Arc::from_raw(self.address()));
        }
    }
}

/// Pairs a type of handle with its object, which entry points can then take in its place.
macro_rules! handle {
    ($handle:ty => $object:ty) => {
        impl $crate::handle::Handle for $handle {
            type Object = $object;
        }

        impl $crate::abi::Argument<$handle> for &$object {
            unsafe fn read(raw: $handle) -> Self {
                $crate::handle::Handle::get(raw)
            }
        }

        impl $crate::abi::Argument<$handle> for std::sync::Arc<$object> {
            unsafe fn read(raw: $handle) -> Self {
                $crate::handle::Handle::share(raw)
            }
        }
    };
}

pub(crate) use handle;

/// The entry point that destroys an object of a device.
pub unsafe fn destroy<H: Handle>(_: vk::Device, handle: H, _: Allocator) {
    handle.release();
}

/// The entry point that destroys an instance or a device.
pub unsafe fn destroy_parent<H: Handle>(handle: H, _: Allocator) {
    handle.release();
}

/// The owner of objects that are freed one by one or all together.
pub struct Pool<H: Handle>(Mutex<HashMap<u64, Arc<H::Object>>>);

impl<H: Handle> Pool<H> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    pub fn allocate(&self, object: H::Object) -> H {
        let object = Arc::new(object);
        let handle = H::of(&object);
        lock(&self.0).insert(handle.as_raw(), object);
        handle
    }

    pub fn free(&self, handles: &[H]) {
        let mut objects = lock(&self.0);
        for handle in handles {
            objects.remove(&handle.as_raw());
        }
    }

    pub fn free_all(&self) {
        lock(&self.0).clear();
    }

    pub fn for_each(&self, action: impl Fn(&H::Object)) {
        for object in lock(&self.0).values() {
            action(object);
        }
    }
}
