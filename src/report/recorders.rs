//! Updates a counter in each enabled version of the `metrics` crate.
//!
//! Each version has a separate global recorder, which sees nothing of the other version's metrics.

use crate::catch::contain;

/// One series of a counter: the name and the labels, as a key for each version of `metrics`.
pub(super) struct Series {
    #[cfg(feature = "metrics")]
    key_0_25: metrics::Key,
    #[cfg(feature = "metrics-0-24")]
    key_0_24: metrics_0_24::Key,
}

impl Series {
    pub(super) fn new(name: &'static str, labels: &[(&'static str, &str)]) -> Self {
        macro_rules! key {
            ($metrics:ident) => {{
                let label =
                    |&(name, value): &(_, &str)| $metrics::Label::new(name, value.to_owned());
                $metrics::Key::from_parts(name, labels.iter().map(label).collect::<Vec<_>>())
            }};
        }
        Self {
            #[cfg(feature = "metrics")]
            key_0_25: key!(metrics),
            #[cfg(feature = "metrics-0-24")]
            key_0_24: key!(metrics_0_24),
        }
    }

    /// Increments the series by `count`. The recorder is looked up on every call, since a recorder
    /// may be installed later, or be local to a test.
    pub(super) fn add(&self, count: u64) {
        macro_rules! add {
            ($metrics:ident, $key:expr) => {
                contain("the metrics recorder", || {
                    use $metrics::{Level, Metadata, with_recorder};
                    static METADATA: Metadata<'_> = Metadata::new("wrap_error", Level::INFO, None);
                    with_recorder(|recorder| recorder.register_counter($key, &METADATA))
                        .increment(count);
                })
            };
        }
        #[cfg(feature = "metrics")]
        add!(metrics, &self.key_0_25);
        #[cfg(feature = "metrics-0-24")]
        add!(metrics_0_24, &self.key_0_24);
    }
}

pub(super) fn describe(name: &'static str, text: &'static str) {
    #[cfg(feature = "metrics")]
    metrics::describe_counter!(name, metrics::Unit::Count, text);
    #[cfg(feature = "metrics-0-24")]
    metrics_0_24::describe_counter!(name, metrics_0_24::Unit::Count, text);
}
