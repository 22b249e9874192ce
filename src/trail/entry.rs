use std::panic::Location;

use super::trace::Trace;
use crate::error::{Blame, Error, ErrorCopy, Frame, Kind};

/// One note, or one failure of a marked or kept function.
///
/// An entry has only texts and lines, so an entry keeps none of the user's errors alive.
#[derive(Clone)]
pub(crate) struct Entry {
    /// The error that was returned or noted.
    pub(crate) error: ErrorCopy,
    /// The lines that the error passed, and the errors that were dropped to make it. There is at
    /// least one frame.
    pub(crate) trace: Trace,
}

impl Entry {
    /// Creates an entry. `wrapped` is the [`Error`] inside the copied error, if any. The frames and
    /// texts of `wrapped` are copied into the trace.
    pub(crate) fn new(error: ErrorCopy, wrapped: Option<&Error>, mut trace: Trace) -> Self {
        if let Some(wrapped) = wrapped {
            trace.start_with(wrapped);
            trace.add_dropped_on_top(ErrorCopy::of_wrapped_texts(wrapped));
        }
        Self { error, trace }
    }

    /// Returns the texts that an event for this failure would show, outermost first.
    pub(crate) fn texts(&self) -> impl Iterator<Item = &String> + Clone {
        let dropped = self
            .trace
            .dropped
            .iter()
            .flat_map(|dropped| dropped.texts());
        self.error.texts().iter().chain(dropped)
    }

    /// Returns the line where the failure started: the innermost frame that is neither shared nor
    /// in std, or else the outermost frame. For a note with no other frame, that is the note's
    /// line.
    pub(super) fn place(&self) -> &'static Location<'static> {
        let frames = &self.trace.frames;
        let is_own = |frame: &&Frame| !matches!(frame.kind, Kind::Shared | Kind::InStd);
        let place = frames.iter().find(is_own).or(frames.last());
        place.expect("an entry has a frame").location()
    }

    pub(super) fn blames_server(&self) -> bool {
        self.trace.blame == Some(Blame::Server)
    }

    /// Whether `other` has every text of this entry.
    pub(super) fn is_covered_by(&self, other: &Self) -> bool {
        let mut texts = self.texts();
        texts.all(|text| other.texts().any(|shown| shown == text))
    }
}
