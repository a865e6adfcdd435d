//! The instruction sets that the SIMD loops are compiled for.
//!
//! Each costs a copy of every loop in both precisions. So SSE4.2, which only processors from
//! before AVX2 stop at, runs the loops of SSE2.

use fearless_simd::{Level, Simd};

/// What is compiled once for each of them.
pub trait Work {
    type Output;

    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// The one that this processor runs the scheme with.
pub fn instruction_set() -> &'static str {
    let level = format!("{:?}", Level::new());
    let names = [("Avx512", "AVX-512"), ("Avx2", "AVX2"), ("Sse", "SSE2"), ("Neon", "NEON")];
    names
        .iter()
        .find(|(variant, _)| level.starts_with(variant))
        .map_or("portable", |(_, name)| name)
}

/// Does `work` with the best of them that `level` has.
pub fn dispatch<W: Work>(level: Level, work: W) -> W::Output {
    #[cfg(target_arch = "x86_64")]
    match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
        (Some(simd), ..) => work.run(simd),
        (_, Some(simd), _) => work.run(simd),
        (.., simd) => work.run(simd.expect("every x86-64 has SSE2")),
    }
    #[cfg(not(target_arch = "x86_64"))]
    fearless_simd::dispatch!(level, simd => work.run(simd))
}
