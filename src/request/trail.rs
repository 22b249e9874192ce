//! The trail and the cause of the current request.
//!
//! An [`Error`] may hold the user's errors, whose `Drop` may leave a note. So each function here
//! returns what it replaces out of the borrow, and drops it only then.

use std::mem;
use std::sync::Arc;

use super::contents::{Contents, Role};
use super::function::role;
use super::scope::{if_contents, with_contents};
use crate::error::{Chain, Error, ErrorCopy};
use crate::trail::{RequestCause, Trace, Trail};

/// `run` must not call the user's code, nor drop the cause.
pub(crate) fn with_trail<R>(run: impl FnOnce(&mut Trail) -> R) -> Option<R> {
    with_contents(|contents| run(&mut contents.trail))
}

/// Puts the cause's entry on the trail. The cause before it stays there, as an earlier failure.
pub(crate) fn set_cause(cause: RequestCause) {
    with_contents(|contents| {
        contents.trail.push(Arc::clone(&cause.entry));
        (contents.trail.cause.replace(cause), contents.unsent.take())
    });
}

pub(crate) fn take_cause() -> Option<Error> {
    if_contents(|contents| contents.trail.take_cause()).map(RequestCause::into_error)
}

/// Makes the cause an earlier failure.
pub(crate) fn clear_cause() {
    if_contents(|contents| contents.trail.cause.take());
}

/// The same, if the cause was set before the current poll.
#[inline]
pub(crate) fn clear_stale_cause() {
    if_contents(|contents| contents.trail.take_stale_cause());
}

/// Leaves an error whose response, which had that status, is being dropped.
pub(crate) fn leave_unsent(error: Error, status: u16) {
    with_contents(|contents| contents.unsent.replace((error, status)));
}

/// The cause of an HTTP response with that status. An error whose own response had the same status,
/// and was replaced by a middleware, goes ahead of a note.
pub(crate) fn take_cause_of(status: u16) -> Option<Error> {
    let unsent = if_contents(|contents| contents.unsent.take_if(|(_, own)| *own == status));
    unsent.map(|(error, _)| error).or_else(take_cause)
}

/// Whether the request has left a reason to report a 4xx with that status.
pub(crate) fn explains(status: u16) -> bool {
    let explains = |contents: &mut Contents| {
        let is_unsent = matches!(contents.unsent, Some((_, own)) if own == status);
        Some(is_unsent || contents.trail.cause.is_some() || contents.trail.blames_server())
    };
    if_contents(explains) == Some(true)
}

/// Gives the request's failure its earlier failures. They stay, for the layers further out.
pub(crate) fn add_trail_to(error: &mut Error) {
    let take = |contents: &mut Contents| {
        (!contents.trail.is_empty()).then(|| mem::take(&mut contents.trail))
    };
    if let Some(trail) = if_contents(take) {
        trail.add_to(error);
        with_trail(|left_meanwhile| mem::replace(left_meanwhile, trail));
    }
}

/// Whether the cause is an error that a marked handler has returned, and that may still be around.
/// Inside a marked function, an error that prints alike is a new one.
#[inline]
pub(crate) fn has_returned_error() -> bool {
    let returned = if_contents(|contents| contents.trail.cause.as_ref()?.returned_type);
    returned.is_some() && role() == Role::Unmarked
}

/// The trace of the failure that a marked handler has returned, if `error` is that failure.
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
