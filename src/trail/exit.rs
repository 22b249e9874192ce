//! The cause of a marked function's failure.
//!
//! An *exit* is a `?`, a `return`, a tail expression or a macro by which the function may leave.

use std::sync::Arc;

use super::entry::Entry;
use super::trace::Trace;
use crate::error::Kind;

/// A failure that has come up through more marked functions than this is deeply nested.
const MAX_SHALLOW: usize = 8;

/// What has happened in one call of a marked function, above all since its current exit started.
#[derive(Default)]
pub(crate) struct ExitState {
    /// The name and the entry of the marked function that failed last during the exit.
    callee: Option<(&'static str, Arc<Entry>)>,
    /// The errors that the exit gave to a `.map_err(..)` or to the conversion of a `?`.
    pub(crate) dropped: Option<Trace>,
    /// The exit's value is known to be an `Err`. A function that fails from now on is a cleanup, and
    /// a note from now on is about that `Err`.
    is_failing: bool,
    /// The latest note of the exit, and whether that came after `is_failing`.
    note_in_exit: Option<(Arc<Entry>, bool)>,
    note_in_body: Option<Arc<Entry>>,
    /// Through how many marked functions a failure has come up to this one, at most.
    nesting: usize,
}

/// Which exits of the running marked function a note can be the cause of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NoteReach {
    /// The note stands in the function's body, so it holds for any later exit.
    Any,
    /// The note has its caller's line or names a blame, so it holds for the exit that calls it.
    Calling,
    /// The note is in some other function, and holds only for an exit that is failing already.
    Failing,
}

impl ExitState {
    /// Nothing that has failed so far can be the cause of the exit that starts now.
    pub(crate) fn start_exit(&mut self) {
        (self.callee, self.dropped, self.note_in_exit) = (None, None, None);
        self.is_failing = false;
    }

    /// Records the failure of the marked function `name`, whose own state was `callee`.
    pub(crate) fn add_callee(&mut self, name: &'static str, entry: Arc<Entry>, callee: &Self) {
        self.nesting = self.nesting.max(callee.nesting + 1);
        if !self.is_failing {
            self.callee = Some((name, entry));
        }
    }

    /// The exit's direct call of `name` has returned.
    pub(crate) fn call_returned(&mut self, name: &str) {
        self.is_failing |= self.failure_of(name).is_some();
    }

    pub(crate) fn set_dropped(&mut self, dropped: Trace) {
        (self.dropped, self.is_failing) = (Some(dropped), true);
    }

    pub(crate) fn add_note(&mut self, note: &Arc<Entry>, reach: NoteReach) {
        if self.is_failing || reach != NoteReach::Failing {
            self.note_in_exit = Some((Arc::clone(note), self.is_failing));
        }
        if reach == NoteReach::Any {
            self.note_in_body = Some(Arc::clone(note));
        }
    }

    /// Whether the failure may have grown at each of many levels, as in a recursion that adds context.
    pub(crate) fn is_deeply_nested(&self) -> bool {
        self.nesting > MAX_SHALLOW
    }

    /// The failure of the marked function that the exit calls directly. `name` is what the exit calls.
    pub(crate) fn failure_of(&self, name: &str) -> Option<&Arc<Entry>> {
        let (failed, entry) = self.callee.as_ref()?;
        (*failed == name).then_some(entry)
    }

    /// The cause of the exit that is leaving, and the entries that have become a part of that cause.
    ///
    /// `name` is the function that the exit calls directly. `tracked` is what `#[track_from]` knows of
    /// the returned error.
    pub(crate) fn take_cause(
        &mut self,
        name: &str,
        tracked: Trace,
    ) -> (Trace, [Option<Arc<Entry>>; 2]) {
        let helper = self.failure_of(name).cloned();
        let mut trace = helper.as_deref().map(Trace::of_helper).unwrap_or_default();
        trace.extend(self.dropped.take().unwrap_or_default());
        trace.extend(tracked);

        let has_cause = helper.is_some() || trace.dropped.is_some();
        let is_about = |note: &Entry| {
            let dropped = trace.dropped.as_ref();
            dropped.is_some_and(|dropped| note.error.is_root_in(dropped))
        };
        let note = match self.note_in_exit.take() {
            Some((note, is_late)) => (is_late || !has_cause || is_about(&note)).then_some(note),
            None => self.note_in_body.take().filter(|_| !has_cause),
        };
        if let Some(note) = &note {
            trace.add_note(note);
        }
        (trace, [helper, note])
    }
}

impl Trace {
    /// The trace of a helper's failure, for the function that passes the failure on.
    pub(crate) fn of_helper(helper: &Entry) -> Self {
        let mut trace = helper.trace.clone();
        // With the digest, the fingerprint would depend on how many functions the error passes.
        trace.add_dropped_on_top(helper.error.clone().without_digest());
        trace
    }

    fn add_note(&mut self, note: &Entry) {
        let mut noted = note.trace.clone();
        noted.frames.retain(|frame| frame.kind != Kind::Shared);
        noted.add_dropped_on_top(note.error.clone());
        if let (Some(dropped), Some(copy)) = (&mut self.dropped, &noted.dropped) {
            Arc::make_mut(dropped).add_note(copy);
            self.add_blame(noted.blame);
        } else {
            noted.extend(std::mem::take(self));
            *self = noted;
        }
    }
}
