//! Sending a verdict as a problem.

use std::borrow::Cow;

use bytes::Bytes;
use http::header::CONTENT_LENGTH;
use http::response::Parts;
use http::{Method, StatusCode};

use super::carried::{self, Writer};
use super::protocol::Http;
use super::render::replace_body;
use crate::answer::{Exchange, Reporting};
use crate::catch::contain;
use crate::classify::{Client, Verdict};
use crate::error::Error;
use crate::history::Blame;
use crate::problem::Problem;

/// The answer to an error that no hook chose one for.
pub(super) fn problem_for(error: &Error, uploads: bool) -> Cow<'_, Problem> {
    let status = match Verdict::of(error, Client::Http { uploads }) {
        Verdict::Problem(problem) => return problem,
        Verdict::TimedOut => StatusCode::GATEWAY_TIMEOUT,
        Verdict::Overloaded => StatusCode::SERVICE_UNAVAILABLE,
        Verdict::Internal(_) => StatusCode::INTERNAL_SERVER_ERROR,
        #[cfg(feature = "tonic")]
        Verdict::Status(_) => StatusCode::INTERNAL_SERVER_ERROR,
    };
    Cow::Owned(Problem::new(status))
}

/// Writes `problem` into the response, and reports the failure.
pub(super) fn send(mut failure: Reporting<'_, Http>, problem: &Problem, head: &mut Parts) -> Bytes {
    answered_with(&mut failure, problem.status());
    write(failure, problem, head)
}

/// Writes `problem` into the response, and reports a failure whose status and blame are settled.
pub(super) fn write(failure: Reporting<'_, Http>, problem: &Problem, head: &mut Parts) -> Bytes {
    let hook = failure.exchange.settings.answers.render.as_ref();
    let custom = hook.and_then(|hook| contain("the render hook", || hook(problem, &failure)));
    let mut body = replace_body(head, problem, failure.id(), custom);
    // hyper's HTTP/2 server would send the body.
    if failure.exchange.method() == Method::HEAD {
        head.headers.insert(CONTENT_LENGTH, body.len().into());
        body.clear();
    }
    report_and_carry(failure, head, Writer::Layer);
    body
}

pub(super) fn answered_with(failure: &mut Reporting<'_, Http>, status: StatusCode) {
    failure.answered_with(Some(status), Blame::of_http(status));
}

pub(super) fn blames_uploads(exchange: &Exchange<Http>) -> bool {
    let has_body = !matches!(*exchange.method(), Method::GET | Method::HEAD);
    exchange.settings.answers.blame_uploads && has_body
}

/// Records a status that the service chose. Its 5xx to a broken upload is the client's fault.
pub(super) fn service_answered_with(failure: &mut Reporting<'_, Http>, status: StatusCode) {
    if blames_uploads(failure.exchange) && failure.is_of_a_body() {
        failure.answered_with(Some(status), Blame::Client);
    } else {
        answered_with(failure, status);
    }
}

/// Reports the failure, and leaves it in the response for the layers further out.
pub(super) fn report_and_carry(failure: Reporting<'_, Http>, head: &mut Parts, writer: Writer) {
    failure.put_id(&mut head.headers);
    carried::put(&mut head.extensions, failure.finish(), writer);
}
