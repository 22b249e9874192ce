//! When a `Status` is the answer. One may be an upstream's, so it has to be on top.

use tonic::{Code, Status};

use super::carrier::is_carrier;
use super::verdict::Client;
use crate::error::Error;
use crate::foreign::{downcast, tonic::is_made_from};

pub(super) fn meant(error: &Error, client: Client) -> Option<&Status> {
    let status = match client {
        Client::Http { .. } => None,
        Client::Grpc { in_body: true } => under_carriers(error),
        Client::Grpc { in_body: false } | Client::Nobody => downcast(error.root().top()),
    }?;
    // Turning on the `eyre` feature must show a client no status that was hidden without it.
    let mut roots = error.roots();
    let holder = roots.find(|root| {
        root.cause.is_eyre()
            || root
                .links()
                .any(|link| downcast(link).is_some_and(|s| std::ptr::eq(s, status)))
    })?;
    let is_hidden = error.is_covered() || holder.cause.is_eyre();
    // An OK status would tell the client that nothing failed.
    (!is_hidden && status.code() != Code::Ok).then_some(status)
}

/// The status that a body failed with, beneath what tonic's and axum's bodies put around it.
fn under_carriers(error: &Error) -> Option<&Status> {
    let mut links = error.chain().enumerate();
    let (_, own) = links.find(|&(depth, link)| match downcast::<Status>(link) {
        Some(status) => !is_made_from(status, error.chain().skip(depth + 1)),
        None => !is_carrier(link),
    })?;
    downcast(own)
}
