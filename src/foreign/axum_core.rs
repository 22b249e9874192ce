use super::link::{Link, downcast};

/// Whether `link` is the wrapper that axum's `Body` puts around a body's error. tonic's routes use
/// axum's `Body` too.
pub(crate) fn is_body_error(link: Link<'_>) -> bool {
    downcast::<axum_core::Error>(link).is_some()
}
