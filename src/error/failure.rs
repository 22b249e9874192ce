use tower::BoxError;

use super::cause::Cause;
use super::record::Error;
use crate::catch::{Fault, catch};
use crate::foreign::{Report, take_as};

/// What a wrapper has caught, and is about to wrap.
#[derive(Debug)]
pub enum Failure {
    /// Not boxed, to save the allocation.
    Ours(Error),
    Other(Cause),
    Refusal(Box<Refusal>),
}

/// An answer that the user chose, and the failure that led to it.
#[derive(Debug)]
pub struct Refusal {
    pub(super) answer: BoxError,
    pub(super) reason: Option<Failure>,
    pub(super) wants_backtrace: bool,
}

impl Failure {
    #[inline]
    pub(crate) fn new<E: Into<BoxError> + 'static>(error: E) -> Self {
        let mut error = Some(error);
        if let Some(error) = take_as(&mut error) {
            return Self::Ours(error);
        }
        if let Some(report) = Report::take(&mut error) {
            return Self::Other(Cause::Report(report));
        }
        let error = error.expect("taken only by the branches that return");
        Self::Other(catch(|| error.into()).map_or_else(Cause::from, Cause::Boxed))
    }

    pub(crate) fn refusal(answer: BoxError, reason: Option<Self>, wants_backtrace: bool) -> Self {
        Self::Refusal(Box::new(Refusal {
            answer,
            reason,
            wants_backtrace,
        }))
    }
}

impl<E: Into<BoxError> + 'static> From<Fault<E>> for Failure {
    #[inline]
    fn from(fault: Fault<E>) -> Self {
        match fault {
            Fault::Error(error) => Self::new(error),
            Fault::Panic(unwind) => Self::Other(unwind.into()),
        }
    }
}

/// What `?` takes under the attribute. `Marker` keeps the impls from overlapping.
#[diagnostic::on_unimplemented(
    message = "under `#[wrap_error]`, `?` needs an error that is a cause",
    label = "this fails with `{Self}`",
    note = "a cause is any `Into<BoxError> + 'static`: a std error that is `Send + Sync`, an `anyhow::Error` or a text",
    note = "make one with `.map_err(..)`"
)]
pub trait IntoFailure<Marker> {
    fn into_failure(self) -> Failure;
}

#[diagnostic::do_not_recommend]
impl<C: Into<BoxError> + 'static> IntoFailure<()> for C {
    #[inline]
    fn into_failure(self) -> Failure {
        Failure::new(self)
    }
}
