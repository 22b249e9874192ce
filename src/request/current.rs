//! Reaching the notes of the current request, from code that has no reference to them.

use std::io::{Cursor, Write};
use std::mem;
use std::panic::Location;

use super::contents::Contents;
use super::marked::{Callees, Evidence, Marked};
use super::origins::Origins;
use super::scope::{with_contents, with_current};
use super::trace::Trace;
use crate::catch::contain;
use crate::error::{Borrowed, Error};

type Caller = &'static Location<'static>;

pub(crate) fn set_cause(cause: Error) {
    with_contents(|contents| (contents.cause.replace(cause), contents.unsent.take()));
}

/// Leaves an error whose response, which had that status, is being dropped.
pub(crate) fn leave_unsent(error: Error, status: u16) {
    with_contents(|contents| contents.unsent.replace((error, status)));
}

/// Makes such an error the cause, if the response that is sent has the same status.
pub(crate) fn adopt_unsent(status: u16) {
    let unsent = with_current(|current| current.notes.0.as_mut()?.unsent.take());
    if let Some((error, _)) = unsent.flatten().filter(|(_, unsent)| *unsent == status) {
        set_cause(error);
    }
}

pub(crate) fn has_cause() -> bool {
    has(|contents| contents.cause.is_some())
}

pub(crate) fn has_origins() -> bool {
    has(|contents| !contents.origins.is_empty())
}

fn has(is_there: impl FnOnce(&Contents) -> bool) -> bool {
    with_current(|current| current.notes.0.as_deref().is_some_and(is_there)) == Some(true)
}

pub(crate) fn take_cause() -> Option<Error> {
    with_current(|current| current.notes.take_cause())?
}

/// Starts a tracked call, unless one is under way. It then gives that one's caller.
pub(crate) fn start_call(caller: Caller) -> Option<Caller> {
    with_contents(|contents| {
        let outer = contents.call.as_ref().map(|(outer, _)| *outer);
        if outer.is_none() {
            contents.call = Some((caller, Trace::default()));
        }
        outer
    })?
}

/// Whether the tracked call only repeats an earlier one, whose origin then stands for `error` too.
pub(crate) fn is_repeat(error: Borrowed<'_>) -> bool {
    // On the stack, since a loop may come here on each success. A longer text takes the usual way.
    let mut printed = Cursor::new([0; 256]);
    let Some(Ok(())) = contain("a cause's Display", || write!(printed, "{error}")) else {
        return false;
    };
    let (end, text) = (usize::try_from(printed.position()), printed.get_ref());
    let text = &text[..end.unwrap_or(0)];
    let count = |contents: &mut Contents| match &contents.call {
        Some((caller, trace)) => trace.is_empty() && contents.origins.count_again(caller, text),
        None => false,
    };
    with_contents(count) == Some(true)
}

/// Runs `run` on what the tracked call has learnt from its arguments.
pub(crate) fn with_call<R>(run: impl FnOnce(&mut Trace) -> R) -> Option<R> {
    with_contents(|contents| contents.call.as_mut().map(|(_, trace)| run(trace)))?
}

pub(crate) fn end_call() {
    with_contents(|contents| contents.call = None);
}

/// Lends `run` the request's origins. The origins of any code that `run` calls are not kept.
pub(crate) fn with_origins<R>(run: impl FnOnce(&mut Origins) -> R) -> R {
    let mut origins = Origins::default();
    run(Swapped::new(&mut origins).0)
}

/// Runs `run` with `origins` in place of the request's, which it then neither sees nor adds to.
#[inline]
pub(crate) fn with_own_origins<R>(origins: &mut Origins, run: impl FnOnce() -> R) -> R {
    let _swapped = Swapped::new(origins);
    run()
}

/// Origins that have changed places with the request's, until this drops.
struct Swapped<'a>(&'a mut Origins);

impl<'a> Swapped<'a> {
    #[inline]
    fn new(origins: &'a mut Origins) -> Self {
        let mut swapped = Self(origins);
        swapped.swap();
        swapped
    }

    #[inline]
    fn swap(&mut self) {
        with_current(|current| {
            let contents = &mut current.notes.0;
            if contents.is_some() || !self.0.is_empty() {
                mem::swap(&mut allocated(contents).origins, self.0);
            }
        });
    }
}

/// It stays out of line, so that what a success runs is small enough to be inlined.
#[cold]
fn allocated(contents: &mut Option<Box<Contents>>) -> &mut Contents {
    contents.get_or_insert_default()
}

impl Drop for Swapped<'_> {
    #[inline]
    fn drop(&mut self) {
        self.swap();
    }
}

/// Runs a stretch of a marked function's body, which must not unwind.
#[inline]
pub(crate) fn with_marked<R>(marked: &mut Marked, run: impl FnOnce() -> R) -> R {
    let mut swap = || {
        with_current(|current| {
            mem::swap(&mut current.callees, &mut marked.callees);
            let contents = &mut current.notes.0;
            if contents.is_some() || marked.evidence.is_some() {
                mem::swap(&mut allocated(contents).evidence, &mut marked.evidence);
            }
        })
    };
    swap();
    let result = run();
    swap();
    result
}

/// What a marked function that fails now is to the one that is running, if one is.
pub(crate) fn callees() -> Option<Callees> {
    with_current(|current| current.callees)?
}

#[inline]
pub(crate) fn has_evidence() -> bool {
    has(|contents| contents.evidence.is_some())
}

/// Lends `run` the evidence of the marked function that is running, if one is.
pub(crate) fn with_evidence(run: impl FnOnce(&mut Evidence)) {
    if callees().is_some() {
        let taken = with_contents(|contents| contents.evidence.take());
        let mut evidence = taken.flatten().unwrap_or_default();
        run(&mut evidence);
        with_contents(|contents| contents.evidence.replace(evidence));
    }
}
