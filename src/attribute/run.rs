//! Running the body and the callback.

use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll};

use pin_project_lite::pin_project;

use crate::catch::{Unwind, catch};
use crate::error::Error;
use crate::request::{Lines, with_own_lines};

#[inline]
pub fn run<R>(body: impl FnOnce() -> R) -> Result<R, Unwind> {
    catch(body)
}

/// Runs the body of a `keep` function, which collects its lines apart from the request's.
///
/// Its error leaves as it came, and so looks just like that of an earlier call. Only a line that
/// was left during this call can be its own.
#[inline]
pub fn run_apart<R>(body: impl FnOnce() -> R) -> (Result<R, Unwind>, Lines) {
    let mut lines = Lines::default();
    (with_own_lines(&mut lines, || catch(body)), lines)
}

pub const NO_CALLBACK: Option<fn(&Error)> = None;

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
        poll_caught(self.project().body, cx)
    }
}

#[inline]
fn poll_caught<F: Future>(
    body: Pin<&mut F>,
    cx: &mut Context<'_>,
) -> Poll<Result<F::Output, Unwind>> {
    match catch(|| body.poll(cx)) {
        Ok(polled) => polled.map(Ok),
        Err(unwind) => Poll::Ready(Err(unwind)),
    }
}

pin_project! {
    /// What [`run_apart`] is for an async body.
    ///
    /// It holds no `Running`: each type around a body counts towards the user's `recursion_limit`.
    pub struct RunningApart<F> {
        #[pin]
        body: F,
        lines: Lines,
    }
}

impl<F> RunningApart<F> {
    #[inline]
    pub fn new(body: F) -> Self {
        Self {
            body,
            lines: Lines::default(),
        }
    }
}

impl<F: Future> Future for RunningApart<F> {
    type Output = (Result<F::Output, Unwind>, Lines);

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let polled = with_own_lines(this.lines, || poll_caught(this.body, cx));
        polled.map(|caught| (caught, mem::take(this.lines)))
    }
}
