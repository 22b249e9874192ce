//! What a function under `note = true` learns while its body runs. Such a function is *marked*.
//!
//! An *exit* is a `?`, a `return`, a tail expression or a macro by which the body may leave.

use std::sync::Arc;

use super::likeness::Likeness;
use super::origins::Origins;
use super::trace::Trace;
use crate::error::{Chain, Error};

/// After this many lines, a failure counts as [far](Evidence::has_come_far).
const FAR: usize = 8;

/// What one call has between its polls. During them, the request holds it.
#[derive(Default)]
#[allow(missing_debug_implementations)]
pub struct Marked {
    /// A function that isn't marked has none.
    pub(crate) callees: Option<Callees>,
    pub(crate) is_async: bool,
    /// It is allocated only once there is some.
    pub(crate) evidence: Option<Box<Evidence>>,
}

impl Marked {
    #[inline]
    pub(crate) fn new(is_async: bool) -> Self {
        Self {
            callees: Some(Callees::Helpers),
            is_async,
            evidence: None,
        }
    }
}

/// What the marked functions that fail just now are to the one that is running.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_debug_implementations)]
pub enum Callees {
    /// They pass their failures to it.
    Helpers,
    /// Only the async ones do. A macro was handed their futures, and the results of the others.
    AsyncHelpers,
    /// They are helpers whose results don't become that of an exit.
    Ignored,
    /// It awaits the service that it gave the request to. They note their failures themselves.
    Handlers,
}

/// What has happened in the exit that is being evaluated, and the body's latest note.
#[derive(Default)]
#[allow(missing_debug_implementations)]
pub struct Evidence {
    /// The failures of the marked functions that the exit may take its value from.
    pub(super) helpers: Option<Box<Origins>>,
    /// The way of the latest error that it has thrown away, and the copies of all of them.
    dropped: Option<Trace>,
    progress: Progress,
    /// The latest note that it has made, itself or through a function that speaks for it.
    note_in_exit: Option<Error>,
    note_in_body: Option<Error>,
    /// Whether any note was made during the call, and the request's cause before the first.
    has_noted: bool,
    displaced: Option<Error>,
}

/// How far an exit has come.
#[derive(Clone, Copy, Default, PartialEq)]
enum Progress {
    #[default]
    Started,
    /// A helper has failed, or an error is being thrown away.
    Failing,
    /// A note has come after that, and so is about that failure.
    Explained,
}

impl Evidence {
    pub(crate) fn start_exit(&mut self) {
        (self.helpers, self.dropped, self.note_in_exit) = (None, None, None);
        self.progress = Progress::Started;
    }

    pub(crate) fn forget_helpers(&mut self) {
        if self.helpers.take().is_some() && self.dropped.is_none() {
            self.progress = Progress::Started;
        }
    }

    pub(crate) fn doubt_helpers(&mut self) {
        (self.helpers.iter_mut()).for_each(|helpers| helpers.turn_into_doubts());
    }

    pub(crate) fn add_helper(&mut self, error: Likeness<'_>, mut trace: Trace) {
        // Calls that were joined look just like a retry, so neither gets the other's cause.
        trace.has_gaps = true;
        self.helpers.get_or_insert_default().add(error, trace);
        self.progress = Progress::Failing;
    }

    /// Takes over the helpers of a closure or a future that has ended.
    pub(super) fn add_helpers(&mut self, mut helpers: Box<Origins>) {
        self.helpers.get_or_insert_default().append(&mut helpers);
    }

    /// Records a note, which takes the place of `earlier` as the request's cause.
    ///
    /// One from outside the body counts only if it `speaks_for_caller`, or the exit is failing.
    pub(crate) fn add_note(
        &mut self,
        note: &Error,
        earlier: Option<Error>,
        is_in_body: bool,
        speaks_for_caller: bool,
    ) {
        if !self.has_noted {
            (self.has_noted, self.displaced) = (true, earlier);
        }
        if self.progress == Progress::Failing {
            self.progress = Progress::Explained;
        }
        if is_in_body || speaks_for_caller || self.progress == Progress::Explained {
            self.note_in_exit = Some(note.clone());
        }
        if is_in_body {
            self.note_in_body = Some(note.clone());
        }
    }

    /// Gives the request the cause that it had before this call's notes.
    pub(crate) fn take_back_notes(&self) {
        if self.has_noted {
            drop(super::take_cause());
            self.displaced
                .clone()
                .into_iter()
                .for_each(super::set_cause);
        }
    }

    /// Whether the failure has passed so many functions that it may have grown with each, as it
    /// does in a recursion that adds context. Only its top is read from then on.
    pub(crate) fn has_come_far(&self) -> bool {
        let of_helpers = self.helpers.iter().flat_map(|helpers| helpers.traces());
        of_helpers
            .chain(&self.dropped)
            .any(|trace| trace.frames.len() >= FAR)
    }

    pub(crate) fn set_dropped(&mut self, trace: Trace) {
        (self.dropped, self.progress) = (Some(trace), Progress::Failing);
    }

    /// The way of an error that the exit is about to throw away.
    pub(crate) fn way_of_input(
        &mut self,
        top: &Likeness<'_>,
        error: Chain<'_>,
        prints: bool,
    ) -> Trace {
        let of_helpers = |helpers: &Origins| match helpers.peek(top, error) {
            unknown if unknown.is_empty() && !prints => helpers.in_common(),
            // An input that prints otherwise is another error, so the helper's was recovered from.
            trace => trace,
        };
        let way = self.dropped.take();
        let way = way.or_else(|| self.helpers.as_deref().map(of_helpers));
        match way.unwrap_or_default() {
            way if self.progress == Progress::Explained => self.with_note(way),
            way => way,
        }
    }

    /// The way of the error that leaves the function, if the exit has shown any of it.
    pub(crate) fn way_of_result(&self, error: Option<(&Likeness<'_>, Chain<'_>)>) -> Trace {
        let of_helpers = |helpers: &Origins| {
            let found = error.map(|(top, chain)| helpers.peek(top, chain));
            let found = found.filter(|trace| !trace.is_empty());
            found.unwrap_or_else(|| helpers.in_common())
        };
        let way = self.dropped.clone();
        way.or_else(|| self.helpers.as_deref().map(of_helpers))
            .unwrap_or_default()
    }

    /// Adds the latest note to the way of a failure, if that has no other cause or is what the
    /// note is about.
    pub(crate) fn with_note(&self, mut trace: Trace) -> Trace {
        let Some(note) = self.note_in_exit.as_ref().or(self.note_in_body.as_ref()) else {
            return trace;
        };
        let (mut noted, is_about) = (Trace::of_note(note), self.progress == Progress::Explained);
        match (&mut trace.dropped, &noted.dropped) {
            (None, _) if is_about || self.helpers.is_none() => {
                noted.extend(trace);
                return noted;
            }
            (Some(dropped), Some(copy)) if is_about || copy.is_root_in(dropped) => {
                Arc::make_mut(dropped).add_note(copy);
            }
            _ => {}
        }
        trace
    }
}
