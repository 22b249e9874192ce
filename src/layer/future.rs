use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use pin_project_lite::pin_project;
use tower::BoxError;

use super::{Watched, Watcher, Wrapper};
use crate::error::{Cause, Error, Phase, Values};
use crate::guarded::Fault;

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
    Failed(Error),
}

/// The error of a call whose future has failed, or that never had one.
#[cold]
#[inline(never)]
fn fail<V: Values>(call: &mut Option<Call<V>>, fault: Option<Fault>, phase: Phase) -> Error {
    // Taken first: a panic that goes on unwinding must not count as a cancellation too.
    match (call.take(), fault) {
        (Some(Call::Running(wrapper, mut values)), Some(fault)) => {
            wrapper.fail(fault, phase, values.share())
        }
        (Some(Call::Failed(error)), _) => error,
        _ => panic!("future polled after it finished"),
    }
}

impl<V: Values> Watcher for Call<V> {
    fn reports_cancelled(&self) -> bool {
        matches!(self, Self::Running(wrapper, _) if wrapper.report_cancelled)
    }

    fn cancel(self, cause: Cause) -> Error {
        fail(&mut Some(self), Some(Fault::Error(cause)), Phase::Cancelled)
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
    pub(super) fn failed(error: Error) -> Self {
        Self {
            call: Watched::new(None, Call::Failed(error)),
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
        let (future, call) = self.project().call.parts();
        let fault = match future.get() {
            Some(_) => match ready!(future.poll(cx)) {
                Ok(response) => {
                    *call = None;
                    return Poll::Ready(Ok(response));
                }
                Err(fault) => Some(fault),
            },
            None => None,
        };
        Poll::Ready(Err(fail(call, fault, Phase::Call).into()))
    }
}

impl<F, E, V: Values> fmt::Debug for ResponseFuture<F, E, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
