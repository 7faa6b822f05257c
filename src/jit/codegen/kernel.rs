//! Executable memory, and the way into it.

use std::marker::PhantomData;
use std::sync::Mutex;

use bytemuck::{Pod, Zeroable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Linkage, Module, default_libcall_names};

use super::Target;
use super::emit::Emitted;
use crate::jit::abi::FrameHeader;
use crate::resource::Memory;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
struct Vector([u32; 8]);

/// What follows a kernel's frames, in builds that check for overruns.
const CANARY: [u8; 8] = *b"overrun?";

/// Memory for kernels' frames. Each thread needs its own.
#[derive(Default)]
pub struct Scratch(Option<Memory>);

impl Scratch {
    /// Memory of at least this size, which holds anything.
    pub(crate) fn at_least(&mut self, bytes: usize) -> crate::Result<&Memory> {
        match self.0.take().filter(|memory| memory.len() >= bytes) {
            Some(memory) => Ok(self.0.insert(memory)),
            None => Ok(self.0.insert(Memory::zeroed(bytes)?)),
        }
    }
}

/// A compiled function that takes a `Call`. It is unmapped when this is dropped.
pub struct Kernel<Call> {
    /// The address of the code.
    entry: usize,
    literals: Box<[Vector]>,
    frame_bytes: usize,
    is_paired: bool,
    call: PhantomData<fn(&Call)>,
    /// Only dropping needs it; the lock is there to make it `Sync`.
    module: Mutex<Option<JITModule>>,
}

impl<Call> Kernel<Call> {
    pub(super) fn new(
        target: &Target,
        name: &str,
        code: &[u8],
        emitted: &Emitted,
    ) -> Result<Self, String> {
        let mut module =
            JITModule::new(JITBuilder::with_isa(target.isa.clone(), default_libcall_names()));
        let mut define = || -> Result<usize, Box<cranelift_module::ModuleError>> {
            let function =
                module.declare_function(name, Linkage::Local, &module.make_signature())?;
            module.define_function_bytes(function, 64, code, &[])?;
            module.finalize_definitions()?;
            Ok(module.get_finalized_function(function).expose_provenance())
        };
        let entry = define();
        let mut literals = vec![Vector::zeroed(); emitted.literals.len().div_ceil(8)];
        bytemuck::cast_slice_mut(&mut literals)[..emitted.literals.len()]
            .copy_from_slice(&emitted.literals);
        let mut kernel = Self {
            entry: 0,
            literals: literals.into(),
            frame_bytes: emitted.frame_bytes.next_multiple_of(size_of::<Vector>()),
            call: PhantomData,
            is_paired: emitted.is_paired,
            module: Mutex::new(Some(module)),
        };
        kernel.entry = entry.map_err(|error| format!("the code cannot be mapped: {error}"))?;
        Ok(kernel)
    }

    /// Runs the kernel with denormals flushed, and returns its status.
    ///
    /// # Safety
    /// Everything that `call` points to must be as its documentation says.
    pub unsafe fn run(&self, call: &Call, scratch: &mut Scratch) -> crate::Result<u32> {
        let frame = scratch.at_least(self.frame_bytes + CANARY.len())?;
        // SAFETY: the frame is as large as the kernel was built for, and the caller vouches for the rest.
        Ok(unsafe { self.enter(call, frame, self.frame_bytes) })
    }

    /// As [`Self::run`], for a kernel in which so many batches take turns.
    ///
    /// # Safety
    /// The same. The kernel must have waits, and be built for that number of batches.
    pub unsafe fn run_in_turns(
        &self,
        call: &Call,
        scratch: &mut Scratch,
        batches: usize,
    ) -> crate::Result<u32> {
        // An odd number of cache lines apart, so that the frames do not all fall in the same sets.
        let stride = (self.frame_bytes.div_ceil(64) | 1) * 64;
        let frames = scratch.at_least(batches * stride + CANARY.len())?;
        for batch in 0..batches {
            let to_next = ((batch + 1) % batches * stride) as i64 - (batch * stride) as i64;
            let header = FrameHeader { to_next, resume: 0, batch: batch as u64 };
            frames.write(batch * stride, bytemuck::bytes_of(&header));
        }
        // SAFETY: the frames form a ring, and the caller vouches for the rest.
        Ok(unsafe { self.enter(call, frames, batches * stride) })
    }

