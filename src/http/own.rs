//! Error responses that the inner service wrote itself.

use std::borrow::Cow;
use std::error::Error as StdError;
use std::fmt;

use bytes::Bytes;
use http::StatusCode;
use http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use http::response::Parts;
use http_body::SizeHint;

use super::carried::{self, Writer};
use super::protocol::Http;
use super::send::{answered_with, report_and_carry, send};
use crate::answer::{Exchange, MAX_TEXT, Preview};
use crate::error::{Cause, Error, Phase};
use crate::foreign::http::is_failure;
use crate::problem::Problem;
use crate::request;
use crate::text::quotes;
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
fn failure_of(status: StatusCode, body: &str, mut cause: Option<Error>) -> Failure {
    // An empty body adds nothing to a cause, since `error.type` already has the status.
    let says_it_all = |cause: &mut Error| {
        let said = || cause.short_raw_texts().list.join(": ");
        !cause.has_no_text() && (body.is_empty() || quotes(&said(), body.trim()))
    };
    if let Some(cause) = cause.take_if(says_it_all) {
        return Failure::Ours(cause);
    }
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

/// Whether the body may be a short text that is neither empty nor compressed.
pub(super) fn is_readable(head: &Parts, size: &SizeHint) -> bool {
    size.lower() <= MAX_TEXT
        && size.upper() != Some(0)
        && !head.headers.contains_key(CONTENT_ENCODING)
}

/// Whether the response is an error that is empty, or is a short plain text of a known length.
pub(super) fn is_plain(head: &Parts, size: &SizeHint) -> bool {
    is_failure(head.status)
        && match size.exact() {
            Some(0) => !is_stripped(head) || is_plain_text(head),
            Some(_) => is_plain_text(head) && is_readable(head, size),
            None => false,
        }
}

fn is_json(head: &Parts) -> bool {
    let end = media_type(head).rsplit(|byte| b"/+".contains(byte)).next();
    end.is_some_and(|end| end.eq_ignore_ascii_case(b"json"))
}

fn is_plain_text(head: &Parts) -> bool {
    media_type(head).eq_ignore_ascii_case(b"text/plain")
}

fn media_type(head: &Parts) -> &[u8] {
    let value = head.headers.get(CONTENT_TYPE);
    let name = value.and_then(|value| value.as_bytes().split(|&byte| byte == b';').next());
    name.unwrap_or_default().trim_ascii()
}

/// Whether an empty body is that of a HEAD request, which a router further in has removed.
fn is_stripped(head: &Parts) -> bool {
    let declared = head.headers.get(CONTENT_LENGTH);
    declared.is_some_and(|declared| declared != "0")
}

/// Puts a problem in the place of the service's `body`, which is empty if it wasn't read.
pub(super) fn replace(exchange: &Exchange<Http>, head: &mut Parts, body: &[u8]) -> Bytes {
    let is_client_error = head.status.is_client_error();
    // The text of a 4xx is its detail, and without that, the length that GET would have is unknown.
    let has_unknown_length = is_client_error && body.is_empty() && is_stripped(head);
    let text = text_of(head, body);
    let cause = carried::take(&mut head.extensions).or_else(request::take_cause);
    // A 4xx's text is for the client alone.
    let failure = failure_of(head.status, if is_client_error { "" } else { &text }, cause);
    let failure = exchange.receive_response(failure, Phase::Call);
    let body = send(failure, &Problem::quoting(head.status, &text), head);
    if has_unknown_length {
        head.headers.remove(CONTENT_LENGTH);
    }
    body
}

/// Reports a response that carries no error, and leaves the response as it is.
pub(super) fn report_as_it_is(
    exchange: &Exchange<Http>,
    head: &mut Parts,
    body: &mut dyn Preview,
) -> StatusCode {
    let cause = request::take_cause();
    let has_reason = cause.as_ref().is_some_and(|cause| !cause.has_no_text());
    // A 4xx echoes what the client sent, and a compact event has only the cause if there is one.
    let wants_text = head.status.is_server_error()
        && (exchange.settings.policy.logs_full_event || !has_reason)
        && (is_plain_text(head) || is_json(head))
        && is_readable(head, &body.size_hint());
    let bytes = wants_text.then(|| body.ready_bytes(&exchange.settings, MAX_TEXT));
    let bytes = bytes.flatten().unwrap_or_default();
    let failure = failure_of(head.status, &text_of(head, &bytes), cause);
    let mut failure = exchange.receive_response(failure, Phase::Call);
    answered_with(&mut failure, head.status);
    report_and_carry(failure, head, Writer::Service);
    head.status
}

/// The body as a text, which is empty if the body is binary.
fn text_of<'a>(head: &Parts, body: &'a [u8]) -> Cow<'a, str> {
    match std::str::from_utf8(body) {
        Ok(text) => text.into(),
        Err(_) if is_plain_text(head) || is_json(head) => String::from_utf8_lossy(body),
        Err(_) => "".into(),
    }
}
