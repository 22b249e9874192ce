//! Reports a failure with a layer's settings, outside the layer's service.

use std::panic::Location;
use std::sync::Arc;

use tower::BoxError;

use super::builder::WrapErrorLayer;
use super::settings::Settings;
use crate::catch::Redacting;
use crate::error::{Error, Failure, Frame, Kind, Name, Phase};
use crate::report::RequestFields;

/// Reports failures that no request returns, as a layer would. Examples are a failure in a spawned
/// task, in an SSE or WebSocket loop, or before a fallback that worked.
///
/// ```
/// use wrap_error::WrapErrorLayer;
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let layer = WrapErrorLayer::with_callback(|e| eprintln!("{}", e.redacted()));
/// // With no name, the event would say "operation failed".
/// let reporter = layer.name("cleanup").reporter();
/// tokio::spawn(async move {
///     if let Err(cause) = std::fs::remove_file("cache/stale") {
///         reporter.report(cause);
///     }
/// });
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Reporter(Arc<Settings>);

impl<M, C> WrapErrorLayer<M, C> {
    /// Returns a [`Reporter`] with this layer's current name, callback and logging settings.
    ///
    /// The layer and the reporter share the counts of [`throttle_logs`](Self::throttle_logs).
    #[must_use]
    pub fn reporter(&self) -> Reporter {
        Reporter(Arc::clone(&self.settings))
    }
}

impl Reporter {
    /// Wraps `cause` with a frame at the caller's line, counts and logs the failure, and calls the
    /// callback.
    ///
    /// If the returned error later reaches the layer, the layer answers the request but doesn't
    /// report the failure again. A report made inside the layer's own callback is logged, but
    /// doesn't call the callback again.
    #[cold]
    #[track_caller]
    #[allow(clippy::must_use_candidate, reason = "reporting is the point")]
    pub fn report(&self, cause: impl Into<BoxError> + 'static) -> Error {
        let policy = &self.0.policy;
        let _redacting = policy.redact.as_ref().map(Redacting::with);
        let name = self.0.name.clone().unwrap_or(Name::BY_HAND);
        let frame = Frame::of_kind(Kind::Own, name, Location::caller());
        let mut error = Settings::wrap_failure(Failure::new(cause), frame, Phase::Call);
        error.history_mut().make_lasting();
        let fields = RequestFields {
            skips_callback: policy.is_in_callback(),
            ..RequestFields::default()
        };
        let error = policy.report(error, &fields);
        error.history().record_reporter(policy.layer);
        error
    }
}
