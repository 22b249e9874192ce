//! Letting a few failures of each fault through, and counting the rest.

use std::collections::HashMap;
use std::mem;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use fnv::FnvBuildHasher;

use crate::error::{Error, Fingerprint};

const MAX_FAULTS: usize = 1024;

/// A callback that passes on `burst` failures of each [fingerprint](Error::fingerprint) in each
/// `period`, for a pager or anything else that must not hear of an outage thousands of times.
///
/// `callback` also gets the number of that fault's failures that were skipped since it last heard.
/// There is no timer, so the end of an outage is told only when the fault comes again.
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
/// - A period starts at a fault's first failure. A `burst` of zero counts as one, so that no fault
///   goes unheard, and a `period` of zero skips nothing.
/// - A client's faults are counted apart from the server's, so they can't use up its burst.
/// - It tracks 1,024 faults. One that finds no room passes, and a flood never hides another fault.
///   To make room, it forgets faults with nothing left to tell, or else one whose period is over.
///   That one's count is told with the failure that takes its place.
///
/// Clones share their counts. Make it once: as an option of the attribute, it would be made anew
/// for each failure.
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

/// A fingerprint, and whether the client is to blame.
type Fault = (Fingerprint, bool);

pub(super) fn fault_of(error: &Error) -> Fault {
    (error.fingerprint(), error.is_client_fault())
}

pub(super) struct Throttle {
    burst: u32,
    period: Duration,
    max_faults: usize,
    table: Mutex<Table>,
}

/// The keys are hashes already, and there are few.
type Faults = HashMap<Fault, Tally, FnvBuildHasher>;

#[derive(Default)]
struct Table {
    faults: Faults,
    /// How many failures there have been, which orders them better than a clock.
    failures: u64,
}

struct Tally {
    period_start: Instant,
    passed: u32,
    skipped: u64,
    latest: u64,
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

    /// If the failure may pass, the number of skipped ones that it is to tell of.
    pub(super) fn admit(&self, fault: Fault, now: Instant) -> Option<u64> {
        let table = &mut *self.table.lock().unwrap_or_else(PoisonError::into_inner);
        table.failures += 1;
        let Some(tally) = table.faults.get_mut(&fault) else {
            return Some(self.start_tracking(table, fault, now));
        };
        tally.latest = table.failures;
        if self.is_over(tally, now) {
            (tally.period_start, tally.passed) = (now, 0);
        }
        if tally.passed == self.burst {
            tally.skipped += 1;
            return None;
        }
        tally.passed += 1;
        Some(mem::take(&mut tally.skipped))
    }

    fn is_over(&self, tally: &Tally, now: Instant) -> bool {
        now.saturating_duration_since(tally.period_start) >= self.period
    }

    /// Gives the untold count of the fault that had to make room, if one had to.
    fn start_tracking(&self, table: &mut Table, fault: Fault, now: Instant) -> u64 {
        let faults = &mut table.faults;
        let mut untold = 0;
        if faults.len() == self.max_faults {
            forget_the_older_half_of_the_settled(faults);
        }
        if faults.len() == self.max_faults {
            let over = faults.iter().find(|(_, tally)| self.is_over(tally, now));
            let Some((&over, tally)) = over else { return 0 };
            untold = tally.skipped;
            faults.remove(&over);
        }
        let tally = Tally {
            period_start: now,
            passed: 1,
            skipped: 0,
            latest: table.failures,
        };
        faults.insert(fault, tally);
        untold
    }
}

/// Many go at once, so that a flood of new faults doesn't search the table for each.
fn forget_the_older_half_of_the_settled(faults: &mut Faults) {
    let settled = faults.values().filter(|tally| tally.skipped == 0);
    let mut ages: Vec<u64> = settled.map(|tally| tally.latest).collect();
    if let Some(last) = ages.len().checked_sub(1) {
        let (_, &mut median, _) = ages.select_nth_unstable(last / 2);
        faults.retain(|_, tally| tally.skipped > 0 || tally.latest > median);
    }
}

#[cfg(test)]
mod tests;
