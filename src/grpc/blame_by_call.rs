//! The failures whose code blames one side, but which the call shows to be the other's.
//!
//! An upstream sends the same codes and words, so each rule asks for more than those.

use std::error::Error as _;

use tonic::{Code, Status};

use super::answered::Answered;
use super::mode::Grpc;
use super::wire::Encoding;
use crate::answer::{Exchange, Reporting};
use crate::error::Blame;
use crate::foreign::tonic::{BuiltIn, is_upstreams};

pub(super) fn of_status(status: &Status, error: &Reporting<'_, Grpc>) -> Blame {
    if is_upstreams_compressed(error.exchange, status) {
        return Blame::Server;
    }
    let of_inner_layer =
        Answered::of(status).and_then(|inner| inner.error.history().answered_blame);
    of_inner_layer.unwrap_or_else(|| Blame::of_grpc(status.code(), error))
}

/// Whether a compressed message was too large, in a call whose own messages aren't compressed. That
/// is so of an upstream's stream too, whose status has nothing else to tell it by.
fn is_upstreams_compressed(exchange: &Exchange<Grpc>, status: &Status) -> bool {
    let encoding = exchange.saved.encoding;
    status.code() == Code::ResourceExhausted
        && BuiltIn::of(status) == Some(BuiltIn::TooLargeToReceive)
        && encoding.is_none_or(|encoding| encoding == Encoding::new("identity"))
}

/// Whether tonic's server refused the request with this status before it called a handler.
pub(super) fn is_refused(exchange: &Exchange<Grpc>, status: &Status) -> bool {
    match BuiltIn::of(status).filter(|_| !is_upstreams(status)) {
        Some(BuiltIn::UnknownMethod | BuiltIn::MalformedRequest) => true,
        // tonic's client says the same of an upstream's reply, so it must be the request's encoding.
        Some(BuiltIn::UnknownEncoding) => {
            let quoted = status.message().split('`').nth(1).map(Encoding::new);
            quoted.is_some() && quoted == exchange.saved.encoding
        }
        _ => false,
    }
}

/// Whether the status is how tonic's routes and its generated servers answer a method that they lack.
pub(super) fn is_unknown_method(status: &Status) -> bool {
    BuiltIn::of(status) == Some(BuiltIn::UnknownMethod)
        && status.source().is_none()
        && !is_upstreams(status)
}
