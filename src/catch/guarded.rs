//! Polls a foreign future, stream or body, and catches any panic.

use std::pin::Pin;
use std::task::{Context, Poll};

use pin_project_lite::pin_project;

use super::unwind::{Unwind, catch, contain};

/// How wrapped code failed.
pub(crate) enum Caught<E> {
    Error(E),
    Panic(Unwind),
}

/// Runs `poll`, and returns either an error or a panic as a [`Caught`].
pub(crate) fn catch_poll<T, E>(
    poll: impl FnOnce() -> Poll<Result<T, E>>,
) -> Poll<Result<T, Caught<E>>> {
    match catch(poll) {
        Ok(polled) => polled.map_err(Caught::Error),
        Err(unwind) => Poll::Ready(Err(Caught::Panic(unwind))),
    }
}

pin_project! {
    /// Holds a future, stream or body, and drops the value on completion, so that a finished value
    /// is never polled again.
    ///
    /// After a future's error, and after any panic, the owner must call [`discard`](Self::discard).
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

    pub(crate) fn get_mut_unpinned(&mut self) -> Option<&mut T> {
        self.inner.as_mut()
    }

    /// Drops the inner value after a failure. Call this method before the callback, so that the
    /// value's permits and locks are released by then.
    pub(crate) fn discard(self: Pin<&mut Self>) {
        let mut inner = self.project().inner;
        contain("a failed future's, stream's or body's Drop", || {
            inner.set(None);
        });
    }

    /// Polls a stream or a body for the next item, and drops the inner value at the end of the
    /// stream.
    pub(crate) fn poll_next<I, E>(
        self: Pin<&mut Self>,
        poll: impl FnOnce(Pin<&mut T>) -> Poll<Option<Result<I, E>>>,
    ) -> Poll<Option<Result<I, Caught<E>>>> {
        let mut inner = self.project().inner;
        let polled = catch(|| {
            let polled = inner.as_mut().as_pin_mut().map_or(Poll::Ready(None), poll);
            if matches!(polled, Poll::Ready(None)) {
                inner.set(None);
            }
            polled
        });
        match polled {
            Ok(polled) => polled.map_err(Caught::Error),
            Err(unwind) => Poll::Ready(Some(Err(Caught::Panic(unwind)))),
        }
    }
}

impl<F: Future<Output = Result<T, E>>, T, E> Future for Guarded<F> {
    type Output = Result<T, Caught<E>>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let mut inner = self.project().inner;
        assert!(inner.is_some(), "future polled after it finished");
        catch_poll(|| {
            let future = inner.as_mut().as_pin_mut();
            let polled = future.map_or(Poll::Pending, |future| future.poll(cx));
            if matches!(polled, Poll::Ready(Ok(_))) {
                inner.set(None);
            }
            polled
        })
    }
}
