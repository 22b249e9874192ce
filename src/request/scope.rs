//! The stretch of a thread's time in which a layer works on one request.

use std::cell::RefCell;
use std::mem::{self, ManuallyDrop};

use super::contents::{Contents, Notes, Role};
use crate::catch::{Redacting, contain};
use crate::text::Redact;

thread_local! {
    /// The innermost scope. Those outside it wait on the stack, each in the `Scope` that hides it.
    /// So it is empty when the thread ends, and needs no destructor.
    static CURRENT: ManuallyDrop<RefCell<Option<Current>>> = const {
        ManuallyDrop::new(RefCell::new(None))
    };
}

pub(super) struct Current {
    pub(super) notes: Notes,
    pub(super) catches_panics: bool,
    pub(super) role: Role,
}

/// While this lives, notes and signals go to one request. When it drops, those that nobody took
/// pass to the scope outside it.
pub(crate) struct Scope {
    outer: Option<Current>,
    _redacting: Option<Redacting>,
}

impl Scope {
    #[inline]
    pub(crate) fn enter(notes: Notes, catches_panics: bool, redact: Option<&Redact>) -> Self {
        let current = Current {
            notes,
            catches_panics,
            role: Role::Unmarked,
        };
        Self {
            outer: CURRENT.with(|cell| cell.replace(Some(current))),
            _redacting: redact.map(Redacting::with),
        }
    }

    /// Ends the scope, and gives the notes for the request's next poll.
    #[inline]
    #[allow(clippy::unused_self, reason = "its drop ends the scope")]
    pub(crate) fn pause(self) -> Notes {
        with_current(|current| current.notes.take_without_signals()).unwrap_or_default()
    }

    /// Ends the scope, and gives the notes and the signals, for a failure that a later poll reports.
    #[allow(clippy::unused_self, reason = "its drop ends the scope")]
    pub(crate) fn postpone(self) -> Notes {
        with_current(|current| mem::take(&mut current.notes)).unwrap_or_default()
    }

    #[cold]
    fn hand_over(mut notes: Notes) {
        let panic = notes.signals().and_then(|signals| signals.panic.as_mut());
        if let Some(panic) = panic {
            panic.redact();
        }
        contain("a cause's Drop", || notes.leave_in_scope());
    }
}

impl Drop for Scope {
    #[inline]
    fn drop(&mut self) {
        match CURRENT.with(|cell| cell.replace(self.outer.take())) {
            Some(own) if !own.notes.is_empty() => Self::hand_over(own.notes),
            _ => {}
        }
    }
}

/// Runs `run` on the innermost scope, if there is one.
///
/// `run` must not call the user's code, which may leave a note. So it drops no error either: it
/// returns what it replaces.
#[inline]
pub(super) fn with_current<R>(run: impl FnOnce(&mut Current) -> R) -> Option<R> {
    CURRENT.with(|cell| cell.try_borrow_mut().ok()?.as_mut().map(run))
}

/// Runs `run` on the innermost scope's notes, which it allocates if there are none yet.
#[inline]
pub(super) fn with_contents<R>(run: impl FnOnce(&mut Contents) -> R) -> Option<R> {
    with_current(|current| run(current.notes.0.get_or_insert_default()))
}

/// Runs `run` on the innermost scope's notes, if there are any.
#[inline]
pub(super) fn if_contents<R>(run: impl FnOnce(&mut Contents) -> Option<R>) -> Option<R> {
    with_current(|current| run(current.notes.0.as_mut()?))?
}

impl Notes {
    /// Adds the trail's entries to the current scope too, where a layer further out finds them.
    pub(crate) fn share_trail(&self) {
        if let Some(inner) = self.0.as_ref().filter(|inner| !inner.trail.is_empty()) {
            with_contents(|contents| contents.trail.extend(&inner.trail));
        }
    }

    /// Leaves them all in the current scope.
    pub(crate) fn leave_in_scope(self) {
        if let Some(mut inner) = self.0 {
            with_contents(|contents| contents.take_over(&mut inner));
        }
    }
}

/// Whether a layer is there to take a note.
#[inline]
pub(crate) fn is_in_scope() -> bool {
    with_current(|_| ()).is_some()
}
