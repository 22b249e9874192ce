//! The `Service` impl that starts each HTTP or gRPC request.

use std::convert::Infallible;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use http::{Request, Response};
use http_body::Body;
use tower::{BoxError, Service};

use super::body::ResponseBody;
use super::exchange::Exchange;
use super::future::ResponseFuture;
use super::protocol::Protocol;
use crate::error::{Phase, Values};
use crate::layer::{Capture, WrapError};
use crate::request::Notes;

/// The service of `.http()` and `.grpc()`. Every failure becomes a response, so the error type is
/// `Infallible`.
impl<S, P, C, RequestBody, B> Service<Request<RequestBody>> for WrapError<S, P, C>
where
    S: Service<Request<RequestBody>, Response = Response<B>>,
    S::Error: Into<BoxError> + 'static,
    B: Body,
    B::Error: Into<BoxError> + 'static,
    P: Protocol,
    RequestBody: 'static,
    C: Capture<Request<RequestBody>>,
{
    type Response = Response<ResponseBody<B, P>>;
    type Error = Infallible;
    type Future = ResponseFuture<S::Future, B, P>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        if !self.mode.readiness().has_failed() {
            let scope = self.settings.enter(Notes::default());
            if let Err(failure) = ready!(self.poll_inner_ready(cx)) {
                self.mode.readiness().fail(failure, &self.settings, scope);
            }
        }
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, mut request: Request<RequestBody>) -> Self::Future {
        let (not_ready, notes) = self.mode.readiness().failure().unzip();
        let scope = self.settings.enter(notes.unwrap_or_default());
        let context = self.context.capture(&self.settings, &request).share();
        let mut exchange = Exchange::new(Arc::clone(&self.settings), &mut request, context);
        let phase = not_ready.as_ref().map_or(Phase::Call, |_| Phase::Ready);
        let called = not_ready.map_or_else(|| self.call_inner(request), Err);
        let (future, early, notes) = match called {
            Ok(future) => (Some(future), None, scope.pause()),
            Err(failure) => (None, Some((failure, phase)), scope.pause_with_signals()),
        };
        (exchange.early_failure, exchange.notes) = (early, notes);
        ResponseFuture::new(future, exchange)
    }
}
