//! The counters of the `metrics` features. `docs/metrics.md` lists them.

use std::collections::BTreeMap;
use std::sync::{Arc, PoisonError, RwLock};

use super::event::RequestFields;
use super::recorders::{Series, describe};
use crate::error::{Blame, Error, Task};

const FAILURES: &str = "wrap_error_failures_total";
const FUNCTION_FAILURES: &str = "wrap_error_function_failures_total";

/// Describes the counters to the recorder. With the `registry` feature, it also starts the counter
/// of each `#[wrap_error]` function at zero. Needs the `metrics` or `metrics-0-24` feature.
///
/// Call it once, after you install the recorder. Failures are counted without it too, but
/// Prometheus's `rate` and `increase` miss the first step of a series that wasn't there at zero.
///
/// ```
/// let metrics = metrics_exporter_prometheus::PrometheusBuilder::new().install_recorder().unwrap();
/// wrap_error::register_metrics();
/// ```
pub fn register_metrics() {
    describe(FAILURES, "Failures, each counted by the innermost layer.");
    describe(FUNCTION_FAILURES, "Failing calls of wrapped functions.");
    #[cfg(feature = "registry")]
    for operation in super::registry::operations() {
        of_function(operation.name()).add(0);
    }
}

pub(super) fn count_failure(error: &mut Error, request: &RequestFields<'_>) {
    // A client that uses up the names for its own faults leaves those for the server's.
    static CLIENTS: Counter = Counter::new(1024);
    static SERVERS: Counter = Counter::new(1024);

    if !error.history_mut().claim(Task::Count) {
        return;
    }
    let (fault, counter) = match Blame::of(error) {
        Blame::Client => ("client", &CLIENTS),
        Blame::Server => ("server", &SERVERS),
    };
    let error_type = request.error_type(error, error.is_panic());
    let series = counter.series(error.operation(), error_type, |operation| {
        let labels = [
            ("operation", operation),
            ("error_type", error_type),
            ("fault", fault),
        ];
        Series::new(FAILURES, &labels)
    });
    series.add(1);
}

pub(crate) fn count_function_failure(name: &'static str) {
    of_function(name).add(1);
}

fn of_function(name: &str) -> Arc<Series> {
    static FUNCTIONS: Counter = Counter::new(16 * 1024);
    FUNCTIONS.series(name, "", |operation| {
        Series::new(FUNCTION_FAILURES, &[("operation", operation)])
    })
}

/// A counter's series so far, by operation and by error type. The types are few, and ours.
struct Counter {
    known: RwLock<BTreeMap<Box<str>, ByType>>,
    max_operations: usize,
}

type ByType = BTreeMap<Box<str>, Arc<Series>>;

impl Counter {
    const fn new(max_operations: usize) -> Self {
        Self {
            known: RwLock::new(BTreeMap::new()),
            max_operations,
        }
    }

    /// `make` is given the `operation` label of a series that is new.
    fn series(
        &self,
        operation: &str,
        error_type: &str,
        make: impl FnOnce(&str) -> Series,
    ) -> Arc<Series> {
        let bounded = |known: &BTreeMap<_, _>| {
            let fits = known.len() < self.max_operations || known.contains_key(operation);
            if fits { operation } else { "_OTHER" }
        };
        let known = self.known.read().unwrap_or_else(PoisonError::into_inner);
        let by_type = known.get(bounded(&known));
        if let Some(series) = by_type.and_then(|by_type| by_type.get(error_type)) {
            return Arc::clone(series);
        }
        drop(known);
        let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
        let operation = bounded(&known);
        let by_type = known.entry(operation.into()).or_default();
        let series = by_type.entry(error_type.into());
        Arc::clone(series.or_insert_with(|| Arc::new(make(operation))))
    }
}
