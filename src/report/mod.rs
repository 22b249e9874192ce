//! Wraps a failure in an `Error`, and *reports* the error: increments a counter, writes the log
//! event, and calls the callback.
//!
//! - A [`Policy`] is one layer's settings for reporting.
//! - The *event* is the single `tracing` event of a failure, in either a compact or a full format.
//! - A *fault* is what a throttle counts by: a fingerprint, and whether the client is to blame.
//!
//! Read [`Policy::report`] in `policy.rs` first. `wrap.rs` creates the `Error`, and `channel.rs`
//! and `throttle.rs` have the public adapters for callbacks. `absent/` has the stub that replaces
//! `counters.rs` when the metrics features are off.

mod channel;
mod event;
mod policy;
mod throttle;
mod wrap;

#[cfg_attr(
    not(any(feature = "metrics", feature = "metrics-0-24")),
    path = "absent/counters.rs"
)]
pub(crate) mod counters;
#[cfg(any(feature = "metrics", feature = "metrics-0-24"))]
mod recorders;
#[cfg(feature = "registry")]
pub(crate) mod registry;

pub use channel::{Errors, channel};
pub(crate) use event::RequestFields;
pub(crate) use policy::{Hook, Policy, call_back, notify};
pub use throttle::throttled;
pub(crate) use wrap::{wrap, wrap_without_frame};
