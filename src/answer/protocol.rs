//! The trait through which the shared service, future and body call HTTP or gRPC code.

use bytes::Bytes;
use http::response::Parts;
use http::{HeaderMap, Response};

use super::buffered::Preview;
use super::describe::Describe;
use super::exchange::Exchange;
use super::readiness::Readiness;
use super::reporting::Reporting;
use crate::error::{Error, Failure, Phase};
use crate::layer::{Watcher, cancel};

/// A layer mode that answers the client instead of returning an error. The protocol finds a failure
/// in a response, and writes the answer to a failure.
pub trait Protocol: Describe {
    /// The protocol's state while a response body is forwarded. For HTTP, the status already sent.
    type Stream;

    /// The code to report for a request that is dropped before there is a response.
    const CANCELLED: Option<Self::Code>;

    fn readiness(&mut self) -> &mut Readiness;

    /// Reports an `Err` or a panic, writes the answer's head into `head`, and returns the body.
    fn answer(failure: Reporting<'_, Self>, phase: Phase, head: &mut Parts) -> Bytes;

    /// Looks for a failure in the inner service's response, and decides what happens to the body. A
    /// failure is reported here, or else by the function in [`Handling::Rewrite`].
    fn inspect(
        exchange: &mut Exchange<Self>,
        head: &mut Parts,
        body: &mut dyn Preview,
    ) -> Handling<Self>;

    /// Called after each poll of the response body, so that the protocol can take the signals that
    /// the poll left in the request's scope.
    fn after_poll(_: &mut Self::Stream, _is_pending: bool) {}

    /// Whether the response is incomplete unless the body ends in trailers.
    fn needs_trailers(_: &Self::Stream) -> bool {
        false
    }

    /// Reports the failure in a body's trailers, if any, and may rewrite the trailers.
    fn inspect_trailers(_: &Exchange<Self>, _: Self::Stream, _trailers: &mut HeaderMap) {}

    /// Reports an error or a panic of the response body. Returns `Ok` with the trailers that end
    /// the body, or `Err` with the error that aborts the transfer.
    fn fail_body(
        exchange: &Exchange<Self>,
        stream: Self::Stream,
        failure: Failure,
    ) -> Result<HeaderMap, Error>;

    /// Returns the code to report for a response body that is dropped unfinished.
    fn cancelled(stream: &Self::Stream) -> Self::Code;
}

/// What to do with a response's body.
#[allow(missing_debug_implementations)]
pub enum Handling<P: Protocol> {
    /// Forward the body. The protocol found nothing to report.
    Success(P::Stream),
    /// Forward the body of a failure that is already reported. Dropping this body early is not
    /// reported as a cancellation.
    Failure(P::Stream),
    /// Drop the body, and send these bytes.
    Replace(Bytes),
    /// Read the body, pass the bytes to the function, and send the result. The function gets an
    /// empty slice if the body is too long, or has no known length and isn't ready.
    Rewrite(Rewrite<P>),
}

/// Takes a response's head and body, updates the head, and returns the new body.
pub(super) type Rewrite<P> = fn(&Exchange<P>, &mut Parts, &[u8]) -> Bytes;

impl<P: Protocol> Exchange<P> {
    /// Reports a failure that left no response to forward, and returns the answer.
    #[cold]
    pub(super) fn respond(&self, failure: Failure, phase: Phase) -> Response<Bytes> {
        let (mut head, ()) = Response::new(()).into_parts();
        let body = P::answer(self.receive(failure, phase), phase, &mut head);
        Response::from_parts(head, body)
    }

    /// Reports and answers the `early_failure`, if there is one.
    pub(super) fn respond_early(&mut self) -> Option<Response<Bytes>> {
        let (failure, phase) = self.early_failure.take()?;
        let _scope = self.enter();
        Some(self.respond(failure, phase))
    }
}

impl<P: Protocol> Watcher for Box<Exchange<P>> {
    fn abandoned(mut self, discard: impl FnOnce()) {
        if self.respond_early().is_none() {
            let scope = self.enter();
            let report = |failure| self.report_unanswered(failure, Phase::Cancelled, P::CANCELLED);
            cancel(scope, discard, report);
        }
    }
}
