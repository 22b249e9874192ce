//! Step one, catch: every panic that the crate stops is stopped here.

mod hook;
mod panic;

use std::any::Any;
use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::text::escaped;

pub(crate) use hook::capture_backtrace;
pub use hook::install_panic_hook;
pub use panic::{Panic, PanicLocation};

type Payload = Box<dyn Any + Send>;

/// Runs wrapped code, whose panic is a failure to report.
#[inline]
pub(crate) fn catch<R>(run: impl FnOnce() -> R) -> Result<R, Unwind> {
    hook::forget_earlier_panics();
    catch_unwind(AssertUnwindSafe(run)).map_err(Unwind::new)
}

/// Runs a hook, whose panic must not displace the failure at hand: it is logged as `what`'s.
#[inline]
pub(crate) fn contain<R>(what: &'static str, run: impl FnOnce() -> R) -> Option<R> {
    catch_unwind(AssertUnwindSafe(run))
        .map_err(|payload| log_contained(what, payload))
        .ok()
}

/// A caught panic that can still be sent on its way.
#[derive(Debug)]
pub struct Unwind(Box<(Payload, Option<hook::Sighting>)>);

impl Unwind {
    #[cold]
    fn new(payload: Payload) -> Self {
        let sighting = hook::take_sighting(&*payload);
        Self(Box::new((payload, sighting)))
    }

    #[cold]
    pub(crate) fn resume(self) -> ! {
        let (payload, sighting) = *self.0;
        if let Some(sighting) = sighting {
            hook::leave_sighting(sighting);
        }
        resume_unwind(payload)
    }

    /// Logs a panic in `what` that must not displace the failure at hand.
    #[cfg(feature = "macros")]
    pub(crate) fn log_as(self, what: &'static str) {
        log_contained(what, self.0.0);
    }

    #[cold]
    pub(crate) fn into_panic(self) -> Panic {
        let (payload, sighting) = *self.0;
        let (location, backtrace) = sighting.map_or((None, None), |s| (s.location, s.backtrace));
        let message = message(&*payload).to_owned();
        dispose(payload);
        Panic {
            message,
            location,
            backtrace,
        }
    }
}

fn message(payload: &(dyn Any + Send)) -> &str {
    text(payload).unwrap_or("a payload that is not text")
}

fn text(payload: &(dyn Any + Send)) -> Option<&str> {
    let literal = payload.downcast_ref::<&'static str>().copied();
    literal.or_else(|| payload.downcast_ref::<String>().map(String::as_str))
}

#[cold]
fn log_contained(what: &'static str, payload: Payload) {
    log(what, &payload);
    dispose(payload);
}

/// Drops a payload, whose `Drop` may panic with another such payload.
fn dispose(payload: Payload) {
    if let Err(second) = catch_unwind(AssertUnwindSafe(|| drop(payload))) {
        log("a panic payload's Drop", &second);
        dispose_unless_risky(second);
    }
}

fn dispose_unless_risky(payload: Payload) {
    if text(&*payload).is_none() {
        mem::forget(payload);
    }
}

fn log(what: &'static str, payload: &Payload) {
    let emit = || {
        tracing::error!(
            target: "wrap_error",
            { "exception.message" = escaped(message(&**payload)) },
            "contained a panic in {what}",
        );
    };
    // If the subscriber panics too, there is nobody left to tell.
    if let Err(payload) = catch_unwind(AssertUnwindSafe(emit)) {
        dispose_unless_risky(payload);
    }
}
