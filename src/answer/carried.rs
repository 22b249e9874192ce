//! How a response takes its error to the layers further out.

use http::{Extensions, StatusCode};

use crate::error::Error;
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
        if let (Writer::Fallback { status, .. }, Some(error)) = (self.body, self.error.take()) {
            request::leave_unsent(error, status.as_u16());
        }
    }
}

/// Who wrote the body of a response.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Writer {
    /// `IntoResponse`, which wrote a document of that length under that status in case there is no
    /// layer. A layer may do better.
    Fallback { status: StatusCode, length: usize },
    /// A layer, whose answer stands.
    Layer,
    /// The inner service.
    Service,
    /// A middleware, in place of the fallback.
    Middleware,
}

pub(crate) fn has_error(extensions: &Extensions) -> bool {
    !extensions.is_empty()
        && (extensions.get::<Carried>().is_some() || extensions.get::<Error>().is_some())
}

/// Who wrote the body, unless a middleware has replaced it since.
pub(crate) fn writer(extensions: &Extensions) -> Writer {
    let carried = extensions.get::<Carried>();
    carried.map_or(Writer::Service, |carried| carried.body)
}

pub(crate) fn peek(extensions: &Extensions) -> Option<&Error> {
    extensions.get::<Carried>()?.error.as_ref()
}

pub(crate) fn take(extensions: &mut Extensions) -> Option<Error> {
    match extensions.get_mut::<Carried>() {
        Some(carried) => carried.error.take(),
        None => extensions.get().cloned(),
    }
}

pub(crate) fn put(extensions: &mut Extensions, error: Error, body: Writer) {
    let error = Some(error);
    match extensions.get_mut() {
        Some(carried) => *carried = Carried { error, body },
        None => _ = extensions.insert(Carried { error, body }),
    }
}
