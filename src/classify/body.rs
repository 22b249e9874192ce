//! The error of a response body.

use crate::error::Error;
use crate::foreign::{Link, axum_core, downcast, h2};

/// Whether the link only passes a body's error on, as one of ours and that of axum's `Body` do.
pub(super) fn is_mere_wrapper(link: Link<'_>) -> bool {
    downcast::<Error>(link).is_some() || axum_core::is_body_error(link)
}

/// Whether hyper would reset the stream with a reason that the body didn't choose.
///
/// An upstream's `NO_ERROR` would make half a response look whole, and its `REFUSED_STREAM` would
/// make the client send the request again.
pub(crate) fn would_choose_reset(body_error: &Error) -> bool {
    let from_the_bodys_own = body_error.links().skip_while(|&link| is_mere_wrapper(link));
    from_the_bodys_own.skip(1).any(h2::has_reason)
}
