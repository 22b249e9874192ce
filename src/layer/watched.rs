//! Noticing that a future or a body was dropped before it finished.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::pin::Pin;

use pin_project_lite::pin_project;

use crate::error::{Cause, Error};
use crate::guarded::Guarded;
use crate::report::Relay;

thread_local! {
    /// Takes an inner layer's cancellation to the outer one, so that they report one failure.
    static CANCELLATION: RefCell<Relay<Error>> = const { RefCell::new(Relay::Closed) };
}

#[derive(Debug, thiserror::Error)]
#[error("dropped before it finished")]
struct Cancelled;

/// What a layer keeps beside a future or a body, in order to report its failure.
pub(crate) trait Watcher {
    fn reports_cancelled(&self) -> bool;

    fn cancel(self, cause: Cause) -> Error;
}

pin_project! {
    /// A future or a body, which counts as cancelled if its watcher is still here when it drops.
    pub(crate) struct Watched<T, W: Watcher> {
        #[pin]
        inner: Guarded<T>,
        // Dropped by `abandon`, which keeps the drop of a finished value small enough to inline.
        watcher: ManuallyDrop<Option<W>>,
    }

    impl<T, W: Watcher> PinnedDrop for Watched<T, W> {
        fn drop(this: Pin<&mut Self>) {
            if this.watcher.is_some() {
                this.abandon();
            }
        }
    }
}

impl<T, W: Watcher> Watched<T, W> {
    #[inline]
    pub(crate) fn new(inner: Option<T>, watcher: W) -> Self {
        Self {
            inner: Guarded::new(inner),
            watcher: ManuallyDrop::new(Some(watcher)),
        }
    }

    #[cfg(any(feature = "http", feature = "tonic"))]
    pub(crate) fn finished() -> Self {
        Self {
            inner: Guarded::new(None),
            watcher: ManuallyDrop::new(None),
        }
    }

    #[cfg(any(feature = "http", feature = "tonic"))]
    pub(crate) fn get(&self) -> Option<&T> {
        self.inner.get()
    }

    #[inline]
    pub(crate) fn parts(self: Pin<&mut Self>) -> (Pin<&mut Guarded<T>>, &mut Option<W>) {
        let this = self.project();
        (this.inner, this.watcher)
    }

    #[cold]
    #[inline(never)]
    fn abandon(self: Pin<&mut Self>) {
        let (inner, watcher) = self.parts();
        if let Some(watcher) = watcher.take().filter(W::reports_cancelled) {
            let ((), nested) = Relay::listen(&CANCELLATION, || inner.discard());
            let error =
                watcher.cancel(nested.map_or_else(|| Cause::new(Cancelled), Cause::Wrapped));
            Relay::offer(&CANCELLATION, || error);
        }
    }
}
