//! Turns a [`Failure`] into an [`Error`], with any trace that the current request has recorded for
//! the failure.

use std::panic::Location;

use tower::BoxError;

use crate::catch::{Panic, capture_backtrace};
use crate::error::{Borrowed, Cause, Error, Failure, Frame, Kind, Name, Phase};
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, PrintedError};

/// Wraps `failure` and adds `frame`. If `failure` is or contains an [`Error`], that error is
/// continued instead of a new error being started.
#[cold]
pub(crate) fn wrap(failure: Failure, frame: Frame, phase: Phase) -> Error {
    wrap_without_frame(failure, OpenSpans::default()).push(frame, phase)
}

/// Wraps `failure` as [`wrap`] does, but adds no frame for the caller. The caller must push a frame
/// before the error is used, because an [`Error`] always has at least one frame.
///
/// `spans` are the `tracing` spans in which the failure happened, for a caller that may have exited
/// the spans since. Pass `OpenSpans::default()` to use the current spans.
pub(crate) fn wrap_without_frame(failure: Failure, spans: OpenSpans) -> Error {
    let (mut cause, wants_backtrace) = match failure {
        Failure::Wrapped(error) => return error,
        Failure::Foreign(error) => (Cause::new(error), true),
        Failure::Refusal {
            cause,
            wants_backtrace,
        } => (*cause, wants_backtrace),
    };
    let inner = cause.scan();
    if wants_backtrace && inner.is_none() && cause.backtrace().is_none() {
        cause.backtrace = capture_backtrace();
    }
    // Look for the lines that this foreign error has already passed: first as the error that a
    // marked handler returned, then among the origins of tracked errors.
    let mut trace = request::trace_of_returned(cause.chain()).unwrap_or_default();
    if trace.is_empty() && request::has_origins() {
        let top = PrintedError::of(Borrowed::Link(cause.error.top()));
        trace = request::with_origins(|origins| origins.take(&top, cause.chain()));
    }
    if inner.is_some() {
        // The inner `Error` already has the causes, so a copy of the dropped errors would repeat
        // the text.
        trace.dropped = None;
    } else if trace.frames.is_empty() {
        let panic_spans = cause
            .top()
            .downcast_ref::<Panic>()
            .and_then(request::panic_spans);
        trace.spans = panic_spans.or_else(|| spans.or_current().print());
    }
    trace.into_error(cause, inner)
}

impl Error {
    /// Wraps `cause`, with a frame named `operation` at the caller's line.
    ///
    /// On a `Result`, use [`wrap_error`](crate::prelude::WrapResult::wrap_error).
    /// `.map_err(Error::new)` compiles too, but records a line in `core` instead of your line.
    #[cold]
    #[track_caller]
    pub fn new(cause: impl Into<BoxError> + 'static) -> Self {
        let frame = Frame::of_kind(Kind::ByHand, Name::BY_HAND, Location::caller());
        wrap(Failure::new(cause), frame, Phase::Call)
    }

    /// Wraps `failure` with a frame at `location`, which must be the line that failed.
    #[cold]
    pub(crate) fn at(failure: Failure, location: &'static Location<'static>) -> Self {
        let frame = Frame::of_kind(Kind::Own, Name::BY_HAND, location);
        wrap(failure, frame, Phase::Call)
    }

    /// Wraps `failure` for a `From` impl, with a frame at the caller's line. The frame has
    /// [`Kind::Conversion`], because the caller may be a dependency and not the user's code.
    #[cold]
    #[track_caller]
    pub(crate) fn converted(failure: Failure) -> Self {
        let frame = Frame::of_kind(Kind::Conversion, Name::BY_HAND, Location::caller());
        wrap(failure, frame, Phase::Call)
    }
}
