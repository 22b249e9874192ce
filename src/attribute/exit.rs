//! `note = true`: following an error out of a marked function, to its caller or to the layer.

use crate::error::{Borrowed, Chain, Copied, Error, Frame, Phase};
use crate::foreign::Outline;
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, Callees, Evidence, Likeness, Marked, Origins, Trace};
use crate::wrap::assemble;

/// Goes before the expression of each exit. What has failed so far is not that exit's cause.
#[inline]
pub fn start_exit(callees: Callees) {
    start(callees, Evidence::start_exit);
}

/// The same for an arm, or an exit of a closure or an async block. Those are inside another exit.
#[inline]
pub fn forget_helpers(callees: Callees) {
    start(callees, Evidence::forget_helpers);
}

/// The same in an async closure, which may run beside others.
#[inline]
pub fn doubt_helpers(callees: Callees) {
    start(callees, Evidence::doubt_helpers);
}

/// Starts the closure of an `or_else`, which may be a future's. Others may be polled beside that.
#[inline]
pub fn recovering() {
    if request::has_evidence() && request::callees() != Some(Callees::Ignored) {
        request::with_evidence(Evidence::doubt_helpers);
    }
}

#[inline]
fn start(callees: Callees, clear: fn(&mut Evidence)) {
    request::replace_callees(callees);
    if request::has_evidence() {
        request::with_evidence(clear);
    }
}

/// Copies an error that a `.map_err(..)`, or else the conversion of a `?`, is about to get.
#[cold]
pub(super) fn drop_input(error: Borrowed<'_>, is_converted: bool) {
    request::with_evidence(|evidence| {
        let is_far = evidence.has_come_far();
        let (chain, ours) = Chain::of(error).only_top_if(is_far).scan();
        let top = Likeness::of(error);
        let mut trace = evidence.way_of_input(&top, chain, error.has_display());
        request::with_origins(|origins| {
            trace.extend(origins.take(&top, chain));
            // The error that leaves is made from here on, so no earlier origin is its own.
            origins.turn_into_doubts();
            // A conversion into a `Status` or an `Error` puts this inside its result.
            if is_converted && !trace.is_empty() {
                let by_text = is_far.then(|| Likeness::at_exit(error, &Outline::default()));
                origins.add_certain(by_text.unwrap_or_else(|| top.clone()), trace.clone(), false);
            }
        });
        if error.has_display() && !(is_far && trace.add_top(chain, ours.as_ref())) {
            let (chain, ours) = if is_far {
                Chain::of(error).scan()
            } else {
                (chain, ours)
            };
            trace.add_copy(chain, ours.as_ref(), top.outline());
        }
        evidence.set_dropped(trace);
    });
}

/// Adds what the exit has shown to an error of ours, which carries it from then on.
pub(super) fn add_to_ours(mut ours: Error, evidence: &Evidence) -> Error {
    let mut trace = evidence.with_note(evidence.way_of_result(None));
    trace.skip_those_of(&ours);
    ours.add_dropped(trace.dropped);
    let frames = trace.frames.into_iter();
    frames.fold(ours, |ours, frame| ours.push(frame, Phase::Call))
}

/// Whether the marked function that has just ended is a helper of another.
fn is_helper() -> bool {
    request::callees().is_some_and(|callees| callees != Callees::Handlers)
}

fn passes_far(marked: &Marked) -> bool {
    is_helper()
        && marked
            .evidence
            .as_deref()
            .is_some_and(Evidence::has_come_far)
}

/// The one read of the `Debug` of the error that leaves. It also tells whether ours may be in it.
pub(super) fn read(error: Borrowed<'_>, marked: &Marked) -> (Outline, bool) {
    if passes_far(marked) {
        return (Outline::default(), false);
    }
    // Only a note has a fingerprint, which needs all of it.
    let extent = if is_helper() {
        Outline::start_of
    } else {
        Outline::of
    };
    Likeness::read(error, extent)
}

/// Passes the error that leaves a marked function to its caller, or else notes it.
///
/// `own` are the function's origins and its frame, unless an error of ours inside has those already.
#[cold]
pub(super) fn note_or_pass(
    error: Borrowed<'_>,
    type_name: &'static str,
    outline: &Outline,
    marked: &Marked,
    own: Option<(Origins, Frame, OpenSpans)>,
) {
    let empty = Evidence::default();
    let evidence = marked.evidence.as_deref().unwrap_or(&empty);
    let (chain, inner) = Chain::of(error).only_top_if(passes_far(marked)).scan();
    let top = Likeness::at_exit(error, outline);
    let trace = own.map_or_else(Trace::default, |(mut origins, frame, spans)| {
        let mut trace = evidence.way_of_result(Some((&top, chain)));
        trace.extend(origins.take(&top, chain));
        let mut trace = evidence.with_note(trace);
        trace.push(frame, spans);
        trace
    });

    let passes = match request::callees() {
        Some(Callees::Helpers | Callees::Handlers) => true,
        Some(Callees::AsyncHelpers) => marked.is_async,
        Some(Callees::Ignored) | None => false,
    };
    if passes {
        request::with_evidence(|caller| caller.add_helper(top.clone(), trace.clone()));
    }
    if is_helper() {
        // Its notes were part of this failure, which the caller may recover from.
        evidence.take_back_notes();
        return request::with_origins(|origins| origins.add_doubt(top, trace));
    }

    let copied = if error.has_display() {
        Copied::of(chain, inner.as_ref(), outline)
    } else {
        Copied::without_texts(chain, outline)
    };
    let cause = copied.into_cause(chain, inner.as_ref());
    let way = Trace {
        dropped: None,
        ..trace.clone()
    };
    let mut note = assemble(cause, inner, way, OpenSpans::default());
    note.add_dropped(trace.dropped.clone());
    request::set_cause(note);
    request::signal_answering(type_name);
    request::with_origins(|origins| origins.add_certain(top, trace, true));
}
