//! Answering gRPC clients with a status. Start at
//! [`WrapErrorLayer::grpc`](crate::WrapErrorLayer::grpc).

mod blame_by_call;
mod builder;
mod convert;
mod details;
mod fit;
mod no_status;
mod origin;
#[cfg(feature = "http")]
mod problem;
mod protocol;
mod rpc;
mod send;
mod status;
mod trail;
mod unreported;
mod wire;

pub use protocol::Grpc;
