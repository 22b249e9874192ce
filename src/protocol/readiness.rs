use std::fmt;

use crate::error::{Cause, Error, Phase};
use crate::guarded::Fault;
use crate::layer::Wrapper;

/// Where an infallible service keeps a readiness failure, until there is a request to answer.
#[derive(Default)]
pub struct Readiness(Option<Box<Dead>>);

enum Dead {
    Unreported(Cause, Wrapper),
    Reported(Error),
}

impl Readiness {
    #[inline]
    pub(super) fn has_failed(&self) -> bool {
        self.0.is_some()
    }

    #[cold]
    pub(super) fn fail(&mut self, fault: Fault, wrapper: &Wrapper) {
        let cause = wrapper.admit(fault);
        self.0 = Some(Box::new(Dead::Unreported(cause, wrapper.clone())));
    }

    /// Takes the failure, to answer a request with. If `wrapper`'s callback has had it, the
    /// callback is removed.
    #[inline]
    pub(super) fn take(&mut self, wrapper: &mut Wrapper) -> Option<Cause> {
        Some(match *self.0.take()? {
            Dead::Unreported(cause, _) => cause,
            Dead::Reported(error) => {
                wrapper.remove_callback();
                Cause::Wrapped(error)
            }
        })
    }

    /// Puts the failure back, for the requests to come.
    pub(super) fn keep(&mut self, reported: Error) {
        self.0 = Some(Box::new(Dead::Reported(reported)));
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
impl Drop for Readiness {
    #[inline]
    fn drop(&mut self) {
        if let Some(dead) = self.0.take() {
            dead.bury();
        }
    }
}

impl Dead {
    #[cold]
    #[inline(never)]
    #[allow(
        clippy::boxed_local,
        reason = "unboxing here keeps the caller's drop small"
    )]
    fn bury(self: Box<Self>) {
        if let Self::Unreported(cause, wrapper) = *self {
            wrapper.fail(Fault::Error(cause), Phase::Ready, None);
        }
    }
}

impl fmt::Debug for Readiness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.has_failed() { "Failed" } else { "Alive" })
    }
}
