use std::convert::Infallible;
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

/// The service of `.http()` and `.grpc()`, which answers a failure and so never fails itself.
impl<S, P, C, RequestBody, B> Service<Request<RequestBody>> for WrapError<S, P, C>
where
    S: Service<Request<RequestBody>, Response = Response<B>>,
    S::Error: Into<BoxError> + 'static,
    B: Body,
    B::Error: Into<BoxError> + 'static,
    P: Protocol,
    C: Capture<Request<RequestBody>>,
{
    type Response = Response<ResponseBody<B, P>>;
    type Error = Infallible;
    type Future = ResponseFuture<S::Future, B, P>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        if !self.mode.readiness().has_failed() {
            if let Err(failure) = ready!(self.poll_inner_ready(cx)) {
                self.mode.readiness().fail(failure, &self.wrapper);
            }
        }
        Poll::Ready(Ok(()))
    }

    #[inline]
    fn call(&mut self, request: Request<RequestBody>) -> Self::Future {
        let context = self.context.capture(&self.wrapper, &request).share();
        let exchange = Exchange::new(self.wrapper.clone(), self.mode.clone(), &request, context);
        if let Some(failure) = self.mode.readiness().failure() {
            return ResponseFuture::failed(exchange, failure, Phase::Ready);
        }
        match self.call_inner(request) {
            Ok(future) => ResponseFuture::new(future, exchange),
            Err(failure) => ResponseFuture::failed(exchange, failure, Phase::Call),
        }
    }
}
