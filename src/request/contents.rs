//! All that one request has left for its layer.

use std::error::Error as StdError;
use std::mem;
use std::panic::Location;
use std::sync::{Arc, Weak};

use super::marked::Evidence;
use super::origins::Origins;
use super::panic::PanicSignal;
use super::trace::Trace;
use crate::error::Error;

/// How many status sources of one poll are kept: the latest.
const MAX_STATUSES: usize = 16;

/// A request's notes, and the signals of its current poll. It allocates only once there is one.
#[derive(Default)]
pub(crate) struct Notes(pub(super) Option<Box<Contents>>);

#[derive(Default)]
pub(super) struct Contents {
    /// The latest that `note_cause!` named.
    pub(super) cause: Option<Error>,
    /// An error whose response was dropped after that note, and the status that this had.
    pub(super) unsent: Option<(Error, u16)>,
    pub(super) origins: Origins,
    /// That of the marked function which is running, once it has any.
    pub(super) evidence: Option<Box<Evidence>>,
    /// The caller and the trace of the outermost tracked function that is running.
    pub(super) call: Option<(&'static Location<'static>, Trace)>,
    pub(super) signals: Option<Signals>,
}

#[derive(Default)]
pub(super) struct Signals {
    pub(super) statuses: Vec<StatusSource>,
    /// What an inner layer reported as it was dropped, so that the outer reports the same failure.
    pub(super) cancellation: Option<Error>,
    pub(super) panic: Option<PanicSignal>,
    /// The type of the error that has just left a handler, and is becoming a response.
    pub(super) answering: Option<&'static str>,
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
        if let Some(signals) = taken.0.as_mut().and_then(|taken| taken.signals.take()) {
            self.0.get_or_insert_default().signals = Some(signals);
        }
        taken
    }

    #[inline]
    pub(crate) fn take_cause(&mut self) -> Option<Error> {
        self.0.as_mut()?.cause.take()
    }

    /// Drops what could explain only a failed head.
    pub(crate) fn clear_cause(&mut self) {
        if let Some(contents) = &mut self.0 {
            (contents.cause, contents.unsent) = (None, None);
        }
    }
}

impl Contents {
    /// Takes over what an inner scope has left, and leaves in `inner` the errors that this displaces.
    ///
    /// A cancellation stays there too, as it is only for the scope that caused it.
    pub(super) fn take_over(&mut self, inner: &mut Self) {
        if inner.cause.is_some() {
            mem::swap(&mut self.cause, &mut inner.cause);
        }
        if inner.unsent.is_some() {
            mem::swap(&mut self.unsent, &mut inner.unsent);
        }
        self.origins.append(&mut inner.origins);
        if let Some(inner) = &mut inner.signals {
            let own = self.signals.get_or_insert_default();
            inner.statuses = own.add_statuses(inner.statuses.drain(..));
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
