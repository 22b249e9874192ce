//! How a response takes its error to the layers further out.

use http::header::CONTENT_TYPE;
use http::response::Parts;
use http::{Extensions, StatusCode};

use super::render::PROBLEM_JSON;
use crate::error::Error;
use crate::foreign::http::is_failure;
use crate::request;

/// Our own extension. A service's is a bare [`Error`], which is left in place.
#[derive(Clone)]
struct Carried {
    /// Taken and put back by each layer, which saves allocating another extension.
    error: Option<Error>,
    body: Writer,
}

/// A middleware may drop the response that an error was made into, and build a page in its place.
impl Drop for Carried {
    fn drop(&mut self) {
        if let (Writer::Fallback(status), Some(error)) = (self.body, self.error.take()) {
            request::leave_unsent(error, status.as_u16());
        }
    }
}

/// Who wrote the body of a response.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Writer {
    /// `IntoResponse`, under this status, in case there is no layer. A layer may do better.
    Fallback(StatusCode),
    /// A layer, whose answer stands.
    Layer,
    /// The inner service.
    Service,
    /// A middleware, in place of the fallback.
    Middleware,
}

pub(super) fn has_error(extensions: &Extensions) -> bool {
    !extensions.is_empty()
        && (extensions.get::<Carried>().is_some() || extensions.get::<Error>().is_some())
}

pub(super) fn writer(head: &Parts) -> Writer {
    let is_document =
        || is_failure(head.status) && head.headers.get(CONTENT_TYPE) == Some(&PROBLEM_JSON);
    match head.extensions.get::<Carried>().map(|carried| carried.body) {
        Some(Writer::Fallback(_)) if !is_document() => Writer::Middleware,
        writer => writer.unwrap_or(Writer::Service),
    }
}

pub(super) fn take(extensions: &mut Extensions) -> Option<Error> {
    match extensions.get_mut::<Carried>() {
        Some(carried) => carried.error.take(),
        None => extensions.get().cloned(),
    }
}

pub(super) fn put(extensions: &mut Extensions, error: Error, body: Writer) {
    let error = Some(error);
    match extensions.get_mut() {
        Some(carried) => *carried = Carried { error, body },
        None => _ = extensions.insert(Carried { error, body }),
    }
}
