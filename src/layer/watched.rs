//! Noticing that a future or a body was dropped before it finished.

use std::pin::Pin;

use pin_project_lite::pin_project;

use crate::catch::Guarded;
use crate::error::{Error, Failure};
use crate::request::{Scope, clear_cause, signal_cancellation, take_cancellation};

#[derive(Debug, thiserror::Error)]
#[error("dropped before it finished")]
struct Cancelled;

/// What a layer keeps beside a future or a body, in order to report its failure.
pub(crate) trait Watcher {
    /// Called if that is dropped before it has finished. `discard` drops it.
    fn abandoned(self, discard: impl FnOnce());
}

pin_project! {
    /// A future or a body, which counts as cancelled if its watcher is still here when it drops.
    pub(crate) struct Watched<T, W: Watcher> {
        #[pin]
        inner: Guarded<T>,
        watcher: Option<W>,
    }

    impl<T, W: Watcher> PinnedDrop for Watched<T, W> {
        fn drop(this: Pin<&mut Self>) {
            let (inner, watcher) = this.parts();
            if let Some(watcher) = watcher.take() {
                watcher.abandoned(|| inner.discard());
            }
        }
    }
}

impl<T, W: Watcher> Watched<T, W> {
    pub(crate) fn new(inner: Option<T>, watcher: Option<W>) -> Self {
        let inner = Guarded::new(inner);
        Self { inner, watcher }
    }

    pub(crate) fn get(&self) -> Option<&T> {
        self.inner.get()
    }

    pub(crate) fn watcher(&self) -> Option<&W> {
        self.watcher.as_ref()
    }

    pub(crate) fn parts(self: Pin<&mut Self>) -> (Pin<&mut Guarded<T>>, &mut Option<W>) {
        let this = self.project();
        (this.inner, this.watcher)
    }
}

/// Drops an abandoned future or body in the request's `scope`, and has `report` report that.
#[cold]
pub(crate) fn cancel(scope: Scope, discard: impl FnOnce(), report: impl FnOnce(Failure) -> Error) {
    discard();
    // If that dropped a layer further in, both report one failure.
    let failure = take_cancellation().map_or_else(|| Failure::new(Cancelled), Failure::Wrapped);
    let error = report(failure);
    // The request is over, so its cause is not that of any later failure.
    clear_cause();
    drop(scope);
    signal_cancellation(error);
}
