//! What the client is told of an error, and who is to blame.
//!
//! The rules are the same for every protocol, and for the counters of a layer that speaks none.

mod blame_by_code;
mod body;
mod rules;
mod verdict;

#[cfg(feature = "tonic")]
mod grpc;
#[cfg(feature = "http")]
mod http;

pub(crate) use body::would_choose_reset;
pub(crate) use verdict::{Client, Verdict};
