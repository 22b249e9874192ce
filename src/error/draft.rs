//! How an error is made, and how it is shared without ever changing under its holder.

use std::backtrace::Backtrace;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::frame::Trace;
use super::id::LazyId;
use super::{Cause, Chain, Error, Frame, Phase, downcast};
use crate::catch::{capture_backtrace, contain};

pub(super) struct Inner {
    origin: Origin,
    pub(super) trace: Trace,
    pub(super) id: LazyId,
    pub(super) phase: Phase,
    /// Whether there is another `Error` in the chain of the cause.
    pub(super) nested: bool,
    /// A [`Draft`] may still set the flags below.
    draft: Flag,
    pub(super) reported: Flag,
    pub(super) client_fault: Flag,
    logged: Flag,
}

enum Origin {
    Owned(Cause, Option<Box<Backtrace>>),
    /// A cause can't be cloned, so a copy points to the `Inner` that owns it.
    Shared(Arc<Inner>),
}

impl Inner {
    pub(super) fn origin(&self) -> (&Cause, Option<&Backtrace>) {
        match &self.origin {
            Origin::Owned(cause, backtrace) => (cause, backtrace.as_deref()),
            Origin::Shared(owner) => owner.origin(),
        }
    }

    fn copy(self: &Arc<Self>) -> Self {
        let owner = match &self.origin {
            Origin::Owned(..) => self,
            Origin::Shared(owner) => owner,
        };
        Self {
            origin: Origin::Shared(Arc::clone(owner)),
            trace: self.trace.clone(),
            id: self.id,
            phase: self.phase,
            nested: self.nested,
            draft: Flag::new(false),
            reported: Flag::new(self.reported.get()),
            client_fault: Flag::new(self.client_fault.get()),
            logged: Flag::new(self.logged.get()),
        }
    }

    fn pass(&mut self, frame: Frame, phase: Phase) {
        self.trace.push(frame);
        self.phase = self.phase.then(phase);
        self.draft.set(true);
    }
}

/// An error that its newest wrapper is still classifying and reporting.
///
/// Hooks see it as an `&Error`. A clone that they take is a copy, which later marks don't reach.
#[derive(Debug)]
pub(crate) struct Draft(Error);

impl Draft {
    /// Starts a failure from `cause`, or continues the one that `cause` is or holds.
    #[inline]
    pub(crate) fn wrap(cause: Cause, frame: Frame, phase: Phase) -> Self {
        if cause.may_nest() {
            Self::search(cause, frame, phase)
        } else {
            Self::start(cause, frame, phase)
        }
    }

    fn search(cause: Cause, frame: Frame, phase: Phase) -> Self {
        if let Cause::Wrapped(error) = cause {
            return Self::resume(error, frame, phase);
        }
        let mut links = Chain::new(&cause).enumerate();
        let nested = links.find_map(|(depth, link)| Some((depth, downcast::<Error>(link)?)));
        match nested {
            None => Self::start(cause, frame, phase),
            // What lies around the nested error is a mere box, or has to go: each one that is kept
            // makes the chain, and the recursion that drops it, deeper.
            Some((depth, nested)) if depth == 0 || nested.0.trace.is_full() => {
                let nested = nested.clone();
                contain("a cause's Drop", || drop(cause));
                Self::resume(nested, frame, phase)
            }
            Some((_, nested)) => {
                let mut inner = nested.0.copy();
                inner.origin = Origin::Owned(cause, None);
                inner.nested = true;
                inner.pass(frame, phase);
                Self(Error(Arc::new(inner)))
            }
        }
    }

    #[inline]
    fn start(cause: Cause, frame: Frame, phase: Phase) -> Self {
        let backtrace = cause.backtrace().is_none().then(capture_backtrace);
        Self(Error(Arc::new(Inner {
            origin: Origin::Owned(cause, backtrace.flatten()),
            trace: Trace::new(frame),
            id: LazyId::next(),
            phase,
            nested: false,
            draft: Flag::new(true),
            reported: Flag::new(false),
            client_fault: Flag::new(false),
            logged: Flag::new(false),
        })))
    }

    fn resume(mut error: Error, frame: Frame, phase: Phase) -> Self {
        if let Some(inner) = Arc::get_mut(&mut error.0) {
            inner.pass(frame, phase);
            return Self(error);
        }
        let mut inner = error.0.copy();
        inner.pass(frame, phase);
        Self(Error(Arc::new(inner)))
    }

    /// Whether the failure has yet to be logged. From now on it counts as logged.
    #[inline]
    pub(crate) fn claim_log(&self) -> bool {
        let first = !self.0.0.logged.get();
        self.0.0.logged.set(true);
        first
    }

    #[inline]
    pub(crate) fn mark_reported(&self) {
        self.0.0.reported.set(true);
    }

    #[cfg(any(feature = "http", feature = "tonic"))]
    pub(crate) fn set_client_fault(&self, client_fault: bool) {
        self.0.0.client_fault.set(client_fault);
    }

    /// Gives a new failure the id that a client has been told.
    #[cfg(feature = "tonic")]
    pub(crate) fn adopt_id(&mut self, id: super::ErrorId) {
        if let Some(inner) = Arc::get_mut(&mut self.0.0) {
            inner.id = LazyId::Given(id);
        }
    }

    /// The error that this draft will be. Unlike a clone, it gets the marks still to come.
    #[cfg(feature = "macros")]
    #[inline]
    pub(crate) fn share(&self) -> Error {
        Error(Arc::clone(&self.0.0))
    }

    #[inline]
    pub(crate) fn finish(self) -> Error {
        self.0.0.draft.set(false);
        self.0
    }
}

impl Deref for Draft {
    type Target = Error;

    fn deref(&self) -> &Error {
        &self.0
    }
}

impl Clone for Error {
    fn clone(&self) -> Self {
        if self.0.draft.get() {
            Self(Arc::new(self.0.copy()))
        } else {
            Self(Arc::clone(&self.0))
        }
    }
}

/// Written only by the thread that holds the [`Draft`], so it needs no ordering of its own.
pub(super) struct Flag(AtomicBool);

impl Flag {
    fn new(value: bool) -> Self {
        Self(AtomicBool::new(value))
    }

    pub(super) fn get(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    fn set(&self, value: bool) {
        self.0.store(value, Ordering::Relaxed);
    }
}
