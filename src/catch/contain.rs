//! Panics that are not the failure: those of hooks, and of other people's `Drop` and `Display`.

use std::any::Any;
use std::cell::Cell;
use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::panic::{Panic, payload_text};
use super::sighting::{Moment, Sighting};
use crate::text::{Filter, Redact};

pub(super) type Payload = Box<dyn Any + Send>;

thread_local! {
    /// The `redact` hook of the nearest layer that has one.
    static REDACT: Cell<Option<Redact>> = const { Cell::new(None) };
}

/// Runs a hook, whose panic must not displace the failure at hand: it is logged as `what`'s.
pub(crate) fn contain<R>(what: &'static str, run: impl FnOnce() -> R) -> Option<R> {
    #[cold]
    fn recover(what: &'static str, start: Moment, payload: Payload) {
        let sighting = Sighting::take(start, &*payload);
        log(what, Panic::of(&*payload).message(), sighting.as_ref());
        dispose(payload);
    }
    let start = Moment::now();
    catch_unwind(AssertUnwindSafe(run))
        .map_err(|payload| recover(what, start, payload))
        .ok()
}

/// While this lives, the panics that are contained are logged through a layer's `redact` hook.
pub(crate) struct Redacting(Option<(Redact, Restore)>);

impl Redacting {
    #[inline]
    pub(crate) fn with(redact: Option<&Redact>) -> Self {
        Self(redact.map(|redact| (redact.clone(), Restore(swap_redact(Some(redact.clone()))))))
    }

    pub(crate) fn hook(&self) -> Option<&Redact> {
        self.0.as_ref().map(|(redact, _)| redact)
    }
}

/// Puts a hook back when it is dropped.
struct Restore(Option<Redact>);

impl Drop for Restore {
    fn drop(&mut self) {
        swap_redact(self.0.take());
    }
}

fn swap_redact(redact: Option<Redact>) -> Option<Redact> {
    REDACT.try_with(|current| current.replace(redact)).ok()?
}

/// Drops a payload, whose `Drop` may panic with another such payload.
pub(super) fn dispose(payload: Payload) {
    if let Err(second) = catch_unwind(AssertUnwindSafe(|| drop(payload))) {
        log(
            "a panic payload's Drop",
            Panic::of(&*second).message(),
            None,
        );
        dispose_unless_risky(second);
    }
}

fn dispose_unless_risky(payload: Payload) {
    if payload_text(&*payload).is_none() {
        mem::forget(payload);
    }
}

pub(super) fn log(what: &'static str, message: &str, sighting: Option<&Sighting>) {
    // Taken, in case it is the hook itself that panics.
    let redact = Restore(swap_redact(None));
    // `tracing` calls this only if somebody is listening.
    let message = || {
        if let Some(Sighting::Hook(panic)) = sighting {
            panic.logged().set();
        }
        Filter::Log(redact.0.as_ref()).line(message)
    };
    let emit = || {
        tracing::error!(
            target: "wrap_error",
            { "exception.message" = &*message() },
            "contained a panic in {what}",
        );
    };
    // If the subscriber panics too, there is nobody left to tell.
    if let Err(payload) = catch_unwind(AssertUnwindSafe(emit)) {
        dispose_unless_risky(payload);
    }
}
