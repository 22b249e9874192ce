//! What a `Drop`, a conversion or the panic hook tells the layer during one poll.

use std::error::Error as StdError;
use std::mem;
use std::sync::{Arc, Weak};

use super::notes::with_contents;
use super::panic::PanicSignal;
use super::scope::with_current;
use crate::error::Error;
use crate::text::Redact;

/// How many status sources of one poll are kept: the latest.
const MAX_STATUSES: usize = 16;

#[derive(Default)]
pub(super) struct Signals {
    statuses: Vec<StatusSource>,
    /// What an inner layer reported as it was dropped, so that the outer reports the same failure.
    cancellation: Option<Error>,
    pub(super) panic: Option<PanicSignal>,
}

/// The source of a gRPC status, of which tonic writes nothing into a stream's trailers.
#[derive(Debug)]
pub(crate) enum StatusSource {
    /// A status was made from this error.
    Made(Weak<Error>),
    /// The last status that was made from this error was dropped.
    Dropped(Error),
    /// An inner layer has reported the status in the trailers.
    Answered(Arc<dyn StdError + Send + Sync>),
}

impl Signals {
    pub(super) fn redact_panic(&mut self, redact: &Redact) {
        if let Some(panic) = &mut self.panic {
            panic.redact(redact);
        }
    }

    /// Leaves them in the current scope. A cancellation is only for the scope that caused it.
    pub(super) fn pass_on(self) {
        self.statuses.into_iter().for_each(signal_status);
        if let Some(panic) = self.panic {
            with_signals(|signals| signals.panic.replace(panic));
        }
    }
}

pub(super) fn with_signals<R>(run: impl FnOnce(&mut Signals) -> R) -> Option<R> {
    with_contents(|contents| run(contents.signals.get_or_insert_default()))
}

/// Runs `run` only if there are signals already.
#[inline]
pub(super) fn if_signals<R>(run: impl FnOnce(&mut Signals) -> R) -> Option<R> {
    with_current(|current| current.notes.signals().map(run))?
}

pub(crate) fn signal_status(source: StatusSource) {
    with_signals(|Signals { statuses, .. }| {
        statuses.push(source);
        (statuses.len() > MAX_STATUSES).then(|| statuses.remove(0))
    });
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
