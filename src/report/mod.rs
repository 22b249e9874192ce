//! Reporting a failure: the counters, the log event and the callback.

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
