//! Logs contained panics: the panics of hooks, and of foreign `Drop` and `Display` code.

use std::any::Any;
use std::cell::Cell;
use std::mem::{self, ManuallyDrop};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::panic::{Panic, payload_text};
use super::record::PanicRecord;
use crate::text::{Filter, Redact};

pub(super) type Payload = Box<dyn Any + Send>;

thread_local! {
    /// The `redact` hooks of the layers on the stack. The cell is empty when the thread ends, and
    /// needs no destructor. With a destructor, the cell could already be destroyed when a layer
    /// runs in the destructor of another thread-local.
    static REDACT: ManuallyDrop<Cell<Option<Redact>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

/// A guard that keeps a layer's `redact` hook in force, in addition to the hooks of the outer
/// layers. The guard holds the previous hooks, and restores those hooks when dropped.
pub(crate) struct Redacting(Option<Redact>);

impl Redacting {
    pub(crate) fn with(redact: &Redact) -> Self {
        let outer = Self(swap_redact(None));
        swap_redact(Redact::join(Some(redact), outer.0.as_ref()));
        outer
    }

    /// Returns the `redact` hooks that are in force.
    pub(crate) fn current() -> Option<Redact> {
        let taken = Self(swap_redact(None));
        taken.0.clone()
    }
}

impl Drop for Redacting {
    fn drop(&mut self) {
        swap_redact(self.0.take());
    }
}

fn swap_redact(redact: Option<Redact>) -> Option<Redact> {
    REDACT.with(|current| current.replace(redact))
}

/// Drops a panic payload. If the payload's `Drop` panics, logs that second panic.
pub(super) fn dispose(payload: Payload) {
    if let Err(second) = catch_unwind(AssertUnwindSafe(|| drop(payload))) {
        let panic = Panic::of(&*second);
        log("a panic payload's Drop", panic.message(), None);
        drop_if_text(second);
    }
}

/// Drops a string payload, and leaks any other payload, whose `Drop` could panic again.
fn drop_if_text(payload: Payload) {
    if payload_text(&*payload).is_none() {
        mem::forget(payload);
    }
}

/// Logs the event `contained a panic in {what}`, with `message` redacted.
pub(super) fn log(what: &'static str, message: &str, record: Option<&PanicRecord>) {
    // Take the hooks out of the thread-local. If a `redact` hook panics on `message`, logging that
    // panic then doesn't call the hook again.
    let redact = Redacting(swap_redact(None));
    let filter = Filter::Log(redact.0.as_ref());
    let panic = match record {
        Some(PanicRecord::Hook(panic)) => Some(&**panic),
        _ => None,
    };
    // `tracing` calls this closure only if a subscriber takes the event.
    let message = || {
        panic.inspect(|panic| panic.set_logged());
        filter.clean(message)
    };
    let emit = || {
        tracing::error!(
            target: "wrap_error",
            {
                "exception.message" = &*message(),
                "exception.stacktrace" = panic.and_then(|panic| panic.stacktrace(filter)).as_deref(),
            },
            "contained a panic in {what}",
        );
    };
    // If the subscriber panics too, there is nowhere left to report that panic.
    if let Err(payload) = catch_unwind(AssertUnwindSafe(emit)) {
        drop_if_text(payload);
    }
}
