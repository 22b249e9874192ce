//! Panics that are the failure.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::contain::{Payload, dispose, log};
use super::hook::{Moment, Sighting, leave_sighting, take_sighting};
use super::panic::Panic;

/// Runs wrapped code, whose panic is a failure to report.
#[inline(always)]
pub(crate) fn catch<R>(run: impl FnOnce() -> R) -> Result<R, Unwind> {
    let start = Moment::now();
    catch_unwind(AssertUnwindSafe(run)).map_err(|payload| Unwind::new(start, payload))
}

/// A caught panic that can still be sent on its way.
#[derive(Debug)]
pub struct Unwind(Box<(Payload, Option<Sighting>)>);

impl Unwind {
    #[cold]
    fn new(start: Moment, payload: Payload) -> Self {
        let sighting = take_sighting(start, &*payload);
        Self(Box::new((payload, sighting)))
    }

    #[cold]
    pub(crate) fn resume(self) -> ! {
        let (payload, sighting) = *self.0;
        if let Some(sighting) = sighting {
            leave_sighting(sighting);
        }
        resume_unwind(payload)
    }

    /// Logs a panic in `what` that must not displace the failure at hand.
    #[cold]
    pub(crate) fn log_as(self, what: &'static str) {
        log(what, &self.0.0);
        dispose(self.0.0);
    }

    /// The same, with `text` in place of its message.
    pub(crate) fn log_withheld(self, what: &'static str, text: &'static str) {
        log(what, &(Box::new(text) as Payload));
        dispose(self.0.0);
    }

    #[cold]
    pub(crate) fn into_panic(self) -> Panic {
        let (payload, sighting) = *self.0;
        let mut panic = Panic::of(&*payload);
        dispose(payload);
        if let Some(sighting) = sighting {
            panic.location = sighting.location;
            panic.backtrace = sighting.backtrace;
        }
        panic
    }
}
