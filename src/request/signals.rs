//! Signals: data that a `Drop`, a conversion or the panic hook passes to the layer during one poll.

use std::mem;
use std::sync::Arc;

use super::contents::{Signals, StatusSource};
use super::panic::PanicSignal;
use super::scope::{with_contents, with_current};
use crate::catch::Panic;
use crate::error::Error;

/// Runs `run` on the current scope's signals, which are created if needed. Returns `None` outside a
/// scope.
fn with_signals<R>(run: impl FnOnce(&mut Signals) -> R) -> Option<R> {
    with_contents(|contents| run(contents.signals.get_or_insert_default()))
}

/// Runs `run` on the current scope's signals, but only if the signals already exist.
#[inline]
fn if_signals<R>(run: impl FnOnce(&mut Signals) -> R) -> Option<R> {
    with_current(|current| current.notes.signals().map(run))?
}

pub(crate) fn signal_status(source: StatusSource) {
    with_signals(|signals| signals.add_statuses([source]));
}

/// Takes the status sources of the current poll, oldest first.
#[inline]
pub(crate) fn take_statuses() -> Vec<StatusSource> {
    if_signals(|signals| mem::take(&mut signals.statuses)).unwrap_or_default()
}

/// Stores the error that a layer reported when dropped, so that the outer layer can report the same
/// failure.
pub(crate) fn signal_cancellation(error: Error) {
    with_signals(|signals| signals.cancellation.replace(error));
}

pub(crate) fn take_cancellation() -> Option<Error> {
    if_signals(|signals| signals.cancellation.take())?
}

/// Stores a layer's report of an error that leaves the layer unchanged, so that an outer layer
/// doesn't log the failure again.
pub(crate) fn signal_kept(report: Error) {
    with_signals(|signals| signals.kept.replace(report));
}

pub(crate) fn take_kept() -> Option<Error> {
    if_signals(|signals| signals.kept.take())?
}

/// Stores a panic that is starting in the current request. Called by the panic hook.
///
/// Returns `true` if the request takes over showing the panic, and `false` if the previous panic
/// hook must run.
pub(crate) fn signal_panic(panic: &Panic) -> bool {
    let Some(is_caught) = with_current(|current| current.catches_panics) else {
        return false;
    };
    let earlier = if_signals(|signals| signals.panic.take()).flatten();
    // A second panic may abort the process, so neither panic can wait for an event. Dropping
    // `earlier` prints the first panic.
    let is_second = earlier.is_some_and(|earlier| earlier.is_unshown());
    let can_wait = is_caught && !is_second && cfg!(panic = "unwind");
    let mut signal = PanicSignal::new(panic);
    let is_taken_over = can_wait || signal.print_if_sensitive();
    with_signals(|signals| signals.panic.replace(signal));
    is_taken_over
}

/// Takes and formats the spans that were open at `panic`, if `panic` is the poll's latest panic.
pub(crate) fn panic_spans(panic: &Panic) -> Option<Arc<str>> {
    let spans = if_signals(|signals| {
        let signal = signals.panic.as_mut()?;
        Arc::ptr_eq(&signal.logged, &panic.logged).then(|| mem::take(&mut signal.spans))
    });
    spans??.print()
}
