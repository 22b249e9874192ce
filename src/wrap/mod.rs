//! Making an [`Error`](crate::Error) of what was caught, or adding a frame to one.

mod by_hand;
mod failure;
mod make;
mod rebuild;

pub(crate) use failure::{Failure, IntoFailure};
pub(crate) use make::{wrap, wrap_without_frame};
pub(crate) use rebuild::{carries_errors_whole, debug_text, rebuild};
