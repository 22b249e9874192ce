use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::Bytes;
use http::Response;
use http::response::Parts;
use http_body::Body;
use tower::BoxError;

use super::buffered::Buffered;
use super::exchange::Exchange;
use super::protocol::{Protocol, Rewrite};
use crate::error::Phase;
use crate::layer::Watched;

/// A response that is held back while its short body is read, to be rewritten.
pub(super) struct Rewriting<B, P: Protocol> {
    pub(super) body: Watched<Buffered<B>, Box<Exchange<P>>>,
    pub(super) head: Parts,
    pub(super) rewrite: Rewrite<P>,
}

impl<B: Body<Error: Into<BoxError> + 'static>, P: Protocol> Rewriting<B, P> {
    pub(super) fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Response<Bytes>> {
        const KEPT: &str = "kept until the body is read";

        let (mut guarded, slot) = Pin::new(&mut self.body).parts();
        // Taken first: a panic that goes on unwinding must not count as a cancellation too.
        let mut exchange = slot.take().expect(KEPT);
        let body = guarded.get_mut_unpinned().expect(KEPT);
        let scope = exchange.enter();
        if body.poll_read(&exchange.settings, cx).is_pending() {
            exchange.notes = scope.pause();
            *slot = Some(exchange);
            return Poll::Pending;
        }

        let (failure, data) = (body.take_failure(), body.data());
        guarded.discard();
        if let Some(failure) = failure {
            return Poll::Ready(exchange.respond(failure, Phase::Stream));
        }
        let mut head = std::mem::replace(&mut self.head, Response::new(()).into_parts().0);
        let body = (self.rewrite)(&exchange, &mut head, &data);
        Poll::Ready(Response::from_parts(head, body))
    }
}
