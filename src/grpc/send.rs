//! Settling on the status that goes out, and reporting its failure.

use std::error::Error as _;
use std::sync::Arc;

use http::HeaderMap;
use tonic::{Code, Status};

use super::mode::{Grpc, Hooks};
use super::origin::{self, Answered};
use super::status::{self, Author};
use super::{blame, wire};
use crate::answer::{Exchange, RequestFailure};
use crate::error::Phase;
use crate::foreign::tonic::is_servers;
use crate::history::Blame;
use crate::request;
use crate::wrap::Failure;

/// Writes the status for a failure that has none yet.
pub(super) fn answer(
    exchange: &Exchange<Grpc>,
    failure: Failure,
    phase: Phase,
    headers: &mut HeaderMap,
) -> (Status, Arc<Answered>) {
    let failure = exchange.wrap(failure, phase);
    let (mut status, mut author) = match chosen(exchange, &failure) {
        Some(status) => (status, Author::Layer),
        None => status::for_error(&failure, phase == Phase::Stream),
    };
    let blame = blame::of_status(exchange, &status, &failure);
    if let Some(mask) = mask(exchange, &failure, status.code(), author) {
        wire::keep_of_the_call(status.metadata(), headers);
        (status, author) = (mask, Author::Layer);
    }
    wire::write(&status, headers);
    let answered = settle(exchange, failure, (status.code(), blame), author, headers);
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
    let noted = request::take_cause().filter(|_| sent.source().is_none());
    let has_cause = noted.is_some() || sent.source().is_some();
    let (failure, mut author) = origin::trace(sent, noted);
    let mut failure = exchange.wrap_response(failure, phase);
    // The error is out of reach, perhaps in another process. The log needs the client's id.
    if let Some(id) = status::quoted_id(sent.message()).filter(|_| sent.source().is_none()) {
        failure.set_id(id);
    }
    let is_open = Answered::of(sent).is_none();
    let chosen = is_open.then(|| chosen(exchange, &failure)).flatten();
    let blame = match &chosen {
        Some(chosen) => blame::of_status(exchange, chosen, &failure),
        None if !has_cause && phase == Phase::Call && blame::is_refused(exchange, sent) => {
            Blame::Client
        }
        None => blame::of_status(exchange, sent, &failure),
    };
    if let Some(other) = chosen.or_else(|| mask(exchange, &failure, sent.code(), author)) {
        wire::erase(sent.metadata(), headers);
        wire::write(&other, headers);
        (*sent, author) = (other, Author::Layer);
    }
    settle(exchange, failure, (sent.code(), blame), author, headers)
}

fn chosen(exchange: &Exchange<Grpc>, failure: &RequestFailure<'_, Grpc>) -> Option<Status> {
    let hooks: &Hooks = exchange.settings.mode_hooks()?;
    failure
        .classify(hooks.classify.as_deref())
        .filter(|status| status.code() != Code::Ok)
}

fn mask(
    exchange: &Exchange<Grpc>,
    failure: &RequestFailure<'_, Grpc>,
    code: Code,
    author: Author,
) -> Option<Status> {
    let applies =
        exchange.settings.mask_server_errors && author == Author::Service && is_servers(code);
    applies.then(|| status::bare(code, failure.id()))
}

/// Makes the status in `headers` fit, and reports the failure.
fn settle(
    exchange: &Exchange<Grpc>,
    mut failure: RequestFailure<'_, Grpc>,
    (code, blame): (Code, Blame),
    author: Author,
    headers: &mut HeaderMap,
) -> Arc<Answered> {
    failure.put_id(headers);
    let id_header = exchange.settings.error_id_header.as_ref();
    exchange.mode.budget.fit(headers, id_header);
    failure.answered_with(Some(code), blame);
    Arc::new(Answered {
        error: failure.report(),
        code,
        author,
        is_unknown_method: exchange.call.is_unknown,
    })
}
