use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::{Buf, Bytes};
use http::header::CONTENT_LENGTH;
use http::response::Parts;
use http::{HeaderMap, Method, StatusCode};
use http_body::{Body, Frame, SizeHint};
use pin_project_lite::pin_project;
use tower::BoxError;

use super::exchange::Exchange;
use super::protocol::Protocol;
use crate::catch::Fault;
use crate::error::{Error, Failure, Phase};
use crate::layer::{Watched, Watcher, Wrapper};

pin_project! {
    /// The response body of a service in the mode `P`: the inner body `B`, watched for errors and
    /// panics, or the answer to a failure.
    pub struct ResponseBody<B, P: Protocol> {
        #[pin]
        inner: Watched<B, Transfer<P>>,
        // What is left to send when there is no inner body. `None` once the transfer is aborted.
        own: Option<Bytes>,
    }
}

struct Transfer<P: Protocol> {
    exchange: Box<Exchange<P>>,
    stream: P::Stream,
    /// How many more bytes must be taken before dropping the body stops being a cancellation.
    owed: u64,
}

impl<P: Protocol> Transfer<P> {
    fn count(&mut self, sent: usize, ended: bool) {
        self.owed = if ended {
            0
        } else {
            self.owed.saturating_sub(sent as u64)
        };
    }

    /// Gives the trailers to end with, or the error to abort with.
    #[cold]
    fn interrupt(self, fault: Fault<impl Into<BoxError> + 'static>) -> Result<HeaderMap, Error> {
        P::interrupt(
            &self.exchange,
            self.stream,
            self.exchange.wrapper.admit(fault),
        )
    }
}

impl<P: Protocol> Watcher for Transfer<P> {
    fn on_watch(&self) -> Option<&Wrapper> {
        (self.owed > 0).then_some(&self.exchange.wrapper)
    }

    fn cancel(self, failure: Failure) -> Error {
        let code = P::cancelled(&self.stream);
        self.exchange.abandon(failure, Phase::Cancelled, Some(code))
    }
}

impl<B: Body, P: Protocol> ResponseBody<B, P> {
    pub(super) fn own(bytes: Bytes) -> Self {
        Self {
            inner: Watched::finished(),
            own: Some(bytes),
        }
    }

    #[inline]
    pub(super) fn of_success(
        body: B,
        exchange: Box<Exchange<P>>,
        stream: P::Stream,
        head: &Parts,
    ) -> Self {
        let watch = exchange.on_watch().is_some() && !body.is_end_stream();
        let owed = if watch {
            bytes_to_send(exchange.method(), head, &body)
        } else {
            0
        };
        Self::watch(
            body,
            Transfer {
                exchange,
                stream,
                owed,
            },
        )
    }

    pub(super) fn of_failure(body: B, exchange: Box<Exchange<P>>, stream: P::Stream) -> Self {
        Self::watch(
            body,
            Transfer {
                exchange,
                stream,
                owed: 0,
            },
        )
    }

    #[inline]
    fn watch(body: B, transfer: Transfer<P>) -> Self {
        Self {
            inner: Watched::new(Some(body), transfer),
            own: Some(Bytes::new()),
        }
    }
}

/// How much of a body a server takes. It drops the rest unread, and without asking for the end.
fn bytes_to_send(method: &Method, head: &Parts, body: &impl Body) -> u64 {
    let bodiless = method == Method::HEAD
        || (method == Method::CONNECT && head.status.is_success())
        || head.status.is_informational()
        || matches!(
            head.status,
            StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED
        );
    if bodiless {
        return 0;
    }
    let declared = || {
        head.headers
            .get(CONTENT_LENGTH)?
            .to_str()
            .ok()?
            .parse()
            .ok()
    };
    declared()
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

    #[inline]
    fn poll_frame(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Error>>> {
        let this = self.project();
        let (mut body, slot) = this.inner.parts();
        let Some(transfer) = slot else {
            let rest = this
                .own
                .as_mut()
                .map(std::mem::take)
                .filter(|rest| !rest.is_empty());
            return Poll::Ready(rest.map(|rest| Ok(Frame::data(rest))));
        };

        let poll = || body.as_mut().poll_next(|body| body.poll_frame(cx));
        let Some(polled) = ready!(P::poll_body(&mut transfer.stream, poll)) else {
            *slot = None;
            return Poll::Ready(None);
        };
        // No copy is made when the data is `Bytes` already.
        let polled =
            polled.map(|frame| frame.map_data(|mut data| data.copy_to_bytes(data.remaining())));
        if let Some(data) = polled.as_ref().ok().and_then(Frame::data_ref) {
            if transfer.owed > 0 {
                transfer.count(data.len(), body.get().is_none_or(B::is_end_stream));
            }
            return Poll::Ready(polled.ok().map(Ok));
        }

        // Nothing follows trailers or a failure, and tonic's body must not be polled after either.
        let transfer = slot.take().expect("borrowed above");
        transfer.exchange.wrapper.discard(body);
        let last = match polled {
            Ok(mut frame) => {
                if let Some(trailers) = frame.trailers_mut() {
                    P::inspect_trailers(&transfer.exchange, transfer.stream, trailers);
                }
                Ok(frame)
            }
            Err(fault) => transfer.interrupt(fault).map(Frame::trailers),
        };
        if last.is_err() {
            *this.own = None;
        }
        Poll::Ready(Some(last))
    }

    fn is_end_stream(&self) -> bool {
        match self.inner.get() {
            Some(body) => body.is_end_stream(),
            None => self.own.as_ref().is_some_and(Bytes::is_empty),
        }
    }

    fn size_hint(&self) -> SizeHint {
        match (self.inner.get(), &self.own) {
            (Some(body), _) => body.size_hint(),
            (None, Some(rest)) => SizeHint::with_exact(rest.len() as u64),
            (None, None) => SizeHint::new(),
        }
    }
}

/// An empty body, which middleware such as CORS asks for.
impl<B: Body, P: Protocol> Default for ResponseBody<B, P> {
    fn default() -> Self {
        Self::own(Bytes::new())
    }
}

impl<B, P: Protocol> fmt::Debug for ResponseBody<B, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseBody").finish_non_exhaustive()
    }
}
