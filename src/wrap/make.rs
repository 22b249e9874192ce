//! From a failure to an error.

use super::failure::Failure;
use crate::catch::{Panic, capture_backtrace};
use crate::error::{Borrowed, Cause, Error, Frame, Phase};
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, Likeness};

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
    let mut trace = request::trace_of_returned(cause.chain()).unwrap_or_default();
    if trace.is_empty() && request::has_origins() {
        let top = Likeness::of(Borrowed::Link(cause.error.top()));
        trace = request::with_origins(|origins| origins.take(&top, cause.chain()));
    }
    if inner.is_some() {
        // The inner error has its own causes, which a copy would only repeat.
        trace.dropped = None;
    } else if trace.frames.is_empty() {
        let of_panic = cause
            .top()
            .downcast_ref::<Panic>()
            .and_then(request::panic_spans);
        trace.spans = of_panic.or_else(|| spans.or_current().print());
    }
    trace.into_error(cause, inner)
}
