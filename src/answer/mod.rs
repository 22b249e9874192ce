//! The service, future and body that `.http()` and `.grpc()` share. Together they turn each failure
//! into a response, and report the failure.
//!
//! - An *answer* is what the client is sent for a failure: a problem document or a gRPC status.
//! - A [`Protocol`] is the part that differs between HTTP and gRPC. The protocol finds a failure in
//!   a response, and writes the answer.
//! - An [`Exchange`] is the layer's state for one request, until the response body ends.
//! - The *head* is a response's status, headers and extensions.
//! - The *upload* is the request's body.
//! - A response *carries* an error when the error is in the response's extensions.
//!
//! Read `service.rs` first. Then follow a request through `future.rs` and `body.rs`, and a failure
//! through `reporting.rs`.

mod body;
mod buffered;
pub(crate) mod carried;
mod describe;
mod error_response;
mod exchange;
mod future;
mod header;
mod length;
mod path_secrets;
mod protocol;
mod readiness;
mod reporting;
mod request;
mod service;
mod upload;

pub use body::ResponseBody;
pub(crate) use buffered::{MAX_TEXT, Preview};
pub(crate) use describe::Describe;
pub(crate) use error_response::failure_of_response;
pub(crate) use exchange::Exchange;
pub use future::ResponseFuture;
pub(crate) use header::{GRPC_STATUS, content_length};
pub(crate) use protocol::{Handling, Protocol};
pub(crate) use readiness::Readiness;
pub(crate) use reporting::Reporting;
pub use request::RequestInfo;
pub(crate) use upload::UploadFault;
