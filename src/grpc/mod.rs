//! Answers each failure of a gRPC service with a status. Start at
//! [`WrapErrorLayer::grpc`](crate::WrapErrorLayer::grpc).

// Read `protocol.rs` first: that file finds the failure in a response. `send.rs` then chooses the
// status to send, and reports the failure.
//
// Terms:
// - The *head* is a response's HTTP status, headers and extensions. A gRPC status is in the head if
//   the call fails before the response starts, and otherwise in the *trailers*.
// - An *upstream* is another gRPC server that the service calls.
// - A *generic* status has only a fixed text and an error id: `internal error (error id ..)`.
// - To *mask* a status is to replace the status with a generic status of the same code.
// - *Native* gRPC ends in HTTP trailers, unlike gRPC-Web.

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
