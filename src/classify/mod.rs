//! Decides what a client is told about an error, and who is to blame.
//!
//! The same rules serve HTTP, gRPC, and the counters of a layer that has no protocol. Read
//! `rules.rs` first.
//!
//! - A [`Verdict`] is the kind of answer that an error gets, before a protocol encodes the answer.
//! - A [`Client`] is the kind of client that gets the answer.
//! - A *link* is one error in the chain of sources, as `Error::links` yields the chain.
//! - A `Status` or a `Problem` is *intended* if the rules take the value as the service's answer to
//!   the client, and not as an internal cause.

mod blame_by_code;
mod body;
mod rules;
mod verdict;

#[cfg(feature = "tonic")]
mod grpc;
#[cfg(feature = "http")]
mod http;

pub(crate) use body::has_foreign_reset_reason;
pub(crate) use verdict::{Client, Verdict};
