//! `note = true`: following an error out of a marked function, to its caller or to the layer.

use crate::error::{Borrowed, Chain, Copied, Error, Frame, Phase};
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, Evidence, Likeness, MarkedAs, Origins, Trace};
use crate::wrap::assemble;

/// Goes before the expression of each exit. What has failed so far is not that exit's cause.
#[inline]
pub fn start_exit() {
    if request::has_evidence() {
        request::with_evidence(Evidence::start_exit);
    }
}

/// Goes around the receiver of a method such as `unwrap_or`, inside an exit.
#[inline]
pub fn recovered<R>(receiver: R) -> R {
    if request::has_evidence() {
        request::with_evidence(Evidence::forget_helpers);
    }
    receiver
}

/// Copies an error that a `.map_err(..)`, or else the conversion of a `?`, is about to get.
#[cold]
pub(super) fn drop_input(error: Borrowed<'_>, is_converted: bool) {
    request::with_evidence(|evidence| {
        let (chain, ours) = Chain::of(error).scan();
        let top = Likeness::of(error);
        let mut trace = evidence.way_of_input(&top, chain, error.has_display());
        request::with_origins(|origins| {
            trace.extend(origins.take(&top, chain));
            // The error that leaves is made from here on, so no earlier origin is its own.
            origins.turn_into_doubts();
            // A conversion into a `Status` or an `Error` puts this inside its result.
            if is_converted && !trace.is_empty() {
                origins.add_certain(top.clone(), trace.clone(), false);
            }
        });
        if error.has_display() {
            trace.add_copy(chain, ours.as_ref(), top.outline());
        }
        evidence.set_dropped(trace);
    });
}

/// Adds what the exit has shown to an error of ours, which carries it from then on.
pub(super) fn add_to_ours(mut ours: Error, evidence: &Evidence) -> Error {
    let mut trace = with_note(evidence.way_of_result(None), evidence);
    trace.skip_those_of(&ours);
    ours.add_dropped(trace.dropped);
    let frames = trace.frames.into_iter();
    frames.fold(ours, |ours, frame| ours.push(frame, Phase::Call))
}

fn with_note(trace: Trace, evidence: &Evidence) -> Trace {
    if trace.dropped.is_some() {
        return trace;
    }
    let mut noted = evidence.way_of_note();
    noted.extend(trace);
    noted
}

/// Passes the error that leaves a marked function to its caller, or else notes it.
///
/// `own` are the function's origins and its frame, unless an error of ours inside has those already.
#[cold]
pub(super) fn note_or_pass(
    error: Borrowed<'_>,
    evidence: &Evidence,
    own: Option<(Origins, Frame, OpenSpans)>,
) {
    let (chain, inner) = Chain::of(error).scan();
    let top = Likeness::of(error);
    let trace = own.map_or_else(Trace::default, |(mut origins, frame, spans)| {
        let mut trace = evidence.way_of_result(Some((&top, chain)));
        trace.extend(origins.take(&top, chain));
        let mut trace = with_note(trace, evidence);
        trace.push(frame, spans);
        trace
    });

    if request::marked_as() == Some(MarkedAs::Caller) {
        // The body's note was part of this failure, which the caller may recover from.
        if let Some(other) = request::take_cause().filter(|cause| !evidence.has_note(cause)) {
            request::set_cause(other);
        }
        request::with_evidence(|caller| caller.add_helper(top.clone(), trace.clone()));
        return request::with_origins(|origins| origins.add_doubt(top, trace));
    }

    let copied = if error.has_display() {
        Copied::of(chain, inner.as_ref(), top.outline())
    } else {
        Copied::without_texts(chain, top.outline())
    };
    let cause = copied.into_cause(chain, inner.as_ref());
    let way = Trace {
        dropped: None,
        ..trace.clone()
    };
    let mut note = assemble(cause, inner, way, OpenSpans::default());
    note.add_dropped(trace.dropped.clone());
    request::set_cause(note);
    request::with_origins(|origins| origins.add_certain(top, trace, true));
}
