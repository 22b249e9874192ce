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

/// A mode that answers the client instead of returning an error: how to find a failure in a
/// response, and how to write one.
pub trait Protocol: Describe {
    /// What must be remembered while a body is passed on.
    type Stream;

    /// The code of a request that is dropped before it has a response.
    const CANCELLED: Option<Self::Code>;

    fn readiness(&mut self) -> &mut Readiness;

    /// Reports a failure that left no response, and writes one.
    fn answer(failure: Reporting<'_, Self>, phase: Phase, head: &mut Parts) -> Bytes;

    /// Looks for a failure in a response.
    fn inspect(
        exchange: &mut Exchange<Self>,
        head: &mut Parts,
        body: &mut dyn Preview,
    ) -> Handling<Self>;

    /// Called after each poll of a body, for a protocol that takes the poll's signals.
    fn after_poll(_: &mut Self::Stream, _is_pending: bool) {}

    /// Whether the response is incomplete unless its body ends in trailers.
    fn needs_trailers(_: &Self::Stream) -> bool {
        false
    }

    /// Looks for a failure in a body's trailers.
    fn inspect_trailers(_: &Exchange<Self>, _: Self::Stream, _trailers: &mut HeaderMap) {}

    /// Reports a body's failure. It ends with the trailers returned, or is aborted with the error.
    fn interrupt(
        exchange: &Exchange<Self>,
        stream: Self::Stream,
        failure: Failure,
    ) -> Result<HeaderMap, Error>;

    /// The code of a body that is dropped unfinished.
    fn cancelled(stream: &Self::Stream) -> Self::Code;
}

/// What to do with a response's body.
#[allow(missing_debug_implementations)]
pub enum Handling<P: Protocol> {
    /// Pass it on.
    Success(P::Stream),
    /// Pass it on. It belongs to a failure that has been reported, so dropping it is no other.
    Failure(P::Stream),
    /// Send this instead.
    Replace(Bytes),
    /// Read it, and send what the function makes of it. The function gets no bytes if the body is
    /// too long, or has no known length and isn't ready.
    Rewrite(Rewrite<P>),
}

pub(super) type Rewrite<P> = fn(&Exchange<P>, &mut Parts, &[u8]) -> Bytes;

impl<P: Protocol> Exchange<P> {
    /// Reports a failure that left no response, and makes one.
    #[cold]
    pub(super) fn respond(&self, failure: Failure, phase: Phase) -> Response<Bytes> {
        let (mut head, ()) = Response::new(()).into_parts();
        let body = P::answer(self.receive(failure, phase), phase, &mut head);
        Response::from_parts(head, body)
    }

    /// Reports and answers the failure that came before there was a future, if one did.
    pub(super) fn respond_early(&mut self) -> Option<Response<Bytes>> {
        let (failure, phase) = self.early.take()?;
        let _scope = self.enter();
        Some(self.respond(failure, phase))
    }
}

impl<P: Protocol> Watcher for Box<Exchange<P>> {
    fn abandoned(mut self, discard: impl FnOnce()) {
        if self.respond_early().is_none() {
            let scope = self.enter();
            let report = |failure| self.abandon(failure, Phase::Cancelled, P::CANCELLED);
            cancel(scope, discard, report);
        }
    }
}
