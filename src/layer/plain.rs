use std::task::{Context, Poll};

use tower::{BoxError, Service};

use super::context::Capture;
use super::future::ResponseFuture;
use super::service::{IntoError, WrapError};
use crate::error::{Error, Phase};

impl<S, E, C, Request> Service<Request> for WrapError<S, IntoError<E>, C>
where
    S: Service<Request>,
    S::Error: Into<BoxError> + 'static,
    E: From<Error>,
    C: Capture<Request>,
{
    type Response = S::Response;
    type Error = E;
    type Future = ResponseFuture<S::Future, E, C::Values>;

    #[inline]
    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), E>> {
        self.poll_inner_ready(cx)
            .map_err(|failure| self.wrapper.fail(failure, Phase::Ready, None).into())
    }

    #[inline(always)]
    fn call(&mut self, request: Request) -> Self::Future {
        let values = self.context.capture(&self.wrapper, &request);
        match self.call_inner(request) {
            Ok(future) => ResponseFuture::new(future, self.wrapper.clone(), values),
            Err(failure) => ResponseFuture::failed(failure, self.wrapper.clone(), values),
        }
    }
}
