//! Panics that are not the failure: those of hooks, and of other people's `Drop` and `Display`.

use std::any::Any;
use std::cell::RefCell;
use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::hook::{Moment, take_sighting};
use super::panic::{Panic, payload_text};
use crate::text::{Filter, Redact};

pub(super) type Payload = Box<dyn Any + Send>;

thread_local! {
    static REDACT: RefCell<Option<Redact>> = const { RefCell::new(None) };
}

/// Runs a hook, whose panic must not displace the failure at hand: it is logged as `what`'s.
#[inline]
pub(crate) fn contain<R>(what: &'static str, run: impl FnOnce() -> R) -> Option<R> {
    #[cold]
    fn recover(what: &'static str, start: Moment, payload: Payload) {
        take_sighting(start, &*payload);
        log(what, &payload);
        dispose(payload);
    }
    let start = Moment::now();
    catch_unwind(AssertUnwindSafe(run))
        .map_err(|payload| recover(what, start, payload))
        .ok()
}

/// While it lives, the panics that this thread contains are logged through a layer's `redact`.
pub(crate) struct Redacting {
    outer: Option<Redact>,
}

impl Redacting {
    #[cold]
    pub(crate) fn with(redact: &Redact) -> Self {
        let outer = REDACT.try_with(|current| current.replace(Some(redact.clone())));
        Self {
            outer: outer.ok().flatten(),
        }
    }
}

impl Drop for Redacting {
    fn drop(&mut self) {
        _ = REDACT.try_with(|current| current.replace(self.outer.take()));
    }
}

/// Drops a payload, whose `Drop` may panic with another such payload.
pub(super) fn dispose(payload: Payload) {
    if let Err(second) = catch_unwind(AssertUnwindSafe(|| drop(payload))) {
        log("a panic payload's Drop", &second);
        dispose_unless_risky(second);
    }
}

fn dispose_unless_risky(payload: Payload) {
    if payload_text(&*payload).is_none() {
        mem::forget(payload);
    }
}

pub(super) fn log(what: &'static str, payload: &Payload) {
    // Taken, in case it is the hook itself that panics.
    let redact = REDACT.try_with(RefCell::take).ok().flatten();
    let emit = || {
        let panic = Panic::of(&**payload);
        tracing::error!(
            target: "wrap_error",
            { "exception.message" = &*Filter::Log(redact.as_ref()).line(panic.message()) },
            "contained a panic in {what}",
        );
    };
    // If the subscriber panics too, there is nobody left to tell.
    if let Err(payload) = catch_unwind(AssertUnwindSafe(emit)) {
        dispose_unless_risky(payload);
    }
    _ = REDACT.try_with(|current| current.replace(redact));
}
