//! The request's state for `#[track_from]`: the tracked call in progress, and the origins.

use std::io::{Cursor, Write};
use std::mem;
use std::panic::Location;

use super::contents::Contents;
use super::origins::Origins;
use super::scope::{if_contents, with_contents};
use crate::catch::contain;
use crate::error::Borrowed;
use crate::trail::Trace;

type Caller = &'static Location<'static>;

#[inline]
pub(crate) fn has_origins() -> bool {
    let has_some = |contents: &mut Contents| Some(!contents.function.as_ref()?.origins.is_empty());
    if_contents(has_some) == Some(true)
}

/// Starts a tracked call and returns `None`. If a tracked call is already in progress, returns the
/// caller of that outer call instead.
pub(crate) fn start_call(caller: Caller) -> Option<Caller> {
    with_contents(|contents| {
        let outer = contents.call.as_ref().map(|(outer, _)| *outer);
        if outer.is_none() {
            contents.call = Some((caller, Trace::default()));
        }
        outer
    })?
}

/// Counts `error` under an existing origin, if the tracked call only repeats an earlier call.
/// Returns whether `error` was counted.
pub(crate) fn is_repeat(error: Borrowed<'_>) -> bool {
    // Print to the stack, since a loop may get here on each success. A text that doesn't fit fails
    // the write, so the error gets an origin by the slower path.
    let mut printed = Cursor::new([0; 256]);
    let Some(Ok(())) = contain("a cause's Display", || write!(printed, "{error}")) else {
        return false;
    };
    let (end, text) = (usize::try_from(printed.position()), printed.get_ref());
    let text = &text[..end.unwrap_or(0)];
    let count = |contents: &mut Contents| match &contents.call {
        Some((caller, trace)) if trace.is_empty() => {
            let function = contents.function.as_mut();
            function.is_some_and(|function| function.origins.count_again(caller, text))
        }
        _ => false,
    };
    with_contents(count) == Some(true)
}

/// Runs `run` on the trace that the tracked call has collected from its arguments. Returns `None`
/// if no tracked call is in progress.
pub(crate) fn with_call<R>(run: impl FnOnce(&mut Trace) -> R) -> Option<R> {
    with_contents(|contents| contents.call.as_mut().map(|(_, trace)| run(trace)))?
}

pub(crate) fn end_call() {
    with_contents(|contents| {
        contents.call = None;
        // The call has created an error, which may be identical to the error that a marked handler
        // returned. So stop recognising the returned error by its text.
        if let Some(cause) = &mut contents.trail.cause {
            cause.returned_type = None;
        }
    });
}

/// Runs `run` on the current origins, which are moved out of the thread-local so that `run` may
/// call the user's code. Origins that the user's code adds meanwhile may be overwritten.
pub(crate) fn with_origins<R>(run: impl FnOnce(&mut Origins) -> R) -> R {
    let take = |contents: &mut Contents| Some(mem::take(&mut contents.function.as_mut()?.origins));
    let mut origins = if_contents(take).unwrap_or_default();
    let result = run(&mut origins);
    if !origins.is_empty() {
        with_contents(|contents| contents.function.get_or_insert_default().origins = origins);
    }
    result
}
