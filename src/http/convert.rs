//! The ways from a problem, a status or a report to an error.
//!
//! The `From` impls are all behind the `http` feature. If `Error` had just one without that feature,
//! type inference could come to count on it, and enabling the feature would break that code.

use http::StatusCode;

use super::refusal::{NO_REASON, refusal};
use crate::error::{Error, Failure, IntoFailure, Problem};

/// Wraps the problem, at the place where it was made.
impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        let location = problem.location;
        Self::at(Failure::new(problem), location)
    }
}

/// Wraps a [`Problem`] with that status, at the `?`. A 4xx takes no backtrace.
impl From<StatusCode> for Error {
    #[track_caller]
    fn from(status: StatusCode) -> Self {
        Self::converted(refusal(Problem::new(status), NO_REASON))
    }
}

#[diagnostic::do_not_recommend]
impl IntoFailure<StatusCode> for StatusCode {
    fn into_failure(self) -> Failure {
        refusal(Problem::new(self), NO_REASON)
    }
}

/// Wraps the error at the `?`.
impl From<anyhow::Error> for Error {
    #[track_caller]
    fn from(cause: anyhow::Error) -> Self {
        Self::converted(Failure::new(cause))
    }
}

/// Wraps the report at the `?`.
#[cfg(feature = "eyre")]
impl From<eyre::Report> for Error {
    #[track_caller]
    fn from(cause: eyre::Report) -> Self {
        Self::converted(Failure::new(cause))
    }
}
