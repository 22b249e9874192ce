//! Noticing that a future or a body was dropped before it finished.

use std::pin::Pin;

use pin_project_lite::pin_project;

use super::settings::Settings;
use crate::catch::Guarded;
use crate::error::Error;
use crate::request::{Notes, signal_cancellation, take_cancellation};
use crate::wrap::Failure;

#[derive(Debug, thiserror::Error)]
#[error("dropped before it finished")]
struct Cancelled;

/// What a layer keeps beside a future or a body, in order to report its failure.
pub(crate) trait Watcher {
    /// The layer's settings, if a drop at this moment is a cancellation that it reports.
    fn on_watch(&self) -> Option<&Settings>;

    fn cancel(self, failure: Failure) -> Error;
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
            if this.watcher.is_some() {
                this.abandon();
            }
        }
    }
}

impl<T, W: Watcher> Watched<T, W> {
    pub(crate) fn new(inner: Option<T>, watcher: W) -> Self {
        Self {
            inner: Guarded::new(inner),
            watcher: Some(watcher),
        }
    }

    pub(crate) fn finished() -> Self {
        Self {
            inner: Guarded::new(None),
            watcher: None,
        }
    }

    pub(crate) fn get(&self) -> Option<&T> {
        self.inner.get()
    }

    pub(crate) fn parts(self: Pin<&mut Self>) -> (Pin<&mut Guarded<T>>, &mut Option<W>) {
        let this = self.project();
        (this.inner, this.watcher)
    }

    #[cold]
    fn abandon(self: Pin<&mut Self>) {
        let (inner, watcher) = self.parts();
        let Some(watcher) = watcher.take() else {
            return;
        };
        let Some(settings) = watcher.on_watch() else {
            return;
        };
        let scope = settings.enter(Notes::default());
        inner.discard();
        // If that dropped a layer further in, both report one failure.
        let failure = take_cancellation().map_or_else(|| Failure::new(Cancelled), Failure::Ours);
        let error = watcher.cancel(failure);
        drop(scope);
        signal_cancellation(error);
    }
}
