use std::sync::Arc;
use std::task::{Context, Poll};

use tower::{BoxError, Service};

use super::context::Capture;
use super::future::{Call, ResponseFuture};
use super::service::{IntoError, WrapError};
use crate::error::{Error, Phase};
use crate::request::Notes;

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

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), E>> {
        let _scope = self.settings.enter(Notes::default());
        let polled = self.poll_inner_ready(cx);
        let polled = polled.map_err(|failure| self.settings.fail(failure, Phase::Ready, &mut ()));
        polled.map_err(E::from)
    }

    fn call(&mut self, mut request: Request) -> Self::Future {
        let scope = self.settings.enter(Notes::default());
        let values = self.context.capture(&self.settings, &mut request);
        let (future, early, notes) = match self.call_inner(request) {
            Ok(future) => (Some(future), None, scope.pause()),
            Err(failure) => (None, Some(Box::new(failure)), scope.postpone()),
        };
        let call = Call {
            settings: Arc::clone(&self.settings),
            values,
            notes,
            early,
        };
        ResponseFuture::new(future, call)
    }
}
