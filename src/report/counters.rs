//! The counters of the `metrics` feature. `docs/metrics.md` lists them.

use std::collections::BTreeMap;
use std::sync::{Arc, PoisonError, RwLock};

use metrics::{Key, Label, Level, Metadata, Unit, describe_counter};

use super::event::Scene;
use crate::catch::contain;
use crate::classify::Blame;
use crate::error::{Draft, Duty};

const FAILURES: &str = "wrap_error_failures_total";
const FUNCTION_FAILURES: &str = "wrap_error_function_failures_total";

/// Describes the counters to the recorder, and with the `registry` feature starts that of each
/// `#[wrap_error]` function at zero. Needs the `metrics` feature.
///
/// Call it once, after you install the recorder. Failures are counted without it too, but
/// Prometheus's `rate` and `increase` miss the first step of a series that wasn't there at zero.
///
/// ```
/// let metrics = metrics_exporter_prometheus::PrometheusBuilder::new().install_recorder().unwrap();
/// wrap_error::register_metrics();
/// ```
pub fn register_metrics() {
    describe_counter!(
        FAILURES,
        Unit::Count,
        "Failures, each counted by the innermost layer."
    );
    describe_counter!(
        FUNCTION_FAILURES,
        Unit::Count,
        "Failing calls of wrapped functions."
    );
    #[cfg(feature = "registry")]
    for operation in super::registry::operations() {
        add(&function_key(operation.name()), 0);
    }
}

pub(super) fn count_failure(draft: &Draft, scene: &Scene<'_>) {
    // A client that uses up the names for its own faults leaves those for the server's.
    static CLIENTS: Series = Series::new(1024);
    static SERVERS: Series = Series::new(1024);

    if !draft.claim(Duty::Count) {
        return;
    }
    let (fault, series) = match scene.blame.unwrap_or_else(|| Blame::of(draft)) {
        Blame::Client => ("client", &CLIENTS),
        Blame::Server => ("server", &SERVERS),
    };
    let error_type = scene.error_type(draft, draft.is_panic());
    let key = series.key(draft.operation(), error_type, |operation| {
        let error_type = Label::new("error_type", error_type.to_owned());
        Key::from_parts(
            FAILURES,
            vec![operation, error_type, Label::new("fault", fault)],
        )
    });
    add(&key, 1);
}

pub(crate) fn count_function_failure(name: &'static str) {
    add(&function_key(name), 1);
}

fn function_key(name: &str) -> Arc<Key> {
    static FUNCTIONS: Series = Series::new(16 * 1024);
    FUNCTIONS.key(name, "", |operation| {
        Key::from_parts(FUNCTION_FAILURES, vec![operation])
    })
}

/// The recorder is asked each time, since it may be installed later, or be a test's own.
fn add(key: &Key, count: u64) {
    static METADATA: Metadata<'_> = Metadata::new("wrap_error", Level::INFO, None);
    contain("the metrics recorder", || {
        metrics::with_recorder(|recorder| recorder.register_counter(key, &METADATA))
            .increment(count);
    });
}

/// A counter's keys so far, by operation and by error type. The types are few, and ours.
struct Series {
    keys: RwLock<BTreeMap<Box<str>, ByType>>,
    max_operations: usize,
}

type ByType = BTreeMap<Box<str>, Arc<Key>>;

impl Series {
    const fn new(max_operations: usize) -> Self {
        let keys = RwLock::new(BTreeMap::new());
        Self {
            keys,
            max_operations,
        }
    }

    /// `make` is given the `operation` label of a key that is new.
    fn key(&self, operation: &str, error_type: &str, make: impl FnOnce(Label) -> Key) -> Arc<Key> {
        let bounded = |keys: &BTreeMap<_, _>| {
            let fits = keys.len() < self.max_operations || keys.contains_key(operation);
            if fits { operation } else { "_OTHER" }
        };
        let keys = self.keys.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(key) = keys
            .get(bounded(&keys))
            .and_then(|keys| keys.get(error_type))
        {
            return Arc::clone(key);
        }
        drop(keys);
        let mut keys = self.keys.write().unwrap_or_else(PoisonError::into_inner);
        let operation = bounded(&keys);
        let key = keys
            .entry(operation.into())
            .or_default()
            .entry(error_type.into());
        Arc::clone(
            key.or_insert_with(|| Arc::new(make(Label::new("operation", operation.to_owned())))),
        )
    }
}
