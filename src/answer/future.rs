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

use super::body::ResponseBody;
use super::buffered::{Buffered, Inner};
use super::exchange::Exchange;
use super::header::is_failed;
use super::protocol::{Handling, Protocol, respond};
use super::rewriting::Rewriting;
use crate::catch::Guarded;
use crate::error::Phase;
use crate::layer::{Postponed, Unreported, Watched};
use crate::request::{Notes, Scope};
use crate::wrap::Failure;

pin_project! {
    /// The future of a service in the mode `P`, whose inner future `F` gives a body `B`.
    #[must_use = "futures do nothing unless polled"]
    pub struct ResponseFuture<F, B, P: Protocol> {
        #[pin]
        call: Watched<F, Box<Exchange<P>>>,
        // Boxed, so that the usual request doesn't pay for the room.
        instead: Option<Instead<B, P>>,
    }
}

/// What the future waits for when it has no inner future.
enum Instead<B, P: Protocol> {
    Failed(Postponed<FailedCall<P>>),
    Rewriting(Box<Rewriting<B, P>>),
}

struct FailedCall<P: Protocol>(Box<Exchange<P>>, Failure, Phase);

impl<P: Protocol> Unreported for FailedCall<P> {
    type Outcome = Response<Bytes>;

    fn report(mut self) -> Response<Bytes> {
        let _scope = self.0.enter();
        respond(&self.0, self.1, self.2)
    }
}

impl<F, B, P: Protocol> ResponseFuture<F, B, P> {
    pub(super) fn new(future: F, exchange: Box<Exchange<P>>) -> Self {
        Self {
            call: Watched::new(Some(future), exchange),
            instead: None,
        }
    }

    pub(super) fn failed(exchange: Box<Exchange<P>>, failure: Failure, phase: Phase) -> Self {
        let failed = Postponed::new(FailedCall(exchange, failure, phase));
        Self {
            call: Watched::finished(),
            instead: Some(Instead::Failed(failed)),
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
        if let Some(instead) = this.instead {
            let response = match instead {
                Instead::Failed(failed) => failed.report(),
                Instead::Rewriting(rewriting) => ready!(rewriting.poll(cx)),
            };
            *this.instead = None;
            return Poll::Ready(Ok(response.map(ResponseBody::own)));
        }

        let (mut future, slot) = this.call.parts();
        let exchange = slot.as_mut().expect("future polled after it finished");
        exchange.remember_span();
        let scope = exchange.enter();
        let Poll::Ready(result) = future.as_mut().poll(cx) else {
            exchange.notes = scope.pause();
            return Poll::Pending;
        };
        let mut exchange = slot.take().expect("borrowed above");
        let (mut head, body) = match result {
            Ok(response) => response.into_parts(),
            Err(caught) => {
                future.discard();
                let response = respond(&exchange, exchange.settings.admit(caught), Phase::Call);
                return Poll::Ready(Ok(response.map(ResponseBody::own)));
            }
        };
        let body = match P::inspect(&mut exchange, &mut head, || body.size_hint()) {
            Handling::Success(stream) => {
                exchange.notes = notes_for_the_body(scope, &head);
                ResponseBody::of_success(body, exchange, stream, &head)
            }
            Handling::Failure(stream) => {
                ResponseBody::of_failure(Inner::Untouched { body }, exchange, stream)
            }
            Handling::Peek(peek) => {
                let mut body = Box::new(Buffered::new(body));
                let data = body.read_ready(&exchange.settings, cx).then(|| body.data());
                let stream = peek(&exchange, &mut head, &data.unwrap_or_default());
                ResponseBody::of_failure(Inner::Buffered { body }, exchange, stream)
            }
            Handling::Replace(bytes) => {
                pin!(Guarded::new(Some(body))).discard();
                ResponseBody::own(bytes)
            }
            Handling::Rewrite(rewrite) => {
                exchange.notes = scope.postpone();
                let rewriting = Rewriting::new(head, body, exchange, rewrite);
                *this.instead = Some(Instead::Rewriting(Box::new(rewriting)));
                return self.poll(cx);
            }
        };
        Poll::Ready(Ok(Response::from_parts(head, body)))
    }
}

/// Settles the notes at a head in which this layer found nothing to report.
fn notes_for_the_body(scope: Scope, head: &Parts) -> Notes {
    let mut notes = scope.pause();
    if !notes.is_empty() && is_failed(head) {
        // A layer further out may speak the other protocol.
        std::mem::take(&mut notes).pass_on();
    }
    notes.take_cause();
    notes
}

impl<F, B, P: Protocol> fmt::Debug for ResponseFuture<F, B, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
