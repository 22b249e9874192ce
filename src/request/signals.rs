//! What a `Drop`, a conversion or the panic hook tells the layer during one poll.

use std::mem;
use std::sync::Arc;

use super::contents::{Signals, StatusSource};
use super::panic::PanicSignal;
use super::scope::{with_contents, with_current};
use crate::catch::Panic;
use crate::error::Error;

fn with_signals<R>(run: impl FnOnce(&mut Signals) -> R) -> Option<R> {
    with_contents(|contents| run(contents.signals.get_or_insert_default()))
}

/// Runs `run` only if there are signals already.
#[inline]
fn if_signals<R>(run: impl FnOnce(&mut Signals) -> R) -> Option<R> {
    with_current(|current| current.notes.signals().map(run))?
}

pub(crate) fn signal_status(source: StatusSource) {
    with_signals(|signals| signals.add_statuses([source]));
}

/// Oldest first.
#[inline]
pub(crate) fn take_statuses() -> Vec<StatusSource> {
    if_signals(|signals| mem::take(&mut signals.statuses)).unwrap_or_default()
}

pub(crate) fn signal_cancellation(error: Error) {
    with_signals(|signals| signals.cancellation.replace(error));
}

pub(crate) fn take_cancellation() -> Option<Error> {
    if_signals(|signals| signals.cancellation.take())?
}

pub(crate) fn signal_kept(report: Error) {
    with_signals(|signals| signals.kept.replace(report));
}

pub(crate) fn take_kept() -> Option<Error> {
    if_signals(|signals| signals.kept.take())?
}

/// Tells the request of a panic that is starting. Returns `true` if the request takes over showing
/// the panic.
pub(crate) fn signal_panic(panic: &Panic) -> bool {
    let Some(is_caught) = with_current(|current| current.catches_panics) else {
        return false;
    };
    let earlier = if_signals(|signals| signals.panic.take()).flatten();
    // A second panic may be the one that aborts the process, so both must show now.
    let is_second = earlier.is_some_and(|earlier| earlier.is_unshown());
    let can_wait = is_caught && !is_second && cfg!(panic = "unwind");
    let mut signal = PanicSignal::new(panic);
    let is_taken_over = can_wait || signal.print_if_sensitive();
    with_signals(|signals| signals.panic.replace(signal));
    is_taken_over
}

/// The spans that were open where the code panicked.
pub(crate) fn panic_spans(panic: &Panic) -> Option<Arc<str>> {
    let spans = if_signals(|signals| {
        let signal = signals.panic.as_mut()?;
        Arc::ptr_eq(&signal.logged, &panic.logged).then(|| mem::take(&mut signal.spans))
    });
    spans??.print()
}
