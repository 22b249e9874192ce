//! Making an [`Error`] of a [`Failure`], with the lines that the current request knows for that failure.

use std::panic::Location;

use tower::BoxError;

use crate::catch::{Panic, capture_backtrace};
use crate::error::{Borrowed, Cause, Error, Failure, Frame, Kind, Name, Phase};
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, PrintedError};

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
        Failure::Wrapped(error) => return error,
        Failure::Foreign(error) => (Cause::new(error), true),
        Failure::Refusal(cause, wants_backtrace) => (*cause, wants_backtrace),
    };
    let inner = cause.scan();
    if wants_backtrace && inner.is_none() && cause.backtrace().is_none() {
        cause.backtrace = capture_backtrace();
    }
    let mut trace = request::trace_of_returned(cause.chain()).unwrap_or_default();
    if trace.is_empty() && request::has_origins() {
        let top = PrintedError::of(Borrowed::Link(cause.error.top()));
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

impl Error {
    /// Wraps `cause`, with a frame named `operation` at the caller's line.
    ///
    /// On a `Result`, use [`wrap_error`](crate::prelude::WrapResult::wrap_error).
    /// `.map_err(Error::new)` compiles too, but then the caller is a function in `core`.
    #[cold]
    #[track_caller]
    pub fn new(cause: impl Into<BoxError> + 'static) -> Self {
        let frame = Frame::of_kind(Kind::ByHand, Name::BY_HAND, Location::caller());
        wrap(Failure::new(cause), frame, Phase::Call)
    }

    /// Wraps a failure at the very line that failed.
    #[cold]
    pub(crate) fn at(failure: Failure, location: &'static Location<'static>) -> Self {
        let frame = Frame::of_kind(Kind::Own, Name::BY_HAND, location);
        wrap(failure, frame, Phase::Call)
    }

    /// Wraps a failure at the caller of a `From`, which a dependency may call.
    #[cold]
    #[track_caller]
    pub(crate) fn converted(failure: Failure) -> Self {
        let frame = Frame::of_kind(Kind::Conversion, Name::BY_HAND, Location::caller());
        wrap(failure, frame, Phase::Call)
    }
}
