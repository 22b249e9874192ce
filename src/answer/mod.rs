//! Answering a client: what HTTP and gRPC have in common.
//!
//! One service, future and body serve both. A [`Protocol`] only finds the failure in a response,
//! and writes a verdict to the wire.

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
