//! Error responses that the inner service wrote itself.

use std::error::Error as StdError;
use std::fmt;

use bytes::Bytes;
use http::StatusCode;
use http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use http::response::Parts;
use http_body::SizeHint;

use super::carried::{self, Writer};
use super::protocol::Http;
use super::send::{report_and_carry, service_answered_with, write};
use crate::answer::{Exchange, MAX_TEXT};
use crate::error::{Cause, Error, Phase};
use crate::foreign::http::is_failure;
use crate::problem::Problem;
use crate::request;
use crate::wrap::Failure;

#[derive(Debug)]
struct ErrorResponse {
    text: String,
    /// The error that the response carried, or else the request's noted cause.
    cause: Option<Error>,
}

impl fmt::Display for ErrorResponse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl StdError for ErrorResponse {
    /// It skips our own error, whose text would be a source that the service never had.
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        self.cause
            .as_ref()
            .filter(|cause| !cause.has_no_text())?
            .source()
    }
}

/// The failure of a response with that body, which is empty if it wasn't read.
fn failure_of(status: StatusCode, body: &str, cause: Option<Error>) -> Failure {
    let reason = status.canonical_reason().unwrap_or("<unknown status code>");
    let colon = if body.is_empty() { "" } else { ": " };
    // `concat` allocates once, where `format!` would grow its buffer for the body.
    let code = status.as_str();
    let text = ["the service answered ", code, " ", reason, colon, body].concat();
    let Some(inner) = cause.clone() else {
        return Failure::new(ErrorResponse { text, cause });
    };
    let answer = Cause::above(Box::new(ErrorResponse { text, cause }));
    Failure::Ours(Error::unframed(answer, Some(inner)))
}

/// Whether the body is short, and not compressed.
pub(super) fn is_readable(head: &Parts, length: Option<u64>) -> bool {
    length
        .is_some_and(|n| n == 0 || (n <= MAX_TEXT && !head.headers.contains_key(CONTENT_ENCODING)))
}

/// Whether the response is an error that is empty, or is a short plain text.
pub(super) fn is_plain(head: &Parts, length: Option<u64>) -> bool {
    let is_text = is_plain_text(head) && !head.headers.contains_key(CONTENT_ENCODING);
    let is_empty = length == Some(0) && !is_stripped(head, 0);
    is_failure(head.status) && (is_empty || (is_text && is_readable(head, length)))
}

/// Whether the body may be a short plain text or JSON.
pub(super) fn is_worth_a_look(head: &Parts, size: &SizeHint) -> bool {
    let is_json = |name: &[u8]| {
        let end = name.rsplit(|byte| b"/+".contains(byte)).next();
        end.is_some_and(|end| end.eq_ignore_ascii_case(b"json"))
    };
    (is_plain_text(head) || is_json(media_type(head)))
        && !head.headers.contains_key(CONTENT_ENCODING)
        && size.lower() <= MAX_TEXT
        && size.upper() != Some(0)
}

fn is_plain_text(head: &Parts) -> bool {
    media_type(head).eq_ignore_ascii_case(b"text/plain")
}

fn media_type(head: &Parts) -> &[u8] {
    let value = head.headers.get(CONTENT_TYPE);
    let name = value.and_then(|value| value.as_bytes().split(|&byte| byte == b';').next());
    name.unwrap_or_default().trim_ascii()
}

/// Whether the response is to a HEAD request, and a router further in has removed its body.
fn is_stripped(head: &Parts, length: usize) -> bool {
    let declared = head.headers.get(CONTENT_LENGTH);
    length == 0 && declared.is_some_and(|declared| declared != "0")
}

/// Puts a problem in the place of a body that has been read.
pub(super) fn replace(exchange: &Exchange<Http>, head: &mut Parts, body: &[u8]) -> Bytes {
    let stripped = is_stripped(head, body.len());
    let is_text = is_plain_text(head) || std::str::from_utf8(body).is_ok();
    let text = String::from_utf8_lossy(if is_text { body } else { &[] });
    let body = replace_text(exchange, head, &text);
    if stripped {
        // Without the text, the length that GET would have is unknown.
        head.headers.remove(CONTENT_LENGTH);
    }
    body
}

/// Puts a problem in the place of a body with that text, which is empty if it wasn't read.
pub(super) fn replace_text(exchange: &Exchange<Http>, head: &mut Parts, text: &str) -> Bytes {
    let failure = match carried::take(&mut head.extensions).or_else(request::take_cause) {
        Some(cause) if exchange.settings.policy.is_compact && !cause.has_no_text() => {
            Failure::Ours(cause)
        }
        // A 4xx's text is for the client alone.
        cause if head.status.is_client_error() => failure_of(head.status, "", cause),
        cause => failure_of(head.status, text, cause),
    };
    let mut failure = exchange.receive_response(failure, Phase::Call);
    service_answered_with(&mut failure, head.status);
    write(failure, &Problem::quoting(head.status, text), head)
}

/// Reports a response that carries no error, and leaves it as it is. `body` is empty if unread.
pub(super) fn report_as_it_is(
    exchange: &Exchange<Http>,
    head: &mut Parts,
    body: &[u8],
) -> StatusCode {
    // The plain check is much quicker than the lossy one, and nearly always passes.
    let text = std::str::from_utf8(body).map_or_else(|_| String::from_utf8_lossy(body), Into::into);
    let failure = match request::take_cause() {
        // With no text, the status would only repeat a field of the event.
        Some(noted) if text.is_empty() && !noted.has_no_text() => Failure::Ours(noted),
        noted => failure_of(head.status, &text, noted),
    };
    let mut failure = exchange.receive_response(failure, Phase::Call);
    service_answered_with(&mut failure, head.status);
    report_and_carry(failure, head, Writer::Service);
    head.status
}
