//! Failures whose answer the handler chose, as in `.or_problem(StatusCode::NOT_FOUND)`.

use std::panic::Location;

use http::StatusCode;
use tower::BoxError;

use crate::error::{Cause, Error, Failure, Problem, Result};

/// A `None` with a concrete type, for the `reason` of [`refusal`].
pub(super) const NO_REASON: Option<BoxError> = None;

/// Builds a failure that is answered with `problem`, and has `reason` as the underlying cause.
///
/// A 4xx takes no backtrace. Capturing is slow and holds a global lock, and any client can trigger
/// a 4xx.
#[cold]
pub(super) fn refusal(problem: Problem, reason: Option<impl Into<BoxError> + 'static>) -> Failure {
    let wants_backtrace = problem.status().is_server_error();
    let cause = Cause::answered(Box::new(problem), reason);
    Failure::Refusal {
        cause: Box::new(cause),
        wants_backtrace,
    }
}

/// Chooses the answer to a `None` or an `Err`. Needs the `http` or `axum` feature.
///
/// ```
/// use http::StatusCode;
/// use wrap_error::{Result, http::Problem, prelude::*};
///
/// fn price(prices: &[u32], item: &str) -> Result<u32> {
///     let not_a_number = Problem::new(StatusCode::BAD_REQUEST).detail("A number, please.");
///     let index: usize = item.parse().or_problem(not_a_number)?;
///     prices.get(index).copied().or_problem(StatusCode::NOT_FOUND)
/// }
///
/// assert!(price(&[], "x").unwrap_err().find::<std::num::ParseIntError>().is_some());
/// ```
pub trait OrProblem<T>: Sealed {
    /// Fails with `answer`, a [`StatusCode`] or a [`Problem`], and a frame at this line.
    ///
    /// A `Result`'s error stays as the cause, which the callback can find and the client never
    /// sees. A 4xx takes no backtrace, since any client can trigger one.
    ///
    /// # Errors
    ///
    /// If `self` is a `None` or an `Err`.
    #[track_caller]
    fn or_problem(self, answer: impl IntoProblem) -> Result<T>;
}

pub trait Sealed {}

impl<T> Sealed for Option<T> {}

impl<T> OrProblem<T> for Option<T> {
    fn or_problem(self, answer: impl IntoProblem) -> Result<T> {
        let location = Location::caller();
        self.ok_or_else(|| Error::at(refusal(answer.into_problem(), NO_REASON), location))
    }
}

impl<T, E> Sealed for Result<T, E> {}

impl<T, E: Into<BoxError> + 'static> OrProblem<T> for Result<T, E> {
    fn or_problem(self, answer: impl IntoProblem) -> Result<T> {
        let location = Location::caller();
        self.map_err(|cause| Error::at(refusal(answer.into_problem(), Some(cause)), location))
    }
}

/// The argument of `or_problem`: a [`StatusCode`] or a [`Problem`].
///
/// `Into<Problem>` would need `From<StatusCode> for Problem`, and a second `From` impl would break
/// type inference.
#[diagnostic::on_unimplemented(
    message = "`or_problem` takes a `StatusCode` or a `Problem`",
    label = "this is `{Self}`",
    note = "to send a text, write `Problem::new(status).detail(text)`"
)]
pub trait IntoProblem {
    fn into_problem(self) -> Problem;
}

impl IntoProblem for Problem {
    fn into_problem(self) -> Problem {
        self
    }
}

impl IntoProblem for StatusCode {
    fn into_problem(self) -> Problem {
        Problem::new(self)
    }
}
