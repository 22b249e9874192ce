//! Sending a verdict as a problem.

use std::borrow::Cow;

use bytes::Bytes;
use http::header::CONTENT_LENGTH;
use http::response::Parts;
use http::{Method, StatusCode};

use super::carried::{self, Author};
use super::mode::{Hooks, Http};
use super::render::replace_body;
use crate::answer::{Exchange, Incident};
use crate::catch::contain;
use crate::classify::{Client, Problem, Verdict};
use crate::error::Error;

/// The answer to an error that no hook chose one for.
pub(super) fn problem_for(error: &Error, uploads: bool) -> Cow<'_, Problem> {
    Cow::Owned(Problem::new(
        match Verdict::of(error, Client::Http { uploads }) {
            Verdict::Problem(problem) => return problem,
            Verdict::TimedOut => StatusCode::GATEWAY_TIMEOUT,
            Verdict::Overloaded => StatusCode::SERVICE_UNAVAILABLE,
            Verdict::Internal(_) => StatusCode::INTERNAL_SERVER_ERROR,
            #[cfg(feature = "tonic")]
            Verdict::Status(_) => StatusCode::INTERNAL_SERVER_ERROR,
        },
    ))
}

pub(super) fn hooks(exchange: &Exchange<Http>) -> Option<&Hooks> {
    exchange.wrapper.mode_hooks()
}

/// Writes `problem` into the response, and reports the failure.
pub(super) fn send(
    exchange: &Exchange<Http>,
    mut incident: Incident<'_, Http>,
    problem: &Problem,
    head: &mut Parts,
) -> Bytes {
    incident.answered_with(problem.status());
    let hook = hooks(exchange).and_then(|hooks| hooks.render.as_ref());
    let custom = hook.and_then(|hook| contain("the render hook", || hook(problem, &incident)));
    let mut body = replace_body(head, problem, incident.id(), custom);
    // hyper's HTTP/2 server would send the body.
    if exchange.method() == Method::HEAD {
        head.headers.insert(CONTENT_LENGTH, body.len().into());
        body.clear();
    }
    carried::put(&mut head.extensions, incident.report(), Author::Layer);
    body
}
