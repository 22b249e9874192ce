//! What a function under `note = true` learns while its body runs. Such a function is *marked*.
//!
//! An *exit* is a `?`, a `return`, a tail expression or a macro by which the body may leave.

use super::likeness::Likeness;
use super::origins::Origins;
use super::trace::Trace;
use crate::error::{Chain, Error};

/// What one call has between its polls. During them, the request holds it.
#[derive(Default)]
#[allow(missing_debug_implementations)]
pub struct Marked {
    pub(crate) role: Option<MarkedAs>,
    /// It is allocated only once there is some.
    pub(crate) evidence: Option<Box<Evidence>>,
}

impl Marked {
    #[inline]
    pub(crate) fn new(role: MarkedAs) -> Self {
        let (role, evidence) = (Some(role), None);
        Self { role, evidence }
    }
}

/// What becomes of the failures of the marked functions that one calls.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_debug_implementations)]
pub enum MarkedAs {
    /// They are its helpers, and pass their failures to it.
    Caller,
    /// They are handlers, and note their failures themselves.
    Middleware,
}

/// What has happened in the exit that is being evaluated, and the body's latest note.
#[derive(Default)]
#[allow(missing_debug_implementations)]
pub struct Evidence {
    /// The failures of the marked functions that the exit has called.
    helpers: Origins,
    /// The way of the latest error that it has thrown away, and the copies of all of them.
    dropped: Option<Trace>,
    /// The latest note of a `#[track_caller]` function that it has called.
    note_in_exit: Option<Error>,
    note_in_body: Option<Error>,
}

impl Evidence {
    pub(crate) fn start_exit(&mut self) {
        (self.helpers, self.dropped, self.note_in_exit) = (Origins::default(), None, None);
    }

    pub(crate) fn forget_helpers(&mut self) {
        self.helpers = Origins::default();
    }

    pub(crate) fn add_helper(&mut self, error: Likeness<'_>, mut trace: Trace) {
        // Calls that were joined look just like a retry, so neither gets the other's cause.
        trace.has_gaps = true;
        self.helpers.add(error, trace);
    }

    pub(crate) fn add_note(&mut self, note: Error, is_in_body: bool) {
        if is_in_body {
            (self.note_in_body, self.note_in_exit) = (Some(note), None);
        } else {
            self.note_in_exit = Some(note);
        }
    }

    pub(crate) fn has_note(&self, note: &Error) -> bool {
        let mut own = self.note_in_body.iter().chain(&self.note_in_exit);
        own.any(|own| own.id() == note.id())
    }

    pub(crate) fn set_dropped(&mut self, trace: Trace) {
        self.dropped = Some(trace);
    }

    /// The way of an error that the exit is about to throw away.
    pub(crate) fn way_of_input(
        &mut self,
        top: &Likeness<'_>,
        error: Chain<'_>,
        prints: bool,
    ) -> Trace {
        let helpers = &self.helpers;
        self.dropped
            .take()
            .unwrap_or_else(|| match helpers.peek(top, error) {
                unknown if unknown.is_empty() && !prints => helpers.in_common(),
                // An input that prints otherwise is another error, so the helper's was recovered from.
                trace => trace,
            })
    }

    /// The way of the error that leaves the function, if the exit has shown any of it.
    pub(crate) fn way_of_result(&self, error: Option<(&Likeness<'_>, Chain<'_>)>) -> Trace {
        self.dropped.clone().unwrap_or_else(|| {
            let found = error.map(|(top, chain)| self.helpers.peek(top, chain));
            let found = found.filter(|trace| !trace.is_empty());
            found.unwrap_or_else(|| self.helpers.in_common())
        })
    }

    /// The way and the texts of the latest note, unless a helper's failure has taken its place.
    pub(crate) fn way_of_note(&self) -> Trace {
        let note = self.note_in_exit.as_ref().or(self.note_in_body.as_ref());
        let note = note.filter(|_| self.helpers.is_empty());
        note.map(Trace::of_note).unwrap_or_default()
    }
}
