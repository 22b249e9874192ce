//! Reports gRPC calls whose response has no `grpc-status`. A client treats such a call as failed.

use http::StatusCode;
use http::response::Parts;
use tonic::Code;

use super::mode::Grpc;
use crate::answer::carried::{self, Writer};
use crate::answer::{Exchange, MAX_TEXT, Preview, failure_of_response};
use crate::error::{Blame, Phase};
use crate::foreign::http::is_text;
use crate::request;

/// The failure of a gRPC body whose trailers have no `grpc-status`.
#[derive(Debug, thiserror::Error)]
#[error("the response ended with no grpc-status")]
pub(super) struct NoStatus;

/// Reports a plain HTTP response to a gRPC call, such as a middleware's 401. The HTTP status and
/// the body stay unchanged.
#[cold]
pub(super) fn report_plain_answer(
    exchange: &mut Exchange<Grpc>,
    head: &mut Parts,
    body: &mut dyn Preview,
) {
    let status = head.status;
    exchange.saved.is_unknown_method = status == StatusCode::NOT_FOUND;
    let has_text = status.is_server_error() && is_text(&head.headers);
    let writer = carried::writer(&head.extensions);
    let bytes = (has_text && writer == Writer::Service)
        .then(|| body.ready_bytes(&exchange.settings, MAX_TEXT));
    let text = String::from_utf8(bytes.flatten().unwrap_or_default()).unwrap_or_default();
    let cause = carried::take(&mut head.extensions).or_else(request::take_cause);

    let failure = failure_of_response(status, &text, cause);
    let mut failure = exchange.receive_response(failure, Phase::Call);
    // A 408 is how tower-http's timeout answers when the server is too slow.
    let blame = if status.is_client_error() && status != StatusCode::REQUEST_TIMEOUT {
        Blame::Client
    } else {
        Blame::Server
    };
    failure.answered_with(Some(code_that_clients_see(status)), blame);
    failure.put_id(&mut head.headers);
    let writer = if writer == Writer::Service {
        writer
    } else {
        Writer::Layer
    };
    carried::put(&mut head.extensions, failure.finish(), writer);
}

/// Returns the code that a client infers from an HTTP status, by the gRPC specification.
fn code_that_clients_see(status: StatusCode) -> Code {
    match status.as_u16() {
        400 => Code::Internal,
        401 => Code::Unauthenticated,
        403 => Code::PermissionDenied,
        404 => Code::Unimplemented,
        429 | 502..=504 => Code::Unavailable,
        _ => Code::Unknown,
    }
}
