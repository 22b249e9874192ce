use std::sync::Arc;
use std::{fmt, mem};

use crate::error::{Error, Failure, Phase};
use crate::foreign::tracing_error::OpenSpans;
use crate::layer::Settings;
use crate::report::wrap_without_frame;
use crate::request::{Notes, Scope};

/// Where an infallible service keeps a readiness failure, to answer each request with.
#[derive(Default)]
pub struct Readiness(Option<Box<Dead>>);

struct Dead {
    /// Each request gives it a frame of its own.
    error: Error,
    /// The layer, until a request comes that will report the failure.
    unheard: Option<Arc<Settings>>,
    /// Those of the poll that failed, which go to whoever reports it.
    notes: Notes,
}

impl Readiness {
    pub(super) fn has_failed(&self) -> bool {
        self.0.is_some()
    }

    #[cold]
    pub(super) fn fail(&mut self, failure: Failure, settings: &Arc<Settings>, scope: Scope) {
        let mut error = wrap_without_frame(failure, OpenSpans::default());
        error.history_mut().make_lasting();
        self.0 = Some(Box::new(Dead {
            error,
            unheard: Some(Arc::clone(settings)),
            notes: scope.postpone(),
        }));
    }

    /// The failure to answer a request with. No layer reports it twice.
    pub(super) fn failure(&mut self) -> Option<(Failure, Notes)> {
        let dead = self.0.as_mut()?;
        dead.unheard = None;
        let failure = Failure::Wrapped(dead.error.clone());
        Some((failure, mem::take(&mut dead.notes)))
    }
}

/// A clone has its own inner service, which hasn't failed.
impl Clone for Readiness {
    fn clone(&self) -> Self {
        Self(None)
    }
}

/// A failure that no request came for is still reported.
impl Drop for Dead {
    fn drop(&mut self) {
        if let Some(settings) = self.unheard.take() {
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
