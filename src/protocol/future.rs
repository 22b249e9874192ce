use std::convert::Infallible;
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http::Response;
use http_body::Body;
use pin_project_lite::pin_project;
use tower::BoxError;

use super::reading::Reading;
use super::{Exchange, Protocol, ResponseBody, Verdict};
use crate::error::{Cause, Error, Phase};
use crate::layer::Watched;

pin_project! {
    /// The future of a service in the mode `P`, whose inner future `F` gives a body `B`.
    #[must_use = "futures do nothing unless polled"]
    pub struct ResponseFuture<F, B, P: Protocol> {
        #[pin]
        call: Watched<F, Box<Exchange<P>>>,
        // Boxed, so that the usual request doesn't pay for the room.
        detour: Option<Detour<B, P>>,
    }
}

enum Detour<B, P: Protocol> {
    /// The failure came before there was a future.
    Answered(Box<Response<Bytes>>),
    Reading(Box<Reading<B, P>>),
}

impl<F, B, P: Protocol> ResponseFuture<F, B, P> {
    pub(super) fn new(future: F, exchange: Box<Exchange<P>>) -> Self {
        Self {
            call: Watched::new(Some(future), exchange),
            detour: None,
        }
    }

    pub(super) fn answered(response: Response<Bytes>) -> Self {
        Self {
            call: Watched::finished(),
            detour: Some(Detour::Answered(Box::new(response))),
        }
    }
}

/// Reports a failure that left no response, and makes one.
#[cold]
pub(super) fn respond<P: Protocol>(
    exchange: &Exchange<P>,
    cause: Cause,
    phase: Phase,
) -> (Response<Bytes>, Error) {
    let (mut head, ()) = Response::new(()).into_parts();
    let (body, error) = P::answer(exchange, cause, phase, &mut head);
    (Response::from_parts(head, body), error)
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
        if let Some(detour) = this.detour {
            let response = match detour {
                Detour::Answered(response) => std::mem::take(&mut **response),
                Detour::Reading(reading) => ready!(reading.poll(cx)),
            };
            *this.detour = None;
            return Poll::Ready(Ok(response.map(ResponseBody::own)));
        }

        let (future, exchange) = this.call.parts();
        if let Some(exchange) = exchange {
            exchange.remember_span();
        }
        let result = ready!(future.poll(cx));
        let exchange = exchange.take().expect("kept until the future finishes");
        let (mut head, body) = match result {
            Ok(response) => response.into_parts(),
            Err(fault) => {
                let (response, _) = respond(&exchange, exchange.wrapper.admit(fault), Phase::Call);
                return Poll::Ready(Ok(response.map(ResponseBody::own)));
            }
        };
        let length = body.size_hint().exact();
        let body = match P::inspect(&exchange, &mut head, length) {
            Verdict::Success(stream) => ResponseBody::of_success(body, exchange, stream, &head),
            Verdict::Failure(stream) => ResponseBody::of_failure(body, exchange, stream),
            Verdict::Replace(bytes) => ResponseBody::own(bytes),
            Verdict::Rewrite(rewrite) => {
                let reading = Reading::new(head, body, exchange, rewrite);
                *this.detour = Some(Detour::Reading(Box::new(reading)));
                return self.poll(cx);
            }
        };
        Poll::Ready(Ok(Response::from_parts(head, body)))
    }
}

impl<F, B, P: Protocol> fmt::Debug for ResponseFuture<F, B, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
