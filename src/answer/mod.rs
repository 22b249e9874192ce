//! Step five, answer: what HTTP and gRPC have in common.
//!
//! One service, future and body serve both. A [`Protocol`] only finds the failure in a response,
//! and writes a verdict to the wire.

mod body;
mod exchange;
mod future;
mod header;
mod mode;
mod protocol;
mod readiness;
mod reading;
mod request;
mod service;

pub use body::ResponseBody;
pub(crate) use exchange::{Exchange, Incident};
pub use future::ResponseFuture;
pub(crate) use header::header;
pub(crate) use mode::Mode;
pub(crate) use protocol::{Handling, Protocol};
pub(crate) use readiness::Readiness;
pub use request::RequestInfo;
