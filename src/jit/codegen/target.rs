//! Chooses the instruction set.

use cranelift_codegen::isa::{self, CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Architecture, Triple};

/// A processor that kernels can be compiled for.
#[derive(Clone)]
pub struct Target {
    pub(super) isa: OwnedTargetIsa,
    pub has_avx2: bool,
    /// Whether it is quicker with two quads in a 256-bit vector.
    pub prefers_pairs: bool,
}

/// The x86 extensions that Cranelift's flags name, and whether this processor has each. The first
/// [`REQUIRED`] are the baseline.
fn x86_extensions() -> [(&'static str, bool); 8] {
    macro_rules! detect {
        ($($flag:literal: $feature:tt),*) => {[$({
            #[cfg(target_arch = "x86_64")]
            let present = std::arch::is_x86_feature_detected!($feature);
            #[cfg(not(target_arch = "x86_64"))]
            let present = false;
            ($flag, present)
        }),*]};
    }
    detect!(
        "has_sse3": "sse3", "has_ssse3": "ssse3", "has_sse41": "sse4.1", "has_sse42": "sse4.2",
        "has_avx": "avx", "has_avx2": "avx2", "has_bmi1": "bmi1", "has_bmi2": "bmi2"
    )
}

const REQUIRED: usize = 3;

/// Whether this is an AMD processor before Zen 2, which runs a 256-bit instruction as two.
fn splits_wide_vectors() -> bool {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::__cpuid;
        let signature = __cpuid(1).eax;
        let family = (signature >> 8 & 15) + (signature >> 20 & 255);
        let model = signature >> 4 & 15 | signature >> 12 & 0xf0;
        // Excavator, Hygon's Zen 1, and AMD's own.
        matches!((family, model), (0x15 | 0x18, _) | (0x17, ..0x30))
    }
    #[cfg(not(target_arch = "x86_64"))]
    false
}

impl Target {
    /// This processor, or with `baseline` the oldest of its family that is supported.
    pub fn host(baseline: bool) -> Result<Self, String> {
        let triple = Triple::host();
        let mut extensions = Vec::new();
        match triple.architecture {
            Architecture::X86_64 => {
                for (number, (flag, present)) in x86_extensions().into_iter().enumerate() {
                    if number < REQUIRED && !present {
                        return Err("the JIT needs a processor with SSE4.1".into());
                    }
                    if present && (number < REQUIRED || !baseline) {
                        extensions.push(flag);
                    }
                }
            }
            Architecture::Aarch64(_) if cfg!(target_endian = "little") => {}
            other => return Err(format!("the JIT does not support {other} processors")),
        }
        Self::new(triple, &extensions)
    }

    /// A 64-bit ARM processor, whatever this one is.
    pub fn aarch64() -> Result<Self, String> {
        Self::new(target_lexicon::triple!("aarch64-unknown-linux-gnu"), &[])
    }

    fn new(triple: Triple, extensions: &[&str]) -> Result<Self, String> {
        let build = || -> Result<OwnedTargetIsa, Box<dyn std::error::Error>> {
            let mut flags = settings::builder();
            flags.set("enable_verifier", "false")?;
            flags.set("unwind_info", "false")?;
            flags.set("enable_probestack", "true")?;
            flags.set("probestack_strategy", "inline")?;
            let mut builder = isa::lookup(triple)?;
            extensions.iter().try_for_each(|flag| builder.enable(flag))?;
            Ok(builder.finish(settings::Flags::new(flags))?)
        };
        let isa = build().map_err(|error| format!("Cranelift cannot start: {error}"))?;
        let has_avx2 = extensions.contains(&"has_avx2");
        Ok(Self { isa, has_avx2, prefers_pairs: has_avx2 && !splits_wide_vectors() })
    }

    pub(super) fn is_x86(&self) -> bool {
        self.isa.triple().architecture == Architecture::X86_64
    }

    /// One convention for each architecture, so that the trampoline is the same on every system.
    pub(super) fn calling_convention(&self) -> CallConv {
        if self.is_x86() { CallConv::SystemV } else { self.isa.default_call_conv() }
    }

    /// The base registers to spend on the frame, and on the literals.
    pub(super) fn windows(&self) -> [usize; 2] {
        if self.is_x86() { [3, 2] } else { [1, 1] }
    }

    /// The vector registers to fill, leaving some for the inner steps of an instruction.
    pub(super) fn vector_registers(&self) -> usize {
        if self.is_x86() { 15 } else { 28 }
    }
}
