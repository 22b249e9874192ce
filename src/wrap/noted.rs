//! Wrapping a cause that is only borrowed.

use super::make::assemble;
use crate::error::{Borrowed, Cause, Chain, Frame, Phase};
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, Candidate};

/// Leaves a copy of `error` with the request, as its cause.
pub(crate) fn note_cause(error: Borrowed<'_>, frame: Frame) {
    let (chain, end) = Chain::of(error).scan();
    let inner = end.ours();
    // The error goes on, and may still reach a wrapper itself.
    let top = Candidate::new(error);
    let trace = request::with_lines(|lines| lines.peek(&top, chain));
    let cause = Cause::copy_of(chain, inner.as_ref(), top.known_outline());
    let error = assemble(cause, inner, trace, OpenSpans::default());
    request::note_cause(error.push(frame, Phase::Call));
}
