use tower::BoxError;

use super::cause::Cause;
use super::node::Error;
use crate::catch::{Caught, Unwind, catch};
use crate::foreign::{AnyError, take_as};

/// What a wrapper has caught, and is about to wrap.
#[derive(Debug)]
pub enum Failure {
    Wrapped(Error),
    Foreign(AnyError),
    /// An answer that the user chose, and whether it gets a backtrace.
    Refusal(Box<Cause>, bool),
}

impl Failure {
    pub(crate) fn new<E: Into<BoxError> + 'static>(error: E) -> Self {
        let mut error = Some(error);
        match take_as(&mut error) {
            Some(ours) => Self::Wrapped(ours),
            None => Self::Foreign(erase(error)),
        }
    }
}

impl Cause {
    /// The cause that has an answer on top of its reason. With no reason, the answer is the error.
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

/// The error is in an `Option` so that it can be taken out as another type.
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

/// What `?` takes under the attribute. `Marker` keeps the impls from overlapping.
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
