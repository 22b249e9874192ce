//! Noticing that a future or a body was dropped before it finished.

use std::mem::ManuallyDrop;
use std::pin::Pin;

use pin_project_lite::pin_project;

use super::wrapper::Wrapper;
use crate::catch::Guarded;
use crate::error::{Error, Failure, Relay};

thread_local! {
    /// Takes an inner layer's cancellation to the outer one, so that they report one failure.
    static CANCELLATION: Relay<Error> = const { Relay::new() };
}

#[derive(Debug, thiserror::Error)]
#[error("dropped before it finished")]
struct Cancelled;

/// What a layer keeps beside a future or a body, in order to report its failure.
pub(crate) trait Watcher {
    /// The layer, if a drop at this moment is a cancellation that it reports.
    fn on_watch(&self) -> Option<&Wrapper>;

    fn cancel(self, failure: Failure) -> Error;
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

    pub(crate) fn finished() -> Self {
        Self {
            inner: Guarded::new(None),
            watcher: ManuallyDrop::new(None),
        }
    }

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
        let Some(watcher) = watcher.take() else {
            return;
        };
        if let Some(wrapper) = watcher.on_watch() {
            let ((), nested) = Relay::listen(&CANCELLATION, || wrapper.discard(inner));
            let failure = nested
                .and_then(|mut nested| nested.pop())
                .map_or_else(|| Failure::new(Cancelled), Failure::Ours);
            let error = watcher.cancel(failure);
            Relay::offer(&CANCELLATION, || error);
        }
    }
}
