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
/// status, in a stream too. The notes before it follow as earlier failures. Its frame has the macro's line, or in a `#[track_caller]` function the
/// caller's. `#[track_from]` adds the line where the error was made. If you note one error twice,
/// it keeps the caller's line that the first note had. In the body of a function under
/// `#[wrap_error(note = true)]`, the note goes beneath the error that the function returns.
///
/// # Whose fault it is
///
/// A 4xx counts as the client's fault, and is a WARN. If you answer a fault of your own with one,
/// say so with `blame`. It takes a [`Blame`](crate::Blame) or an `Option<Blame>`, and `None` is as
/// without it.
///
/// ```
/// use axum::http::StatusCode;
/// use wrap_error::{Blame, note_cause};
///
/// async fn theme() -> Result<String, StatusCode> {
///     std::fs::read_to_string("theme.css").map_err(|error| {
///         let is_missing = error.kind() == std::io::ErrorKind::NotFound;
///         note_cause!(error, blame = (!is_missing).then_some(Blame::Server));
///         StatusCode::NOT_FOUND
///     })
/// }
/// ```
///
/// The answer stays as it is, and the [`blame` hook](crate::WrapErrorLayer::blame) has the last word.
///
/// - After `Blame::Server`, the request has an ERROR with the noted text if it fails with any status,
///   for whatever reason. So such a note can take the place of an `error!`.
/// - `Blame::Client` applies only to the failure that was noted, and never to a panic. In a marked
///   function, that is the exit whose cause the note is. Elsewhere it is your own answer, or an error
///   with exactly the noted text.
///
/// # A newtype of anyhow's error
///
/// Such a type often doesn't print, so `#[track_from]` can't know it again. Mark the handlers, or
/// else give it two notes:
///
/// ```
/// use axum::response::{IntoResponse, Response};
///
/// struct AppError(anyhow::Error);
///
/// impl<E: Into<anyhow::Error>> From<E> for AppError {
///     #[track_caller]
///     fn from(error: E) -> Self {
///         let error = error.into();
///         wrap_error::note_cause!(error); // This one has the line of the `?`.
///         Self(error)
///     }
/// }
///
/// impl IntoResponse for AppError {
///     fn into_response(self) -> Response {
///         wrap_error::note_cause!(self.0); // Without this one, a failed cleanup would be the cause.
///         axum::http::StatusCode::INTERNAL_SERVER_ERROR.into_response()
///     }
/// }
/// ```
///
/// # Exceptions
///
/// - The note is a copy of the error's texts, so [`Error::find`](crate::Error::find) doesn't give
///   your type. For that, put `Error::new(self)` into the response, which goes ahead of a note.
/// - An `Err` of the service, a panic and a `Status` with a source have their own cause. The
///   note is then logged as an earlier failure.
/// - A note lasts until the response's head succeeds. So if you note and then recover, or never
///   send that answer, a later failure that notes nothing gets the wrong cause.
/// - Outside a layer it does nothing. A spawned task is outside: use a
///   [`Reporter`](crate::Reporter) there.
#[macro_export]
macro_rules! note_cause {
    ($error:expr $(,)?) => {
        $crate::note_cause!($error, blame = ::core::option::Option::None)
    };
    ($error:expr, blame = $blame:expr $(,)?) => {
        match &$error {
            __wrap_error => $crate::__private::note_cause(
                __wrap_error,
                $crate::__private::ByTraits::of(__wrap_error).noted(),
                $blame,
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
            "`note_cause!` takes one error, as in `note_cause!(self)` or `note_cause!(error, blame = Blame::Server)`. For a text, give it `format!(..)`"
        )
    };
}
