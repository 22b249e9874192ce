use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use pin_project_lite::pin_project;
use tower::BoxError;

use super::postponed::{Postponed, Unreported};
use super::watched::{Watched, Watcher};
use super::wrapper::Wrapper;
use crate::catch::{Fault, Guarded};
use crate::error::{Attachment, Error, Failure, Phase, Values};

pin_project! {
    /// The future of a [`WrapError`](crate::WrapError) that fails with `E`. `V` holds its context.
    #[must_use = "futures do nothing unless polled"]
    pub struct ResponseFuture<F, E = Error, V: Values = ()> {
        #[pin]
        call: Watched<F, Call<V>>,
        error_type: PhantomData<fn() -> E>,
    }
}

enum Call<V> {
    Running(Wrapper, V),
    /// `call` panicked, so there is no inner future.
    Failed(Postponed<FailedCall>),
}

struct FailedCall(Wrapper, Failure, Option<Arc<dyn Attachment>>);

impl Unreported for FailedCall {
    type Outcome = Error;

    fn report(self) -> Error {
        self.0.fail(self.1, Phase::Call, self.2)
    }
}

/// The error of a call whose future has failed, or that never had one.
#[cold]
#[inline(never)]
fn fail<F, V: Values>(
    future: Pin<&mut Guarded<F>>,
    call: &mut Option<Call<V>>,
    fault: Option<Fault<impl Into<BoxError> + 'static>>,
) -> Error {
    // Taken first: a panic that goes on unwinding must not count as a cancellation too.
    match (call.take(), fault) {
        (Some(Call::Running(wrapper, values)), Some(fault)) => {
            wrapper.fail_call(future, fault, values)
        }
        (Some(Call::Failed(mut failed)), _) => failed.report(),
        _ => panic!("future polled after it finished"),
    }
}

impl<V: Values> Watcher for Call<V> {
    fn on_watch(&self) -> Option<&Wrapper> {
        match self {
            Self::Running(wrapper, _) if wrapper.switches.report_cancelled => Some(wrapper),
            _ => None,
        }
    }

    fn cancel(self, failure: Failure) -> Error {
        match self {
            Self::Running(wrapper, mut values) => {
                wrapper.fail(failure, Phase::Cancelled, values.share())
            }
            Self::Failed(mut failed) => failed.report(),
        }
    }
}

impl<F, E, V: Values> ResponseFuture<F, E, V> {
    #[inline]
    pub(super) fn new(future: F, wrapper: Wrapper, values: V) -> Self {
        Self {
            call: Watched::new(Some(future), Call::Running(wrapper, values)),
            error_type: PhantomData,
        }
    }

    #[inline]
    pub(super) fn failed(failure: Failure, wrapper: Wrapper, mut values: V) -> Self {
        let failed = Postponed::new(FailedCall(wrapper, failure, values.share()));
        Self {
            call: Watched::new(None, Call::Failed(failed)),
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

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let (mut future, call) = self.project().call.parts();
        let fault = match future.get() {
            Some(_) => match ready!(future.as_mut().poll(cx)) {
                Ok(response) => {
                    *call = None;
                    return Poll::Ready(Ok(response));
                }
                Err(fault) => Some(fault),
            },
            None => None,
        };
        Poll::Ready(Err(fail(future, call, fault).into()))
    }
}

impl<F, E, V: Values> fmt::Debug for ResponseFuture<F, E, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
