use std::convert::Infallible;
use std::fmt;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http::Response;
use http_body::Body;
use pin_project_lite::pin_project;
use tower::BoxError;

use super::body::ResponseBody;
use super::exchange::Exchange;
use super::protocol::{Handling, Protocol, respond};
use super::reading::Reading;
use crate::catch::Guarded;
use crate::error::{Failure, Phase};
use crate::layer::{Postponed, Unreported, Watched};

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
    Failed(Postponed<FailedCall<P>>),
    Reading(Box<Reading<B, P>>),
}

struct FailedCall<P: Protocol>(Box<Exchange<P>>, Failure, Phase);

impl<P: Protocol> Unreported for FailedCall<P> {
    type Outcome = Response<Bytes>;

    fn report(self) -> Response<Bytes> {
        respond(&self.0, self.1, self.2)
    }
}

impl<F, B, P: Protocol> ResponseFuture<F, B, P> {
    #[inline]
    pub(super) fn new(future: F, exchange: Box<Exchange<P>>) -> Self {
        Self {
            call: Watched::new(Some(future), exchange),
            detour: None,
        }
    }

    pub(super) fn failed(exchange: Box<Exchange<P>>, failure: Failure, phase: Phase) -> Self {
        let failed = Postponed::new(FailedCall(exchange, failure, phase));
        Self {
            call: Watched::finished(),
            detour: Some(Detour::Failed(failed)),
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

    #[inline]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.as_mut().project();
        if let Some(detour) = this.detour {
            let response = match detour {
                Detour::Failed(failed) => failed.report(),
                Detour::Reading(reading) => ready!(reading.poll(cx)),
            };
            *this.detour = None;
            return Poll::Ready(Ok(response.map(ResponseBody::own)));
        }

        let (mut future, exchange) = this.call.parts();
        if let Some(exchange) = exchange {
            exchange.remember_span();
        }
        let result = ready!(future.as_mut().poll(cx));
        let mut exchange = exchange.take().expect("kept until the future finishes");
        let (mut head, body) = match result {
            Ok(response) => response.into_parts(),
            Err(fault) => {
                let failure = exchange.wrapper.admit_from(future, fault);
                let response = respond(&exchange, failure, Phase::Call);
                return Poll::Ready(Ok(response.map(ResponseBody::own)));
            }
        };
        let body = match P::inspect(&mut exchange, &mut head, || body.size_hint().exact()) {
            Handling::Success(stream) => ResponseBody::of_success(body, exchange, stream, &head),
            Handling::Failure(stream) => ResponseBody::of_failure(body, exchange, stream),
            Handling::Replace(bytes) => {
                exchange.wrapper.discard(pin!(Guarded::new(Some(body))));
                ResponseBody::own(bytes)
            }
            Handling::Rewrite(rewrite) => {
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
