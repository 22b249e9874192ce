//! Answering HTTP clients with [`Problem`] documents. Start at
//! [`WrapErrorLayer::http`](crate::WrapErrorLayer::http).

mod answer;
#[cfg(feature = "axum")]
mod axum;
mod mode;
mod plain;
mod problem;
mod render;

pub use crate::protocol::{RequestInfo, ResponseBody, ResponseFuture};
pub use mode::Http;
pub use problem::Problem;
