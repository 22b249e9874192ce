//! Finds a failure in an HTTP response, and decides whether the body is forwarded or replaced.

use bytes::Bytes;
use http::response::Parts;
use http::{HeaderMap, StatusCode};

use super::mode::Http;
use super::send::{answered_with, chosen_by_hook, problem_for_request, report_and_carry, send};
use super::{fallback, own};
use crate::answer::carried::{self, Writer};
use crate::answer::{Exchange, Handling, Preview, Protocol, Readiness, Reporting};
use crate::error::{Error, Failure, Phase};
use crate::foreign::http::is_failure;
use crate::request;

impl Protocol for Http {
    type Stream = StatusCode;

    const CANCELLED: Option<StatusCode> = None;

    fn readiness(&mut self) -> &mut Readiness {
        &mut self.0
    }

    fn answer(failure: Reporting<'_, Self>, _: Phase, head: &mut Parts) -> Bytes {
        let problem = chosen_by_hook(&failure).unwrap_or_else(|| problem_for_request(&failure));
        send(failure, &problem, head)
    }

    fn inspect(
        exchange: &mut Exchange<Self>,
        head: &mut Parts,
        body: &mut dyn Preview,
    ) -> Handling<Self> {
        if is_failure(head.status) || carried::has_error(&head.extensions) {
            inspect_failure(exchange, head, body)
        } else {
            Handling::Success(head.status)
        }
    }

    fn fail_body(
        exchange: &Exchange<Self>,
        sent: StatusCode,
        failure: Failure,
    ) -> Result<HeaderMap, Error> {
        Err(exchange.abort(failure, Some(sent)))
    }

    fn cancelled(sent: &StatusCode) -> StatusCode {
        *sent
    }
}

/// Handles a response that has a 4xx or 5xx status, or carries an error. The first case that
/// applies wins:
///
/// 1. The body is the fallback document: answer the carried error as if the service had returned an
///    `Err`.
/// 2. `mask_server_errors` or `rewrite_plain_errors` applies: replace the body with a document.
/// 3. The response carries an error: report the error, and forward the body.
/// 4. The status is a 5xx, or a 4xx that the request's notes explain: report, and forward the body.
/// 5. Otherwise, forward the response with no report.
fn inspect_failure(
    exchange: &Exchange<Http>,
    head: &mut Parts,
    body: &mut dyn Preview,
) -> Handling<Http> {
    let mut writer = carried::writer(&head.extensions);
    if let Writer::Fallback { status, length } = writer {
        match fallback::inspect(exchange, head, body, (status, length as u64)) {
            Some(handling) => return handling,
            None => writer = Writer::Middleware,
        }
    }
    let size = body.size_hint();
    let masks = exchange.settings.mask_server_errors
        && head.status.is_server_error()
        && writer != Writer::Layer;
    let rewrites = exchange.settings.answers.rewrite_plain_errors
        && writer == Writer::Service
        && own::is_plain(head, &size);
    if masks || rewrites {
        if own::is_readable(head, &size) {
            return Handling::Rewrite(own::replace);
        }
        Handling::Replace(own::replace(exchange, head, &[]))
    } else if carried::has_error(&head.extensions) {
        report_carried(exchange, head, writer)
    } else if head.status.is_server_error() || request::has_cause_for(head.status.as_u16()) {
        Handling::Failure(own::report_as_it_is(exchange, head, body))
    } else {
        // A 4xx with no cause is an ordinary response, and isn't reported.
        Handling::Success(head.status)
    }
}

/// Reports the error that a response carries. The status and the body are forwarded unchanged.
fn report_carried(exchange: &Exchange<Http>, head: &mut Parts, writer: Writer) -> Handling<Http> {
    let error = carried::take(&mut head.extensions).expect("a layer puts back the error it takes");
    let mut failure = exchange.receive_response(Failure::Wrapped(error), Phase::Call);
    answered_with(&mut failure, head.status);
    failure.is_handled = writer == Writer::Service && !head.status.is_server_error();
    report_and_carry(failure, head, writer);
    Handling::Failure(head.status)
}
