//! [`WrapError`], and the `Service` implementation of a plain layer.

use std::error::Error as StdError;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;
use std::task::{Context, Poll};

use tower::{BoxError, Service};

use super::context::{Capture, NoContext};
use super::future::{Call, ResponseFuture};
use super::settings::Settings;
use crate::catch::{Caught, catch, catch_poll};
use crate::error::{Error, Failure, Phase};
use crate::request::Notes;

/// The default mode of a layer, in which the service returns each failure as an `E`. Choose `E`
/// with [`into_error`](crate::WrapErrorLayer::into_error).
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

/// The service that [`WrapErrorLayer`](crate::WrapErrorLayer) makes.
///
/// `WrapError` is `Clone`, `Send` and `Sync` whenever `S` is.
#[derive(Clone, Debug)]
pub struct WrapError<S, M = IntoError, C = NoContext> {
    pub(crate) inner: S,
    pub(crate) settings: Arc<Settings>,
    pub(crate) mode: M,
    pub(crate) context: C,
}

impl<S, M, C> WrapError<S, M, C> {
    /// Borrows the wrapped service.
    pub fn get_ref(&self) -> &S {
        &self.inner
    }

    /// Borrows the wrapped service mutably.
    pub fn get_mut(&mut self) -> &mut S {
        &mut self.inner
    }

    /// Consumes `self`, and returns the wrapped service.
    pub fn into_inner(self) -> S {
        self.inner
    }

    /// Polls the inner service for readiness, and returns an error or a caught panic as a
    /// [`Failure`]. The caller reports the failure.
    pub(crate) fn poll_inner_ready<Request>(
        &mut self,
        cx: &mut Context<'_>,
    ) -> Poll<Result<(), Failure>>
    where
        S: Service<Request, Error: Into<BoxError> + 'static>,
    {
        let polled = catch_poll(|| self.inner.poll_ready(cx));
        polled.map_err(|caught| self.settings.failure_or_resume(caught))
    }

    /// Calls the inner service, and returns a caught panic as a [`Failure`]. The caller reports the
    /// failure.
    pub(crate) fn call_inner<Request>(&mut self, request: Request) -> Result<S::Future, Failure>
    where
        S: Service<Request>,
    {
        catch(|| self.inner.call(request)).map_err(|unwind| {
            self.settings
                .failure_or_resume(Caught::<Error>::Panic(unwind))
        })
    }
}

impl<S, E, C, Request> Service<Request> for WrapError<S, IntoError<E>, C>
where
    S: Service<Request>,
    S::Error: Into<BoxError> + 'static,
    E: From<Error> + StdError + 'static,
    C: Capture<Request>,
{
    type Response = S::Response;
    type Error = E;
    type Future = ResponseFuture<S::Future, E, C::Values>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), E>> {
        let _scope = self.settings.enter(Notes::default());
        let polled = self.poll_inner_ready(cx);
        polled.map_err(|failure| self.settings.fail_as(failure, Phase::Ready, &mut ()))
    }

    fn call(&mut self, request: Request) -> Self::Future {
        let scope = self.settings.enter(Notes::default());
        let values = self.context.capture(&self.settings, &request);
        let (future, early_panic, notes) = match self.call_inner(request) {
            Ok(future) => (Some(future), None, scope.pause()),
            Err(failure) => (None, Some(Box::new(failure)), scope.pause_with_signals()),
        };
        let call = Call {
            settings: Arc::clone(&self.settings),
            values,
            notes,
            early_panic,
        };
        ResponseFuture::new(future, call)
    }
}

#[cfg(feature = "load")]
impl<S: tower::load::Load, M, C> tower::load::Load for WrapError<S, M, C> {
    type Metric = S::Metric;

    fn load(&self) -> S::Metric {
        self.inner.load()
    }
}
