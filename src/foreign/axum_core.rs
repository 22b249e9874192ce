use super::link::{Link, downcast};

/// Whether the link is what axum's `Body` puts around a body's error. tonic's routes use it too.
pub(crate) fn is_body_error(link: Link<'_>) -> bool {
    downcast::<axum_core::Error>(link).is_some()
}
