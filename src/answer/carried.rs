//! Stores an error in a response's extensions, so that outer layers report the same failure.

use http::{Extensions, StatusCode};

use crate::error::Error;
use crate::request;

/// The extension that this crate inserts. A service inserts a bare [`Error`] instead, which layers
/// clone and leave in place.
#[derive(Clone)]
struct Carried {
    /// Each layer takes the error and puts it back, which saves allocating another extension.
    error: Option<Error>,
    writer: Writer,
}

/// Moves the error to the request's notes, if no layer took it. A middleware may drop the response
/// from `Error::into_response` and build a page instead, and the layer still needs the cause.
impl Drop for Carried {
    fn drop(&mut self) {
        if let (Writer::Fallback { status, .. }, Some(error)) = (self.writer, self.error.take()) {
            request::leave_unsent(error, status.as_u16());
        }
    }
}

/// Who wrote the body of a response.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Writer {
    /// `Error::into_response`, which wrote a problem document of `length` bytes with `status`, in
    /// case there is no layer. A layer may replace the document.
    Fallback { status: StatusCode, length: usize },
    /// A layer of this crate. Outer layers keep the answer.
    Layer,
    /// The inner service.
    Service,
    /// A middleware, which replaced the `Fallback` document.
    Middleware,
}

/// Whether the response carries an error, from this crate or from the service.
pub(crate) fn has_error(extensions: &Extensions) -> bool {
    !extensions.is_empty()
        && (extensions.get::<Carried>().is_some() || extensions.get::<Error>().is_some())
}

/// Returns the recorded writer of the body. A middleware may have replaced the body since.
pub(crate) fn writer(extensions: &Extensions) -> Writer {
    let carried = extensions.get::<Carried>();
    carried.map_or(Writer::Service, |carried| carried.writer)
}

/// Borrows the error that [`put`] stored. Ignores a service's bare [`Error`].
pub(crate) fn peek(extensions: &Extensions) -> Option<&Error> {
    extensions.get::<Carried>()?.error.as_ref()
}

/// Takes the error that [`put`] stored. If `put` was never called, clones a service's bare `Error`.
pub(crate) fn take(extensions: &mut Extensions) -> Option<Error> {
    match extensions.get_mut::<Carried>() {
        Some(carried) => carried.error.take(),
        None => extensions.get().cloned(),
    }
}

/// Stores `error` for outer layers, and records who wrote the body.
pub(crate) fn put(extensions: &mut Extensions, error: Error, writer: Writer) {
    let error = Some(error);
    match extensions.get_mut() {
        Some(carried) => *carried = Carried { error, writer },
        None => _ = extensions.insert(Carried { error, writer }),
    }
}
