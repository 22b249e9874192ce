//! How one error prints, and the way that it has come.

use super::printed_error::PrintedError;
use crate::foreign::DebugShape;
use crate::trail::Trace;

/// The trace of an error that prints so, as a tracked function or a `keep` function has left it.
pub(super) struct Origin {
    pub(super) text: String,
    has_display: bool,
    /// Without one, it fits any error with that text.
    pub(super) shape: Option<DebugShape>,
    /// How many types and variants its `Debug` names. A wrapper has more than what it wraps.
    pub(super) names: usize,
    pub(super) trace: Trace,
    /// How many errors it stands for. With none, no error gets it, but it puts its twins in doubt.
    pub(super) count: usize,
    /// It may also stand for errors that aren't counted, and so stays when the count runs out.
    pub(super) stays: bool,
}

impl Origin {
    pub(super) fn new(error: PrintedError<'_>, names: usize, trace: Trace) -> Self {
        let has_display = error.has_display();
        let (text, shape) = error.into_parts();
        Self {
            text,
            has_display,
            shape,
            names,
            trace,
            count: 1,
            stays: false,
        }
    }

    pub(super) fn make_ambiguous(&mut self) {
        (self.count, self.stays) = (0, true);
        // It is no retry of another, whose cause it would then replace.
        self.trace.has_gaps = true;
    }

    /// Whether the error is that one, or a transparent wrapper around it.
    pub(super) fn fits(&self, error: &PrintedError<'_>) -> bool {
        let shape = self.shape.as_ref();
        self.has_display == error.has_display()
            && error.text() == self.text
            && shape.is_none_or(|own| own.is_empty() || error.shape().contains(own))
    }

    /// Whether the same code has made the same error again, as a loop or a retry does.
    pub(super) fn repeats(&self, earlier: &Self) -> bool {
        let (own, other) = (&self.trace, &earlier.trace);
        let outlines = self.shape.as_ref().zip(earlier.shape.as_ref());
        self.text == earlier.text
            && outlines.is_none_or(|(own, other)| own == other)
            && (own.is_like(other) || own.has_same_frames(other))
    }
}
