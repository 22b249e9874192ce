//! When a problem is the answer: the user's own, or one for what axum refused.
//!
//! Only what one of our wrappers wrapped counts, not its sources: those were never meant as the
//! answer.

use std::borrow::Cow;

use http::StatusCode;

use super::verdict::Client;
use crate::error::{Cause, Error, Problem, briefly};
use crate::foreign::{adds_context, axum, downcast};

pub(super) fn meant(error: &Error, client: Client) -> Option<Cow<'_, Problem>> {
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

fn rejection(cause: &Cause) -> Option<Problem> {
    let (status, text) = axum::rejection(cause.top())?;
    // axum misses a limit that lies under more than one of its bodies.
    if status.is_server_error() && cause.links().any(axum::is_length_limit) {
        return Some(Problem::new(StatusCode::PAYLOAD_TOO_LARGE));
    }
    Some(Problem::quoting(status, &text))
}

/// Context says that the rejection was a step of something else, such as reading a reply.
fn is_under_context(error: &Error, depth: usize) -> bool {
    let mut above = error.causes().take(depth).flat_map(Cause::links);
    error.has_lost_causes() || briefly(|| above.any(adds_context)).0
}
