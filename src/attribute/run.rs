//! Running the body and the callback.

use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll};

use pin_project_lite::pin_project;

use crate::catch::{Unwind, catch};
use crate::error::Error;
use crate::request::{Marked, Origins, with_marked, with_own_origins};

/// What the body of a `keep` function has left.
pub struct Left {
    pub(super) origins: Origins,
    pub(super) marked: Marked,
}

impl Left {
    #[inline]
    fn take(origins: &mut Origins, marked: &mut Marked) -> Self {
        let (origins, marked) = (mem::take(origins), mem::take(marked));
        Self { origins, marked }
    }
}

#[inline]
pub fn run<R>(body: impl FnOnce() -> R) -> Result<R, Unwind> {
    catch(body)
}

/// Runs the body of a `keep` function, which collects its origins apart from the request's.
///
/// Its error leaves as it came, and so looks just like that of an earlier call. Only an origin that
/// was left during this call can be its own.
#[inline]
pub fn run_apart<R>(body: impl FnOnce() -> R) -> (Result<R, Unwind>, Left) {
    let (mut origins, marked) = (Origins::default(), Marked::default());
    let caught = with_own_origins(&mut origins, || catch(body));
    (caught, Left { origins, marked })
}

/// Runs the body of a marked function, which also collects its evidence.
#[inline]
pub fn run_marked<R>(is_async: bool, body: impl FnOnce() -> R) -> (Result<R, Unwind>, Left) {
    let mut marked = Marked::new(is_async);
    let (caught, left) = with_marked(&mut marked, || run_apart(body));
    (caught, Left { marked, ..left })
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
        origins: Origins,
    }
}

impl<F> RunningApart<F> {
    #[inline]
    pub fn new(body: F) -> Self {
        Self {
            body,
            origins: Origins::default(),
        }
    }
}

impl<F: Future> Future for RunningApart<F> {
    type Output = (Result<F::Output, Unwind>, Left);

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let polled = with_own_origins(this.origins, || poll_caught(this.body, cx));
        polled.map(|caught| (caught, Left::take(this.origins, &mut Marked::default())))
    }
}

pin_project! {
    /// What [`run_marked`] is for an async body.
    pub struct RunningMarked<F> {
        #[pin]
        body: F,
        origins: Origins,
        marked: Marked,
    }
}

impl<F> RunningMarked<F> {
    #[inline]
    pub fn new(body: F) -> Self {
        Self {
            body,
            origins: Origins::default(),
            marked: Marked::new(true),
        }
    }
}

impl<F: Future> Future for RunningMarked<F> {
    type Output = (Result<F::Output, Unwind>, Left);

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let poll = || with_own_origins(this.origins, || poll_caught(this.body, cx));
        let polled = with_marked(this.marked, poll);
        polled.map(|caught| (caught, Left::take(this.origins, this.marked)))
    }
}
