//! Executable memory, and the way into it.

use std::sync::Mutex;

use bytemuck::{Pod, Zeroable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Linkage, Module, default_libcall_names};

use super::Target;
use super::emit::Emitted;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
struct Vector([u32; 8]);

/// What follows a kernel's part of a [`Frame`], in builds that check for overruns.
const CANARY: [u32; 8] = [0xdead_c0de; 8];

/// Scratch memory for kernels. Each thread needs its own.
#[derive(Default)]
pub struct Frame(Vec<Vector>);

/// A compiled function, which is unmapped when this is dropped.
pub struct Kernel {
    /// The address of the code.
    entry: usize,
    literals: Box<[Vector]>,
    frame_vectors: usize,
    is_paired: bool,
    /// Only dropping needs it; the lock is there to make it `Sync`.
    module: Mutex<Option<JITModule>>,
}

impl Kernel {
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
            frame_vectors: emitted.frame_bytes.div_ceil(size_of::<Vector>()),
            is_paired: emitted.is_paired,
            module: Mutex::new(Some(module)),
        };
        kernel.entry = entry.map_err(|error| format!("the code cannot be mapped: {error}"))?;
        Ok(kernel)
    }

    /// Runs the kernel with denormals flushed, and returns its status.
    ///
    /// # Safety
    /// `call` must be the structure that the kernel was built for, and everything that it points
    /// to must be as that structure's documentation says.
    pub unsafe fn run<Call>(&self, call: &Call, frame: &mut Frame) -> u32 {
        if frame.0.len() <= self.frame_vectors {
            frame.0.resize(self.frame_vectors + 1, Vector::zeroed());
        }
        if cfg!(debug_assertions) {
            frame.0[self.frame_vectors].0 = CANARY;
        }
        let arguments = [
            std::ptr::from_ref(call).expose_provenance(),
            frame.0.as_mut_ptr().expose_provenance(),
            self.literals.as_ptr().expose_provenance(),
        ];
        // SAFETY: the code is mapped while `self` lives, the frame and the literals are as large
        // as it was built for, and the caller vouches for the rest.
        let status = unsafe { trampoline(self.entry, arguments) };
        if self.is_paired {
            // SAFETY: only a processor with AVX2 has pairs. SSE code is slow until this is done.
            #[cfg(target_arch = "x86_64")]
            unsafe {
                std::arch::asm!("vzeroupper", clobber_abi("sysv64"), options(nomem, nostack))
            };
        }
        debug_assert_eq!(frame.0[self.frame_vectors].0, CANARY, "a kernel overran its frame");
        status
    }
}

impl Drop for Kernel {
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
