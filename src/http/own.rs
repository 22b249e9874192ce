//! Reports, masks or rewrites an error response that the inner service wrote itself.

use std::borrow::Cow;

use bytes::Bytes;
use http::StatusCode;
use http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use http::response::Parts;
use http_body::SizeHint;

use super::mode::Http;
use super::send::{answered_with, report_and_carry, send};
use crate::answer::carried::{self, Writer};
use crate::answer::{Exchange, MAX_TEXT, Preview, failure_of_response};
use crate::error::{Phase, Problem};
use crate::foreign::http::{is_failure, is_plain_text, is_text};
use crate::request;

/// Whether the body is worth reading: not compressed, and not known to be empty or longer than
/// [`MAX_TEXT`].
pub(super) fn is_readable(head: &Parts, size: &SizeHint) -> bool {
    size.lower() <= MAX_TEXT
        && size.upper() != Some(0)
        && !head.headers.contains_key(CONTENT_ENCODING)
}

/// Whether `rewrite_plain_errors` applies: the response is a 4xx or a 5xx, and the body is empty or
/// is short plain text of a known length.
pub(super) fn is_plain(head: &Parts, size: &SizeHint) -> bool {
    is_failure(head.status)
        && match size.exact() {
            Some(0) => !is_stripped(head) || is_plain_text(&head.headers),
            Some(_) => is_plain_text(&head.headers) && is_readable(head, size),
            None => false,
        }
}

/// For an empty body, whether an inner router removed the content because the request is HEAD. The
/// router leaves a nonzero `Content-Length` behind.
fn is_stripped(head: &Parts) -> bool {
    let declared = head.headers.get(CONTENT_LENGTH);
    declared.is_some_and(|declared| declared != "0")
}

/// Reports the response, updates `head`, and returns a problem document to send in place of `body`.
/// `body` is empty if the service's body wasn't read.
pub(super) fn replace(exchange: &Exchange<Http>, head: &mut Parts, body: &[u8]) -> Bytes {
    let is_client_error = head.status.is_client_error();
    // A 4xx's text becomes the document's `detail`. If the text was stripped for a HEAD request,
    // the length of the document that GET would return is unknown.
    let has_unknown_length = is_client_error && body.is_empty() && is_stripped(head);
    let text = text_of(head, body);
    head.headers.remove(CONTENT_TYPE);
    let cause = carried::take(&mut head.extensions);
    let cause = cause.or_else(|| request::take_cause_of(head.status.as_u16()));
    // A 4xx's text goes only to the client, and stays out of the report.
    let failure = failure_of_response(head.status, if is_client_error { "" } else { &text }, cause);
    let failure = exchange.receive_response(failure, Phase::Call);
    let body = send(failure, &Problem::quoting(head.status, &text), head);
    if has_unknown_length {
        head.headers.remove(CONTENT_LENGTH);
    }
    body
}

/// Reports a response that carries no error, and returns the status. The client still gets the
/// service's status and body.
pub(super) fn report_as_it_is(
    exchange: &Exchange<Http>,
    head: &mut Parts,
    body: &mut dyn Preview,
) -> StatusCode {
    let cause = request::take_cause_of(head.status.as_u16());
    let has_reason = cause.as_ref().is_some_and(|cause| !cause.has_no_text());
    // Skip a 4xx's body, which may echo the client's input. Skip a 5xx's body too if there is a
    // cause and the event is compact, since a compact event then shows only the cause.
    let wants_text = head.status.is_server_error()
        && (exchange.settings.policy.logs_full_event || !has_reason)
        && is_text(&head.headers)
        && is_readable(head, &body.size_hint());
    let bytes = wants_text.then(|| body.ready_bytes(&exchange.settings, MAX_TEXT));
    let bytes = bytes.flatten().unwrap_or_default();
    let failure = failure_of_response(head.status, &text_of(head, &bytes), cause);
    let mut failure = exchange.receive_response(failure, Phase::Call);
    answered_with(&mut failure, head.status);
    report_and_carry(failure, head, Writer::Service);
    head.status
}

/// Returns the body as text. Invalid UTF-8 is converted lossily if the content type is plain text
/// or JSON, and otherwise yields an empty string.
fn text_of<'a>(head: &Parts, body: &'a [u8]) -> Cow<'a, str> {
    match std::str::from_utf8(body) {
        Ok(text) => text.into(),
        Err(_) if is_text(&head.headers) => String::from_utf8_lossy(body),
        Err(_) => "".into(),
    }
}
