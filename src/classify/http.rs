//! Decides whether the answer is a [`Problem`]: the user's own, or a problem made from an axum
//! rejection.
//!
//! Only a value that an [`Error`] wraps directly counts, or a problem that is a report's context.
//! The sources of a wrapped value were never intended as the answer.

use std::borrow::Cow;

use http::StatusCode;

use super::verdict::Client;
use crate::error::{Cause, Error, Problem, with_short_debug};
use crate::foreign::{adds_context, axum, downcast};

/// Returns the outermost problem in `error` that is intended for the client. An axum rejection
/// doesn't count for a gRPC client.
pub(super) fn intended_problem(error: &Error, client: Client) -> Option<Cow<'_, Problem>> {
    for (depth, cause) in error.causes().enumerate() {
        if let Some(problem) = downcast(cause.top()).or_else(|| cause.problem_in_context()) {
            return Some(Cow::Borrowed(problem));
        }
        if !matches!(client, Client::Grpc { .. }) {
            if let Some(problem) = rejection(cause).filter(|_| !is_under_context(error, depth)) {
                return Some(Cow::Owned(problem));
            }
        }
    }
    None
}

/// Converts `cause` to a problem, if the cause is an axum rejection.
fn rejection(cause: &Cause) -> Option<Problem> {
    let (status, text) = axum::rejection(cause.top())?;
    // axum doesn't recognise a length limit's error under more than one nested `Body`.
    if status.is_server_error() && cause.links().any(axum::is_length_limit) {
        return Some(Problem::new(StatusCode::PAYLOAD_TOO_LARGE));
    }
    Some(Problem::quoting(status, &text))
}

/// Whether anyhow or eyre context was added around the cause at `depth`, or may have been among
/// causes that were dropped.
///
/// Context shows that a rejection came from a step of other work, such as reading an upstream's
/// reply, and not from the client's request.
fn is_under_context(error: &Error, depth: usize) -> bool {
    let mut above = error.causes().take(depth).flat_map(Cause::links);
    error.has_lost_causes() || with_short_debug(|| above.any(adds_context)).0
}
