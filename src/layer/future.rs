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
    /// The future of a [`WrapError`](crate::WrapError) that fails with `E`. `V` holds its context.
    #[must_use = "futures do nothing unless polled"]
    pub struct ResponseFuture<F, E = Error, V: Values = ()> {
        #[pin]
        call: Watched<F, Call<V>>,
        error_type: PhantomData<fn() -> E>,
    }
}

/// One call in flight.
pub(super) struct Call<V> {
    pub(super) settings: Arc<Settings>,
    pub(super) values: V,
    pub(super) notes: Notes,
    /// The panic of `call`, which left no future. It is reported at the first poll, since tonic
    /// enters the request's span only then, or else when the future is dropped.
    pub(super) early: Option<Box<Failure>>,
}

impl<V: Values> Call<V> {
    fn fail_early<E: From<Error> + StdError + 'static>(&mut self) -> Option<E> {
        let failure = *self.early.take()?;
        let _scope = self.settings.enter(mem::take(&mut self.notes));
        Some(
            self.settings
                .fail_as(failure, Phase::Call, &mut self.values),
        )
    }
}

impl<V: Values> Watcher for Call<V> {
    fn abandoned(mut self, discard: impl FnOnce()) {
        if self.fail_early::<Error>().is_some() {
            return;
        }
        if self.settings.report_cancelled {
            let scope = self.settings.enter(mem::take(&mut self.notes));
            let (settings, values) = (&self.settings, &mut self.values);
            let report = |failure| settings.fail(failure, Phase::Cancelled, values);
            cancel(scope, discard, report);
        } else {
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
        if let Some(error) = call.fail_early() {
            *slot = None;
            return Poll::Ready(Err(error));
        }
        let scope = call.settings.enter(mem::take(&mut call.notes));
        let Poll::Ready(result) = future.as_mut().poll(cx) else {
            call.notes = scope.pause();
            return Poll::Pending;
        };
        // Taken first: a panic that goes on unwinding must not count as a cancellation too.
        let mut call = slot.take().expect(FINISHED);
        let result = result.map_err(|caught| {
            future.discard();
            let failure = call.settings.admit(caught);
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
