//! Settling on the status that goes out, and reporting its failure.

use std::error::Error as _;
use std::sync::Arc;

use http::HeaderMap;
use tonic::{Code, Status};

use super::answered::{self, Answered};
use super::mode::Grpc;
use super::status::{self, Author};
use super::{blame_by_call, fit, unreported, wire};
use crate::answer::{Exchange, Reporting};
use crate::error::{Blame, Phase};
use crate::foreign::tonic::{BuiltIn, is_servers};
use crate::request;

/// Writes the status for a failure that has none yet.
pub(super) fn answer(
    failure: Reporting<'_, Grpc>,
    phase: Phase,
    headers: &mut HeaderMap,
) -> (Status, Arc<Answered>) {
    let (mut status, mut author) = match chosen(&failure) {
        Some(status) => (status, Author::Layer),
        None => status::for_error(&failure, phase == Phase::Stream),
    };
    let blame = blame_by_call::of_status(&status, &failure);
    if let Some(mask) = mask(&failure, &status, author) {
        wire::keep_of_the_call(status.metadata(), headers);
        (status, author) = (mask, Author::Layer);
    }
    wire::write(&status, headers);
    let answered = settle(failure, (&status, blame), author, phase, headers);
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
    let noted = sent.source().is_none().then(request::take_cause).flatten();
    let has_cause = noted.is_some() || sent.source().is_some();
    let (failure, mut author) = answered::failure_behind(sent, noted);
    let mut failure = exchange.receive_response(failure, phase);
    // The error is out of reach, perhaps in another process. The log needs the client's id.
    if sent.source().is_none() {
        if let Some(id) = unreported::trusted_id(sent) {
            failure.set_id(id);
        }
    }
    let is_open = Answered::of(sent).is_none();
    let chosen = is_open.then(|| chosen(&failure)).flatten();
    let blame = match &chosen {
        Some(chosen) => blame_by_call::of_status(chosen, &failure),
        None if !has_cause && phase == Phase::Call && blame_by_call::is_refused(exchange, sent) => {
            Blame::Client
        }
        None => blame_by_call::of_status(sent, &failure),
    };
    if let Some(other) = chosen.or_else(|| mask(&failure, sent, author)) {
        wire::erase(sent.metadata(), headers);
        wire::write(&other, headers);
        (*sent, author) = (other, Author::Layer);
    }
    settle(failure, (sent, blame), author, phase, headers)
}

fn chosen(failure: &Reporting<'_, Grpc>) -> Option<Status> {
    let chosen = failure.classify(failure.exchange.settings.answers.choose_status.as_deref());
    chosen.filter(|status| status.code() != Code::Ok)
}

fn mask(failure: &Reporting<'_, Grpc>, status: &Status, author: Author) -> Option<Status> {
    let masks = failure.exchange.settings.mask_server_errors;
    let has_internals =
        || is_servers(status.code()) || BuiltIn::of(status) == Some(BuiltIn::OsError);
    let applies = masks && author == Author::Service && has_internals();
    applies.then(|| status::bare(status.code(), failure.id()))
}

/// Makes the status in `headers` fit, and reports the failure.
fn settle(
    mut failure: Reporting<'_, Grpc>,
    (status, blame): (&Status, Blame),
    author: Author,
    phase: Phase,
    headers: &mut HeaderMap,
) -> Arc<Answered> {
    let code = status.code();
    unreported::forget(failure.id());
    if phase == Phase::Stream {
        unreported::vouch(status, failure.id(), headers);
    }
    failure.put_id(headers);
    let answers = &failure.exchange.settings.answers;
    let id_header = answers.error_id_header.as_ref();
    fit::fit(headers, answers.max_status_size, id_header);
    failure.answered_with(Some(code), blame);
    Arc::new(Answered {
        is_unknown_method: failure.exchange.saved.is_unknown,
        error: failure.finish(),
        code,
        author,
    })
}
