//! Handles a response that began as `Error::into_response`.
//!
//! `into_response` writes a *fallback* document, for a service with no layer. Before a layer sees
//! the response, the handler may have added a status and headers, as in
//! `(StatusCode::CREATED, save())`, and a middleware may have compressed or replaced the body.

use http::header::{CONTENT_ENCODING, CONTENT_TYPE};
use http::response::Parts;
use http::{Method, StatusCode};

use super::document;
use super::head::{PROBLEM_JSON, remove_headers};
use super::mode::Http;
use super::send::{
    answered_with, chosen_by_hook, problem_for, problem_for_request, report_and_carry, send,
};
use crate::answer::carried::{self, Writer};
use crate::answer::{Exchange, Handling, Preview, content_length};
use crate::error::{Failure, Phase};
use crate::foreign::http::is_failure;

/// Reports and answers the carried error as if the service had returned an `Err`. Returns `None`,
/// and reports nothing, if a middleware has replaced the fallback document.
///
/// `written_status` and `length` are the status and the body length that `into_response` wrote.
pub(super) fn inspect(
    exchange: &Exchange<Http>,
    head: &mut Parts,
    body: &mut dyn Preview,
    (written_status, length): (StatusCode, u64),
) -> Option<Handling<Http>> {
    let has_problem_type = head.headers.get(CONTENT_TYPE) == Some(&PROBLEM_JSON);
    let size = body.size_hint();
    let is_untouched = has_problem_type && head.headers.len() == 1 && size.exact() == Some(length);
    let needs_new_head = if is_untouched {
        false
    } else if is_document(exchange, head, body, length) {
        true
    } else if has_problem_type && head.headers.contains_key(CONTENT_ENCODING) {
        // A compressed body can't be checked for secrets, so a masked 5xx must be written again.
        exchange.settings.mask_server_errors && head.status.is_server_error()
    } else {
        return None;
    };

    let error = carried::take(&mut head.extensions)?;
    let mut failure = exchange.receive_response(Failure::Wrapped(error), Phase::Call);
    let problem = if is_failure(head.status) && head.status != written_status {
        // The handler returned `(status, error)`, and the document must agree with the status.
        problem_for(&failure).into_owned().with_status(head.status)
    } else if let Some(chosen) = chosen_by_hook(&failure) {
        remove_headers(&mut head.headers, &problem_for(&failure));
        chosen
    } else if needs_new_head
        || head.status != written_status
        || failure.upload_fault.is_some()
        || exchange.settings.answers.render.is_some()
        || exchange.method() == Method::HEAD
    {
        problem_for_request(&failure)
    } else {
        // The layer has nothing to change, so forward the fallback document.
        answered_with(&mut failure, head.status);
        report_and_carry(failure, head, Writer::Layer);
        return Some(Handling::Failure(head.status));
    };
    Some(Handling::Replace(send(failure, &problem, head)))
}

/// Whether `body` is still the fallback document, which had `length` bytes.
fn is_document(
    exchange: &Exchange<Http>,
    head: &Parts,
    body: &mut dyn Preview,
    length: u64,
) -> bool {
    let size = body.size_hint();
    // An inner router removes the body for a HEAD request, so only the length can be compared.
    if size.exact() == Some(0) {
        return exchange.method() == Method::HEAD && content_length(&head.headers) == Some(length);
    }
    let bytes = (size.lower() <= length).then(|| body.ready_bytes(&exchange.settings, length));
    let both = bytes.flatten().zip(carried::peek(&head.extensions));
    both.is_some_and(|(bytes, error)| document::write(&problem_for(error), error.id()) == bytes)
}
