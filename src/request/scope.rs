//! The thread-local that holds the current request's state while a layer calls or polls a service.

use std::cell::RefCell;
use std::mem::{self, ManuallyDrop};

use super::contents::{Contents, Notes, Role};
use crate::catch::{Redacting, contain};
use crate::text::Redact;

thread_local! {
    /// The innermost scope. Each outer scope is saved on the stack, in the `Scope` that shadows it.
    /// So the cell is empty when the thread ends, and needs no destructor.
    static CURRENT: ManuallyDrop<RefCell<Option<Current>>> = const {
        ManuallyDrop::new(RefCell::new(None))
    };
}

/// The state of one open scope.
pub(super) struct Current {
    pub(super) notes: Notes,
    /// Whether the layer catches panics, so that a panic's message can wait for the layer's event.
    pub(super) catches_panics: bool,
    pub(super) role: Role,
}

/// A guard that directs notes and signals to one request. When the guard drops, any notes and
/// signals that weren't taken pass to the enclosing scope.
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

    /// Ends the scope, and returns the notes for the request's next poll. The signals pass to the
    /// enclosing scope.
    #[inline]
    #[allow(clippy::unused_self, reason = "its drop ends the scope")]
    pub(crate) fn pause(self) -> Notes {
        with_current(|current| current.notes.take_without_signals()).unwrap_or_default()
    }

    /// Ends the scope, and returns both the notes and the signals, for a failure that a later poll
    /// reports.
    #[allow(clippy::unused_self, reason = "its drop ends the scope")]
    pub(crate) fn pause_with_signals(self) -> Notes {
        with_current(|current| mem::take(&mut current.notes)).unwrap_or_default()
    }

    /// Passes `notes` to the enclosing scope. First redacts a held-back panic message, while this
    /// scope's `redact` hook is still in force.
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

/// Runs `run` on the innermost scope. Returns `None` outside a scope, or if the scope is already
/// borrowed.
///
/// `run` must not call the user's code, which may try to store a note during the borrow. An error's
/// `Drop` is such code, so `run` must return a replaced error instead of dropping the error.
#[inline]
pub(super) fn with_current<R>(run: impl FnOnce(&mut Current) -> R) -> Option<R> {
    CURRENT.with(|cell| cell.try_borrow_mut().ok()?.as_mut().map(run))
}

/// Runs `run` on the innermost scope's [`Contents`], which are allocated if needed.
#[inline]
pub(super) fn with_contents<R>(run: impl FnOnce(&mut Contents) -> R) -> Option<R> {
    with_current(|current| run(current.notes.0.get_or_insert_default()))
}

/// Runs `run` on the innermost scope's [`Contents`], but only if the contents are already
/// allocated.
#[inline]
pub(super) fn if_contents<R>(run: impl FnOnce(&mut Contents) -> Option<R>) -> Option<R> {
    with_current(|current| run(current.notes.0.as_mut()?))?
}

impl Notes {
    /// Copies the trail's entries into the current scope, for an outer layer to report.
    pub(crate) fn share_trail(&self) {
        if let Some(inner) = self.0.as_ref().filter(|inner| !inner.trail.is_empty()) {
            with_contents(|contents| contents.trail.extend(&inner.trail));
        }
    }

    /// Moves these notes and signals into the current scope. See [`Contents::take_over`].
    pub(crate) fn leave_in_scope(self) {
        if let Some(mut inner) = self.0 {
            with_contents(|contents| contents.take_over(&mut inner));
        }
    }
}

/// Whether a scope is open to receive notes and signals.
#[inline]
pub(crate) fn is_in_scope() -> bool {
    with_current(|_| ()).is_some()
}
