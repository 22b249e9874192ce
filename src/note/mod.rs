//! `note_cause!`, and what it and `#[track_from]` expand to. Only the macro is public API.

#![allow(missing_docs, missing_debug_implementations)]
#![allow(clippy::must_use_candidate, clippy::unused_self)]

mod by_traits;
mod cause;
mod tracked;

pub use by_traits::ByTraits;
pub(crate) use by_traits::{Lender, Lends, Level};
pub use cause::{Here, InMarkedBody, NotePlace, note_cause};
pub(crate) use tracked::Carrier;
pub use tracked::{TrackedCall, never};

/// Tells the layer why this request is failing. It only borrows the error.
///
/// Put it where your error becomes an answer. The answer stays yours, and the layer logs the error
/// as its cause.
///
/// ```
/// use axum::{http::StatusCode, response::{IntoResponse, Response}};
///
/// #[derive(Debug, thiserror::Error)]
/// enum AppError {
///     #[error("invalid: {0}")]
///     Invalid(String),
/// }
///
/// impl IntoResponse for AppError {
///     fn into_response(self) -> Response {
///         wrap_error::note_cause!(self);
///         match self {
///             Self::Invalid(text) => (StatusCode::UNPROCESSABLE_ENTITY, text).into_response(),
///         }
///     }
/// }
/// ```
///
/// It takes a std error, an `anyhow::Error`, an `eyre::Report`, a `BoxError`, or anything else that
/// has `Display` or `Debug`. None of them has to be `Send`, `Sync` or `'static`.
///
/// The layer reports the latest noted cause if the request ends in a 4xx, a 5xx or a failed gRPC
/// status, in a stream too. Its frame has the macro's line, or in a `#[track_caller]` function the
/// caller's. `#[track_from]` adds the line where the error was made. If you note one error twice,
/// it keeps the caller's line that the first note had. In the body of a function under
/// `#[wrap_error(note = true)]`, the note goes beneath the error that the function returns.
///
/// # Exceptions
///
/// - The note is a copy of the error's texts, so [`Error::find`](crate::Error::find) doesn't give
///   your type. For that, put `Error::new(self)` into the response, which goes ahead of a note.
/// - An `Err` of the service, a panic and a `Status` with a source have their cause, and ignore
///   the note.
/// - A note lasts until the response's head succeeds. So if you note and then recover, or never
///   send that answer, a later failure that notes nothing gets the wrong cause.
/// - Outside a layer it does nothing. A spawned task is outside: use a
///   [`Reporter`](crate::Reporter) there.
#[macro_export]
macro_rules! note_cause {
    ($error:expr $(,)?) => {
        match &$error {
            __wrap_error => $crate::__private::note_cause(
                __wrap_error,
                $crate::__private::ByTraits::of(__wrap_error).noted(),
                &$crate::__private::NotePlace {
                    module: ::core::module_path!(),
                    function: ::core::any::type_name_of_val(&|| ()),
                    location: const { ::core::panic::Location::caller() },
                    is_in_marked_body: $crate::__private::Here.is_in_marked_body(),
                },
            ),
        }
    };
    ($($other:tt)*) => {
        ::core::compile_error!(
            "`note_cause!` takes one error, as in `note_cause!(self)`. For a text, give it `format!(..)`"
        )
    };
}
