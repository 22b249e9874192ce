//! Every extension trait, for `use wrap_error::prelude::*`.

pub use crate::function::{WrapFuture, WrapResult, WrapStream};
#[cfg(feature = "http")]
pub use crate::http::refusal::OrProblem;
