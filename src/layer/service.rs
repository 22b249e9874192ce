use std::task::{Context, Poll};

use tower::{BoxError, Service};

use super::{IntoError, NoContext, Wrapper};
use crate::catch::catch;
use crate::guarded::Fault;

/// The service that [`WrapErrorLayer`](crate::WrapErrorLayer) makes.
///
/// It is `Clone`, `Send` and `Sync` whenever `S` is.
#[derive(Clone, Debug)]
pub struct WrapError<S, M = IntoError, C = NoContext> {
    pub(crate) inner: S,
    pub(crate) wrapper: Wrapper,
    #[cfg_attr(not(any(feature = "http", feature = "tonic")), allow(dead_code))]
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

    /// Gives the wrapped service back.
    pub fn into_inner(self) -> S {
        self.inner
    }

    #[inline]
    pub(crate) fn poll_inner_ready<Request>(
        &mut self,
        cx: &mut Context<'_>,
    ) -> Poll<Result<(), Fault>>
    where
        S: Service<Request, Error: Into<BoxError> + 'static>,
    {
        match catch(|| self.inner.poll_ready(cx)) {
            Ok(polled) => polled.map_err(Fault::error),
            Err(unwind) => Poll::Ready(Err(Fault::Panic(unwind))),
        }
    }

    #[inline]
    pub(crate) fn call_inner<Request>(&mut self, request: Request) -> Result<S::Future, Fault>
    where
        S: Service<Request>,
    {
        catch(|| self.inner.call(request)).map_err(Fault::Panic)
    }
}

#[cfg(feature = "load")]
impl<S: tower::load::Load, M, C> tower::load::Load for WrapError<S, M, C> {
    type Metric = S::Metric;

    fn load(&self) -> S::Metric {
        self.inner.load()
    }
}
