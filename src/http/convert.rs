//! Conversions into [`Error`] from a [`Problem`], a status code, and anyhow's and eyre's errors.
//!
//! Every `From` impl here is behind the `http` feature. If `Error` had exactly one such impl
//! without the feature, user code could come to rely on type inference picking that impl, and
//! enabling the feature would break the code.

use http::StatusCode;

use super::refusal::{NO_REASON, refusal};
use crate::error::{Error, Failure, IntoFailure, Problem};

/// Wraps the problem, and records the line where the problem was created.
impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        let location = problem.location;
        Self::at(Failure::new(problem), location)
    }
}

/// Wraps a [`Problem`] with the given status, and records the line of the `?`. A 4xx takes no
/// backtrace.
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

/// Wraps the error, and records the line of the `?`.
impl From<anyhow::Error> for Error {
    #[track_caller]
    fn from(cause: anyhow::Error) -> Self {
        Self::converted(Failure::new(cause))
    }
}

/// Wraps the report, and records the line of the `?`.
#[cfg(feature = "eyre")]
impl From<eyre::Report> for Error {
    #[track_caller]
    fn from(cause: eyre::Report) -> Self {
        Self::converted(Failure::new(cause))
    }
}
