//! Builds the failure to report for an HTTP error response that the service wrote itself.

use std::error::Error as StdError;
use std::fmt;

use http::StatusCode;

use crate::error::{Cause, Error, Failure};
use crate::text::quotes;

#[derive(Debug)]
struct ErrorResponse {
    text: String,
    /// The error that the response carried, or else the request's noted cause.
    cause: Option<Error>,
}

impl fmt::Display for ErrorResponse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl StdError for ErrorResponse {
    /// Returns the source of `cause`, and skips `cause` itself. The wrapping [`Error`] would add a
    /// text to the chain that the service never produced.
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        self.cause
            .as_ref()
            .filter(|cause| !cause.has_no_text())?
            .source()
    }
}

/// Builds the failure for an error response. `body` is empty if the body wasn't read.
///
/// ```text
/// no cause         the service answered 500 Internal Server Error: <body>
/// a cause          the same text, with the cause below
/// a cause, and a body that is empty or quoted in the cause's text
///                  the cause alone
/// ```
pub(crate) fn failure_of_response(
    status: StatusCode,
    body: &str,
    mut cause: Option<Error>,
) -> Failure {
    // An empty body adds nothing to a cause, since `error.type` already has the status.
    let covers_body = |cause: &mut Error| {
        let cause_text = || cause.short_raw_texts().list.join(": ");
        !cause.has_no_text() && (body.is_empty() || quotes(&cause_text(), body.trim()))
    };
    if let Some(cause) = cause.take_if(covers_body) {
        return Failure::Wrapped(cause);
    }
    let reason = status.canonical_reason().unwrap_or("<unknown status code>");
    let colon = if body.is_empty() { "" } else { ": " };
    // `concat` allocates once, where `format!` would grow its buffer for the body.
    let code = status.as_str();
    let text = ["the service answered ", code, " ", reason, colon, body].concat();
    let Some(inner) = cause.clone() else {
        return Failure::new(ErrorResponse { text, cause });
    };
    let answer = Cause::above(Box::new(ErrorResponse { text, cause }));
    Failure::Wrapped(Error::unframed(answer, Some(inner)))
}
