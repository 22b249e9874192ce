//! Running the body and the callback.

use std::pin::Pin;
use std::task::{Context, Poll};

use pin_project_lite::pin_project;

use crate::catch::{Unwind, catch};
use crate::error::Error;

#[inline]
pub fn run<R>(body: impl FnOnce() -> R) -> Result<R, Unwind> {
    catch(body)
}

/// Gives a closure its argument's type, so that it needs no annotation.
#[inline]
pub fn call(callback: impl FnOnce(&Error), error: &Error) {
    callback(error);
}

pin_project! {
    /// An async body. It needs no `Guarded`: it drops its state as it ends, and is awaited once.
    pub struct Running<F> {
        #[pin]
        body: F,
    }
}

impl<F> Running<F> {
    #[inline]
    pub fn new(body: F) -> Self {
        Self { body }
    }
}

impl<F: Future> Future for Running<F> {
    type Output = Result<F::Output, Unwind>;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        match catch(|| self.project().body.poll(cx)) {
            Ok(polled) => polled.map(Ok),
            Err(unwind) => Poll::Ready(Err(unwind)),
        }
    }
}
