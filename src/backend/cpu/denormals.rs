//! Flushes denormal numbers to zero, as GPUs do. They arise in the quiet gas ahead of every wave,
//! and x86 processors can take a hundred times as long over them. Arm processors do not.

/// Runs `work` with denormals flushed on this thread.
#[cfg(target_arch = "x86_64")]
pub fn flushed<T>(work: impl FnOnce() -> T) -> T {
    use std::arch::asm;

    const FLUSH_RESULTS_AND_INPUTS: u32 = 0x8040;

    fn set_control(bits: u32) {
        // SAFETY: every x86-64 has this instruction, and the bits are ones that it had, or those
        // for flushing. The compiler may fold constants as if nothing were flushed; that only
        // decides whether a number below 1e-38 is zero, and no index or length depends on one.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &bits, options(nostack)) };
    }

    struct Restore(u32);

    impl Drop for Restore {
        fn drop(&mut self) {
            set_control(self.0);
        }
    }

    let mut bits = 0u32;
    // SAFETY: this only stores the control register into `bits`.
    unsafe { asm!("stmxcsr [{}]", in(reg) &mut bits, options(nostack, preserves_flags)) };
    let _restore = Restore(bits);
    set_control(bits | FLUSH_RESULTS_AND_INPUTS);
    work()
}

#[cfg(not(target_arch = "x86_64"))]
pub fn flushed<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(all(test, target_arch = "x86_64"))]
#[test]
fn denormals_are_flushed_inside_and_only_there() {
    use std::hint::black_box;
    let halved = || black_box(black_box(f32::MIN_POSITIVE) / 2.0).to_bits();
    assert_eq!([flushed(halved), halved()], [0, 1 << 22]);
}
