//! `note_cause!`, and the run-time code that `note_cause!` and `#[track_from]` expand to. Only the
//! macro is public API.
//!
//! Both leave the user's error with the user, and record facts about the error in the current
//! request:
//!
//! - A *note* is a copy of an error's texts, which `note_cause!` puts on the request's trail.
//! - An *origin* is the trace of an error that a `#[track_from]` function returned. The request
//!   finds the origin again by how the error prints.
//! - A *lender* is a function that presents a value of any type as an error or as printable text.
//!
//! Read `cause.rs` first for notes, or `tracked.rs` for origins. `by_traits.rs` chooses the lender.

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

/// Tells the layer why the current request is failing. The macro only borrows the error.
///
/// Call the macro where your error becomes a response. The response is unchanged, and the layer
/// logs the error as the cause.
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
/// The argument can be a std error, an `anyhow::Error`, an `eyre::Report`, a `BoxError`, or any
/// other value that has `Display` or `Debug`. The value doesn't have to be `Send`, `Sync` or
/// `'static`.
///
/// If the request ends in a 4xx, a 5xx or a failed gRPC status, even in a stream, the layer reports
/// the latest note as the cause. Older notes follow as earlier failures. In the body of a function
/// under `#[wrap_error(note = true)]`, the note goes beneath the error that the function returns.
///
/// A note's frame has the line of the macro, or the caller's line in a `#[track_caller]` function.
/// `#[track_from]` adds the line where the error was made. If you note one error twice, the error
/// keeps the caller's line from the first note.
///
/// # Whose fault it is
///
/// A 4xx counts as the client's fault, and is logged as a WARN. If you answer a server fault with a
/// 4xx, say so with `blame`, which takes a [`Blame`](crate::Blame) or an `Option<Blame>`. Passing
/// `None` is the same as leaving `blame` out.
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
/// The response is unchanged, and the [`blame` hook](crate::WrapErrorLayer::blame) can overrule the
/// note.
///
/// - After `Blame::Server`, a request that fails with any status, for whatever reason, is logged as
///   an ERROR with the noted text. So such a note can replace an `error!`.
/// - `Blame::Client` applies only to the noted failure, and never to a panic. In a marked function,
///   the noted failure is the exit that has the note as its cause. Elsewhere, the noted failure is
///   your own response, or an error with exactly the noted text.
///
/// # A newtype of anyhow's error
///
/// `#[track_from]` recognises an error by how the error prints, and such a newtype often has
/// neither `Display` nor `Debug`. Mark the handlers with `#[wrap_error(note = true)]`, or else note
/// the error twice:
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
/// - The note is a copy of the error's texts, so [`Error::find`](crate::Error::find) doesn't return
///   your type. If you need the type, put `Error::new(self)` into the response. That error takes
///   precedence over a note.
/// - An `Err` of the service, a panic and a `Status` with a source have their own cause. The note
///   is then logged as an earlier failure.
/// - A note lasts until the response's head succeeds. So if you note an error and then recover, or
///   never send that response, a later failure that notes nothing gets the wrong cause.
/// - Outside a layer, the macro does nothing. A spawned task is outside the layer: use a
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
