//! A caught error or panic, on the way to becoming an [`Error`].

use tower::BoxError;

use super::cause::Cause;
use super::node::Error;
use crate::catch::{Caught, Unwind, catch};
use crate::foreign::{AnyError, take_as};

/// An error or a panic that a wrapper has caught, and is about to wrap.
#[derive(Debug)]
pub enum Failure {
    /// Already an `Error`, so wrapping only adds a frame.
    Wrapped(Error),
    /// Any other error, or a panic. The chain may still hold an `Error`.
    Foreign(AnyError),
    /// An answer that the user chose, as with `or_problem`, and whether to capture a backtrace.
    Refusal {
        cause: Box<Cause>,
        wants_backtrace: bool,
    },
}

impl Failure {
    pub(crate) fn new<E: Into<BoxError> + 'static>(error: E) -> Self {
        let mut error = Some(error);
        match take_as(&mut error) {
            Some(wrapped) => Self::Wrapped(wrapped),
            None => Self::Foreign(erase(error)),
        }
    }
}

impl Cause {
    /// Creates a cause with `answer` on top of the error `reason`. Without a reason, `answer` is
    /// the cause's error.
    pub(crate) fn answered(
        answer: BoxError,
        reason: Option<impl Into<BoxError> + 'static>,
    ) -> Cause {
        let Some(reason) = reason else {
            return Cause::new(AnyError::Boxed(answer));
        };
        let mut cause = Cause::new(erase(Some(reason)));
        cause.answer = Some(answer);
        cause
    }
}

/// Erases the error's type, without boxing a report. If the conversion to `BoxError` panics, the
/// panic replaces the error.
///
/// `error` is always `Some`. The `Option` lets `AnyError::take` move the value out as another type.
fn erase<E: Into<BoxError> + 'static>(mut error: Option<E>) -> AnyError {
    if let Some(erased) = AnyError::take(&mut error) {
        return erased;
    }
    let error = error.expect("taken only by a branch that returns");
    AnyError::Boxed(catch(|| error.into()).unwrap_or_else(Unwind::into_cause))
}

impl From<Unwind> for Failure {
    fn from(unwind: Unwind) -> Self {
        Self::Foreign(AnyError::Boxed(unwind.into_cause()))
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

/// The errors that `?` accepts under `#[wrap_error]`. `Marker` keeps the impls from overlapping.
#[diagnostic::on_unimplemented(
    message = "under `#[wrap_error]`, `?` needs an error that is a cause",
    label = "this fails with `{Self}`",
    note = "a cause is any `Into<BoxError> + 'static`: a std error that is `Send + Sync`, an `anyhow::Error` or a text",
    note = "make one with `.map_err(..)`"
)]
pub trait IntoFailure<Marker>: 'static {
    fn into_failure(self) -> Failure;
}

#[diagnostic::do_not_recommend]
impl<C: Into<BoxError> + 'static> IntoFailure<()> for C {
    fn into_failure(self) -> Failure {
        Failure::new(self)
    }
}
