//! Finds a failure in the head or the trailers of a gRPC response, and passes the failure to
//! `send`.

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::response::Parts;
use http::{HeaderMap, StatusCode};
use tonic::metadata::GRPC_CONTENT_TYPE;
use tonic::{Code, Status};

use super::answered::Answered;
use super::mode::Grpc;
use super::no_status::{NoStatus, report_plain_answer};
use super::stream_source::{self, SourceTracker};
use super::{blame_by_call, send, wire};
use crate::answer::carried::{self, Writer};
use crate::answer::{Exchange, Handling, Preview, Protocol, Readiness, Reporting};
use crate::error::{Error, Failure, Phase};

/// The state that the layer keeps while forwarding a response body.
#[derive(Debug)]
pub struct Stream {
    /// Whether the response is native gRPC, so that a failure can be sent in trailers.
    is_native: bool,
    /// Whether the body must end in trailers that have a `grpc-status`.
    needs_status: bool,
    sources: SourceTracker,
}

impl Protocol for Grpc {
    type Stream = Stream;

    const CANCELLED: Option<Code> = Some(Code::Cancelled);

    fn readiness(&mut self) -> &mut Readiness {
        &mut self.0
    }

    fn answer(failure: Reporting<'_, Self>, phase: Phase, head: &mut Parts) -> Bytes {
        let exchange = failure.exchange;
        head.headers.insert(CONTENT_TYPE, GRPC_CONTENT_TYPE);
        let (mut status, answered) = send::answer(failure, phase, &mut head.headers);
        fail_over_http(exchange, head, &answered.error);
        status.set_source(answered);
        head.extensions.insert(status);
        Bytes::new()
    }

    fn inspect(
        exchange: &mut Exchange<Self>,
        head: &mut Parts,
        body: &mut dyn Preview,
    ) -> Handling<Self> {
        let mut stream = Stream {
            is_native: wire::is_native(&head.headers),
            needs_status: false,
            sources: SourceTracker::default(),
        };
        if head.headers.contains_key(&wire::STATUS) {
            if let Some(code) = wire::failure_code(&head.headers) {
                inspect_failure(exchange, code, head);
                return Handling::Failure(stream);
            }
        } else if exchange.saved.is_grpc {
            if head.status != StatusCode::OK || !(stream.is_native || wire::is_grpc(&head.headers))
            {
                report_plain_answer(exchange, head, body);
                return Handling::Failure(stream);
            }
            // gRPC-Web sends the status inside the body, and needs no trailers.
            stream.needs_status = stream.is_native;
        }
        Handling::Success(stream)
    }

    fn needs_trailers(stream: &Stream) -> bool {
        stream.needs_status
    }

    fn after_poll(stream: &mut Stream, is_pending: bool) {
        stream.sources.collect_signals(is_pending);
    }

    fn inspect_trailers(exchange: &Exchange<Self>, stream: Stream, trailers: &mut HeaderMap) {
        if let Some(code) = wire::failure_code(trailers) {
            let mut sent = wire::read(code, trailers);
            if let Some(source) = stream.sources.source_of(&sent) {
                sent.set_source(source);
            }
            stream_source::announce(send::review(exchange, &mut sent, Phase::Stream, trailers));
        } else if stream.needs_status && !trailers.contains_key(&wire::STATUS) {
            end_with_failure(exchange, Failure::new(NoStatus), trailers);
        }
    }

    fn fail_body(
        exchange: &Exchange<Self>,
        stream: Stream,
        failure: Failure,
    ) -> Result<HeaderMap, Error> {
        if !stream.is_native {
            return Err(exchange.abort(failure, None));
        }
        let mut trailers = HeaderMap::new();
        end_with_failure(exchange, failure, &mut trailers);
        Ok(trailers)
    }

    fn cancelled(_: &Stream) -> Code {
        Code::Cancelled
    }
}

/// Reports a failure in mid-stream, and writes the status for the failure into `trailers`.
fn end_with_failure(exchange: &Exchange<Grpc>, failure: Failure, trailers: &mut HeaderMap) {
    let failure = exchange.receive(failure, Phase::Stream);
    let (_, answered) = send::answer(failure, Phase::Stream, trailers);
    stream_source::announce(answered);
}

/// Turns a 2xx into a 500 if the request isn't gRPC. A plain HTTP client would take gRPC's 200 for
/// a success.
fn fail_over_http(exchange: &Exchange<Grpc>, head: &mut Parts, error: &Error) {
    if !exchange.saved.is_grpc && head.status.is_success() {
        head.status = StatusCode::INTERNAL_SERVER_ERROR;
        carried::put(&mut head.extensions, error.clone(), Writer::Layer);
    }
}

/// Reports the failed status in a response's head, and leaves the final `Status` in the extensions
/// for outer layers.
///
/// tonic puts a handler's `Status`, including the source, into the extensions. If that `Status` is
/// missing or no longer matches the headers, the status is read from the headers.
#[cold]
fn inspect_failure(exchange: &mut Exchange<Grpc>, code: Code, head: &mut Parts) {
    let (headers, extensions) = (&mut head.headers, &mut head.extensions);
    let mut review = |sent: &mut Status, headers: &mut HeaderMap| {
        let is_unknown = || blame_by_call::is_unknown_method(sent);
        exchange.saved.is_unknown_method =
            Answered::of(sent).map_or_else(is_unknown, |inner| inner.is_unknown_method);
        let answered = send::review(exchange, sent, Phase::Call, headers);
        sent.set_source(answered.clone());
        answered
    };
    let answered = match extensions.get_mut::<Status>() {
        Some(sent) if matches_headers(sent, code, headers) => review(sent, headers),
        _ => {
            let mut sent = wire::read(code, headers);
            let answered = review(&mut sent, headers);
            extensions.insert(sent);
            answered
        }
    };
    fail_over_http(exchange, head, &answered.error);
}

/// Whether `status` still matches the headers, whose code is `code`. For an inner layer's status
/// only the code is compared, because the message may have been cut to fit.
fn matches_headers(status: &Status, code: Code, headers: &HeaderMap) -> bool {
    status.code() == code
        && (Answered::of(status).is_some() || wire::message(headers).eq(status.message().bytes()))
}
