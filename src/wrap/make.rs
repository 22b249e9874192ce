//! From a failure to an error.

use super::failure::Failure;
use crate::catch::{Panic, capture_backtrace, contain};
use crate::error::{Borrowed, Cause, Error, Frame, MAX_FRAMES, Phase};
use crate::foreign::tonic;
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, Likeness, Trace};

/// Starts an error, or continues the one that `failure` is or holds.
#[cold]
pub(crate) fn wrap(failure: Failure, frame: Frame, phase: Phase) -> Error {
    wrap_without_frame(failure, OpenSpans::default()).push(frame, phase)
}

/// Starts or continues an error, to which the caller has to add a frame before anybody sees it.
///
/// `spans` are those that the failure happened in, if they may have been left since.
pub(crate) fn wrap_without_frame(failure: Failure, spans: OpenSpans) -> Error {
    let (mut cause, wants_backtrace) = match failure {
        Failure::Ours(error) => return error,
        Failure::Other(error) => (Cause::new(error), true),
        Failure::Refusal(cause, wants_backtrace) => (*cause, wants_backtrace),
    };
    let inner = cause.scan();
    if wants_backtrace && inner.is_none() && cause.backtrace().is_none() {
        cause.backtrace = capture_backtrace();
    }
    let mut trace = Trace::default();
    if request::has_origins() {
        let top = Likeness::of(Borrowed::Link(cause.error.top()));
        trace = request::with_origins(|origins| origins.take(&top, cause.chain()));
        if trace.is_empty() {
            trace = request::with_origins(|origins| origins.of_whole(&top, false, false));
        }
    }
    assemble(cause, inner, trace, spans)
}

/// Makes an error of a cause, the error of ours that is inside it, and the lines that it came by.
pub(crate) fn assemble(
    mut cause: Cause,
    inner: Option<Error>,
    mut trace: Trace,
    spans: OpenSpans,
) -> Error {
    let error = if let Some(inner) = inner {
        trace.skip_those_of(&inner);
        continued(inner, cause)
    } else {
        let of_panic = || request::panic_spans(cause.top().downcast_ref::<Panic>()?);
        cause.spans = if trace.frames.is_empty() {
            of_panic().or_else(|| spans.or_current().print())
        } else {
            trace.spans
        };
        let mut error = Error::unframed(cause, None);
        error.add_dropped(trace.dropped);
        error
    };
    let frames = trace.frames.into_iter();
    frames.fold(error, |error, frame| error.push(frame, Phase::Call))
}

fn continued(mut inner: Error, cause: Cause) -> Error {
    // An eyre report is kept for what its handler holds.
    let is_mere_box = cause.links().next().is_none() && !cause.is_eyre();
    // Each cause that is kept makes the chain, and the recursion that drops it, deeper.
    if !is_mere_box && inner.frames_passed() < MAX_FRAMES {
        return Error::unframed(cause, Some(inner));
    }
    // A status that is dropped is as a rule the one that was made from the error beneath it.
    let is_loss = cause.is_eyre() || cause.links().any(|link| tonic::kind(link).is_none());
    contain("a cause's Drop", || drop(cause));
    if is_loss {
        inner.set_lost_causes();
    }
    inner
}
