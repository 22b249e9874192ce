//! Properties of random stacks and random texts. `PROPTEST_RNG_SEED` and `PROPTEST_CASES` vary them.

#![cfg(all(feature = "axum", feature = "macros", feature = "testing"))]

#[cfg(feature = "tonic")]
mod hidden;
mod made;
mod marked;
mod notes;
mod secrets;
#[cfg(feature = "tonic")]
mod stacks;
#[cfg(feature = "tonic")]
mod texts;
#[cfg(feature = "tonic")]
mod wrappers;

use proptest::test_runner::{Config, RngSeed};

fn config() -> Config {
    let mut config = Config {
        failure_persistence: None,
        ..Config::default()
    };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    config
}
