//! Finding the failure in an HTTP exchange.

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::response::Parts;
use http::{HeaderMap, Method, StatusCode};

use super::carried::{self, Author};
use super::mode::Http;
use super::render::{PROBLEM_JSON, remove_headers};
use super::send::{hooks, problem_for, send};
use super::written;
use crate::answer::{Exchange, Handling, Incident, Protocol};
use crate::classify::{Problem, is_failure};
use crate::error::{Error, Failure, Phase};

impl Protocol for Http {
    type Stream = StatusCode;

    fn answer(
        exchange: &Exchange<Self>,
        failure: Failure,
        phase: Phase,
        head: &mut Parts,
    ) -> Bytes {
        let incident = exchange.wrap(failure, phase);
        let uploads = phase == Phase::Call && blames_uploads(exchange);
        let problem = chosen(exchange, &incident)
            .unwrap_or_else(|| problem_for(&incident, uploads).into_owned());
        send(exchange, incident, &problem, head)
    }

    #[inline]
    fn inspect(
        exchange: &mut Exchange<Self>,
        head: &mut Parts,
        length: impl FnOnce() -> Option<u64>,
    ) -> Handling<Self> {
        if is_failure(head.status) || carried::has_error(&head.extensions) {
            inspect_failure(exchange, head, length())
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

fn chosen(exchange: &Exchange<Http>, incident: &Incident<'_, Http>) -> Option<Problem> {
    incident.classify(hooks(exchange)?.classify.as_deref())
}

#[cold]
fn inspect_failure(
    exchange: &Exchange<Http>,
    head: &mut Parts,
    length: Option<u64>,
) -> Handling<Http> {
    let (error, mut author) = carried::take(&mut head.extensions);
    let is_document =
        || is_failure(head.status) && head.headers.get(CONTENT_TYPE) == Some(&PROBLEM_JSON);
    if matches!(author, Author::Fallback(_)) && !is_document() {
        author = Author::Middleware;
    }

    let masks = exchange.masks()
        && head.status.is_server_error()
        && matches!(author, Author::Service | Author::Middleware);
    let rewrites = exchange.mode.rewrite_plain_errors
        && author == Author::Service
        && written::is_plain(head, length);
    if masks || rewrites {
        if let Some(error) = error {
            carried::put(&mut head.extensions, error, author);
        }
        return if written::is_readable(head, length) {
            Handling::Rewrite(written::replace)
        } else {
            Handling::Replace(written::replace_text(exchange, head, ""))
        };
    }

    let failure = match error {
        Some(error) => Failure::Ours(error),
        None if head.status.is_server_error() => written::failure(head.status, "", None),
        None => return Handling::Success(head.status),
    };
    let mut incident = exchange.wrap(failure, Phase::Call);
    if let Author::Fallback(status) = author {
        if let Some(problem) = improve(exchange, &incident, head, status) {
            return Handling::Replace(send(exchange, incident, &problem, head));
        }
        author = Author::Layer;
    }
    incident.answered_with(head.status);
    incident.is_handled = author == Author::Service && !head.status.is_server_error();
    carried::put(&mut head.extensions, incident.report(), author);
    Handling::Failure(head.status)
}

/// The problem to send instead of what `IntoResponse` wrote under the status `written`, unless
/// that is the same.
fn improve(
    exchange: &Exchange<Http>,
    incident: &Incident<'_, Http>,
    head: &mut Parts,
    written: StatusCode,
) -> Option<Problem> {
    // The handler returned `(status, error)`, and the document must agree with the status.
    if head.status != written {
        return Some(
            problem_for(incident, false)
                .into_owned()
                .with_status(head.status),
        );
    }
    if let Some(chosen) = chosen(exchange, incident) {
        remove_headers(&mut head.headers, &problem_for(incident, false));
        return Some(chosen);
    }
    let uploads = blames_uploads(exchange);
    let renders = hooks(exchange).is_some_and(|hooks| hooks.render.is_some());
    let may_differ = uploads || renders || exchange.method() == Method::HEAD;
    may_differ.then(|| problem_for(incident, uploads).into_owned())
}
