//! Translates an HTTP [`Problem`] into the parts of a gRPC status.

use base64::Engine;
use http::{HeaderMap, HeaderName, HeaderValue};
use tonic::Code;
use tonic::metadata::MetadataMap;

use super::wire::BASE64;
use crate::error::Problem;
use crate::foreign::http::is_connection_header;

/// Returns the code, the message and the metadata for `problem`. The message is the problem's
/// detail, or else the title.
pub(super) fn translate(problem: &Problem) -> (Code, &str, MetadataMap) {
    let headers = problem
        .headers()
        .filter(|(name, value)| is_metadata(name, value));
    let headers: HeaderMap = headers
        .map(|(name, value)| (name.clone(), value.clone()))
        .collect();
    (
        code(problem.status().as_u16()),
        problem.get_detail().unwrap_or(problem.get_title()),
        MetadataMap::from_headers(headers),
    )
}

/// Returns the code that `google.rpc.Code` pairs with an HTTP status.
fn code(status: u16) -> Code {
    match status {
        400 | 422 => Code::InvalidArgument,
        401 => Code::Unauthenticated,
        403 => Code::PermissionDenied,
        404 => Code::NotFound,
        409 => Code::Aborted,
        413 | 429 => Code::ResourceExhausted,
        416 => Code::OutOfRange,
        499 => Code::Cancelled,
        501 => Code::Unimplemented,
        503 => Code::Unavailable,
        504 => Code::DeadlineExceeded,
        _ if status < 500 => Code::FailedPrecondition,
        _ => Code::Internal,
    }
}

/// Whether a header is valid gRPC metadata. Other headers are left out, because a client that can't
/// read a field may report a different code than the layer sent.
fn is_metadata(header: &HeaderName, value: &HeaderValue) -> bool {
    let name = header.as_str();
    let is_name = name
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
    let is_value = if name.ends_with("-bin") {
        BASE64.decode(value).is_ok()
    } else {
        value
            .as_bytes()
            .iter()
            .all(|byte| (b' '..=b'~').contains(byte))
    };
    is_name && is_value && !is_connection_header(header)
}
