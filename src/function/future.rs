use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_core::TryFuture;
use pin_project_lite::pin_project;
use tower::BoxError;

use crate::catch::Guarded;
use crate::error::{Error, Frame, Phase, Result};
use crate::report::{notify, wrap};

/// Wraps a future's error or panic, and records the line of the call. Implemented for every future
/// of a `Result` whose error is `Into<BoxError> + 'static`.
///
/// ```
/// use wrap_error::WrapFuture;
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let download = async { Err::<(), _>("connection reset") };
/// let download = download.wrap_error_with(|e| eprintln!("{}", e.redacted()));
/// let error = download.await.unwrap_err();
/// assert_eq!(format!("{error:#}"), "future failed: connection reset");
/// # }
/// ```
pub trait WrapFuture: Sealed + Sized {
    /// Turns the future's error or panic into an [`Error`], with a frame named `future`.
    #[track_caller]
    fn wrap_error(self) -> WrappedFuture<Self> {
        WrappedFuture::new(self, None)
    }

    /// Like [`wrap_error`](Self::wrap_error), but also calls `callback` with the error. The
    /// callback runs after the inner future is dropped, and before the error is returned.
    #[track_caller]
    fn wrap_error_with<C: FnOnce(&Error)>(self, callback: C) -> WrappedFuture<Self, C> {
        WrappedFuture::new(self, Some(callback))
    }
}

/// Keeps other crates from implementing [`WrapFuture`].
pub trait Sealed {}

impl<F: TryFuture<Error: Into<BoxError> + 'static>> Sealed for F {}
impl<F: TryFuture<Error: Into<BoxError> + 'static>> WrapFuture for F {}

pin_project! {
    /// The future that [`WrapFuture`]'s methods return. `C` is the callback's type.
    #[must_use = "futures do nothing unless polled"]
    pub struct WrappedFuture<F, C = fn(&Error)> {
        #[pin]
        inner: Guarded<F>,
        callback: Option<C>,
        location: &'static Location<'static>,
    }
}

impl<F, C> WrappedFuture<F, C> {
    #[track_caller]
    fn new(future: F, callback: Option<C>) -> Self {
        Self {
            inner: Guarded::new(Some(future)),
            callback,
            location: Location::caller(),
        }
    }
}

impl<F, T, E, C> Future for WrappedFuture<F, C>
where
    F: Future<Output = Result<T, E>>,
    E: Into<BoxError> + 'static,
    C: FnOnce(&Error),
{
    type Output = Result<T>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<T>> {
        let mut this = self.project();
        this.inner.as_mut().poll(cx).map_err(|caught| {
            this.inner.discard();
            let frame = Frame::new("future", this.location);
            let error = wrap(caught.into(), frame, Phase::Call);
            notify(error, this.callback.take())
        })
    }
}

impl<F, C> fmt::Debug for WrappedFuture<F, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WrappedFuture").finish_non_exhaustive()
    }
}
