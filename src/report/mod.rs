//! Step four, report: the counters, the log event and the callback.

mod channel;
mod event;
mod fingerprint;
mod policy;
mod throttle;

#[cfg(feature = "metrics")]
pub(crate) mod counters;
#[cfg(not(feature = "metrics"))]
#[path = "no_counters.rs"]
pub(crate) mod counters;
#[cfg(feature = "registry")]
pub(crate) mod registry;

pub use channel::{Errors, channel};
pub(crate) use event::Scene;
pub use fingerprint::Fingerprint;
pub(crate) use fingerprint::digest;
pub(crate) use policy::{Policy, call_back, notify};
pub use throttle::throttled;
