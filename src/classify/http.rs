//! When a problem is the answer: the user's own, or one for what axum refused.
//!
//! Only what one of our wrappers wrapped counts, not its sources: those were never meant as the
//! answer.

use std::borrow::Cow;

use http::StatusCode;

use super::verdict::Client;
use crate::error::{Cause, Error, briefly};
use crate::foreign::{adds_context, axum, axum_core, downcast};
use crate::problem::Problem;

pub(super) fn meant(error: &Error, client: Client) -> Option<Cow<'_, Problem>> {
    let mut rejected = None;
    for (depth, cause) in error.causes().enumerate() {
        if let Some(problem) = downcast(cause.top()).or_else(|| cause.problem_in_context()) {
            return Some(Cow::Borrowed(problem));
        }
        if !matches!(client, Client::Grpc { .. }) {
            rejected = rejection(cause).filter(|_| !is_under_context(error, depth));
        }
        if rejected.is_some() {
            break;
        }
    }
    // A multipart form's error is a 500 when its body fails, whoever was at fault.
    let is_open = rejected
        .as_ref()
        .is_none_or(|problem| problem.status().is_server_error());
    let uploaded = (is_open && client == Client::Http { uploads: true }).then(|| upload(error));
    uploaded.flatten().or(rejected).map(Cow::Owned)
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

fn upload(error: &Error) -> Option<Problem> {
    let status = if error.is_panic() {
        None
    } else if error.links().any(axum::is_length_limit) {
        Some(StatusCode::PAYLOAD_TOO_LARGE)
    } else {
        // Rejections keep their own errors in the same type, such as a missing extension's.
        let mut above_rejections = error
            .links()
            .take_while(|&link| axum::is_form_error(link) || axum::rejection(link).is_none());
        let failed = above_rejections.any(axum_core::is_body_error);
        failed.then_some(StatusCode::BAD_REQUEST)
    };
    status.map(Problem::new)
}
