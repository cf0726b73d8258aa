//! The vector and bit instructions of this processor, found when the program starts.

use fearless_simd::Level;

/// The widest vector instructions that this processor has.
#[inline]
pub fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = testing::LEVEL.get() {
        return level;
    }
    static LEVEL: std::sync::LazyLock<Level> = std::sync::LazyLock::new(Level::new);
    *LEVEL
}

pub fn instruction_set() -> &'static str {
    match level() {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Level::Avx512(_) => "AVX-512",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Level::Avx2(_) => "AVX2",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Level::Sse4_2(_) | Level::Sse2(_) => "SSE",
        #[cfg(target_arch = "aarch64")]
        Level::Neon(_) => "NEON",
        _ => "none",
    }
}

/// Runs scalar code with the popcount and bit instructions of this processor, which a portable
/// build cannot assume. They reach only what is inlined into `work`.
#[inline(always)]
pub fn with_native_instructions<T>(work: impl FnOnce() -> T) -> T {
    fearless_simd::dispatch!(level(), _ => work())
}

/// Calls `visit` on each item, after loading it with the next few. Then no load of an item waits
/// for the address of a store that `visit` makes.
#[inline(always)]
pub fn for_each_in_fours<T: Copy, U>(items: &[T], load: impl Fn(T) -> U, mut visit: impl FnMut(U)) {
    let (fours, rest) = items.as_chunks::<4>();
    for &[a, b, c, d] in fours {
        let (a, b, c, d) = (load(a), load(b), load(c), load(d));
        visit(a);
        visit(b);
        visit(c);
        visit(d);
    }
    for &item in rest {
        visit(load(item));
    }
}

#[cfg(test)]
pub mod testing {
    use super::Level;

    thread_local! {
        pub static LEVEL: std::cell::Cell<Option<Level>> = const { std::cell::Cell::new(None) };
    }

    /// Runs a test at each vector width that this processor has.
    pub fn at_every_width(mut test: impl FnMut()) {
        let best = Level::new();
        let mut levels = vec![best];
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        levels.extend(
            [best.as_avx2().map(Level::Avx2), best.as_sse2().map(Level::Sse2)].iter().flatten(),
        );
        for level in levels {
            LEVEL.set(Some(level));
            test();
        }
        LEVEL.set(None);
    }
}
