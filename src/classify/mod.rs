//! Step three, classify: what the client is told of an error, and who is to blame.
//!
//! The rules are the same for every protocol, and for the counters of a layer that speaks none.

mod blame;
mod carrier;
mod rules;
mod verdict;

#[cfg(feature = "http")]
mod problem;
#[cfg(feature = "http")]
mod problems;
#[cfg(feature = "tonic")]
mod statuses;

pub(crate) use blame::Blame;
#[cfg(feature = "http")]
pub use problem::Problem;
#[cfg(feature = "http")]
pub(crate) use problem::is_failure;
pub(crate) use rules::{code_of, would_choose_reset};
pub(crate) use verdict::{Client, Verdict};
