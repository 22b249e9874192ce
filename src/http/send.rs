//! Chooses the [`Problem`] for a failure, writes the response, and reports the failure.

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

/// Returns the problem that the user's `classify` hook chooses, if any.
pub(super) fn chosen_by_hook(failure: &Reporting<'_, Http>) -> Option<Problem> {
    failure.classify(failure.exchange.settings.answers.choose_problem.as_deref())
}

/// Returns the default problem for `error`, without asking the `classify` hook.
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

/// Like [`problem_for`], but a 5xx becomes a 400 or a 413 if the request body caused the failure.
/// An explicit [`Problem`] among the causes is never overridden.
pub(super) fn problem_for_request(failure: &Reporting<'_, Http>) -> Problem {
    // A 5xx from a rejection can be overridden too: a multipart rejection is a 500 whenever the
    // body fails, whoever was at fault.
    let can_override = |problem: &Problem| {
        problem.status().is_server_error() && failure.find::<Problem>().is_none()
    };
    let usual = problem_for(failure);
    match failure.upload_fault.filter(|_| can_override(&usual)) {
        Some(UploadFault::Broken) => Problem::new(StatusCode::BAD_REQUEST),
        Some(UploadFault::TooLarge) => Problem::new(StatusCode::PAYLOAD_TOO_LARGE),
        None => usual.into_owned(),
    }
}

/// Writes the status and the headers for `problem` into `head`, reports the failure, and returns
/// the body: the `render` hook's, or else the problem document.
pub(super) fn send(mut failure: Reporting<'_, Http>, problem: &Problem, head: &mut Parts) -> Bytes {
    answered_with(&mut failure, problem.status());
    let hook = failure.exchange.settings.answers.render.as_ref();
    let custom = hook.and_then(|hook| contain("the render hook", || hook(problem, &failure)));
    head::adapt(head, problem);
    let mut body = match custom.map(Response::into_parts) {
        Some((mut custom, body)) => {
            // The server computes the length, and hyper panics on a wrong `Content-Length`.
            custom.headers.remove(CONTENT_LENGTH);
            head.headers.remove(CONTENT_TYPE);
            head.headers.extend(custom.headers);
            head.extensions.extend(custom.extensions);
            body
        }
        None => document::write(problem, failure.id()),
    };
    // Remove the body here, since hyper's HTTP/2 server would send a body even for HEAD.
    if failure.exchange.method() == Method::HEAD {
        head.headers.insert(CONTENT_LENGTH, body.len().into());
        body.clear();
    }
    report_and_carry(failure, head, Writer::Layer);
    body
}

/// Records the status that the client gets, and the blame that the status implies.
pub(super) fn answered_with(failure: &mut Reporting<'_, Http>, status: StatusCode) {
    failure.answered_with(Some(status), Blame::of_http(status));
}

/// Adds any error id header, reports the failure, and stores the error in the response for outer
/// layers.
pub(super) fn report_and_carry(failure: Reporting<'_, Http>, head: &mut Parts, writer: Writer) {
    failure.put_id(&mut head.headers);
    carried::put(&mut head.extensions, failure.finish(), writer);
}
