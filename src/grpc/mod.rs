//! Answering gRPC clients with a status. Start at
//! [`WrapErrorLayer::grpc`](crate::WrapErrorLayer::grpc).

mod answered;
mod blame_by_call;
mod builder;
mod convert;
mod details;
mod fit;
mod mode;
mod no_status;
#[cfg(feature = "http")]
mod problem;
mod protocol;
mod rpc;
mod send;
mod status;
mod stream_source;
mod unreported;
mod wire;

pub use mode::Grpc;
