//! Getting from a status in headers back to the failure that it came from.
//!
//! tonic puts a handler's `Status` into the response's extensions, source and all. A stream's it
//! only writes into the trailers, so that one has to be announced to the layer polling the body.

use std::cell::RefCell;
use std::error::Error as _;
use std::sync::Arc;

use http::HeaderMap;
use tonic::Status;

use super::status::{of_error, say_the_same};
use super::wire;
use crate::error::{Cause, Error};
use crate::report::Relay;

thread_local! {
    static ANNOUNCED: RefCell<Relay<Status>> = const { RefCell::new(Relay::Closed) };
}

/// Tells the layer that is polling this thread's stream, if any, of a status that may end it.
pub(super) fn announce(status: impl FnOnce() -> Status) {
    Relay::offer(&ANNOUNCED, status);
}

/// Polls a body, and returns the last status that was announced meanwhile.
#[inline]
pub(super) fn listen<R>(poll: impl FnOnce() -> R) -> (R, Option<Status>) {
    Relay::listen(&ANNOUNCED, poll)
}

/// The source of a status that a layer has settled on.
#[derive(Debug, thiserror::Error)]
#[error("answered by a layer")]
struct Answered(#[source] Error);

/// Marks `status` as a layer's answer to `error`, for the layers further out.
pub(super) fn answered(mut status: Status, error: Error) -> Status {
    status.set_source(Arc::new(Answered(error)));
    status
}

pub(super) enum Origin {
    /// An inner layer has answered this failure, and its answer stands.
    Layer(Error),
    /// The service made the status out of this.
    Service(Cause),
}

/// The origin of `status`, if that is the one that was written into `headers`.
pub(super) fn trace(status: &Status, headers: &HeaderMap) -> Option<Origin> {
    let source = status.source();
    // The message may differ here: it is cut to fit.
    if let Some(Answered(error)) = source.and_then(|source| source.downcast_ref()) {
        return Some(Origin::Layer(error.clone()));
    }
    if !wire::message(headers).eq(status.message().bytes()) {
        return None;
    }
    Some(Origin::Service(
        match source.and_then(|source| source.downcast_ref::<Error>()) {
            // It adds nothing to the error, unless it was written by hand.
            Some(error) if say_the_same(status, &of_error(error)) => Cause::Wrapped(error.clone()),
            _ => Cause::new(status.clone()),
        },
    ))
}
