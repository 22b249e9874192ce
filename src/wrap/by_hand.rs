//! Wrapping with no wrapper around the code.

use std::panic::Location;

use tower::BoxError;

use super::failure::Failure;
use super::make::wrap;
use crate::error::{Error, Frame, Kind, Name, Phase};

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
