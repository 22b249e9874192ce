//! Sending a verdict as a problem.

use std::borrow::Cow;

use bytes::Bytes;
use http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use http::response::Parts;
use http::{Method, Response, StatusCode};

use super::mode::Http;
use super::{document, head};
use crate::answer::carried::{self, Writer};
use crate::answer::{Reporting, UploadFault};
use crate::catch::contain;
use crate::classify::{Client, Verdict};
use crate::error::{Blame, Error, Problem};

/// The answer that the `classify` hook chooses.
pub(super) fn chosen(failure: &Reporting<'_, Http>) -> Option<Problem> {
    failure.classify(failure.exchange.settings.answers.choose_problem.as_deref())
}

/// The answer to an error that no hook chose one for.
pub(super) fn problem_for(error: &Error) -> Cow<'_, Problem> {
    let status = match Verdict::of(error, Client::Http) {
        Verdict::Problem(problem) => return problem,
        Verdict::TimedOut => StatusCode::GATEWAY_TIMEOUT,
        Verdict::Overloaded => StatusCode::SERVICE_UNAVAILABLE,
        Verdict::Internal(_) => StatusCode::INTERNAL_SERVER_ERROR,
        #[cfg(feature = "tonic")]
        Verdict::Status(_) => StatusCode::INTERNAL_SERVER_ERROR,
    };
    Cow::Owned(Problem::new(status))
}

/// The same for a request's failure, which is a 4xx if the request's own body caused it.
pub(super) fn problem_for_request(failure: &Reporting<'_, Http>) -> Problem {
    // A multipart form's rejection is a 500 when its body fails, whoever was at fault.
    let is_open = |problem: &Problem| {
        problem.status().is_server_error() && failure.find::<Problem>().is_none()
    };
    let usual = problem_for(failure);
    match failure.upload_fault.filter(|_| is_open(&usual)) {
        Some(UploadFault::Broken) => Problem::new(StatusCode::BAD_REQUEST),
        Some(UploadFault::TooLarge) => Problem::new(StatusCode::PAYLOAD_TOO_LARGE),
        None => usual.into_owned(),
    }
}

/// Writes `problem` into the response, and reports the failure.
pub(super) fn send(mut failure: Reporting<'_, Http>, problem: &Problem, head: &mut Parts) -> Bytes {
    answered_with(&mut failure, problem.status());
    let hook = failure.exchange.settings.answers.render.as_ref();
    let custom = hook.and_then(|hook| contain("the render hook", || hook(problem, &failure)));
    head::adapt(head, problem);
    let mut body = match custom.map(Response::into_parts) {
        Some((mut custom, body)) => {
            // The server works the length out, and hyper panics on a wrong one.
            custom.headers.remove(CONTENT_LENGTH);
            head.headers.remove(CONTENT_TYPE);
            head.headers.extend(custom.headers);
            head.extensions.extend(custom.extensions);
            body
        }
        None => document::write(problem, failure.id()),
    };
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

/// Reports the failure, and leaves it in the response for the layers further out.
pub(super) fn report_and_carry(failure: Reporting<'_, Http>, head: &mut Parts, writer: Writer) {
    failure.put_id(&mut head.headers);
    carried::put(&mut head.extensions, failure.finish(), writer);
}
