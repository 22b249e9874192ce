//! Decides whether a `Status` inside an error is the answer, and whether the code blames the right
//! side.

use tonic::{Code, Status};

use super::body::is_mere_wrapper;
use super::verdict::Client;
use crate::error::Error;
use crate::foreign::downcast;
use crate::foreign::tonic::{BuiltIn, is_from_upstream, is_made_from, is_transport_error};

/// Returns the `Status` in `error` that is intended for the client, if any.
///
/// Only a status with no other error around it counts, since a status deeper in the chain may be an
/// upstream's. The wrappers around a body's error are the exception.
pub(super) fn intended_status(error: &Error, client: Client) -> Option<&Status> {
    let status = match client {
        Client::Http => None,
        Client::Grpc { in_body: true } => under_wrappers(error),
        Client::Grpc { in_body: false } | Client::Nobody => downcast(error.cause().top()),
    }?;
    // A status in an eyre report stays hidden, so that turning on the `eyre` feature reveals no new
    // status to clients.
    let mut causes = error.causes();
    let holder = causes.find(|cause| {
        cause.is_eyre()
            || cause
                .links()
                .any(|link| downcast(link).is_some_and(|s| std::ptr::eq(s, status)))
    })?;
    let is_hidden = error.has_lost_causes() || holder.is_eyre();
    // An OK status would tell the client that nothing failed.
    (!is_hidden && status.code() != Code::Ok).then_some(status)
}

/// Returns the status that a body failed with, skipping the wrappers that tonic's and axum's bodies
/// add. A status that tonic derived from the underlying error counts as a wrapper.
fn under_wrappers(error: &Error) -> Option<&Status> {
    let mut links = error.links().enumerate();
    let (_, own) = links.find(|&(depth, link)| match downcast::<Status>(link) {
        Some(status) => !is_made_from(status, error.links().skip(depth + 1)),
        None => !is_mere_wrapper(link),
    })?;
    downcast(own)
}

/// Whether the first status with `code` in `error` is the server's fault, although the code
/// normally blames the client. Such a status is about a call to an upstream, the server's own
/// response, shed load or an OS error.
pub(super) fn is_server_fault_despite_code(code: Code, error: &Error) -> bool {
    let mut links = error.links().enumerate();
    let Some((depth, status)) = links.find_map(|(depth, link)| {
        let status = downcast::<Status>(link).filter(|status| status.code() == code)?;
        Some((depth, status))
    }) else {
        return false;
    };
    let beneath = || error.links().skip(depth + 1);
    match BuiltIn::of(status) {
        Some(
            BuiltIn::Transport | BuiltIn::TooLargeToSend | BuiltIn::ShedLoad | BuiltIn::OsError,
        ) => true,
        Some(BuiltIn::TooLargeToReceive) => is_from_upstream(status),
        _ if code == Code::Cancelled && is_from_upstream(status) => true,
        _ => is_made_from(status, beneath()) && beneath().any(is_transport_error),
    }
}
