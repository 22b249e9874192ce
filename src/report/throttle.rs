//! Rate limiting for callbacks and the log: passes a few failures of each [`Fault`] in each period,
//! and counts the rest as skipped.

use std::collections::HashMap;
use std::mem;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use fnv::FnvBuildHasher;

use crate::error::{Error, Fingerprint};

const MAX_FAULTS: usize = 1024;

/// Returns a callback that forwards at most `burst` failures of each
/// [fingerprint](Error::fingerprint) in each `period`. Use `throttled` for a pager, or anything
/// else that must not be called thousands of times in an outage.
///
/// Failures with the same fingerprint and blame count as one *fault*. The second argument of
/// `callback` is the number of the fault's failures that were skipped since the previous call.
/// There is no timer, so the last count of an outage is delivered only when the fault recurs.
///
/// ```
/// use std::time::Duration;
/// use wrap_error::{WrapErrorLayer, throttled};
///
/// let page = throttled(1, Duration::from_secs(60), |e, skipped| {
///     eprintln!("{} (and {skipped} more like it)", e.redacted());
/// });
/// let layer = WrapErrorLayer::with_callback(page);
/// ```
///
/// - A period starts at a fault's first failure. A `burst` of zero counts as one, so that every
///   fault is reported, and a `period` of zero skips nothing.
/// - Client faults are counted apart from server faults, so a client can't use up the burst of a
///   server fault.
/// - The throttle tracks 1,024 faults. A new fault passes even if the table is full, so a flood
///   never hides another fault.
/// - To free space, the throttle evicts faults that have no skipped failures, or else one fault
///   whose period is over. The evicted fault's skipped count is passed to `callback` with the new
///   fault's failure.
///
/// Clones of the returned callback share the counts. Call `throttled` once and reuse the result: an
/// option of `#[wrap_error]` is evaluated for each failure, so a call there would skip nothing.
pub fn throttled(
    burst: u32,
    period: Duration,
    callback: impl Fn(&Error, u64) + Send + Sync + 'static,
) -> impl Fn(&Error) + Clone + Send + Sync + 'static {
    let shared = Arc::new((Throttle::new(burst, period), callback));
    move |error: &Error| {
        let (throttle, callback) = &*shared;
        if let Some(skipped) = throttle.admit(fault_of(error), Instant::now()) {
            callback(error, skipped);
        }
    }
}

/// The key that a throttle counts by: a fingerprint, and whether the client is to blame.
type Fault = (Fingerprint, bool);

pub(super) fn fault_of(error: &Error) -> Fault {
    (error.fingerprint(), error.is_client_fault())
}

/// A fixed-window rate limiter for each [`Fault`]. [`throttled`] documents the rules.
pub(super) struct Throttle {
    burst: u32,
    period: Duration,
    max_faults: usize,
    table: Mutex<Table>,
}

/// FNV is good enough here, because the keys are already hashes and the table is small.
type Faults = HashMap<Fault, Tally, FnvBuildHasher>;

#[derive(Default)]
struct Table {
    faults: Faults,
    /// The number of failures so far. Used as a logical clock, since instants can tie or arrive out
    /// of order.
    failures: u64,
}

/// The counts of one fault.
struct Tally {
    period_start: Instant,
    /// The failures that passed in the current period.
    passed: u32,
    /// The failures skipped since a failure last passed, in any period.
    skipped: u64,
    /// The value of `Table::failures` at the fault's latest failure.
    last_seen: u64,
}

impl Throttle {
    pub(super) fn new(burst: u32, period: Duration) -> Self {
        Self {
            burst: burst.max(1),
            period,
            max_faults: MAX_FAULTS,
            table: Mutex::default(),
        }
    }

    /// Records a failure. Returns `Some(skipped)` if the failure may pass, where `skipped` is the
    /// count to report with the failure, or `None` if the failure is throttled.
    ///
    /// ```text
    /// burst = 2, period = 60 s
    /// second   0        1        2     59    60
    /// result   Some(0)  Some(0)  None  None  Some(2)
    /// ```
    pub(super) fn admit(&self, fault: Fault, now: Instant) -> Option<u64> {
        let table = &mut *self.table.lock().unwrap_or_else(PoisonError::into_inner);
        table.failures += 1;
        let Some(tally) = table.faults.get_mut(&fault) else {
            return Some(self.start_tracking(table, fault, now));
        };
        tally.last_seen = table.failures;
        if self.is_expired(tally, now) {
            (tally.period_start, tally.passed) = (now, 0);
        }
        if tally.passed == self.burst {
            tally.skipped += 1;
            return None;
        }
        tally.passed += 1;
        Some(mem::take(&mut tally.skipped))
    }

    fn is_expired(&self, tally: &Tally, now: Instant) -> bool {
        now.saturating_duration_since(tally.period_start) >= self.period
    }

    /// Adds a new fault to the table, and returns the skipped count of any fault that was evicted
    /// to free space. If nothing can be evicted, the new fault stays untracked and the result is 0.
    fn start_tracking(&self, table: &mut Table, fault: Fault, now: Instant) -> u64 {
        let faults = &mut table.faults;
        let mut evicted_skipped = 0;
        if faults.len() == self.max_faults {
            evict_older_half_without_skips(faults);
        }
        if faults.len() == self.max_faults {
            let expired = faults.iter().find(|(_, tally)| self.is_expired(tally, now));
            let Some((&expired, tally)) = expired else {
                return 0;
            };
            evicted_skipped = tally.skipped;
            faults.remove(&expired);
        }
        let tally = Tally {
            period_start: now,
            passed: 1,
            skipped: 0,
            last_seen: table.failures,
        };
        faults.insert(fault, tally);
        evicted_skipped
    }
}

/// Evicts the least recently seen half of the faults that have no skipped failures to report.
/// Evicting in bulk means that a flood of new faults doesn't scan the table for each fault.
fn evict_older_half_without_skips(faults: &mut Faults) {
    let evictable = faults.values().filter(|tally| tally.skipped == 0);
    let mut ages: Vec<u64> = evictable.map(|tally| tally.last_seen).collect();
    if let Some(last) = ages.len().checked_sub(1) {
        let (_, &mut median, _) = ages.select_nth_unstable(last / 2);
        faults.retain(|_, tally| tally.skipped > 0 || tally.last_seen > median);
    }
}

#[cfg(test)]
mod tests;
