//! What `#[wrap_error]` asks of a function's types. Each trait is there for its error message.
//!
//! They have parameters where associated types would do, since those make rustc say it twice.

use std::task::Poll;

use tower::BoxError;

use super::shell::Slot;
use crate::error::{Cause, Error};

#[diagnostic::on_unimplemented(
    message = "`#[wrap_error]` needs a function that returns a `Result`",
    label = "`{Self}` is not a `Result`"
)]
pub trait Outcome<S> {
    fn slot(name: &'static str) -> S;
}

impl<T, E: Declared> Outcome<Slot<T, E>> for Result<T, E> {
    #[inline]
    fn slot(name: &'static str) -> Slot<T, E> {
        Slot::new(name, E::CONVERSIONS)
    }
}

#[diagnostic::on_unimplemented(
    message = "a function under `#[wrap_error]` can't fail with `{Self}`",
    label = "the error type must be `From<wrap_error::Error> + Into<BoxError> + 'static`",
    note = "with thiserror, add the variant `#[error(\"...\")] Wrapped(#[from] wrap_error::Error)`"
)]
pub trait Declared: Sized + 'static {
    const CONVERSIONS: &'static Conversions<Self>;
}

#[allow(missing_debug_implementations)]
pub struct Conversions<E> {
    pub(super) from_error: fn(Error) -> E,
    pub(super) into_cause: fn(E) -> Cause,
}

#[diagnostic::do_not_recommend]
impl<E: From<Error> + Into<BoxError> + 'static> Declared for E {
    const CONVERSIONS: &'static Conversions<E> = &Conversions {
        from_error: E::from,
        into_cause: Cause::new,
    };
}

#[diagnostic::on_unimplemented(
    message = "under `#[wrap_error]`, `?` needs a `Result` whose error is a cause",
    label = "this is `{Self}`",
    note = "a cause is any `Into<BoxError> + 'static`: a std error that is `Send + Sync`, an `anyhow::Error` or a text",
    note = "make one with `.ok_or(..)` or `.map_err(..)`"
)]
pub trait Operand<T> {
    fn split(self) -> Result<T, Cause>;
}

#[diagnostic::do_not_recommend]
impl<T, C: Into<BoxError> + 'static> Operand<T> for Result<T, C> {
    #[inline]
    fn split(self) -> Result<T, Cause> {
        self.map_err(Cause::new)
    }
}

#[diagnostic::do_not_recommend]
impl<T, C: Into<BoxError> + 'static> Operand<Poll<T>> for Poll<Result<T, C>> {
    fn split(self) -> Result<Poll<T>, Cause> {
        Ok(self.map_err(Cause::new)?)
    }
}

#[diagnostic::do_not_recommend]
impl<T, C: Into<BoxError> + 'static> Operand<Poll<Option<T>>> for Poll<Option<Result<T, C>>> {
    fn split(self) -> Result<Poll<Option<T>>, Cause> {
        Ok(self.map_err(Cause::new)?)
    }
}
