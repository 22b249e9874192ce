use crate::error::Error;
use crate::foreign::{Link, axum_core, exactly};

/// Whether the link only carries a body's error, as one of ours and that of axum's `Body` do.
pub(super) fn is_carrier(link: Link<'_>) -> bool {
    exactly::<Error>(link).is_some() || axum_core::is_body_error(link)
}
