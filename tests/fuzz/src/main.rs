//! One binary serves every target, since linking takes longer than choosing. `tests/fuzz/run` drives it.

#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<ninefold_fuzz::Target> = LazyLock::new(|| {
    let name = std::env::var("NINEFOLD_FUZZ_TARGET").unwrap_or_default();
    ninefold_fuzz::TARGETS.iter().find(|it| it.0 == name).expect("NINEFOLD_FUZZ_TARGET names a target").1
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| TARGET(input));
