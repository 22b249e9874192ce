use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::{Buf, BufMut, Bytes};
use http::Response;
use http::response::Parts;
use http_body::Body;
use tower::BoxError;

use super::exchange::Exchange;
use super::protocol::{Protocol, Rewrite, respond};
use crate::error::Phase;
use crate::layer::Watched;

/// A response that is held back while its short body is read, to be rewritten.
pub(super) struct Reading<B, P: Protocol> {
    body: Pin<Box<Watched<B, Box<Exchange<P>>>>>,
    head: Parts,
    text: Vec<u8>,
    /// What the body said that its length is. No more is read, even if it has more.
    length: usize,
    rewrite: Rewrite<P>,
}

impl<B, P> Reading<B, P>
where
    B: Body,
    B::Error: Into<BoxError> + 'static,
    P: Protocol,
{
    pub(super) fn new(
        head: Parts,
        body: B,
        exchange: Box<Exchange<P>>,
        rewrite: Rewrite<P>,
    ) -> Self {
        let length = body.size_hint().exact().and_then(|n| n.try_into().ok());
        Self {
            body: Box::pin(Watched::new(Some(body), exchange)),
            head,
            text: Vec::new(),
            length: length.unwrap_or(0),
            rewrite,
        }
    }

    pub(super) fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Response<Bytes>> {
        let (mut body, exchange) = self.body.as_mut().parts();
        let mut fault = None;
        while self.text.len() < self.length && fault.is_none() {
            match ready!(body.as_mut().poll_next(|body| body.poll_frame(cx))) {
                Some(Ok(frame)) => {
                    if let Ok(data) = frame.into_data() {
                        self.text.put(data.take(self.length - self.text.len()));
                    }
                }
                Some(Err(failed)) => fault = Some(failed),
                None => break,
            }
        }

        let exchange = exchange.take().expect("kept until the body is read");
        exchange.wrapper.discard(body);
        if let Some(fault) = fault {
            let failure = exchange.wrapper.admit(fault);
            return Poll::Ready(respond(&exchange, failure, Phase::Stream));
        }
        let mut head = std::mem::replace(&mut self.head, Response::new(()).into_parts().0);
        let body = (self.rewrite)(&exchange, &mut head, &self.text);
        Poll::Ready(Response::from_parts(head, body))
    }
}
