//! Answering gRPC clients with a status. Start at
//! [`WrapErrorLayer::grpc`](crate::WrapErrorLayer::grpc).

mod answer;
mod fit;
mod mode;
mod origin;
mod status;
mod wire;

pub use mode::Grpc;
