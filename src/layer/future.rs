use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::{fmt, mem};

use pin_project_lite::pin_project;
use tower::BoxError;

use super::postponed::{Postponed, Unreported};
use super::settings::Settings;
use super::watched::{Watched, Watcher};
use crate::error::{self, Error, Phase, Values};
use crate::request::Notes;
use crate::wrap::Failure;

const FINISHED: &str = "future polled after it finished";

pin_project! {
    /// The future of a [`WrapError`](crate::WrapError) that fails with `E`. `V` holds its context.
    #[must_use = "futures do nothing unless polled"]
    pub struct ResponseFuture<F, E = Error, V: Values = ()> {
        #[pin]
        call: Watched<F, Call<V>>,
        // If `call` panicked, there is no inner future, and this is the failure.
        failed: Option<Postponed<FailedCall>>,
        error_type: PhantomData<fn() -> E>,
    }
}

/// One call in flight.
pub(super) struct Call<V> {
    pub(super) settings: Arc<Settings>,
    pub(super) values: V,
    pub(super) notes: Notes,
}

impl<V: Values> Watcher for Call<V> {
    fn on_watch(&self) -> Option<&Settings> {
        self.settings.report_cancelled.then_some(&self.settings)
    }

    fn cancel(mut self, failure: Failure) -> Error {
        self.settings
            .fail(failure, Phase::Cancelled, self.values.share())
    }
}

struct FailedCall(Call<Option<Arc<dyn error::Context>>>, Failure);

impl Unreported for FailedCall {
    type Outcome = Error;

    fn report(self) -> Error {
        let Self(call, failure) = self;
        let _scope = call.settings.enter(call.notes);
        call.settings.fail(failure, Phase::Call, call.values)
    }
}

impl<F, E, V: Values> ResponseFuture<F, E, V> {
    pub(super) fn new(future: F, call: Call<V>) -> Self {
        Self {
            call: Watched::new(Some(future), call),
            failed: None,
            error_type: PhantomData,
        }
    }

    pub(super) fn failed(failure: Failure, mut call: Call<V>) -> Self {
        let call = Call {
            values: call.values.share(),
            settings: call.settings,
            notes: call.notes,
        };
        Self {
            call: Watched::finished(),
            failed: Some(Postponed::new(FailedCall(call, failure))),
            error_type: PhantomData,
        }
    }
}

impl<F, T, InnerError, E, V> Future for ResponseFuture<F, E, V>
where
    F: Future<Output = Result<T, InnerError>>,
    InnerError: Into<BoxError> + 'static,
    E: From<Error>,
    V: Values,
{
    type Output = Result<T, E>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let (mut future, slot) = this.call.parts();
        let Some(call) = slot else {
            let error = this.failed.as_mut().expect(FINISHED).report();
            return Poll::Ready(Err(error)).map_err(E::from);
        };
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
                .fail(failure, Phase::Call, call.values.share())
        });
        // Called by std, a tracked `From` notes no line. Called here, it would note one of ours.
        Poll::Ready(result).map_err(E::from)
    }
}

impl<F, E, V: Values> fmt::Debug for ResponseFuture<F, E, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
