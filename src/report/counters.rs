//! The counters of the `metrics` features, as listed in `docs/metrics.md`.

use std::collections::BTreeMap;
use std::sync::{Arc, PoisonError, RwLock};

use super::event::RequestFields;
use super::recorders::{Series, describe};
use crate::error::{Blame, Error, Task};

const FAILURES: &str = "wrap_error_failures_total";
const FUNCTION_FAILURES: &str = "wrap_error_function_failures_total";

/// Describes the counters to the recorder. With the `registry` feature, also starts the counter of
/// each `#[wrap_error]` function at zero. Needs the `metrics` or `metrics-0-24` feature.
///
/// Call this function once, after you install the recorder. Failures are counted either way, but
/// Prometheus's `rate` and `increase` miss the first increment of a series that didn't start at
/// zero.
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
        function_series(operation.name()).add(0);
    }
}

/// Increments `wrap_error_failures_total`, unless the failure has already been counted.
pub(super) fn count_failure(error: &mut Error, request: &RequestFields<'_>) {
    // Each side has a separate limit on operation names, so a client that requests many made-up
    // operations can't push the server's faults into `_OTHER`.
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

/// Increments `wrap_error_function_failures_total` for the `#[wrap_error]` function `name`.
pub(crate) fn count_function_failure(name: &'static str) {
    function_series(name).add(1);
}

fn function_series(name: &str) -> Arc<Series> {
    static FUNCTIONS: Counter = Counter::new(16 * 1024);
    FUNCTIONS.series(name, "", |operation| {
        Series::new(FUNCTION_FAILURES, &[("operation", operation)])
    })
}

/// A cache of one counter's series, by operation and then by error type. Only the operations need a
/// limit, since the error types come from a small set that this crate defines.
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

    /// Returns the series for `operation` and `error_type`, and calls `make` with the `operation`
    /// label if the series is new. After `max_operations` names, a new name gets the label
    /// `_OTHER`.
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
