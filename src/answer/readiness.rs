use std::fmt;

use crate::error::{Error, Failure, Phase};
use crate::layer::Wrapper;

/// Where an infallible service keeps a readiness failure, to answer each request with.
#[derive(Default)]
pub struct Readiness(Option<Box<Dead>>);

struct Dead {
    error: Error,
    /// The layer, until a request comes that will report the failure.
    unheard: Option<Wrapper>,
}

impl Readiness {
    #[inline]
    pub(super) fn has_failed(&self) -> bool {
        self.0.is_some()
    }

    #[cold]
    pub(super) fn fail(&mut self, failure: Failure, wrapper: &Wrapper) {
        let _redacting = wrapper.policy.redacting();
        // Each request brings a frame with its own facts.
        let error = wrapper
            .wrap(failure, Phase::Ready, None)
            .finish_provisionally();
        let unheard = Some(wrapper.clone());
        self.0 = Some(Box::new(Dead { error, unheard }));
    }

    /// The failure to answer a request with. No layer reports it twice.
    #[inline]
    pub(super) fn failure(&mut self) -> Option<Failure> {
        let dead = self.0.as_mut()?;
        dead.unheard = None;
        Some(Failure::Ours(dead.error.clone()))
    }
}

/// A clone has its own inner service, which hasn't failed.
impl Clone for Readiness {
    #[inline]
    fn clone(&self) -> Self {
        Self(None)
    }
}

/// A failure that no request came for is still reported.
impl Drop for Dead {
    #[cold]
    #[inline(never)]
    fn drop(&mut self) {
        if let Some(wrapper) = self.unheard.take() {
            wrapper.fail(Failure::Ours(self.error.clone()), Phase::Ready, None);
        }
    }
}

impl fmt::Debug for Readiness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.has_failed() { "Failed" } else { "Alive" })
    }
}
