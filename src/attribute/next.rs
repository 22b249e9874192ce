//! `note = true`: keeps the handlers behind a middleware's `next.run(..)` from counting as the
//! middleware's helpers.
//!
//! The macro rewrites `next.run(request)` to `ByTraits::of(&next).behind(next.run(request))`.

use std::pin::Pin;
use std::task::{Context, Poll};

use pin_project_lite::pin_project;

use crate::note::ByTraits;
use crate::request::RoleGuard;

#[cfg(feature = "axum")]
impl ByTraits<axum::middleware::Next> {
    #[inline]
    pub fn behind<F>(&self, future: F) -> Behind<F> {
        Behind { future }
    }
}

/// The fallback for any other type named `Next`. Such a type runs no handlers, so `behind` does
/// nothing.
impl<T: ?Sized> ByTraits<T, 1> {
    #[inline]
    pub fn behind<R>(&self, value: R) -> R {
        value
    }
}

pin_project! {
    /// Polls the rest of the stack as if no marked function were running.
    #[must_use = "futures do nothing unless you `.await` or poll them"]
    pub struct Behind<F> {
        #[pin]
        future: F,
    }
}

impl<F: Future> Future for Behind<F> {
    type Output = F::Output;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        let _unmarked = RoleGuard::unmarked();
        self.project().future.poll(cx)
    }
}
