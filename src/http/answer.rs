//! Finding the failure in an HTTP exchange, and choosing its answer.

use bytes::Bytes;
use http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use http::response::Parts;
use http::{HeaderMap, Method, StatusCode};

use super::problem::is_failure;
use super::render::{PROBLEM_JSON, replace_body};
use super::{Http, Problem, plain};
use crate::catch::contain;
use crate::error::{Cause, Error, Phase, downcast};
use crate::protocol::{
    Condition, Exchange, Incident, Protocol, Readiness, RequestInfo, Verdict, request_event,
};
use crate::text::escaped;

/// The extension in which a response carries its error to the layers further out.
#[derive(Clone)]
pub(super) struct Carried {
    /// Taken and put back by each layer, which saves allocating another extension.
    error: Option<Error>,
    body: Author,
}

impl Carried {
    pub(super) fn take(head: &mut Parts) -> Option<Error> {
        head.extensions.get_mut::<Self>()?.error.take()
    }

    pub(super) fn put(head: &mut Parts, error: Error, body: Author) {
        let error = Some(error);
        match head.extensions.get_mut() {
            Some(carried) => *carried = Self { error, body },
            None => _ = head.extensions.insert(Self { error, body }),
        }
    }
}

/// Who wrote the body of a response that carries an error.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Author {
    /// `IntoResponse`, under this status, in case there is no layer. A layer may do better.
    #[cfg_attr(not(feature = "axum"), allow(dead_code))]
    Fallback(StatusCode),
    /// A layer, whose answer stands.
    Layer,
    /// The inner service.
    Service,
}

impl Protocol for Http {
    type Code = StatusCode;
    type Stream = StatusCode;

    const CANCELLED: Option<StatusCode> = None;

    #[inline]
    fn readiness(&mut self) -> &mut Readiness {
        &mut self.readiness
    }

    /// Never the path: that has no bound on its values, and operations are grouped by.
    fn operation(request: &RequestInfo) -> String {
        let method = request.method().as_str();
        request
            .route()
            .map_or_else(|| method.to_owned(), |route| [method, route].join(" "))
    }

    fn blames_client(status: StatusCode) -> bool {
        status.is_client_error()
    }

    fn emit(error: &Error) {
        let status = || error.context::<StatusCode>();
        request_event!(
            error,
            status()
                .filter(|status| is_failure(**status))
                .map(StatusCode::as_str),
            |request| "http.request.method" = request().map(|r| escaped(r.method().as_str())),
            "url.path" = request().map(|r| escaped(r.path())),
            "http.route" = request().and_then(RequestInfo::route).map(escaped),
            "http.response.status_code" = status().map(StatusCode::as_u16),
        );
    }

    fn answer(
        exchange: &Exchange<Self>,
        cause: Cause,
        phase: Phase,
        head: &mut Parts,
    ) -> (Bytes, Error) {
        let incident = exchange.wrap(cause, phase);
        let chosen = incident.classify(exchange.protocol.classify_hook());
        let problem = chosen.unwrap_or_else(|| default_problem(&incident));
        send(exchange, incident, &problem, head)
    }

    #[inline]
    fn inspect(exchange: &Exchange<Self>, head: &mut Parts, length: Option<u64>) -> Verdict<Self> {
        if is_failure(head.status) || head.extensions.get::<Carried>().is_some() {
            inspect_failure(exchange, head, length)
        } else {
            Verdict::Success(head.status)
        }
    }

    fn interrupt(
        exchange: &Exchange<Self>,
        sent: StatusCode,
        cause: Cause,
    ) -> Result<HeaderMap, Error> {
        Err(exchange.abandon(cause, Phase::Stream, Some(sent)))
    }

    fn cancelled(sent: &StatusCode) -> StatusCode {
        *sent
    }
}

#[cold]
fn inspect_failure(
    exchange: &Exchange<Http>,
    head: &mut Parts,
    length: Option<u64>,
) -> Verdict<Http> {
    let author = head.extensions.get::<Carried>().map(|carried| carried.body);
    let author = author.unwrap_or(Author::Service);
    let from_service = author == Author::Service;
    if from_service && exchange.protocol.rewrite_plain_errors && plain::is_plain(head, length) {
        return Verdict::Rewrite(plain::rewrite);
    }
    let cause = match Carried::take(head) {
        Some(error) => Cause::Wrapped(error),
        None if head.status.is_server_error() => plain::unread(head.status),
        None => return Verdict::Success(head.status),
    };

    let incident = exchange.wrap(cause, Phase::Call);
    let author = match author {
        Author::Fallback(status) => match improve(exchange, &incident, head, status) {
            Some(problem) => return Verdict::Replace(send(exchange, incident, &problem, head).0),
            None => Author::Layer,
        },
        author => author,
    };
    incident.answered_with(head.status);
    Carried::put(head, incident.report(), author);
    Verdict::Failure(head.status)
}

/// The problem to send instead of what `IntoResponse` wrote under the status `written`, unless
/// that is the same.
fn improve(
    exchange: &Exchange<Http>,
    incident: &Incident<'_, Http>,
    head: &Parts,
    written: StatusCode,
) -> Option<Problem> {
    // Somebody in between has made an answer of their own out of it.
    if !is_failure(head.status) || head.headers.get(CONTENT_TYPE) != Some(&PROBLEM_JSON) {
        return None;
    }
    // The handler returned `(status, error)`, and the document must agree with the status.
    if head.status != written {
        return Some(default_problem(incident).with_status(head.status));
    }
    let differs = exchange.protocol.render_hook().is_some() || exchange.method() == Method::HEAD;
    let chosen = incident.classify(exchange.protocol.classify_hook());
    chosen.or_else(|| differs.then(|| default_problem(incident)))
}

/// Writes `problem` into the response, and reports the failure.
pub(super) fn send(
    exchange: &Exchange<Http>,
    incident: Incident<'_, Http>,
    problem: &Problem,
    head: &mut Parts,
) -> (Bytes, Error) {
    incident.answered_with(problem.status());
    let hook = exchange.protocol.render_hook();
    let custom = hook.and_then(|hook| contain("the render hook", || hook(problem, &incident)));
    let mut body = replace_body(head, problem, incident.id(), custom);
    // hyper's HTTP/2 server would send the body.
    if exchange.method() == Method::HEAD {
        head.headers.insert(CONTENT_LENGTH, body.len().into());
        body.clear();
    }
    let error = incident.report();
    Carried::put(head, error.clone(), Author::Layer);
    (body, error)
}

/// The answer to an error that no hook chose one for.
pub(super) fn default_problem(error: &Error) -> Problem {
    // Only what was wrapped counts, not its sources: those were never meant as the answer.
    let deliberate = error.causes().find_map(|cause| {
        let problem = downcast::<Problem>(cause.top()).cloned();
        #[cfg(feature = "axum")]
        let problem = problem.or_else(|| super::axum::rejection(cause.top()));
        problem
    });
    deliberate.unwrap_or_else(|| {
        Problem::new(match Condition::of(error) {
            Condition::TimedOut => StatusCode::GATEWAY_TIMEOUT,
            Condition::Overloaded => StatusCode::SERVICE_UNAVAILABLE,
            Condition::Other => StatusCode::INTERNAL_SERVER_ERROR,
        })
    })
}
