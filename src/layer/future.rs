//! The response future of a plain layer.

use std::error::Error as StdError;
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::{fmt, mem};

use pin_project_lite::pin_project;
use tower::BoxError;

use super::settings::Settings;
use super::watched::{Watched, Watcher, cancel};
use crate::error::{Error, Failure, Phase, Values};
use crate::request::Notes;

const FINISHED: &str = "future polled after it finished";

pin_project! {
    /// The response future of a [`WrapError`](crate::WrapError) that fails with `E`. `V` holds the
    /// request's context values.
    #[must_use = "futures do nothing unless polled"]
    pub struct ResponseFuture<F, E = Error, V: Values = ()> {
        #[pin]
        call: Watched<F, Call<V>>,
        error_type: PhantomData<fn() -> E>,
    }
}

/// The state that a plain layer keeps for one call in flight.
pub(super) struct Call<V> {
    pub(super) settings: Arc<Settings>,
    /// The values that the `context` hooks took from the request.
    pub(super) values: V,
    /// The request's notes, stored here between polls.
    pub(super) notes: Notes,
    /// The panic of the inner service's `call`, which therefore returned no future. The report
    /// waits for the first poll, because tonic enters the request's span only then. If the future
    /// is never polled, the panic is reported on drop.
    pub(super) early_panic: Option<Box<Failure>>,
}

impl<V: Values> Call<V> {
    /// Reports the panic of the inner `call`, if there was a panic, and returns the error.
    fn report_early_panic<E: From<Error> + StdError + 'static>(&mut self) -> Option<E> {
        let failure = *self.early_panic.take()?;
        let _scope = self.settings.enter(mem::take(&mut self.notes));
        Some(
            self.settings
                .fail_as(failure, Phase::Call, &mut self.values),
        )
    }
}

impl<V: Values> Watcher for Call<V> {
    fn abandoned(mut self, discard: impl FnOnce()) {
        if self.report_early_panic::<Error>().is_some() {
            return;
        }
        if self.settings.report_cancelled {
            let scope = self.settings.enter(mem::take(&mut self.notes));
            let (settings, values) = (&self.settings, &mut self.values);
            let report = |failure| settings.fail(failure, Phase::Cancelled, values);
            cancel(scope, discard, report);
        } else {
            // An outer layer may still report a failure, such as the timeout that dropped this
            // call. Pass the trail on for that report.
            self.notes.share_trail();
        }
    }
}

impl<F, E, V: Values> ResponseFuture<F, E, V> {
    pub(super) fn new(future: Option<F>, call: Call<V>) -> Self {
        Self {
            call: Watched::new(future, Some(call)),
            error_type: PhantomData,
        }
    }
}

impl<F, T, InnerError, E, V> Future for ResponseFuture<F, E, V>
where
    F: Future<Output = Result<T, InnerError>>,
    InnerError: Into<BoxError> + 'static,
    E: From<Error> + StdError + 'static,
    V: Values,
{
    type Output = Result<T, E>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let (mut future, slot) = self.project().call.parts();
        let call = slot.as_mut().expect(FINISHED);
        if let Some(error) = call.report_early_panic() {
            *slot = None;
            return Poll::Ready(Err(error));
        }
        let scope = call.settings.enter(mem::take(&mut call.notes));
        let Poll::Ready(result) = future.as_mut().poll(cx) else {
            call.notes = scope.pause();
            return Poll::Pending;
        };
        // Empty the slot before `admit` can resume a panic. Otherwise, dropping this future would
        // also report the panic as a cancellation.
        let mut call = slot.take().expect(FINISHED);
        let result = result.map_err(|caught| {
            future.discard();
            let failure = call.settings.failure_or_resume(caught);
            call.settings
                .fail_as(failure, Phase::Call, &mut call.values)
        });
        Poll::Ready(result)
    }
}

impl<F, E, V: Values> fmt::Debug for ResponseFuture<F, E, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
