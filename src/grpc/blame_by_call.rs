//! Blames a gRPC failure by the facts of the call, where the code alone would blame the wrong side.
//!
//! A status from an upstream can have the same code and message as a status from this server, so
//! each rule needs more than the code and the message.

use std::error::Error as _;

use tonic::{Code, Status};

use super::answered::Answered;
use super::mode::Grpc;
use super::wire::Encoding;
use crate::answer::{Exchange, Reporting};
use crate::error::Blame;
use crate::foreign::tonic::{BuiltIn, is_from_upstream};

/// Returns who is to blame for answering `error` with `status`. An inner layer's decision takes
/// precedence over the code.
pub(super) fn of_status(status: &Status, error: &Reporting<'_, Grpc>) -> Blame {
    if is_oversized_upstream_reply(error.exchange, status) {
        return Blame::Server;
    }
    let inner_layers_blame =
        Answered::of(status).and_then(|inner| inner.error.history().answered_blame);
    inner_layers_blame.unwrap_or_else(|| Blame::of_grpc(status.code(), error))
}

/// Whether `status` says that a message decompressed past the size limit, although the request
/// isn't compressed. The message must then have come from an upstream.
///
/// This rule also covers an upstream's stream, whose status has no other sign of its origin.
fn is_oversized_upstream_reply(exchange: &Exchange<Grpc>, status: &Status) -> bool {
    let encoding = exchange.saved.encoding;
    status.code() == Code::ResourceExhausted
        && BuiltIn::of(status) == Some(BuiltIn::TooLargeToReceive)
        && encoding.is_none_or(|encoding| encoding == Encoding::new("identity"))
}

/// Whether tonic's server refused the request with `status` before calling a handler.
pub(super) fn is_refused(exchange: &Exchange<Grpc>, status: &Status) -> bool {
    match BuiltIn::of(status).filter(|_| !is_from_upstream(status)) {
        Some(BuiltIn::UnknownMethod | BuiltIn::MalformedRequest) => true,
        // tonic's client uses the same message for an upstream's reply, so check that the message
        // quotes the request's own encoding.
        Some(BuiltIn::UnknownEncoding) => {
            let quoted = status.message().split('`').nth(1).map(Encoding::new);
            quoted.is_some() && quoted == exchange.saved.encoding
        }
        _ => false,
    }
}

/// Whether `status` is the answer of tonic's routes or generated servers to an unknown method.
pub(super) fn is_unknown_method(status: &Status) -> bool {
    BuiltIn::of(status) == Some(BuiltIn::UnknownMethod)
        && status.source().is_none()
        && !is_from_upstream(status)
}
