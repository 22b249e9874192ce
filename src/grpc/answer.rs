//! Finding the failure in a gRPC call, and choosing its answer.

use bytes::Bytes;
use http::HeaderMap;
use http::header::CONTENT_TYPE;
use http::response::Parts;
use tonic::metadata::GRPC_CONTENT_TYPE;
use tonic::{Code, Status};

use super::fit::fit;
use super::origin::{self, Origin};
use super::{Grpc, status, wire};
use crate::error::{Cause, Error, Phase};
use crate::protocol::{
    Exchange, Incident, Protocol, Readiness, RequestInfo, Verdict, request_event,
};
use crate::text::escaped;

/// A response body on its way.
#[derive(Debug)]
pub struct Stream {
    /// Whether a failure can be told in trailers.
    native: bool,
    /// The status that may be in the trailers. tonic sends the items that it holds first.
    announced: Option<Status>,
}

impl Protocol for Grpc {
    type Code = Code;
    type Stream = Stream;

    const CANCELLED: Option<Code> = Some(Code::Cancelled);

    #[inline]
    fn readiness(&mut self) -> &mut Readiness {
        &mut self.readiness
    }

    fn operation(request: &RequestInfo) -> String {
        method(request).to_owned()
    }

    /// All codes but those that OpenTelemetry counts as a server's errors.
    fn blames_client(code: Code) -> bool {
        use Code::{DataLoss, DeadlineExceeded, Internal, Unavailable, Unimplemented, Unknown};
        !matches!(
            code,
            Unknown | DeadlineExceeded | Unimplemented | Internal | Unavailable | DataLoss
        )
    }

    fn emit(error: &Error) {
        let code = || error.context().copied().map(wire::name);
        request_event!(
            error,
            code(),
            |request| "rpc.method" = request().map(|request| escaped(method(request))),
            "rpc.status_code" = code(),
        );
    }

    fn answer(
        exchange: &Exchange<Self>,
        cause: Cause,
        phase: Phase,
        head: &mut Parts,
    ) -> (Bytes, Error) {
        head.headers.insert(CONTENT_TYPE, GRPC_CONTENT_TYPE);
        let incident = exchange.wrap(cause, phase);
        let (status, error) = send(exchange, incident, status::of_error, &mut head.headers);
        head.extensions
            .insert(origin::answered(status, error.clone()));
        (Bytes::new(), error)
    }

    #[inline]
    fn inspect(exchange: &Exchange<Self>, head: &mut Parts, _: Option<u64>) -> Verdict<Self> {
        let stream = Stream {
            native: wire::is_native(&head.headers),
            announced: None,
        };
        let Some(code) = wire::failure_code(&head.headers) else {
            return Verdict::Success(stream);
        };
        let candidate = head.extensions.remove();
        let status = review(exchange, code, candidate, Phase::Call, &mut head.headers);
        head.extensions.insert(status);
        Verdict::Failure(stream)
    }

    #[inline]
    fn poll_body<R>(stream: &mut Stream, poll: impl FnOnce() -> R) -> R {
        let (polled, announced) = origin::listen(poll);
        if announced.is_some() {
            stream.announced = announced;
        }
        polled
    }

    #[inline]
    fn inspect_trailers(exchange: &Exchange<Self>, stream: Stream, trailers: &mut HeaderMap) {
        if let Some(code) = wire::failure_code(trailers) {
            let status = review(exchange, code, stream.announced, Phase::Stream, trailers);
            origin::announce(|| status);
        }
    }

    fn interrupt(
        exchange: &Exchange<Self>,
        stream: Stream,
        cause: Cause,
    ) -> Result<HeaderMap, Error> {
        if !stream.native {
            return Err(exchange.abandon(cause, Phase::Stream, None));
        }
        let incident = exchange.wrap(cause, Phase::Stream);
        let mut trailers = HeaderMap::new();
        let (status, error) = send(exchange, incident, status::of_body_error, &mut trailers);
        origin::announce(|| origin::answered(status, error));
        Ok(trailers)
    }

    fn cancelled(_: &Stream) -> Code {
        Code::Cancelled
    }
}

/// The method, as in `shop.Orders/Get`.
fn method(request: &RequestInfo) -> &str {
    request.path().trim_start_matches('/')
}

fn classify(exchange: &Exchange<Grpc>, incident: &Incident<'_, Grpc>) -> Option<Status> {
    let chosen = incident.classify(exchange.protocol.classify.as_deref());
    chosen.filter(|status| status.code() != Code::Ok)
}

/// Writes the hook's status for a failure that has none yet, or else the default, and settles it.
fn send(
    exchange: &Exchange<Grpc>,
    incident: Incident<'_, Grpc>,
    default: fn(&Error) -> Status,
    headers: &mut HeaderMap,
) -> (Status, Error) {
    let status = classify(exchange, &incident).unwrap_or_else(|| default(&incident));
    wire::write(&status, headers);
    let error = settle(incident, status.code(), headers);
    (status, error)
}

/// Reports a status that the inner service wrote into `headers`, and returns the one that goes out.
#[cold]
fn review(
    exchange: &Exchange<Grpc>,
    code: Code,
    candidate: Option<Status>,
    phase: Phase,
    headers: &mut HeaderMap,
) -> Status {
    let traced = candidate
        .filter(|status| status.code() == code)
        .and_then(|status| Some((origin::trace(&status, headers)?, status)));
    let is_final = matches!(traced, Some((Origin::Layer(_), _)));
    let (incident, mut sent) = match traced {
        Some((Origin::Layer(error), sent)) => (exchange.wrap(Cause::Wrapped(error), phase), sent),
        Some((Origin::Service(cause), sent)) => (exchange.wrap(cause, phase), sent),
        None => {
            let sent = wire::read(code, headers);
            let mut incident = exchange.wrap(Cause::new(sent.clone()), phase);
            // The status was made from an `Error` in another task. The log needs the client's id.
            if let Some(id) = status::quoted_id(&sent) {
                incident.adopt_id(id);
            }
            (incident, sent)
        }
    };
    if let Some(chosen) = (!is_final).then(|| classify(exchange, &incident)).flatten() {
        wire::erase(sent.metadata(), headers);
        wire::write(&chosen, headers);
        sent = chosen;
    }
    let error = settle(incident, sent.code(), headers);
    origin::answered(sent, error)
}

/// Makes the status in `headers` fit, and reports the failure.
fn settle(incident: Incident<'_, Grpc>, code: Code, headers: &mut HeaderMap) -> Error {
    fit(headers);
    incident.answered_with(code);
    incident.report()
}
