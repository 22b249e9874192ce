//! Chooses the cause of a marked function's failure.
//!
//! An *exit* is a `?`, a `return`, a tail expression or a macro by which the function may return.

use std::sync::Arc;

use super::entry::Entry;
use super::trace::Trace;
use crate::error::Kind;

/// A failure that has passed through more marked functions than this limit is deeply nested.
const MAX_SHALLOW: usize = 8;

/// The candidates for the cause in one call of a marked function. Most fields cover only the exit
/// that is being evaluated.
#[derive(Default)]
pub(crate) struct ExitState {
    /// The name and the entry of the marked function that failed last during the exit.
    callee: Option<(&'static str, Arc<Entry>)>,
    /// Copies of the errors that the exit passed to a `.map_err(..)` or to the conversion of a `?`.
    pub(crate) dropped: Option<Trace>,
    /// Whether the exit's value is known to be an `Err`. Once this flag is set, a function that
    /// fails is only a cleanup, and a note is about that `Err`.
    is_failing: bool,
    /// The latest note during the exit, and whether `is_failing` was already set at that note.
    note_in_exit: Option<(Arc<Entry>, bool)>,
    /// The latest note with [`NoteReach::Any`], which outlasts the exit.
    note_in_body: Option<Arc<Entry>>,
    /// The most marked functions that any failure has passed through to reach this function.
    nesting: usize,
}

/// Which exits of the running marked function a note can be the cause of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NoteReach {
    /// The note is written in the function's body, and applies to any later exit.
    Any,
    /// The note is in another function, and has a `#[track_caller]` line or names a blame. The note
    /// applies to the exit that calls that function.
    Calling,
    /// Any other note in another function. The note applies only to an exit that is already
    /// failing.
    Failing,
}

impl ExitState {
    /// Starts a new exit, and forgets the candidates of the previous exit. Only `note_in_body` can
    /// still become the cause.
    pub(crate) fn start_exit(&mut self) {
        (self.callee, self.dropped, self.note_in_exit) = (None, None, None);
        self.is_failing = false;
    }

    /// Records that the marked function `name` failed with `entry`. `callee` is the state of that
    /// call.
    pub(crate) fn add_callee(&mut self, name: &'static str, entry: Arc<Entry>, callee: &Self) {
        self.nesting = self.nesting.max(callee.nesting + 1);
        if !self.is_failing {
            self.callee = Some((name, entry));
        }
    }

    /// Records that the exit's direct call of `name` has returned. If the call failed, the exit is
    /// failing.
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

    /// Whether the error may have grown at each of many levels, as in a recursion that adds
    /// context.
    pub(crate) fn is_deeply_nested(&self) -> bool {
        self.nesting > MAX_SHALLOW
    }

    /// Returns the entry of the marked function that failed last during the exit, if that function
    /// is `name`, the function that the exit calls directly.
    pub(crate) fn failure_of(&self, name: &str) -> Option<&Arc<Entry>> {
        let (failed, entry) = self.callee.as_ref()?;
        (*failed == name).then_some(entry)
    }

    /// Takes the cause of the exit by which the function is failing. Also returns the entries that
    /// were merged into the cause, `[helper, note]`, which must be removed from the trail.
    ///
    /// `name` is the function that the exit calls directly. `tracked` is the trace that
    /// `#[track_from]` recorded for the returned error.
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
        // If the exit already has a cause, add only a note of this exit, and only if the note came
        // after the failure or quotes a dropped error.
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
    /// Returns the trace with which a caller passes on a helper's failure: the helper's trace, with
    /// the helper's error as the outermost dropped error.
    pub(crate) fn of_helper(helper: &Entry) -> Self {
        let mut trace = helper.trace.clone();
        // With the digest, the fingerprint would depend on how many functions the error passes.
        trace.add_dropped_on_top(helper.error.clone().without_digest());
        trace
    }

    /// Merges a note into this trace. If the trace has a dropped error, only the note's new texts
    /// and blame are added.
    /// Otherwise the note's frames are added too, as the innermost.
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
