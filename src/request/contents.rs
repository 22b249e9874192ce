//! All that one request has left for its layer.

use std::error::Error as StdError;
use std::mem;
use std::panic::Location;
use std::sync::{Arc, Weak};

use super::origins::Origins;
use super::panic::PanicSignal;
use crate::error::Error;
use crate::trail::{ExitState, Trace, Trail};

/// How many status sources of one poll are kept: the latest.
const MAX_STATUSES: usize = 16;

/// A request's notes, and the signals of its current poll. It allocates only once there is one.
#[derive(Default)]
pub(crate) struct Notes(pub(super) Option<Box<Contents>>);

#[derive(Default)]
pub(super) struct Contents {
    pub(super) trail: Trail,
    /// An error whose response was dropped after the cause was set, and the status of that response.
    pub(super) unsent: Option<(Error, u16)>,
    pub(super) function: Option<Box<FunctionState>>,
    /// The caller and the trace of the outermost tracked function that is running.
    pub(super) call: Option<(&'static Location<'static>, Trace)>,
    pub(super) signals: Option<Signals>,
}

/// What one call of a function under `keep` or `note` collects. It is allocated only once there is something.
///
/// While the function is being polled, the request holds this in place of the caller's. Outside any
/// such function, the request has one of its own.
#[derive(Default)]
pub(crate) struct FunctionState {
    /// A kept error looks just like that of an earlier call, so only an origin that was left during
    /// this call can be its own.
    pub(crate) origins: Origins,
    pub(crate) exit: ExitState,
}

/// The innermost marked function that is running.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Role {
    /// There is none, or only a middleware that is awaiting `next.run(..)`.
    #[default]
    Unmarked,
    /// The function has no marked caller.
    Handler,
    Helper,
}

#[derive(Default)]
pub(super) struct Signals {
    pub(super) statuses: Vec<StatusSource>,
    /// What an inner layer reported as it was dropped, so that the outer reports the same failure.
    pub(super) cancellation: Option<Error>,
    /// What an inner layer reported of an error that left that layer unchanged.
    pub(super) kept: Option<Error>,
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

impl Notes {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub(super) fn signals(&mut self) -> Option<&mut Signals> {
        self.0.as_mut()?.signals.as_mut()
    }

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

    /// Drops what could explain only a failed head.
    pub(crate) fn clear_cause(&mut self) {
        if let Some(contents) = &mut self.0 {
            (contents.trail.cause, contents.unsent) = (None, None);
        }
    }
}

impl Contents {
    /// Takes over what an inner scope has left, and leaves in `inner` the errors that this displaces.
    ///
    /// A cancellation stays there too, as it is only for the scope that caused it.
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
    /// Gives the oldest, if they have had to make room.
    pub(super) fn add_statuses(
        &mut self,
        new: impl IntoIterator<Item = StatusSource>,
    ) -> Vec<StatusSource> {
        self.statuses.extend(new);
        let excess = self.statuses.len().saturating_sub(MAX_STATUSES);
        self.statuses.drain(..excess).collect()
    }
}
