//! The bounds that `#[wrap_error]` puts on a function's types. Each trait exists to give a clear
//! compile error.
//!
//! The traits have type parameters where associated types would do, because an associated type
//! makes rustc report the error twice.

use std::task::Poll;

use tower::BoxError;

use crate::error::{Error, Failure};

/// An error type that a function under a plain `#[wrap_error]` may declare.
#[diagnostic::on_unimplemented(
    message = "a function under `#[wrap_error]` can't fail with `{Self}`",
    label = "the error type must be `From<wrap_error::Error> + Into<BoxError> + 'static`",
    note = "with thiserror, add the variant `#[error(transparent)] Wrapped(#[from] wrap_error::Error)`",
    note = "to leave the type as it is, write `#[wrap_error(keep = true)]`"
)]
pub trait Declared: Sized + 'static {
    const FROM_ERROR: fn(Error) -> Self;
    const INTO_FAILURE: fn(Self) -> Failure;
}

#[diagnostic::do_not_recommend]
impl<E: From<Error> + Into<BoxError> + 'static> Declared for E {
    const FROM_ERROR: fn(Error) -> E = E::from;
    const INTO_FAILURE: fn(E) -> Failure = Failure::new;
}

/// `From<C>`, with a message for a `?` whose error type is inferred too late.
#[diagnostic::on_unimplemented(
    message = "under `keep = true`, this `?` was taken for one that converts `{C}` into `{Self}`",
    label = "the type of this error is inferred only after the `?`",
    note = "name it before, as in `parse::<u8>()?`, and the error is wrapped"
)]
pub trait Converts<C> {
    #[track_caller]
    fn convert(error: C) -> Self;
}

#[diagnostic::do_not_recommend]
impl<E: From<C>, C> Converts<C> for E {
    fn convert(error: C) -> E {
        E::from(error)
    }
}

/// A type that `?` accepts, where the `?` evaluates to a `T` or fails with a `C`.
#[diagnostic::on_unimplemented(
    message = "under `#[wrap_error]`, `?` needs a `Result`",
    label = "this is `{Self}`",
    note = "on an `Option`, choose an answer with `.or_problem(StatusCode::NOT_FOUND)` from `wrap_error::prelude`, or an error with `.ok_or(..)`"
)]
pub trait Operand<T, C> {
    fn split(self) -> Result<T, C>;
}

#[diagnostic::do_not_recommend]
impl<T, C> Operand<T, C> for Result<T, C> {
    fn split(self) -> Self {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T, C> Operand<Poll<T>, C> for Poll<Result<T, C>> {
    fn split(self) -> Result<Poll<T>, C> {
        Ok(self?)
    }
}

#[diagnostic::do_not_recommend]
impl<T, C> Operand<Poll<Option<T>>, C> for Poll<Option<Result<T, C>>> {
    fn split(self) -> Result<Poll<Option<T>>, C> {
        Ok(self?)
    }
}
