use std::fmt;
use std::marker::PhantomData;
use std::task::{Context, Poll};

use tower::{BoxError, Service};

use super::{Capture, ResponseFuture, WrapError};
use crate::error::{Error, Phase, Values};

/// The default mode of a layer: the service fails with `E`, made from the [`Error`].
pub struct IntoError<E = Error>(PhantomData<fn() -> E>);

impl<E> IntoError<E> {
    pub(super) fn new() -> Self {
        Self(PhantomData)
    }
}

impl<E> Clone for IntoError<E> {
    fn clone(&self) -> Self {
        Self::new()
    }
}

impl<E> fmt::Debug for IntoError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "IntoError<{}>", std::any::type_name::<E>())
    }
}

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
            .map_err(|fault| self.wrapper.fail(fault, Phase::Ready, None).into())
    }

    #[inline(always)]
    fn call(&mut self, request: Request) -> Self::Future {
        let mut values = self.context.capture(&request);
        match self.call_inner(request) {
            Ok(future) => ResponseFuture::new(future, self.wrapper.clone(), values),
            // Reported now, since the future may never be polled.
            Err(fault) => {
                ResponseFuture::failed(self.wrapper.fail(fault, Phase::Call, values.share()))
            }
        }
    }
}
