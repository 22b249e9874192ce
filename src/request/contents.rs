//! The data that one request collects for a layer: notes and signals.

use std::error::Error as StdError;
use std::mem;
use std::panic::Location;
use std::sync::{Arc, Weak};

use super::origins::Origins;
use super::panic::PanicSignal;
use crate::error::Error;
use crate::trail::{ExitState, Trace, Trail};

/// The most status sources that one poll keeps. The oldest are evicted first.
const MAX_STATUSES: usize = 16;

/// A request's notes, and the signals of the current poll. Nothing is allocated until a note or a
/// signal is stored.
#[derive(Default)]
pub(crate) struct Notes(pub(super) Option<Box<Contents>>);

/// The allocated part of [`Notes`].
#[derive(Default)]
pub(super) struct Contents {
    pub(super) trail: Trail,
    /// An error whose response was dropped unsent, and the status of that response. Setting a new
    /// cause clears this field.
    pub(super) unsent: Option<(Error, u16)>,
    /// The state of the innermost kept or marked function that is running.
    pub(super) function: Option<Box<FunctionState>>,
    /// The caller's location and the trace of the outermost tracked function that is running.
    pub(super) call: Option<(&'static Location<'static>, Trace)>,
    pub(super) signals: Option<Signals>,
}

/// The data that one call of a kept or marked function collects. Allocated on first use.
///
/// While the function is being polled, the request holds this state in place of the caller's state.
/// Outside any such function, the request has a top-level `FunctionState`.
#[derive(Default)]
pub(crate) struct FunctionState {
    /// The origins that were added during this call. The error that the call returns may be
    /// identical to the error of an earlier call, so older origins must not match.
    pub(crate) origins: Origins,
    pub(crate) exit: ExitState,
}

/// The role of the innermost marked function that is running.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Role {
    /// No marked function is running, except perhaps a middleware that is awaiting `next.run(..)`.
    #[default]
    Unmarked,
    /// The function has no marked caller.
    Handler,
    /// The function has a marked caller.
    Helper,
}

#[derive(Default)]
pub(super) struct Signals {
    pub(super) statuses: Vec<StatusSource>,
    /// The error that an inner layer reported when dropped. The outer layer reports the same
    /// failure.
    pub(super) cancellation: Option<Error>,
    /// An inner layer's report of an error that left the inner layer unchanged.
    pub(super) kept: Option<Error>,
    pub(super) panic: Option<PanicSignal>,
}

/// The source of a gRPC status. The source travels as a signal, because tonic doesn't write a
/// source into a stream's trailers.
#[derive(Debug)]
pub(crate) enum StatusSource {
    /// A status was made from this error.
    Made(Weak<Error>),
    /// The last status that was made from this error was dropped.
    Dropped(Error),
    /// An inner layer has reported the status in the trailers.
    Answered(Arc<dyn StdError + Send + Sync>),
}

impl Notes {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub(super) fn signals(&mut self) -> Option<&mut Signals> {
        self.0.as_mut()?.signals.as_mut()
    }

    /// Ends a poll: takes the notes, marks the cause as stale, and leaves only the signals in
    /// `self`.
    #[inline]
    pub(super) fn take_without_signals(&mut self) -> Self {
        let mut taken = mem::take(self);
        if let Some(contents) = &mut taken.0 {
            contents.trail.end_poll();
            if let Some(signals) = contents.signals.take() {
                self.0.get_or_insert_default().signals = Some(signals);
            }
        }
        taken
    }

    /// Drops the cause and the unsent error, which can explain a failed response head but not a
    /// later failure of the body.
    pub(crate) fn clear_cause(&mut self) {
        if let Some(contents) = &mut self.0 {
            (contents.trail.cause, contents.unsent) = (None, None);
        }
    }
}

impl Contents {
    /// Merges the notes and signals of an inner scope into `self`.
    ///
    /// Displaced errors end up in `inner`, so that the caller can drop the errors after releasing
    /// the thread-local. A cancellation also stays in `inner`, since a cancellation is meant only
    /// for the scope that caused it.
    pub(super) fn take_over(&mut self, inner: &mut Self) {
        self.trail.extend(&inner.trail);
        if inner.trail.cause.is_some() {
            mem::swap(&mut self.trail.cause, &mut inner.trail.cause);
        }
        if inner.unsent.is_some() {
            mem::swap(&mut self.unsent, &mut inner.unsent);
        }
        if let Some(inner) = inner
            .function
            .as_mut()
            .filter(|inner| !inner.origins.is_empty())
        {
            let own = self.function.get_or_insert_default();
            own.origins.append(&mut inner.origins);
        }
        if let Some(inner) = &mut inner.signals {
            let own = self.signals.get_or_insert_default();
            inner.statuses = own.add_statuses(inner.statuses.drain(..));
            if inner.kept.is_some() {
                mem::swap(&mut own.kept, &mut inner.kept);
            }
            if inner.panic.is_some() {
                mem::swap(&mut own.panic, &mut inner.panic);
            }
        }
    }
}

impl Signals {
    /// Appends `new`, and returns the oldest sources that were evicted to stay within
    /// [`MAX_STATUSES`].
    pub(super) fn add_statuses(
        &mut self,
        new: impl IntoIterator<Item = StatusSource>,
    ) -> Vec<StatusSource> {
        self.statuses.extend(new);
        let excess = self.statuses.len().saturating_sub(MAX_STATUSES);
        self.statuses.drain(..excess).collect()
    }
}
