//! One counter in each version of `metrics` that is turned on.
//!
//! Each version has a global recorder of its own, and hears nothing from the other.

use crate::catch::contain;

/// A series of a counter: its name and its labels.
pub(super) struct Series {
    #[cfg(feature = "metrics")]
    current: metrics::Key,
    #[cfg(feature = "metrics-0-24")]
    earlier: metrics_0_24::Key,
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
            current: key!(metrics),
            #[cfg(feature = "metrics-0-24")]
            earlier: key!(metrics_0_24),
        }
    }

    /// The recorder is asked each time, since it may be installed later, or be a test's own.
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
        add!(metrics, &self.current);
        #[cfg(feature = "metrics-0-24")]
        add!(metrics_0_24, &self.earlier);
    }
}

pub(super) fn describe(name: &'static str, text: &'static str) {
    #[cfg(feature = "metrics")]
    metrics::describe_counter!(name, metrics::Unit::Count, text);
    #[cfg(feature = "metrics-0-24")]
    metrics_0_24::describe_counter!(name, metrics_0_24::Unit::Count, text);
}
