//! Error responses that the inner service wrote itself.

use std::fmt;

use bytes::Bytes;
use http::StatusCode;
use http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use http::response::Parts;

use super::carried;
use super::mode::Http;
use super::send::send;
use crate::answer::Exchange;
use crate::classify::{Problem, is_failure};
use crate::error::{Error, Failure, Phase};

const MAX_LENGTH: u64 = 16 * 1024;

#[derive(Debug, thiserror::Error)]
struct ErrorResponse {
    status: StatusCode,
    text: String,
    /// The error that the response carried.
    source: Option<Error>,
}

impl fmt::Display for ErrorResponse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the service answered {}", self.status)?;
        if !self.text.is_empty() {
            write!(f, ": {}", self.text)?;
        }
        Ok(())
    }
}

pub(super) fn failure(status: StatusCode, text: &str, source: Option<Error>) -> Failure {
    let text = text.to_owned();
    Failure::new(ErrorResponse {
        status,
        text,
        source,
    })
}

/// Whether the body is short, and not compressed.
pub(super) fn is_readable(head: &Parts, length: Option<u64>) -> bool {
    length.is_some_and(|n| {
        n == 0 || (n <= MAX_LENGTH && !head.headers.contains_key(CONTENT_ENCODING))
    })
}

/// Whether the response is an error that is empty, or is a short plain text.
pub(super) fn is_plain(head: &Parts, length: Option<u64>) -> bool {
    let is_text = is_plain_text(head) && !head.headers.contains_key(CONTENT_ENCODING);
    let is_empty = length == Some(0) && !is_stripped(head, 0);
    is_failure(head.status) && (is_empty || (is_text && is_readable(head, length)))
}

fn is_plain_text(head: &Parts) -> bool {
    head.headers.get(CONTENT_TYPE).is_some_and(|value| {
        let media_type = value.as_bytes().split(|&byte| byte == b';').next();
        media_type.is_some_and(|name| name.trim_ascii().eq_ignore_ascii_case(b"text/plain"))
    })
}

/// Whether the response is to a HEAD request, and a router further in has removed its body.
fn is_stripped(head: &Parts, length: usize) -> bool {
    length == 0
        && head
            .headers
            .get(CONTENT_LENGTH)
            .is_some_and(|declared| declared != "0")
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
    let (carried, _) = carried::take(&mut head.extensions);
    let incident = exchange.wrap(failure(head.status, text, carried), Phase::Call);
    send(
        exchange,
        incident,
        &Problem::quoting(head.status, text),
        head,
    )
}
