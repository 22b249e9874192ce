//! `note_cause!`, and what it and `#[track_from]` expand to. Only the macro is public API.

#![allow(missing_docs, missing_debug_implementations)]
#![allow(clippy::must_use_candidate)]

mod lend;

use std::panic::Location;

pub use lend::Lend;

use crate::error::{Borrowed, Frame, Name};
use crate::{request, wrap};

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
/// caller's. `#[track_from]` adds the line of the `?`.
///
/// # Exceptions
///
/// - The note is a copy of the error's texts, so [`Error::find`](crate::Error::find) doesn't give
///   your type. For that, put `Error::new(self)` into the response, which goes ahead of a note.
/// - An `Err` of the service, a panic and a `Status` with a source have their cause, and ignore
///   the note.
/// - A note lasts until the response's head succeeds. So if you note in a `From` and recover, a
///   later failure that notes nothing gets the wrong cause. Note where the answer is made.
/// - Outside a layer it does nothing. A spawned task is outside: use a
///   [`Reporter`](crate::Reporter) there.
#[macro_export]
macro_rules! note_cause {
    ($error:expr $(,)?) => {
        $crate::__private::Lend::new(&$error).cause($crate::__private::CauseNote::new(
            ::core::module_path!(),
            ::core::file!(),
            ::core::line!(),
        ))
    };
    ($($other:tt)*) => {
        ::core::compile_error!(
            "`note_cause!` takes one error, as in `note_cause!(self)`. For a text, give it `format!(..)`"
        )
    };
}

/// A cause's note, before it has seen the error.
pub struct CauseNote {
    module: &'static str,
    caller: &'static Location<'static>,
    /// The file and the line of the macro itself.
    own_place: (&'static str, u32),
}

impl CauseNote {
    #[track_caller]
    pub fn new(module: &'static str, file: &'static str, line: u32) -> Self {
        Self {
            module,
            caller: Location::caller(),
            own_place: (file, line),
        }
    }

    #[cold]
    fn leave(self, error: Borrowed<'_>) {
        if request::is_in_scope() {
            // Only a `#[track_caller]` function's caller is the line of one fault.
            let is_shared = self.own_place == (self.caller.file(), self.caller.line());
            let frame = Frame::new(Name::Static(self.module), self.caller);
            wrap::note_cause(error, frame.shared(is_shared));
        }
    }
}

/// A conversion's note, before it has seen the error.
#[derive(Clone, Copy)]
pub struct LineNote(&'static str, &'static Location<'static>);

impl LineNote {
    #[track_caller]
    pub fn new(variant: &'static str) -> Self {
        Self(variant, Location::caller())
    }

    #[cold]
    fn leave(self, error: Borrowed<'_>) {
        if request::is_in_scope() {
            let frame = Frame::new(Name::Static(self.0), self.1);
            request::with_lines(|lines| lines.convert(error, frame));
        }
    }
}
