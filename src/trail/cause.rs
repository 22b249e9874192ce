//! The entry that is the request's cause.

use std::sync::Arc;

use super::entry::Entry;
use crate::catch::Panic;
use crate::error::{Chain, Error, ErrorCopy};
use crate::foreign::type_name::{is_method_of, pointee};

/// The cause to report if the request fails: the latest note outside any marked helper, or the
/// failure of a marked handler, whichever came last.
pub(crate) struct RequestCause {
    pub(crate) entry: Arc<Entry>,
    /// The [`Error`] inside the noted or returned error. The report continues that failure.
    wrapped: Option<Error>,
    /// The panic of a spawned task, if the error's chain has such a panic.
    task_panic: Option<Box<Panic>>,
    /// The type name of the error that a marked handler returned. `None` if the cause is a note, or
    /// if a tracked call has since created an error that could be identical.
    pub(crate) returned_type: Option<&'static str>,
    /// Whether the cause was set during the current poll.
    pub(super) is_fresh: bool,
}

impl RequestCause {
    /// Creates a cause. `entry` must have been copied from `chain` and `wrapped`.
    pub(crate) fn new(entry: Arc<Entry>, chain: Chain<'_>, wrapped: Option<Error>) -> Self {
        Self {
            entry,
            wrapped,
            task_panic: chain.task_panic(),
            returned_type: None,
            is_fresh: true,
        }
    }

    /// Whether `copy` is, by its texts, the error that a marked handler returned, a cause of that
    /// error, or a wrapper around that error.
    ///
    /// If the handler returned `["load", "timeout"]`, then `["timeout"]` and
    /// `["page", "load", "timeout"]` both match.
    pub(crate) fn returned_the_same(&self, copy: &ErrorCopy) -> bool {
        let (texts, returned) = (copy.texts(), self.entry.error.texts());
        let is_part = || {
            texts
                .iter()
                .all(|text| self.entry.texts().any(|own| own == text))
        };
        let is_around = !returned.is_empty() && texts.ends_with(returned);
        self.returned_type.is_some() && !texts.is_empty() && (is_around || is_part())
    }

    /// Whether a note is about the error that a marked handler returned during this poll, in the
    /// cases where the texts can't tell. `function` is the path of the function that contains the
    /// note.
    ///
    /// Either the note has the returned type, and the returned error has no text. Or the note has
    /// another type and is in a method of the returned type, like `note_cause!(self.0)` in
    /// `into_response`.
    pub(crate) fn is_noted_by(&self, noted_type: &str, function: &str) -> bool {
        let returned_type = self.returned_type.filter(|_| self.is_fresh).map(pointee);
        returned_type.is_some_and(|returned_type| {
            if pointee(noted_type) == returned_type {
                self.entry.error.texts().is_empty()
            } else {
                is_method_of(function, returned_type)
            }
        })
    }

    pub(crate) fn into_error(self) -> Error {
        let Entry { error, trace } = Arc::unwrap_or_clone(self.entry);
        let cause = error.into_cause(self.task_panic, self.wrapped.as_ref());
        trace.into_error(cause, self.wrapped)
    }
}
