//! Logging the panics that are not the failure: those of hooks, and of other people's `Drop` and
//! `Display`.

use std::any::Any;
use std::cell::Cell;
use std::mem::{self, ManuallyDrop};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::panic::{Panic, payload_text};
use super::record::PanicRecord;
use crate::text::{Filter, Redact};

pub(super) type Payload = Box<dyn Any + Send>;

thread_local! {
    /// The `redact` hooks of the layers on the stack. The cell is empty when the thread ends. With
    /// a destructor, it could be gone while a layer still runs in another thread-local's.
    static REDACT: ManuallyDrop<Cell<Option<Redact>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

/// While this guard lives, a layer's `redact` hook is in force, besides those of the layers around it.
/// The guard holds the hooks that were in force before.
pub(crate) struct Redacting(Option<Redact>);

impl Redacting {
    pub(crate) fn with(redact: &Redact) -> Self {
        let outer = Self(swap_redact(None));
        swap_redact(Redact::join(Some(redact), outer.0.as_ref()));
        outer
    }

    /// The hooks that are in force.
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

/// Drops a payload, whose `Drop` may panic with another such payload.
pub(super) fn dispose(payload: Payload) {
    if let Err(second) = catch_unwind(AssertUnwindSafe(|| drop(payload))) {
        let panic = Panic::of(&*second);
        log("a panic payload's Drop", panic.message(), None);
        dispose_unless_risky(second);
    }
}

fn dispose_unless_risky(payload: Payload) {
    if payload_text(&*payload).is_none() {
        mem::forget(payload);
    }
}

pub(super) fn log(what: &'static str, message: &str, sighting: Option<&PanicRecord>) {
    // Taken, in case it is the hook itself that panics.
    let redact = Redacting(swap_redact(None));
    let filter = Filter::Log(redact.0.as_ref());
    let panic = match sighting {
        Some(PanicRecord::Hook(panic)) => Some(&**panic),
        _ => None,
    };
    // `tracing` calls this only if a subscriber takes the event.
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
    // If the subscriber panics too, there is nobody left to tell.
    if let Err(payload) = catch_unwind(AssertUnwindSafe(emit)) {
        dispose_unless_risky(payload);
    }
}
