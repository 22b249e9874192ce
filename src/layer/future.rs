use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use pin_project_lite::pin_project;
use tower::BoxError;

use super::{Watched, Watcher, Wrapper};
use crate::error::{Attachment, Cause, Error, Phase};
use crate::guarded::Fault;

pin_project! {
    /// The future of a [`WrapError`](crate::WrapError) that fails with `E`. `V` holds its context.
    #[must_use = "futures do nothing unless polled"]
    pub struct ResponseFuture<F, E = Error, V: Attachment = ()> {
        #[pin]
        call: Watched<F, Call<V>>,
        // Set instead when there is no inner future, because `call` panicked.
        failed: Option<Error>,
        error_type: PhantomData<fn() -> E>,
    }
}

struct Call<V> {
    wrapper: Wrapper,
    values: V,
}

impl<V: Attachment> Call<V> {
    fn fail(self, fault: Fault, phase: Phase) -> Error {
        self.wrapper.fail(fault, phase, self.values.share())
    }
}

impl<V: Attachment> Watcher for Call<V> {
    fn reports_cancelled(&self) -> bool {
        self.wrapper.report_cancelled
    }

    fn cancel(self, cause: Cause) -> Error {
        self.fail(Fault::Error(cause), Phase::Cancelled)
    }
}

impl<F, E, V: Attachment> ResponseFuture<F, E, V> {
    #[inline]
    pub(super) fn new(future: F, wrapper: Wrapper, values: V) -> Self {
        Self {
            call: Watched::new(future, Call { wrapper, values }),
            failed: None,
            error_type: PhantomData,
        }
    }

    pub(super) fn failed(error: Error) -> Self {
        Self {
            call: Watched::finished(),
            failed: Some(error),
            error_type: PhantomData,
        }
    }
}

impl<F, T, InnerError, E, V> Future for ResponseFuture<F, E, V>
where
    F: Future<Output = Result<T, InnerError>>,
    InnerError: Into<BoxError> + 'static,
    E: From<Error>,
    V: Attachment,
{
    type Output = Result<T, E>;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        if let Some(error) = this.failed.take() {
            return Poll::Ready(Err(error.into()));
        }
        let (result, call) = ready!(this.call.poll(cx));
        Poll::Ready(result.map_err(|fault| call.fail(fault, Phase::Call).into()))
    }
}

impl<F, E, V: Attachment> fmt::Debug for ResponseFuture<F, E, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