    /// # Safety
    /// The first `used` bytes of `frames` must be all that the kernel expects there.
    unsafe fn enter(&self, call: &Call, frames: &Memory, used: usize) -> u32 {
        if cfg!(debug_assertions) {
            frames.write(used, &CANARY);
        }
        let arguments = [
            std::ptr::from_ref(call).expose_provenance(),
            frames.address(0) as usize,
            self.literals.as_ptr().expose_provenance(),
        ];
        // SAFETY: the code is mapped while `self` lives, the literals are those that it was built
        // for, and the caller vouches for the rest.
        let status = unsafe { trampoline(self.entry, arguments) };
        if self.is_paired {
            // SAFETY: only a processor with AVX2 has pairs. SSE code is slow until this is done.
            #[cfg(target_arch = "x86_64")]
            unsafe {
                std::arch::asm!("vzeroupper", clobber_abi("sysv64"), options(nomem, nostack))
            };
        }
        if cfg!(debug_assertions) {
            let mut found = [0; CANARY.len()];
            frames.read(used, &mut found);
            assert_eq!(found, CANARY, "a kernel overran its frame");
        }
        status
    }
}

impl<Call> Drop for Kernel<Call> {
    fn drop(&mut self) {
        if let Some(module) = self.module.get_mut().ok().and_then(Option::take) {
            // SAFETY: running the code borrows `self`, so nobody is in it or can enter it again.
            unsafe { module.free_memory() };
        }
    }
}

/// Calls `entry` in the flushing mode. Rust code may not run in that mode, so one block of
/// assembly sets it, calls and restores it.
#[cfg(target_arch = "x86_64")]
unsafe fn trampoline(entry: usize, [call, frame, literals]: [usize; 3]) -> u32 {
    /// Round to nearest, mask all exceptions, flush denormal operands and results.
    const MODE: u32 = 0x9fc0;
    let status;
    // SAFETY: the callee follows the System V convention, and the stack stays aligned for it.
    unsafe {
        std::arch::asm!(
            "sub rsp, 16",
            "stmxcsr [rsp]",
            "mov dword ptr [rsp + 4], {mode}",
            "ldmxcsr [rsp + 4]",
            "call rax",
            "ldmxcsr [rsp]",
            "add rsp, 16",
            mode = const MODE,
            inout("rax") entry => status,
            in("rdi") call,
            in("rsi") frame,
            in("rdx") literals,
            clobber_abi("sysv64"),
        );
    }
    let status: usize = status;
    status as u32
}

#[cfg(target_arch = "aarch64")]
unsafe fn trampoline(entry: usize, [call, frame, literals]: [usize; 3]) -> u32 {
    /// Round to nearest, trap nothing, flush denormals.
    const MODE: u64 = 1 << 24;
    let status: usize;
    // SAFETY: the callee follows the C convention, which preserves x20.
    unsafe {
        std::arch::asm!(
            "mrs x20, fpcr",
            "msr fpcr, x10",
            "blr x9",
            "msr fpcr, x20",
            inout("x0") call => status,
            in("x1") frame,
            in("x2") literals,
            in("x9") entry,
            in("x10") MODE,
            out("x20") _,
            clobber_abi("C"),
        );
    }
    status as u32
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
unsafe fn trampoline(_: usize, _: [usize; 3]) -> u32 {
    unreachable!("`Target::host` refuses this architecture, so no kernel exists")
}
