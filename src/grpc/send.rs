//! Settling on the status that goes out, and reporting its failure.

use std::error::Error as _;
use std::sync::Arc;

use http::HeaderMap;
use tonic::{Code, Status};

use super::mode::{Grpc, Hooks};
use super::origin::{self, Answered};
use super::status::{self, Author};
use super::wire;
use crate::answer::{Exchange, Incident};
use crate::error::{Failure, Phase};
use crate::foreign::tonic::is_servers;

/// Writes the status for a failure that has none yet.
pub(super) fn answer(
    exchange: &Exchange<Grpc>,
    failure: Failure,
    phase: Phase,
    headers: &mut HeaderMap,
) -> (Status, Arc<Answered>) {
    let incident = exchange.wrap(failure, phase);
    let (mut status, mut author) = match chosen(exchange, &incident) {
        Some(status) => (status, Author::Layer),
        None => status::for_error(&incident, phase == Phase::Stream),
    };
    if let Some(mask) = mask(exchange, &incident, status.code(), author) {
        (status, author) = (mask, Author::Layer);
    }
    wire::write(&status, headers);
    let answered = settle(exchange, incident, status.code(), author, headers);
    (status, answered)
}

/// Reports `sent`, which the inner service wrote into `headers`, and makes it what goes out.
#[cold]
pub(super) fn review(
    exchange: &Exchange<Grpc>,
    sent: &mut Status,
    phase: Phase,
    headers: &mut HeaderMap,
) -> Arc<Answered> {
    let (failure, mut author) = origin::trace(sent);
    let mut incident = exchange.wrap(failure, phase);
    // The error is out of reach, perhaps in another process. The log needs the client's id.
    if sent.source().is_none() {
        if let Some(id) = status::quoted_id(sent.message()) {
            incident.adopt_id(id);
        }
    }
    let is_open = Answered::of(sent).is_none();
    let other = is_open.then(|| chosen(exchange, &incident)).flatten();
    if let Some(other) = other.or_else(|| mask(exchange, &incident, sent.code(), author)) {
        wire::erase(sent.metadata(), headers);
        wire::write(&other, headers);
        (*sent, author) = (other, Author::Layer);
    }
    settle(exchange, incident, sent.code(), author, headers)
}

fn chosen(exchange: &Exchange<Grpc>, incident: &Incident<'_, Grpc>) -> Option<Status> {
    let hooks: &Hooks = exchange.wrapper.mode_hooks()?;
    incident
        .classify(hooks.classify.as_deref())
        .filter(|status| status.code() != Code::Ok)
}

fn mask(
    exchange: &Exchange<Grpc>,
    incident: &Incident<'_, Grpc>,
    code: Code,
    author: Author,
) -> Option<Status> {
    let applies = exchange.masks() && author == Author::Service && is_servers(code);
    applies.then(|| status::bare(code, incident.id()))
}

/// Makes the status in `headers` fit, and reports the failure.
fn settle(
    exchange: &Exchange<Grpc>,
    mut incident: Incident<'_, Grpc>,
    code: Code,
    author: Author,
    headers: &mut HeaderMap,
) -> Arc<Answered> {
    exchange.mode.budget.fit(headers);
    incident.answered_with(code);
    Arc::new(Answered {
        error: incident.report(),
        code,
        author,
        is_unknown_method: exchange.call.is_unknown,
    })
}
