//! The future that awaits the inner service, and then forwards or replaces the response.

use std::convert::Infallible;
use std::fmt;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http::Response;
use http::response::Parts;
use http_body::Body;
use pin_project_lite::pin_project;
use tower::BoxError;

use super::body::{ResponseBody, bytes_owed};
use super::buffered::{BodyPreview, Buffered, Inner, MAX_TEXT};
use super::exchange::Exchange;
use super::header::{content_length, is_failed};
use super::length::{Measured, WrongLength, has_body};
use super::protocol::{Handling, Protocol, Rewrite};
use crate::catch::Guarded;
use crate::error::{Failure, Phase};
use crate::layer::Watched;
use crate::request::{Notes, Scope};

pin_project! {
    /// The response future of a layer that ends in `.http()` or `.grpc()`.
    ///
    /// `F` is the inner service's future, `B` is the inner response body, and `P` is the mode.
    #[must_use = "futures do nothing unless polled"]
    pub struct ResponseFuture<F, B, P: Protocol> {
        #[pin]
        call: Watched<F, Box<Exchange<P>>>,
        // Set after `call` has finished, if the response must be rewritten. Boxed, to keep the
        // future small for all other requests.
        rewriting: Option<Box<Rewriting<B, P>>>,
    }
}

impl<F, B, P: Protocol> ResponseFuture<F, B, P> {
    /// `future` is `None` if `exchange` already has an `early_failure`.
    pub(super) fn new(future: Option<F>, exchange: Box<Exchange<P>>) -> Self {
        Self {
            call: Watched::new(future, Some(exchange)),
            rewriting: None,
        }
    }
}

impl<F, E, B, P> Future for ResponseFuture<F, B, P>
where
    F: Future<Output = Result<Response<B>, E>>,
    E: Into<BoxError> + 'static,
    B: Body,
    B::Error: Into<BoxError> + 'static,
    P: Protocol,
{
    type Output = Result<Response<ResponseBody<B, P>>, Infallible>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.as_mut().project();
        if let Some(rewriting) = this.rewriting {
            let response = ready!(rewriting.poll(cx));
            *this.rewriting = None;
            return Poll::Ready(Ok(response.map(ResponseBody::from_bytes)));
        }

        let (mut future, slot) = this.call.parts();
        let exchange = slot.as_mut().expect("future polled after it finished");
        if let Some(response) = exchange.respond_early() {
            *slot = None;
            return Poll::Ready(Ok(response.map(ResponseBody::from_bytes)));
        }
        exchange.remember_span();
        let scope = exchange.enter();
        let Poll::Ready(result) = future.as_mut().poll(cx) else {
            exchange.wait(scope, cx.waker());
            return Poll::Pending;
        };
        let mut exchange = slot.take().expect("borrowed above");
        let (mut head, body) = match result {
            Ok(response) => response.into_parts(),
            Err(caught) => {
                future.discard();
                let response =
                    exchange.respond(exchange.settings.failure_or_resume(caught), Phase::Call);
                return Poll::Ready(Ok(response.map(ResponseBody::from_bytes)));
            }
        };
        let mut body = BodyPreview::new(body, cx);
        let handling = P::inspect(&mut exchange, &mut head, &mut body);
        let mut body = body.into_inner();
        let body = match handling {
            Handling::Success(stream) => {
                let declared = content_length(&head.headers);
                if let Some(declared) = declared.filter(|_| has_body(exchange.method(), &head)) {
                    let size = body.size_hint();
                    if let Some(wrong) = WrongLength::by_hint(declared, &size) {
                        pin!(Guarded::new(Some(body))).discard();
                        let response = exchange.respond(Failure::new(wrong), Phase::Stream);
                        return Poll::Ready(Ok(response.map(ResponseBody::from_bytes)));
                    }
                    if size.exact().is_none() {
                        let measured = Box::new(Measured::new(body, declared));
                        body = Inner::Measured { body: measured };
                    }
                }
                exchange.notes = notes_for_the_body(scope, &head);
                let owed = bytes_owed(&exchange, &head, &body);
                ResponseBody::watch(body, exchange, stream, owed)
            }
            Handling::Failure(stream) => ResponseBody::watch(body, exchange, stream, 0),
            Handling::Replace(bytes) => {
                pin!(Guarded::new(Some(body))).discard();
                ResponseBody::from_bytes(bytes)
            }
            Handling::Rewrite(rewrite) => {
                exchange.notes = scope.pause_with_signals();
                let length = body.size_hint().exact().or(content_length(&head.headers));
                *this.rewriting = Some(Box::new(Rewriting {
                    body: Watched::new(Some(body.into_buffered()), Some(exchange)),
                    has_known_length: length.is_some(),
                    head,
                    rewrite,
                }));
                return self.poll(cx);
            }
        };
        Poll::Ready(Ok(Response::from_parts(head, body)))
    }
}

/// Ends `scope` for a response in which this layer found nothing to report, and returns the notes
/// to keep while the body is sent.
///
/// Outer layers get the trail too. The request's cause is dropped, since a cause noted before the
/// head can't explain a failure of the body.
fn notes_for_the_body(scope: Scope, head: &Parts) -> Notes {
    let mut notes = scope.pause();
    if !notes.is_empty() && is_failed(head) {
        // An outer layer may speak the other protocol, and need the notes to report this response.
        std::mem::take(&mut notes).leave_in_scope();
    }
    notes.share_trail();
    notes.clear_cause();
    notes
}

impl<F, B, P: Protocol> fmt::Debug for ResponseFuture<F, B, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}

/// A response that is held back until the body is read, for [`Handling::Rewrite`].
struct Rewriting<B, P: Protocol> {
    body: Watched<Box<Buffered<B>>, Box<Exchange<P>>>,
    /// Whether to wait for a pending body. A body of unknown length may never end.
    has_known_length: bool,
    head: Parts,
    rewrite: Rewrite<P>,
}

impl<B: Body<Error: Into<BoxError> + 'static>, P: Protocol> Rewriting<B, P> {
    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Response<Bytes>> {
        const KEPT: &str = "kept until the body is read";

        let (mut guarded, slot) = Pin::new(&mut self.body).parts();
        // Take the exchange before reading. If a panic unwinds from here, dropping `self.body` must
        // not report a cancellation too.
        let mut exchange = slot.take().expect(KEPT);
        let body = guarded.get_mut_unpinned().expect(KEPT);
        let scope = exchange.enter();
        let read = body.poll_read(&exchange.settings, MAX_TEXT, cx);
        if read.is_pending() && self.has_known_length {
            exchange.notes = scope.pause();
            *slot = Some(exchange);
            return Poll::Pending;
        }

        let (data, failure) = (body.whole(MAX_TEXT), body.take_failure());
        guarded.discard();
        if let Some(failure) = failure {
            return Poll::Ready(exchange.respond(failure, Phase::Stream));
        }
        let mut head = std::mem::replace(&mut self.head, Response::new(()).into_parts().0);
        let body = (self.rewrite)(&exchange, &mut head, &data.unwrap_or_default());
        Poll::Ready(Response::from_parts(head, body))
    }
}
