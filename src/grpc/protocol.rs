//! The gRPC mode: naming a failure, and finding one in a call.

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::response::Parts;
use http::{HeaderMap, Request, StatusCode};
use tonic::metadata::GRPC_CONTENT_TYPE;
use tonic::{Code, Status};

use super::origin::Answered;
use super::rpc::Rpc;
use super::trail::{self, Trail};
use super::{blame_by_call, send, wire};
use crate::answer::{Exchange, Handling, Preview, Protocol, Readiness, Reporting, RequestInfo};
use crate::error::{Error, Phase};
use crate::report::RequestFields;
use crate::wrap::Failure;

/// The mode of a layer that answers failures over gRPC, chosen by
/// [`WrapErrorLayer::grpc`](crate::WrapErrorLayer::grpc).
#[derive(Clone, Debug)]
pub struct Grpc(pub(super) Readiness);

/// A response body on its way.
#[derive(Debug)]
pub struct Stream {
    /// Whether a failure can be told in trailers.
    native: bool,
    trail: Trail,
}

impl Protocol for Grpc {
    type Code = Code;
    type Saved = Rpc;
    type Stream = Stream;

    const CANCELLED: Option<Code> = Some(Code::Cancelled);

    fn readiness(&mut self) -> &mut Readiness {
        &mut self.0
    }

    fn save<B>(request: &Request<B>, is_nested: bool) -> Rpc {
        Rpc::of(request, is_nested)
    }

    fn is_grpc(rpc: &Rpc) -> bool {
        rpc.is_grpc
    }

    fn operation(request: &RequestInfo, rpc: &Rpc) -> String {
        rpc.operation(request)
    }

    fn number(code: Code) -> u16 {
        code as u16
    }

    fn fields<'a>(
        request: &'a RequestInfo,
        rpc: &'a Rpc,
        code: Option<&Code>,
    ) -> RequestFields<'a> {
        let code = code.copied().map(wire::name);
        RequestFields {
            code,
            rpc_method: Some(rpc.method(request)),
            rpc_code: code,
            ..RequestFields::default()
        }
    }

    fn answer(failure: Reporting<'_, Self>, phase: Phase, head: &mut Parts) -> Bytes {
        // Any other client would take gRPC's 200 for a success.
        if !failure.exchange.saved.is_grpc {
            head.status = StatusCode::INTERNAL_SERVER_ERROR;
        }
        head.headers.insert(CONTENT_TYPE, GRPC_CONTENT_TYPE);
        let (mut status, answered) = send::answer(failure, phase, &mut head.headers);
        status.set_source(answered);
        head.extensions.insert(status);
        Bytes::new()
    }

    fn inspect(
        exchange: &mut Exchange<Self>,
        head: &mut Parts,
        _: &mut dyn Preview,
    ) -> Handling<Self> {
        let stream = Stream {
            native: wire::is_native(&head.headers),
            trail: Trail::default(),
        };
        match wire::failure_code(&head.headers) {
            Some(code) => {
                inspect_failure(exchange, code, head);
                Handling::Failure(stream)
            }
            None => Handling::Success(stream),
        }
    }

    fn after_poll(stream: &mut Stream, is_pending: bool) {
        stream.trail.listen(is_pending);
    }

    fn inspect_trailers(exchange: &Exchange<Self>, stream: Stream, trailers: &mut HeaderMap) {
        if let Some(code) = wire::failure_code(trailers) {
            let mut sent = wire::read(code, trailers);
            if let Some(source) = stream.trail.source_of(&sent) {
                sent.set_source(source);
            }
            trail::announce(send::review(exchange, &mut sent, Phase::Stream, trailers));
        }
    }

    fn interrupt(
        exchange: &Exchange<Self>,
        stream: Stream,
        failure: Failure,
    ) -> Result<HeaderMap, Error> {
        if !stream.native {
            return Err(exchange.abort(failure, None));
        }
        let mut trailers = HeaderMap::new();
        let failure = exchange.receive(failure, Phase::Stream);
        let (_, answered) = send::answer(failure, Phase::Stream, &mut trailers);
        trail::announce(answered);
        Ok(trailers)
    }

    fn cancelled(_: &Stream) -> Code {
        Code::Cancelled
    }
}

/// tonic puts a handler's `Status` into the response's extensions, source and all.
#[cold]
fn inspect_failure(exchange: &mut Exchange<Grpc>, code: Code, head: &mut Parts) {
    let (headers, extensions) = (&mut head.headers, &mut head.extensions);
    let mut review = |sent: &mut Status, headers: &mut HeaderMap| {
        let is_unknown = || blame_by_call::is_unknown_method(sent);
        exchange.saved.is_unknown =
            Answered::of(sent).map_or_else(is_unknown, |inner| inner.is_unknown_method);
        let answered = send::review(exchange, sent, Phase::Call, headers);
        sent.set_source(answered);
    };
    match extensions.get_mut::<Status>() {
        Some(sent) if is_written(sent, code, headers) => review(sent, headers),
        _ => {
            let mut sent = wire::read(code, headers);
            review(&mut sent, headers);
            extensions.insert(sent);
        }
    }
}

/// Whether `status` is still the one in the headers. A layer's message may have been cut to fit.
fn is_written(status: &Status, code: Code, headers: &HeaderMap) -> bool {
    status.code() == code
        && (Answered::of(status).is_some() || wire::message(headers).eq(status.message().bytes()))
}
