//! Inspects the error of a response body.

use crate::error::Error;
use crate::foreign::{Link, axum_core, downcast, h2};

/// Whether `link` only wraps a body's error: an [`Error`], or the error type of axum's `Body`.
pub(super) fn is_mere_wrapper(link: Link<'_>) -> bool {
    downcast::<Error>(link).is_some() || axum_core::is_body_error(link)
}

/// Whether hyper would reset the HTTP/2 stream with a reason that the body didn't choose: the
/// reason of an `h2::Error` among the sources of the body's own error.
///
/// An upstream's `NO_ERROR` would make half a response look complete, and an upstream's
/// `REFUSED_STREAM` would make the client send the request again.
pub(crate) fn has_foreign_reset_reason(body_error: &Error) -> bool {
    let unwrapped_links = body_error.links().skip_while(|&link| is_mere_wrapper(link));
    unwrapped_links.skip(1).any(h2::has_reason)
}
