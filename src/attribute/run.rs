//! Runs a function's body and catches its panic, and calls the user's callback.

use std::pin::Pin;
use std::task::{Context, Poll};

use pin_project_lite::pin_project;

use crate::catch::{Unwind, catch};
use crate::error::Error;
use crate::request::{FunctionState, Role, in_function};

/// How the attribute runs a body. Each mode is a type, so a future holds only what its mode needs.
pub trait Mode {
    /// Runs a sync body, or one poll of an async body, and catches its panic.
    fn step<R>(&mut self, body: impl FnOnce() -> R) -> Result<R, Unwind>;

    /// Takes the state that the body has collected. Returns `None` for a plain `#[wrap_error]`.
    fn finish(&mut self) -> Option<Keeping>;
}

/// The mode of a plain `#[wrap_error]`.
pub struct Wrapping;

impl Mode for Wrapping {
    #[inline]
    fn step<R>(&mut self, body: impl FnOnce() -> R) -> Result<R, Unwind> {
        catch(body)
    }

    #[inline]
    fn finish(&mut self) -> Option<Keeping> {
        None
    }
}

/// The mode of `keep = true` and of `note = true`.
#[derive(Default)]
pub struct Keeping {
    /// Under `note = true`, the function's name with no path. A caller's exit compares this name
    /// with the name that the exit calls.
    pub(super) marked_as: Option<&'static str>,
    /// What the call has collected so far. The request holds this state while the body is being
    /// polled.
    pub(super) state: Option<Box<FunctionState>>,
}

impl Keeping {
    #[inline]
    pub fn new(marked_as: Option<&'static str>) -> Self {
        let state = None;
        Self { marked_as, state }
    }
}

impl Mode for Keeping {
    #[inline]
    fn step<R>(&mut self, body: impl FnOnce() -> R) -> Result<R, Unwind> {
        let role = |caller| match (self.marked_as, caller) {
            (None, _) => caller,
            (Some(_), Role::Unmarked) => Role::Handler,
            (Some(_), _) => Role::Helper,
        };
        in_function(&mut self.state, role, || catch(body))
    }

    #[inline]
    fn finish(&mut self) -> Option<Keeping> {
        Some(std::mem::take(self))
    }
}

/// The body's output or panic, and the state that the body collected.
pub struct Ended<R> {
    pub(super) result: Result<R, Unwind>,
    pub(super) keeping: Option<Keeping>,
}

/// Runs a sync body.
#[inline]
pub fn run<R>(mut mode: impl Mode, body: impl FnOnce() -> R) -> Ended<R> {
    let result = mode.step(body);
    let keeping = mode.finish();
    Ended { result, keeping }
}

pin_project! {
    /// Runs an async body.
    ///
    /// The body needs no `Guarded`: an async block drops its variables as it ends, and the
    /// generated code never polls a finished block.
    pub struct Running<M, F> {
        #[pin]
        body: F,
        mode: M,
    }
}

impl<M, F> Running<M, F> {
    #[inline]
    pub fn new(mode: M, body: F) -> Self {
        Self { body, mode }
    }
}

impl<M: Mode, F: Future> Future for Running<M, F> {
    type Output = Ended<F::Output>;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let result = match this.mode.step(|| this.body.poll(cx)) {
            Ok(Poll::Pending) => return Poll::Pending,
            Ok(Poll::Ready(output)) => Ok(output),
            Err(unwind) => Err(unwind),
        };
        let keeping = this.mode.finish();
        Poll::Ready(Ended { result, keeping })
    }
}

/// The `callback` argument of `Slot::close` for a function that has no callback.
pub const NO_CALLBACK: Option<fn(&Error)> = None;

/// Calls the user's callback. The bound infers a closure's argument type, so the user can write
/// `|e| ..` with no annotation.
#[inline]
pub fn call(callback: impl FnOnce(&Error), error: &Error) {
    callback(error);
}
