//! Tests of `Throttle`, with a simulated clock.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::Throttle;
use crate::error::Fingerprint;

/// A throttle and a start time, so that a test can write faults as numbers and times as seconds.
struct Bench(Throttle, Instant);

impl Bench {
    fn new(burst: u32, period: u64, max_faults: usize) -> Self {
        let mut throttle = Throttle::new(burst, Duration::from_secs(period));
        throttle.max_faults = max_faults;
        Self(throttle, Instant::now())
    }

    /// Records a server failure of `fault` at `second`, and returns the result of
    /// `Throttle::admit`.
    fn at(&self, second: u64, fault: u32) -> Option<u64> {
        let fault = (Fingerprint(fault.into()), false);
        self.0.admit(fault, self.1 + Duration::from_secs(second))
    }

    /// Returns the number of skipped failures not yet reported, and checks the table's size limit.
    fn pending(&self) -> u64 {
        let table = self.0.table.lock().unwrap();
        assert!(table.faults.len() <= self.0.max_faults);
        table.faults.values().map(|tally| tally.skipped).sum()
    }
}

#[test]
fn a_burst_passes_in_each_period_and_its_first_tells_of_the_skipped() {
    let bench = Bench::new(2, 60, 8);
    let seen = [0, 1, 2, 59, 60, 61, 62, 500].map(|second| bench.at(second, 7));
    let (passed, skipped) = (Some(0), None);
    assert_eq!(
        seen,
        [
            passed,
            passed,
            skipped,
            skipped,
            Some(2),
            passed,
            skipped,
            Some(1)
        ]
    );
}

#[test]
fn a_burst_of_zero_is_one_and_a_period_of_zero_skips_nothing() {
    let bench = Bench::new(0, 60, 8);
    assert_eq!(
        [0, 0, 60].map(|second| bench.at(second, 7)),
        [Some(0), None, Some(1)]
    );
    let bench = Bench::new(1, 0, 8);
    assert_eq!([0, 0, 0].map(|second| bench.at(second, 7)), [Some(0); 3]);
}

#[test]
fn the_longest_period_and_a_clock_that_threads_read_out_of_order_do_no_harm() {
    let bench = Bench::new(1, u64::MAX, 8);
    assert_eq!(
        [9, 3, 99].map(|second| bench.at(second, 7)),
        [Some(0), None, None]
    );
}

#[test]
fn a_flood_of_new_faults_leaves_an_outage_throttled() {
    let bench = Bench::new(3, 60, 16);
    let passed = (1..1000).filter(|&fault| {
        assert_eq!(bench.at(0, fault), Some(0));
        bench.at(0, 0).is_some()
    });
    assert_eq!(passed.count(), 3);
}

#[test]
fn a_table_full_of_untold_counts_passes_a_new_fault_and_later_makes_room() {
    let bench = Bench::new(1, 60, 2);
    assert_eq!(
        [1, 1, 2, 2].map(|fault| bench.at(0, fault)),
        [Some(0), None, Some(0), None]
    );
    assert_eq!([1, 2].map(|second| bench.at(second, 3)), [Some(0); 2]);
    assert_eq!([60, 61].map(|second| bench.at(second, 3)), [Some(1), None]);
}

proptest! {
    #![proptest_config(Config { failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..Config::default() })]

    #[test]
    fn the_passed_the_told_and_the_pending_add_up_to_the_failures(
        (burst, period, max_faults) in (0..4_u32, 0..20_u64, 1..12_usize),
        failures in vec((0..3_u64, 0..10_u32), 0..300),
    ) {
        let bench = Bench::new(burst, period, max_faults);
        let (mut second, mut accounted, mut known) = (0, 0, HashSet::new());
        for (count, (wait, fault)) in (1..).zip(failures) {
            second += wait;
            let told = bench.at(second, fault);
            prop_assert!(!known.insert(fault) || told.is_some(), "a new fault was silenced");
            accounted += told.map_or(0, |skipped| 1 + skipped);
            prop_assert_eq!(accounted + bench.pending(), count);
        }
    }
}
