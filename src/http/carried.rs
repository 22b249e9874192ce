//! How a response takes its error to the layers further out.

use http::{Extensions, StatusCode};

use crate::error::Error;

/// Our own extension. A service's is a bare [`Error`], which is left in place.
#[derive(Clone)]
struct Carried {
    /// Taken and put back by each layer, which saves allocating another extension.
    error: Option<Error>,
    body: Author,
}

/// Who wrote the body of a response.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Author {
    /// `IntoResponse`, under this status, in case there is no layer. A layer may do better.
    Fallback(StatusCode),
    /// A layer, whose answer stands.
    Layer,
    /// The inner service.
    Service,
    /// A middleware, in place of the fallback.
    Middleware,
}

#[inline]
pub(super) fn has_error(extensions: &Extensions) -> bool {
    !extensions.is_empty()
        && (extensions.get::<Carried>().is_some() || extensions.get::<Error>().is_some())
}

/// Takes the error, and tells who wrote the body.
pub(super) fn take(extensions: &mut Extensions) -> (Option<Error>, Author) {
    match extensions.get_mut::<Carried>() {
        Some(carried) => (carried.error.take(), carried.body),
        None => (extensions.get().cloned(), Author::Service),
    }
}

pub(super) fn put(extensions: &mut Extensions, error: Error, body: Author) {
    let error = Some(error);
    match extensions.get_mut() {
        Some(carried) => *carried = Carried { error, body },
        None => _ = extensions.insert(Carried { error, body }),
    }
}
