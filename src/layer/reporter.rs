use std::panic::Location;

use tower::BoxError;

use super::builder::WrapErrorLayer;
use super::wrapper::Wrapper;
use crate::error::{Draft, Error, Failure, Frame, Name, Phase};
use crate::report::Scene;

/// Reports failures that no request returns, as a layer would: those of a spawned task, of an SSE
/// or WebSocket loop, or behind a fallback that worked.
///
/// ```
/// use wrap_error::WrapErrorLayer;
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let layer = WrapErrorLayer::with_callback(|e| eprintln!("{e:#}"));
/// let reporter = layer.reporter();
/// tokio::spawn(async move {
///     if let Err(cause) = std::fs::remove_file("cache/stale") {
///         reporter.report(cause);
///     }
/// });
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Reporter(Wrapper);

impl<M, C> WrapErrorLayer<M, C> {
    /// A [`Reporter`] with this layer's name, callback and logging settings, as they are now.
    ///
    /// The two share the counts of [`throttle_logs`](Self::throttle_logs).
    #[must_use]
    pub fn reporter(&self) -> Reporter {
        Reporter(self.wrapper.clone())
    }
}

impl Reporter {
    /// Wraps `cause` with a frame at the caller's line, counts it, logs it and calls back.
    ///
    /// If the returned error reaches the layer later, that answers it but doesn't report it again.
    #[cold]
    #[track_caller]
    #[allow(clippy::must_use_candidate, reason = "reporting is the point")]
    pub fn report(&self, cause: impl Into<BoxError> + 'static) -> Error {
        let policy = &self.0.policy;
        let _redacting = policy.redacting();
        let name = self.0.name.clone().unwrap_or(Name::BY_HAND);
        let frame = Frame::new(name, Location::caller(), None);
        let draft = Draft::wrap(Failure::new(cause), frame, Phase::Call).lasting();
        let error = policy.report(draft, &Scene::PLAIN);
        Draft::note_told(&error, policy.layer);
        error
    }
}
