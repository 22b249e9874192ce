use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_core::{FusedStream, Stream, TryStream};
use pin_project_lite::pin_project;
use tower::BoxError;

use crate::catch::{Caught, Guarded};
use crate::error::{Error, Frame, Phase, Result};
use crate::report::{notify, wrap};

/// Wraps a stream's errors, and records the line of the call. Implemented for every stream of
/// `Result`s whose error is `Into<BoxError> + 'static`.
///
/// The stream continues after an error. A panic becomes the stream's last item.
///
/// ```
/// use futures::{StreamExt, stream};
/// use wrap_error::WrapStream;
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let numbers = stream::iter(["1", "x", "3"]).map(str::parse::<u8>);
/// let numbers = numbers.wrap_errors_with(|e| eprintln!("{}", e.redacted()));
/// let items: Vec<_> = numbers.collect().await;
/// assert!(matches!(items[..], [Ok(1), Err(_), Ok(3)]));
/// # }
/// ```
pub trait WrapStream: Sealed + Sized {
    /// Turns each error, and a panic, into an [`Error`] with a frame named `stream`.
    #[track_caller]
    fn wrap_errors(self) -> WrappedStream<Self> {
        WrappedStream::new(self, None)
    }

    /// Like [`wrap_errors`](Self::wrap_errors), but also calls `callback` with each error before
    /// yielding the error.
    #[track_caller]
    fn wrap_errors_with<C: FnMut(&Error)>(self, callback: C) -> WrappedStream<Self, C> {
        WrappedStream::new(self, Some(callback))
    }
}

/// Keeps other crates from implementing [`WrapStream`].
pub trait Sealed {}

impl<S: TryStream<Error: Into<BoxError> + 'static>> Sealed for S {}
impl<S: TryStream<Error: Into<BoxError> + 'static>> WrapStream for S {}

pin_project! {
    /// The stream that [`WrapStream`]'s methods return. `C` is the callback's type.
    #[must_use = "streams do nothing unless polled"]
    pub struct WrappedStream<S, C = fn(&Error)> {
        #[pin]
        inner: Guarded<S>,
        callback: Option<C>,
        location: &'static Location<'static>,
    }
}

impl<S, C> WrappedStream<S, C> {
    #[track_caller]
    fn new(stream: S, callback: Option<C>) -> Self {
        Self {
            inner: Guarded::new(Some(stream)),
            callback,
            location: Location::caller(),
        }
    }
}

impl<S, T, E, C> Stream for WrappedStream<S, C>
where
    S: Stream<Item = Result<T, E>>,
    E: Into<BoxError> + 'static,
    C: FnMut(&Error),
{
    type Item = Result<T>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<T>>> {
        let mut this = self.project();
        let polled = this.inner.as_mut().poll_next(|stream| stream.poll_next(cx));
        polled.map_err(|caught| {
            if matches!(caught, Caught::Panic(_)) {
                this.inner.discard();
            }
            let frame = Frame::new("stream", this.location);
            let error = wrap(caught.into(), frame, Phase::Stream);
            notify(error, this.callback.as_mut())
        })
    }

    /// Widens the inner stream's bounds, since a panic may end the stream at the next item, or add
    /// an item at the end.
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.inner.get().map_or((0, Some(0)), |stream| {
            let (lower, upper) = stream.size_hint();
            (lower.min(1), upper.and_then(|upper| upper.checked_add(1)))
        })
    }
}

impl<S, C> FusedStream for WrappedStream<S, C>
where
    Self: Stream,
{
    fn is_terminated(&self) -> bool {
        self.inner.get().is_none()
    }
}

impl<S, C> fmt::Debug for WrappedStream<S, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WrappedStream").finish_non_exhaustive()
    }
}
