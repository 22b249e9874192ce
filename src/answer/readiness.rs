//! Turns an error from the inner service's `poll_ready` into an answer for every later request.

use std::sync::Arc;
use std::{fmt, mem};

use crate::error::{Error, Failure, Phase};
use crate::foreign::tracing_error::OpenSpans;
use crate::layer::Settings;
use crate::report::wrap_without_frame;
use crate::request::{Notes, Scope};

/// The inner service's `poll_ready` failure, if any. The layer's service is infallible, so the
/// failure is stored, and becomes the answer to every later request.
#[derive(Default)]
pub struct Readiness(Option<Box<ReadyFailure>>);

struct ReadyFailure {
    /// The failure without a layer's frame. Each request adds a frame to a clone.
    error: Error,
    /// The settings with which `Drop` reports the failure. `None` once a request has taken on the
    /// reporting.
    report_on_drop: Option<Arc<Settings>>,
    /// The notes of the failed `poll_ready`, for the first request or for `Drop`.
    notes: Notes,
}

impl Readiness {
    pub(super) fn has_failed(&self) -> bool {
        self.0.is_some()
    }

    /// Stores the failure of `poll_ready`, with the notes that were left in `scope`.
    #[cold]
    pub(super) fn fail(&mut self, failure: Failure, settings: &Arc<Settings>, scope: Scope) {
        let mut error = wrap_without_frame(failure, OpenSpans::default());
        error.history_mut().make_lasting();
        self.0 = Some(Box::new(ReadyFailure {
            error,
            report_on_drop: Some(Arc::clone(settings)),
            notes: scope.pause_with_signals(),
        }));
    }

    /// Returns the stored failure, to answer a request with. Only the first call gets the notes.
    ///
    /// Each layer reports the failure once, however many requests fail.
    pub(super) fn failure(&mut self) -> Option<(Failure, Notes)> {
        let stored = self.0.as_mut()?;
        stored.report_on_drop = None;
        let failure = Failure::Wrapped(stored.error.clone());
        Some((failure, mem::take(&mut stored.notes)))
    }
}

/// A cloned service has a separate inner service, which hasn't failed.
impl Clone for Readiness {
    fn clone(&self) -> Self {
        Self(None)
    }
}

/// Reports the failure if no request ever did.
impl Drop for ReadyFailure {
    fn drop(&mut self) {
        if let Some(settings) = self.report_on_drop.take() {
            let _scope = settings.enter(mem::take(&mut self.notes));
            settings.fail(Failure::Wrapped(self.error.clone()), Phase::Ready, &mut ());
        }
    }
}

impl fmt::Debug for Readiness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.has_failed() { "Failed" } else { "Alive" })
    }
}
