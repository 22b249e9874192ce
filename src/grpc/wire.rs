//! Reads and writes a gRPC status as headers or trailers.

use std::hash::{DefaultHasher, Hasher};

use base64::Engine;
use base64::engine::general_purpose::GeneralPurposeConfig;
use base64::engine::{DecodePaddingMode, GeneralPurpose};
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderName, HeaderValue};
use percent_encoding::{PercentDecode, percent_decode};
use tonic::metadata::MetadataMap;
use tonic::{Code, Status};

pub(super) use crate::answer::GRPC_STATUS as STATUS;

pub(super) static MESSAGE: HeaderName = HeaderName::from_static("grpc-message");
pub(super) static ENCODING: HeaderName = HeaderName::from_static("grpc-encoding");
pub(super) static DETAILS: HeaderName = HeaderName::from_static("grpc-status-details-bin");

/// The headers that describe the call rather than the status, and so stay when the status is
/// replaced. `content-type` must be first, because [`copy_call_headers`] skips the first entry.
const CALL_HEADERS: [&str; 4] = [
    "content-type",
    "grpc-accept-encoding",
    "grpc-retry-pushback-ms",
    "x-request-id",
];

const GRPC: &[u8; 16] = b"application/grpc";

/// The base64 of gRPC's `-bin` fields: written without padding, and read with or without.
pub(super) const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_encode_padding(false)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// A hash of a `grpc-encoding` name. Keeping the header value would keep the connection's buffer
/// alive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Encoding(u64);

impl Encoding {
    pub(super) fn new(name: impl AsRef<[u8]>) -> Self {
        let mut hasher = DefaultHasher::new();
        hasher.write(name.as_ref());
        Self(hasher.finish())
    }
}

/// Whether the content type is native gRPC, which can end in trailers. gRPC-Web can't.
pub(super) fn is_native(headers: &HeaderMap) -> bool {
    let content_type = headers.get(&CONTENT_TYPE).map(HeaderValue::as_bytes);
    let rest = content_type.and_then(|value| value.strip_prefix(GRPC));
    rest.is_some_and(|rest| matches!(rest.first(), None | Some(b'+' | b';')))
}

/// Whether the content type is any kind of gRPC, including gRPC-Web.
pub(super) fn is_grpc(headers: &HeaderMap) -> bool {
    let start = headers
        .get(&CONTENT_TYPE)
        .and_then(|value| value.as_bytes().first_chunk::<16>());
    start.is_some_and(|start| start == GRPC || start.eq_ignore_ascii_case(GRPC))
}

/// Returns the code in `grpc-status`, unless the code is missing or `OK`. A malformed code is
/// `UNKNOWN`.
pub(super) fn failure_code(headers: &HeaderMap) -> Option<Code> {
    let code = Code::from_bytes(headers.get(&STATUS)?.as_bytes());
    (code != Code::Ok).then_some(code)
}

/// Returns the percent-decoded bytes of `grpc-message`, or no bytes if the header is missing.
pub(super) fn message(headers: &HeaderMap) -> PercentDecode<'_> {
    percent_decode(headers.get(&MESSAGE).map_or(&[], HeaderValue::as_bytes))
}

/// Builds a `Status` from `code` and the message, details and metadata in `headers`.
///
/// `Status::from_header_map` panics if the details aren't valid base64. This function removes such
/// details from `headers`, since a tonic client would panic too.
pub(super) fn read(code: Code, headers: &mut HeaderMap) -> Status {
    let message = message(headers).decode_utf8_lossy().into_owned();
    let details = headers
        .get(&DETAILS)
        .and_then(|details| BASE64.decode(details).ok());
    if details.is_none() {
        headers.remove(&DETAILS);
    }
    let mut metadata = headers.clone();
    for name in [&STATUS, &MESSAGE, &DETAILS, &CONTENT_TYPE] {
        metadata.remove(name);
    }
    let metadata = MetadataMap::from_headers(metadata);
    Status::with_details_and_metadata(code, message, details.unwrap_or_default().into(), metadata)
}

/// Removes a status and the status's `metadata` from `headers`, except for [`CALL_HEADERS`].
pub(super) fn erase(metadata: &MetadataMap, headers: &mut HeaderMap) {
    let names = metadata.as_ref().keys();
    let names = names.filter(|name| !CALL_HEADERS.contains(&name.as_str()));
    for name in names.chain([&STATUS, &MESSAGE, &DETAILS]) {
        headers.remove(name);
    }
}

/// Copies the [`CALL_HEADERS`] other than `content-type` from the `metadata` of a masked status
/// into `headers`. The result matches what [`erase`] leaves of a status that was already written.
pub(super) fn copy_call_headers(metadata: &MetadataMap, headers: &mut HeaderMap) {
    let all = metadata.as_ref().iter();
    for (name, value) in all.filter(|(name, _)| CALL_HEADERS[1..].contains(&name.as_str())) {
        headers.insert(name, value.clone());
    }
}

/// Writes `status` into `headers`. If tonic can't encode the status, the code is still written.
pub(super) fn write(status: &Status, headers: &mut HeaderMap) {
    if status.add_header(headers).is_err() {
        headers.insert(&STATUS, i32::from(status.code()).into());
    }
}

/// Returns the code's name in the gRPC specification.
pub(super) fn name(code: Code) -> &'static str {
    match code {
        Code::Ok => "OK",
        Code::Cancelled => "CANCELLED",
        Code::Unknown => "UNKNOWN",
        Code::InvalidArgument => "INVALID_ARGUMENT",
        Code::DeadlineExceeded => "DEADLINE_EXCEEDED",
        Code::NotFound => "NOT_FOUND",
        Code::AlreadyExists => "ALREADY_EXISTS",
        Code::PermissionDenied => "PERMISSION_DENIED",
        Code::ResourceExhausted => "RESOURCE_EXHAUSTED",
        Code::FailedPrecondition => "FAILED_PRECONDITION",
        Code::Aborted => "ABORTED",
        Code::OutOfRange => "OUT_OF_RANGE",
        Code::Unimplemented => "UNIMPLEMENTED",
        Code::Internal => "INTERNAL",
        Code::Unavailable => "UNAVAILABLE",
        Code::DataLoss => "DATA_LOSS",
        Code::Unauthenticated => "UNAUTHENTICATED",
    }
}
