//! Detects cancellation: a future or a body that is dropped before finishing.

use std::pin::Pin;

use pin_project_lite::pin_project;

use crate::catch::Guarded;
use crate::error::{Error, Failure};
use crate::request::{Scope, clear_cause, signal_cancellation, take_cancellation};

/// The cause in the report of a cancellation.
#[derive(Debug, thiserror::Error)]
#[error("dropped before it finished")]
struct Cancelled;

/// The state that a layer keeps beside a future or a body, in order to report a failure.
pub(crate) trait Watcher {
    /// Called when the future or body is dropped unfinished. `discard` drops the future or body, so
    /// the watcher can choose to do that inside the request's scope.
    fn abandoned(self, discard: impl FnOnce());
}

pin_project! {
    /// A future or a body with a [`Watcher`]. The owner takes the watcher out when the work
    /// finishes, so a drop with the watcher still present is a cancellation.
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

/// Drops an abandoned future or body inside the request's `scope`, and passes the cancellation to
/// `report`. Then signals the reported error to any outer layer.
#[cold]
pub(crate) fn cancel(scope: Scope, discard: impl FnOnce(), report: impl FnOnce(Failure) -> Error) {
    discard();
    // `discard` may have dropped an inner layer's future or body. Continue that layer's error, so
    // that both layers report a single failure.
    let failure = take_cancellation().map_or_else(|| Failure::new(Cancelled), Failure::Wrapped);
    let error = report(failure);
    // The request is over, so a noted cause must not be attributed to a later failure.
    clear_cause();
    drop(scope);
    signal_cancellation(error);
}
