//! Error responses that the inner service built itself.

use std::fmt;

use bytes::Bytes;
use http::StatusCode;
use http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use http::response::Parts;

use super::answer::{Carried, send};
use super::problem::is_failure;
use super::{Http, Problem};
use crate::error::{Cause, Error, Phase};
use crate::protocol::Exchange;

const MAX_LENGTH: u64 = 16 * 1024;

#[derive(Debug, thiserror::Error)]
struct ErrorResponse {
    status: StatusCode,
    text: String,
    /// What an inner layer made of the same response, without reading it.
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

/// The cause of an error response that is passed on.
pub(super) fn unread(status: StatusCode) -> Cause {
    Cause::new(ErrorResponse {
        status,
        text: String::new(),
        source: None,
    })
}

/// Whether the response is an error that is empty, or is a short plain text.
pub(super) fn is_plain(head: &Parts, length: Option<u64>) -> bool {
    let is_text = head.headers.get(CONTENT_TYPE).is_some_and(|value| {
        let media_type = value.as_bytes().split(|&byte| byte == b';').next();
        media_type.is_some_and(|name| name.trim_ascii().eq_ignore_ascii_case(b"text/plain"))
    });
    let readable = is_text && !head.headers.contains_key(CONTENT_ENCODING);
    let empty = length == Some(0) && !is_stripped(head, 0);
    is_failure(head.status) && (empty || (readable && length.is_some_and(|n| n <= MAX_LENGTH)))
}

/// Whether the response is to a HEAD request, and a router further in has removed its body.
fn is_stripped(head: &Parts, length: usize) -> bool {
    length == 0
        && head
            .headers
            .get(CONTENT_LENGTH)
            .is_some_and(|declared| declared != "0")
}

/// Turns a plain error response into a problem.
pub(super) fn rewrite(exchange: &Exchange<Http>, head: &mut Parts, body: &[u8]) -> Bytes {
    let stripped = is_stripped(head, body.len());
    let text = String::from_utf8_lossy(body).into_owned();
    let problem = with_text(head.status, &text);
    let cause = Cause::new(ErrorResponse {
        status: head.status,
        text,
        source: Carried::take(head),
    });
    let (body, _) = send(exchange, exchange.wrap(cause, Phase::Call), &problem, head);
    if stripped {
        // Without the text, the length that GET would have is unknown.
        head.headers.remove(CONTENT_LENGTH);
    }
    body
}

/// The problem for a status and a text. A 5xx's text is about the server, and stays there.
pub(super) fn with_text(status: StatusCode, text: &str) -> Problem {
    let problem = Problem::new(status);
    if status.is_client_error() && !text.is_empty() {
        problem.detail(text.to_owned())
    } else {
        problem
    }
}
