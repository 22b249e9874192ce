//! Making an [`Error`](crate::Error) of what was caught, or adding a frame to one.

mod by_hand;
mod failure;
mod make;

pub(crate) use failure::{Failure, IntoFailure};
pub(crate) use make::{assemble, wrap, wrap_without_frame};
