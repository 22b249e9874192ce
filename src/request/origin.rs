//! One origin: the printed form of an error, and the error's trace.

use super::printed_error::PrintedError;
use crate::foreign::DebugShape;
use crate::trail::Trace;

/// The trace that a tracked or kept function recorded for an error, and the printed form by which
/// to recognise that error later.
pub(super) struct Origin {
    /// The start of the error's `Display` text.
    pub(super) text: String,
    has_display: bool,
    /// The shape of the error's `Debug`. If `None`, the origin matches by text alone.
    pub(super) shape: Option<DebugShape>,
    /// How many types and variants the error's `Debug` names. A wrapper has more names than the
    /// error inside.
    pub(super) name_count: usize,
    pub(super) trace: Trace,
    /// How many errors this origin stands for. An origin with a count of 0 gives no error a trace,
    /// but still makes identical origins ambiguous.
    pub(super) count: usize,
    /// Whether the origin may also stand for errors that `count` leaves out. Such an origin is kept
    /// when `count` reaches 0.
    pub(super) has_uncounted: bool,
}

impl Origin {
    pub(super) fn new(error: PrintedError<'_>, name_count: usize, trace: Trace) -> Self {
        let has_display = error.has_display();
        let (text, shape) = error.into_parts();
        Self {
            text,
            has_display,
            shape,
            name_count,
            trace,
            count: 1,
            has_uncounted: false,
        }
    }

    /// Stops any error from getting this trace. The origin remains, so that this origin's error
    /// can't get the trace of an identical error.
    pub(super) fn make_ambiguous(&mut self) {
        (self.count, self.has_uncounted) = (0, true);
        // With gaps, `repeats` can't take this origin for a retry that has another cause. Such a
        // retry would replace the cause of the earlier origin.
        self.trace.has_gaps = true;
    }

    /// Whether `error` prints like this origin's error, or like a transparent wrapper around that
    /// error.
    pub(super) fn matches(&self, error: &PrintedError<'_>) -> bool {
        let shape = self.shape.as_ref();
        self.has_display == error.has_display()
            && error.text() == self.text
            && shape.is_none_or(|own| own.is_empty() || error.shape().contains(own))
    }

    /// Whether `self` and `earlier` are the same error from the same lines, as in a loop or a
    /// retry.
    pub(super) fn repeats(&self, earlier: &Self) -> bool {
        let (own, other) = (&self.trace, &earlier.trace);
        let shapes = self.shape.as_ref().zip(earlier.shape.as_ref());
        self.text == earlier.text
            && shapes.is_none_or(|(own, other)| own == other)
            && (own.is_like(other) || own.has_same_frames(other))
    }
}
