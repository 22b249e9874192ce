//! Polling somebody else's future, stream or body.

use std::pin::Pin;
use std::task::Poll;

use pin_project_lite::pin_project;
use tower::BoxError;

use crate::catch::{Unwind, catch, contain};
use crate::error::Cause;

/// How wrapped code failed.
pub(crate) enum Fault {
    Error(Cause),
    Panic(Unwind),
}

impl Fault {
    #[inline]
    pub(crate) fn error(error: impl Into<BoxError> + 'static) -> Self {
        Self::Error(Cause::new(error))
    }

    pub(crate) fn into_cause(self) -> Cause {
        match self {
            Self::Error(cause) => cause,
            Self::Panic(unwind) => unwind.into(),
        }
    }
}

pin_project! {
    /// Holds a future, stream or body until it ends or panics, so it is never polled after either.
    pub(crate) struct Guarded<T> {
        #[pin]
        inner: Option<T>,
    }
}

impl<T> Guarded<T> {
    pub(crate) fn new(inner: Option<T>) -> Self {
        Self { inner }
    }

    pub(crate) fn get(&self) -> Option<&T> {
        self.inner.as_ref()
    }

    /// Drops the value after a failure, and before the callback, so its permits and locks are free.
    #[inline]
    pub(crate) fn discard(self: Pin<&mut Self>) {
        let mut inner = self.project().inner;
        contain("a failed future's, stream's or body's Drop", || {
            inner.set(None);
        });
    }

    /// Polls a stream or a body for its next item.
    #[inline]
    pub(crate) fn poll_next<I, E: Into<BoxError> + 'static>(
        mut self: Pin<&mut Self>,
        poll: impl FnOnce(Pin<&mut T>) -> Poll<Option<Result<I, E>>>,
    ) -> Poll<Option<Result<I, Fault>>> {
        let mut inner = self.as_mut().project().inner;
        let polled = catch(|| {
            let polled = inner.as_mut().as_pin_mut().map_or(Poll::Ready(None), poll);
            if matches!(polled, Poll::Ready(None)) {
                inner.set(None);
            }
            polled
        });
        match polled {
            Ok(polled) => polled.map_err(Fault::error),
            Err(unwind) => {
                self.discard();
                Poll::Ready(Some(Err(Fault::Panic(unwind))))
            }
        }
    }
}

impl<F, T, E> Future for Guarded<F>
where
    F: Future<Output = Result<T, E>>,
    E: Into<BoxError> + 'static,
{
    type Output = Result<T, Fault>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut std::task::Context<'_>) -> Poll<Self::Output> {
        let mut inner = self.as_mut().project().inner;
        assert!(inner.is_some(), "future polled after it finished");
        let polled = catch(|| {
            let future = inner.as_mut().as_pin_mut();
            let polled = future.map_or(Poll::Pending, |future| future.poll(cx));
            if matches!(polled, Poll::Ready(Ok(_))) {
                inner.set(None);
            }
            polled
        });
        let fault = match polled {
            Ok(Poll::Pending) => return Poll::Pending,
            Ok(Poll::Ready(Ok(value))) => return Poll::Ready(Ok(value)),
            Ok(Poll::Ready(Err(error))) => Fault::error(error),
            Err(unwind) => Fault::Panic(unwind),
        };
        self.discard();
        Poll::Ready(Err(fault))
    }
}
