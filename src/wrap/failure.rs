use tower::BoxError;

use crate::catch::{Caught, Unwind, catch};
use crate::error::{AnyError, Error};
use crate::foreign::{Report, take_as};

/// What a wrapper has caught, and is about to wrap.
#[derive(Debug)]
pub enum Failure {
    Ours(Error),
    Other(AnyError),
    Refusal(Box<Refusal>),
}

/// An answer that the user chose, and the error that led to it.
#[derive(Debug)]
pub struct Refusal {
    pub(super) answer: BoxError,
    pub(super) reason: Option<AnyError>,
    pub(super) wants_backtrace: bool,
}

impl Failure {
    pub(crate) fn new<E: Into<BoxError> + 'static>(error: E) -> Self {
        let mut error = Some(error);
        match take_as(&mut error) {
            Some(ours) => Self::Ours(ours),
            None => Self::Other(erase(error)),
        }
    }

    pub(crate) fn refusal(
        answer: BoxError,
        reason: Option<impl Into<BoxError> + 'static>,
        wants_backtrace: bool,
    ) -> Self {
        Self::Refusal(Box::new(Refusal {
            answer,
            reason: reason.map(|reason| erase(Some(reason))),
            wants_backtrace,
        }))
    }
}

/// The error is in an `Option` so that it can be taken out as another type.
fn erase<E: Into<BoxError> + 'static>(mut error: Option<E>) -> AnyError {
    if let Some(report) = Report::take(&mut error) {
        return AnyError::Report(report);
    }
    let error = error.expect("taken only by a branch that returns");
    AnyError::Boxed(catch(|| error.into()).unwrap_or_else(Unwind::into_cause))
}

impl From<Unwind> for Failure {
    fn from(unwind: Unwind) -> Self {
        Self::Other(AnyError::Boxed(unwind.into_cause()))
    }
}

impl<E: Into<BoxError> + 'static> From<Caught<E>> for Failure {
    fn from(caught: Caught<E>) -> Self {
        match caught {
            Caught::Error(error) => Self::new(error),
            Caught::Panic(unwind) => unwind.into(),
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
