//! Access to the trail and the cause of the current request.
//!
//! An [`Error`] may hold the user's errors, whose `Drop` may store a note. So each closure here
//! returns the value that it replaces, and the value drops after the thread-local is released.

use std::mem;
use std::sync::Arc;

use super::contents::{Contents, Role};
use super::function::role;
use super::scope::{if_contents, with_contents};
use crate::error::{Chain, Error, ErrorCopy};
use crate::trail::{RequestCause, Trace, Trail};

/// Runs `run` on the current request's trail. `run` must not call the user's code, nor drop the
/// cause.
pub(crate) fn with_trail<R>(run: impl FnOnce(&mut Trail) -> R) -> Option<R> {
    with_contents(|contents| run(&mut contents.trail))
}

/// Sets the request's cause, adds the cause's entry to the trail, and drops any unsent error. The
/// previous cause stays on the trail as an earlier failure.
pub(crate) fn set_cause(cause: RequestCause) {
    with_contents(|contents| {
        contents.trail.push(Arc::clone(&cause.entry));
        (contents.trail.cause.replace(cause), contents.unsent.take())
    });
}

/// Removes the request's cause from the trail, and returns the cause as an [`Error`].
pub(crate) fn take_cause() -> Option<Error> {
    if_contents(|contents| contents.trail.take_cause()).map(RequestCause::into_error)
}

/// Unsets the request's cause. The cause's entry stays on the trail as an earlier failure.
pub(crate) fn clear_cause() {
    if_contents(|contents| contents.trail.cause.take());
}

/// Like [`clear_cause`], but only for a cause that was set before the current poll.
#[inline]
pub(crate) fn clear_stale_cause() {
    if_contents(|contents| contents.trail.take_stale_cause());
}

/// Stores an error whose response is being dropped unsent. `status` is the status of that response.
pub(crate) fn leave_unsent(error: Error, status: u16) {
    with_contents(|contents| contents.unsent.replace((error, status)));
}

/// Takes the cause of an HTTP response that has `status`.
///
/// If a middleware replaced an error's response and kept the status, returns that unsent error.
/// Otherwise returns the request's cause.
pub(crate) fn take_cause_of(status: u16) -> Option<Error> {
    let unsent = if_contents(|contents| contents.unsent.take_if(|(_, own)| *own == status));
    unsent.map(|(error, _)| error).or_else(take_cause)
}

/// Whether a 4xx with `status` should be reported: the request has a cause, an unsent error with
/// that status, or a note that blames the server.
pub(crate) fn has_cause_for(status: u16) -> bool {
    let has_cause_for = |contents: &mut Contents| {
        let is_unsent = matches!(contents.unsent, Some((_, own)) if own == status);
        Some(is_unsent || contents.trail.cause.is_some() || contents.trail.blames_server())
    };
    if_contents(has_cause_for) == Some(true)
}

/// Adds the trail's entries to `error` as earlier failures. The entries also stay on the trail, for
/// outer layers.
pub(crate) fn add_trail_to(error: &mut Error) {
    let take = |contents: &mut Contents| {
        (!contents.trail.is_empty()).then(|| mem::take(&mut contents.trail))
    };
    if let Some(trail) = if_contents(take) {
        trail.add_to(error);
        with_trail(|left_meanwhile| mem::replace(left_meanwhile, trail));
    }
}

/// Whether the request's cause is an error that a marked handler returned, and that may still be
/// propagating. Always `false` inside a marked function, where an identical error is a new error.
#[inline]
pub(crate) fn has_returned_error() -> bool {
    let returned = if_contents(|contents| contents.trail.cause.as_ref()?.returned_type);
    returned.is_some() && role() == Role::Unmarked
}

/// Returns the trace of the error that a marked handler returned, if `error` is the same failure.
pub(crate) fn trace_of_returned(error: Chain<'_>) -> Option<Trace> {
    if !has_returned_error() {
        return None;
    }
    let copy = ErrorCopy::of_texts(error, None);
    if_contents(|contents| {
        let cause = contents.trail.cause.as_ref()?;
        cause
            .returned_the_same(&copy)
            .then(|| cause.entry.trace.clone())
    })
}
