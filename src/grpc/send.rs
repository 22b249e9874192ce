//! Chooses the status that the client gets, and reports the failure.
//!
//! [`answer`] handles a failure without a status, and [`review`] handles a status that the inner
//! service has already written.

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
use crate::foreign::tonic::{BuiltIn, is_server_error_code};
use crate::request;

/// Chooses a status for a failure that has no response or trailers yet, writes the status into
/// `headers`, and reports the failure. Returns the status, and the source for outer layers.
pub(super) fn answer(
    failure: Reporting<'_, Grpc>,
    phase: Phase,
    headers: &mut HeaderMap,
) -> (Status, Arc<Answered>) {
    let (mut status, mut author) = match ask_classify_hook(&failure) {
        Some(status) => (status, Author::Layer),
        None => status::for_error(&failure, phase),
    };
    let blame = blame_by_call::of_status(&status, &failure);
    if let Some(mask) = mask(&failure, &status, author) {
        wire::copy_call_headers(status.metadata(), headers);
        (status, author) = (mask, Author::Layer);
    }
    wire::write(&status, headers);
    let answered = fit_and_report(failure, (&status, blame), author, phase, headers);
    (status, answered)
}

/// Reports the status `sent`, which the inner service wrote into `headers`. Returns the source for
/// outer layers.
///
/// If the `classify` hook or masking replaces the status, both `sent` and `headers` are updated.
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
    // Without a source, the original error is out of reach, perhaps in another process. Reuse the
    // id in the message, so that the log has the id that the client sees.
    if sent.source().is_none() {
        if let Some(id) = unreported::trusted_id(sent) {
            failure.set_id(id);
        }
    }
    let is_unanswered = Answered::of(sent).is_none();
    let chosen = is_unanswered.then(|| ask_classify_hook(&failure)).flatten();
    let blame = match &chosen {
        Some(chosen) => blame_by_call::of_status(chosen, &failure),
        None if !has_cause && phase == Phase::Call && blame_by_call::is_refused(exchange, sent) => {
            Blame::Client
        }
        None => blame_by_call::of_status(sent, &failure),
    };
    if let Some(replacement) = chosen.or_else(|| mask(&failure, sent, author)) {
        wire::erase(sent.metadata(), headers);
        wire::write(&replacement, headers);
        (*sent, author) = (replacement, Author::Layer);
    }
    fit_and_report(failure, (sent, blame), author, phase, headers)
}

/// Returns the status that the user's `classify` hook chooses, unless that status is OK.
fn ask_classify_hook(failure: &Reporting<'_, Grpc>) -> Option<Status> {
    let chosen = failure.classify(failure.exchange.settings.answers.choose_status.as_deref());
    chosen.filter(|status| status.code() != Code::Ok)
}

/// Returns a generic status to send in place of `status`, if masking is on and the service's
/// message may reveal internals: the code is a server error, or the message is an OS error.
fn mask(failure: &Reporting<'_, Grpc>, status: &Status, author: Author) -> Option<Status> {
    let masks = failure.exchange.settings.mask_server_errors;
    let has_internals =
        || is_server_error_code(status.code()) || BuiltIn::of(status) == Some(BuiltIn::OsError);
    let applies = masks && author == Author::Service && has_internals();
    applies.then(|| status::generic(status.code(), failure.id()))
}

/// Adds the error id to `headers` where needed, trims the status to fit, and reports the failure.
fn fit_and_report(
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
        is_unknown_method: failure.exchange.saved.is_unknown_method,
        error: failure.finish(),
        code,
        author,
    })
}
