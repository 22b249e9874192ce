//! Step two, wrap: making an [`Error`](crate::Error) of what was caught, or adding a frame to one.

mod by_hand;
mod failure;
mod make;
mod noted;

pub(crate) use failure::{Failure, IntoFailure};
pub(crate) use make::{convert, wrap, wrap_in, wrap_without_frame};
pub(crate) use noted::note_cause;
