//! When a `Status` is the answer. One may be an upstream's, so it has to be on top.

use tonic::{Code, Status};

use super::body::is_mere_wrapper;
use super::verdict::Client;
use crate::error::Error;
use crate::foreign::downcast;
use crate::foreign::tonic::{BuiltIn, is_made_from, is_transport_error, is_upstreams};

pub(super) fn meant(error: &Error, client: Client) -> Option<&Status> {
    let status = match client {
        Client::Http => None,
        Client::Grpc { in_body: true } => under_wrappers(error),
        Client::Grpc { in_body: false } | Client::Nobody => downcast(error.cause().top()),
    }?;
    // Turning on the `eyre` feature must show a client no status that was hidden without it.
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

/// The status that a body failed with, beneath what tonic's and axum's bodies put around it.
fn under_wrappers(error: &Error) -> Option<&Status> {
    let mut links = error.links().enumerate();
    let (_, own) = links.find(|&(depth, link)| match downcast::<Status>(link) {
        Some(status) => !is_made_from(status, error.links().skip(depth + 1)),
        None => !is_mere_wrapper(link),
    })?;
    downcast(own)
}

/// Whether a status whose code blames the client is about something that the client had no part
/// in: a call that the server made, its own response, its load or its operating system.
pub(super) fn is_beyond_the_client(code: Code, error: &Error) -> bool {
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
        Some(BuiltIn::TooLargeToReceive) => is_upstreams(status),
        _ if code == Code::Cancelled && is_upstreams(status) => true,
        _ => is_made_from(status, beneath()) && beneath().any(is_transport_error),
    }
}
