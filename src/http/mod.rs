//! Answering HTTP clients with problem documents. Start at `WrapErrorLayer::http`.
//!
//! gRPC runs on HTTP, so `.grpc()` shares [`RequestInfo`], the future and the body.

#[cfg(feature = "http")]
mod answer;
#[cfg(feature = "axum")]
mod axum;
#[cfg(feature = "http")]
mod mode;
#[cfg(feature = "http")]
mod plain;
#[cfg(feature = "http")]
mod problem;
#[cfg(feature = "http")]
mod render;

pub use crate::protocol::{RequestInfo, ResponseBody, ResponseFuture};
#[cfg(feature = "http")]
pub use mode::Http;
#[cfg(feature = "http")]
pub use problem::Problem;
