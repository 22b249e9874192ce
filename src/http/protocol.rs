//! Finding the failure in an HTTP exchange.

use bytes::Bytes;
use http::response::Parts;
use http::{HeaderMap, Method, StatusCode};
use http_body::SizeHint;

use super::carried::{self, Writer};
use super::mode::Http;
use super::own;
use super::render::remove_headers;
use super::send::{answered_with, hooks, problem_for, report, send};
use crate::answer::{Exchange, Handling, Protocol, RequestFailure};
use crate::error::{Error, Phase};
use crate::foreign::http::is_failure;
use crate::problem::Problem;
use crate::request;
use crate::wrap::Failure;

impl Protocol for Http {
    type Stream = StatusCode;

    fn answer(
        exchange: &Exchange<Self>,
        failure: Failure,
        phase: Phase,
        head: &mut Parts,
    ) -> Bytes {
        let failure = exchange.wrap(failure, phase);
        let uploads = phase == Phase::Call && blames_uploads(exchange);
        let problem = chosen(exchange, &failure)
            .unwrap_or_else(|| problem_for(&failure, uploads).into_owned());
        send(exchange, failure, &problem, head)
    }

    fn inspect(
        exchange: &mut Exchange<Self>,
        head: &mut Parts,
        length: impl FnOnce() -> SizeHint,
    ) -> Handling<Self> {
        if is_failure(head.status) || carried::has_error(&head.extensions) {
            act(decide(exchange, head, &length()), exchange, head)
        } else {
            Handling::Success(head.status)
        }
    }

    fn interrupt(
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

fn blames_uploads(exchange: &Exchange<Http>) -> bool {
    exchange.mode.blame_uploads && !matches!(*exchange.method(), Method::GET | Method::HEAD)
}

fn chosen(exchange: &Exchange<Http>, failure: &RequestFailure<'_, Http>) -> Option<Problem> {
    failure.classify(hooks(exchange)?.classify.as_deref())
}

/// What a layer does about a response that has an error status, or carries an error.
#[derive(Clone, Copy)]
enum Plan {
    /// It is a 4xx with no cause, which is the service's own business.
    Ignore,
    /// Report the error that it carries.
    ReportCarried(Writer),
    /// Report the response itself, with its text if that is worth a look.
    ReportOwn { peek: bool },
    /// Put a problem in its place, after reading its text if that can be read.
    Replace { read: bool },
}

fn decide(exchange: &Exchange<Http>, head: &Parts, size: &SizeHint) -> Plan {
    let writer = carried::writer(head);
    let masks = exchange.settings.mask_server_errors
        && head.status.is_server_error()
        && matches!(writer, Writer::Service | Writer::Middleware);
    let rewrites = exchange.mode.rewrite_plain_errors
        && writer == Writer::Service
        && own::is_plain(head, size.exact());
    // A 4xx echoes what the client sent, and a compact event has only the cause if there is one.
    let has_cause = || carried::has_error(&head.extensions) || request::has_cause();
    let wants_text =
        head.status.is_server_error() && !(exchange.settings.policy.is_compact && has_cause());
    if masks || rewrites {
        let is_needed = wants_text || head.status.is_client_error();
        let read = is_needed && own::is_readable(head, size.exact());
        Plan::Replace { read }
    } else if carried::has_error(&head.extensions) {
        Plan::ReportCarried(writer)
    } else if head.status.is_server_error() || request::has_cause() {
        let peek = wants_text && own::is_worth_a_look(head, size);
        Plan::ReportOwn { peek }
    } else {
        Plan::Ignore
    }
}

fn act(plan: Plan, exchange: &Exchange<Http>, head: &mut Parts) -> Handling<Http> {
    match plan {
        Plan::Ignore => Handling::Success(head.status),
        Plan::ReportCarried(writer) => report_carried(exchange, head, writer),
        Plan::ReportOwn { peek: true } => Handling::Peek(own::report_as_it_is),
        Plan::ReportOwn { peek: false } => {
            Handling::Failure(own::report_as_it_is(exchange, head, &[]))
        }
        Plan::Replace { read: true } => Handling::Rewrite(own::replace),
        Plan::Replace { read: false } => Handling::Replace(own::replace_text(exchange, head, "")),
    }
}

fn report_carried(
    exchange: &Exchange<Http>,
    head: &mut Parts,
    mut writer: Writer,
) -> Handling<Http> {
    let error = carried::take(&mut head.extensions).expect("a layer puts back the error it takes");
    let mut failure = exchange.wrap_response(Failure::Ours(error), Phase::Call);
    if let Writer::Fallback(status) = writer {
        if let Some(problem) = improve(exchange, &failure, head, status) {
            return Handling::Replace(send(exchange, failure, &problem, head));
        }
        writer = Writer::Layer;
    }
    answered_with(&mut failure, head.status);
    failure.is_handled = writer == Writer::Service && !head.status.is_server_error();
    report(failure, head, writer);
    Handling::Failure(head.status)
}

/// The problem to send instead of what `IntoResponse` wrote under the status `written`, unless
/// that is the same.
fn improve(
    exchange: &Exchange<Http>,
    failure: &RequestFailure<'_, Http>,
    head: &mut Parts,
    written: StatusCode,
) -> Option<Problem> {
    // The handler returned `(status, error)`, and the document must agree with the status.
    if head.status != written {
        return Some(
            problem_for(failure, false)
                .into_owned()
                .with_status(head.status),
        );
    }
    if let Some(chosen) = chosen(exchange, failure) {
        remove_headers(&mut head.headers, &problem_for(failure, false));
        return Some(chosen);
    }
    let uploads = blames_uploads(exchange);
    let renders = hooks(exchange).is_some_and(|hooks| hooks.render.is_some());
    let may_differ = uploads || renders || exchange.method() == Method::HEAD;
    may_differ.then(|| problem_for(failure, uploads).into_owned())
}
