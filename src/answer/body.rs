//! The response body, which reports an error, a panic or a cancellation in mid-stream.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::Bytes;
use http::HeaderMap;
use http::response::Parts;
use http_body::{Body, Frame, SizeHint};
use pin_project_lite::pin_project;
use tower::BoxError;

use super::buffered::Inner;
use super::exchange::Exchange;
use super::header::content_length;
use super::length::has_body;
use super::protocol::Protocol;
use crate::catch::Caught;
use crate::error::{Error, Failure, Phase};
use crate::layer::{Watched, Watcher, cancel};
use crate::request;

pin_project! {
    /// The response body of a layer that ends in `.http()` or `.grpc()`. `P` is the mode.
    ///
    /// The content is either the inner body `B`, watched for errors and panics, or the layer's
    /// answer to a failure.
    pub struct ResponseBody<B, P: Protocol> {
        #[pin]
        inner: Watched<Inner<B>, Transfer<P>>,
        // The bytes left to send when there is no inner body. `None` once the transfer is aborted.
        own_bytes: Option<Bytes>,
    }
}

/// The state kept beside an inner body that is being forwarded.
struct Transfer<P: Protocol> {
    exchange: Box<Exchange<P>>,
    stream: P::Stream,
    /// How many more bytes the server should read. Dropping the body counts as a cancellation only
    /// while this count is above 0.
    owed: u64,
}

impl<P: Protocol> Transfer<P> {
    /// Reports the body's error or panic. Returns the trailers to end the body with, or the error
    /// to abort the transfer with.
    #[cold]
    fn fail_body(self, caught: Caught<Failure>) -> Result<HeaderMap, Error> {
        let failure = match caught {
            Caught::Error(failure) => failure,
            Caught::Panic(unwind) => self
                .exchange
                .settings
                .failure_or_resume(Caught::<Error>::Panic(unwind)),
        };
        P::fail_body(&self.exchange, self.stream, failure)
    }
}

impl<P: Protocol> Watcher for Transfer<P> {
    fn abandoned(mut self, discard: impl FnOnce()) {
        if self.owed > 0 {
            let (scope, code) = (self.exchange.enter(), Some(P::cancelled(&self.stream)));
            let report = |failure| {
                self.exchange
                    .report_unanswered(failure, Phase::Cancelled, code)
            };
            cancel(scope, discard, report);
        }
    }
}

impl<B: Body, P: Protocol> ResponseBody<B, P> {
    pub(super) fn from_bytes(bytes: Bytes) -> Self {
        Self {
            inner: Watched::new(None, None),
            own_bytes: Some(bytes),
        }
    }

    /// Wraps an inner body. `owed` comes from [`bytes_owed`], or is 0 if the response's failure is
    /// already reported.
    pub(super) fn watch(
        body: Inner<B>,
        exchange: Box<Exchange<P>>,
        stream: P::Stream,
        owed: u64,
    ) -> Self {
        let transfer = Transfer {
            exchange,
            stream,
            owed,
        };
        Self {
            inner: Watched::new(Some(body), Some(transfer)),
            own_bytes: Some(Bytes::new()),
        }
    }
}

/// Returns how many bytes must be read before dropping `body` is no longer a cancellation.
///
/// A server reads up to the known length, and then drops the body without polling for the end. The
/// result is `u64::MAX` if the length is unknown, and 0 if no body will be sent or
/// `report_cancelled` is off.
pub(super) fn bytes_owed(
    exchange: &Exchange<impl Protocol>,
    head: &Parts,
    body: &impl Body,
) -> u64 {
    if !exchange.settings.report_cancelled
        || body.is_end_stream()
        || !has_body(exchange.method(), head)
    {
        return 0;
    }
    content_length(&head.headers)
        .or_else(|| body.size_hint().exact())
        .unwrap_or(u64::MAX)
}

impl<B, P> Body for ResponseBody<B, P>
where
    B: Body,
    B::Error: Into<BoxError> + 'static,
    P: Protocol,
{
    type Data = Bytes;
    type Error = Error;

    fn poll_frame(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Error>>> {
        let this = self.project();
        let (mut body, slot) = this.inner.parts();
        let Some(transfer) = slot else {
            let rest = this.own_bytes.as_mut().map(std::mem::take);
            let rest = rest.filter(|rest| !rest.is_empty());
            return Poll::Ready(rest.map(|rest| Ok(Frame::data(rest))));
        };

        let scope = transfer.exchange.enter();
        let polled = body.as_mut().poll_next(|body| body.poll_frame(cx));
        P::after_poll(&mut transfer.stream, polled.is_pending());
        let polled = match polled {
            Poll::Pending => {
                transfer.exchange.wait(scope, cx.waker());
                return Poll::Pending;
            }
            Poll::Ready(Some(Ok(frame))) if frame.is_data() => {
                let sent = frame.data_ref().map_or(0, Bytes::len);
                transfer.owed = transfer.owed.saturating_sub(sent as u64);
                if transfer.owed > 0 && body.get().is_none_or(Inner::is_end_stream) {
                    transfer.owed = 0;
                }
                // The stream has recovered from whatever failed in an earlier poll.
                request::clear_stale_cause();
                transfer.exchange.notes = scope.pause();
                return Poll::Ready(Some(Ok(frame)));
            }
            Poll::Ready(Some(last)) => last,
            // The body ended without the required trailers. Empty trailers have no status either,
            // so `inspect_trailers` reports the missing status and adds one.
            Poll::Ready(None) if P::needs_trailers(&transfer.stream) => {
                Ok(Frame::trailers(HeaderMap::new()))
            }
            Poll::Ready(None) => {
                *slot = None;
                return Poll::Ready(None);
            }
        };

        // Nothing follows trailers or a failure, and tonic's body must not be polled after either.
        let transfer = slot.take().expect("borrowed above");
        body.discard();
        let last = match polled {
            Ok(mut frame) => {
                if let Some(trailers) = frame.trailers_mut() {
                    P::inspect_trailers(&transfer.exchange, transfer.stream, trailers);
                }
                Ok(frame)
            }
            Err(caught) => transfer.fail_body(caught).map(Frame::trailers),
        };
        if last.is_err() {
            *this.own_bytes = None;
        }
        Poll::Ready(Some(last))
    }

    fn is_end_stream(&self) -> bool {
        let needs_trailers = |transfer: &Transfer<P>| P::needs_trailers(&transfer.stream);
        match self.inner.get() {
            Some(body) => body.is_end_stream() && !self.inner.watcher().is_some_and(needs_trailers),
            None => self.own_bytes.as_ref().is_some_and(Bytes::is_empty),
        }
    }

    fn size_hint(&self) -> SizeHint {
        match (self.inner.get(), &self.own_bytes) {
            (Some(body), _) => body.size_hint(),
            (None, Some(rest)) => SizeHint::with_exact(rest.len() as u64),
            (None, None) => SizeHint::new(),
        }
    }
}

/// An empty body. Middleware such as CORS requires `Default`.
impl<B: Body, P: Protocol> Default for ResponseBody<B, P> {
    fn default() -> Self {
        Self::from_bytes(Bytes::new())
    }
}

impl<B, P: Protocol> fmt::Debug for ResponseBody<B, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseBody").finish_non_exhaustive()
    }
}
