//! A status as headers or trailers.

use base64::Engine;
use base64::engine::general_purpose::GeneralPurposeConfig;
use base64::engine::{DecodePaddingMode, GeneralPurpose};
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderName, HeaderValue};
use percent_encoding::{PercentDecode, percent_decode};
use tonic::metadata::MetadataMap;
use tonic::{Code, Status};

use crate::answer::header;

pub(super) static STATUS: HeaderName = HeaderName::from_static("grpc-status");
pub(super) static MESSAGE: HeaderName = HeaderName::from_static("grpc-message");
pub(super) static DETAILS: HeaderName = HeaderName::from_static("grpc-status-details-bin");

const GRPC: &[u8; 16] = b"application/grpc";

pub(super) const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_encode_padding(false)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// Whether the response is gRPC that can end in trailers, which gRPC-Web can't.
#[inline]
pub(super) fn is_native(headers: &HeaderMap) -> bool {
    let content_type = header(headers, &CONTENT_TYPE).map(HeaderValue::as_bytes);
    let rest = content_type.and_then(|value| value.strip_prefix(GRPC));
    rest.is_some_and(|rest| matches!(rest.first(), None | Some(b'+' | b';')))
}

/// Whether the request is gRPC of any kind.
#[inline]
pub(super) fn is_grpc(headers: &HeaderMap) -> bool {
    let start =
        header(headers, &CONTENT_TYPE).and_then(|value| value.as_bytes().first_chunk::<16>());
    start.is_some_and(|start| start == GRPC || start.eq_ignore_ascii_case(GRPC))
}

/// The code in the headers, unless it is OK. A malformed one is UNKNOWN.
#[inline]
pub(super) fn failure_code(headers: &HeaderMap) -> Option<Code> {
    let code = Code::from_bytes(header(headers, &STATUS)?.as_bytes());
    (code != Code::Ok).then_some(code)
}

/// The bytes of the message.
pub(super) fn message(headers: &HeaderMap) -> PercentDecode<'_> {
    percent_decode(header(headers, &MESSAGE).map_or(&[], HeaderValue::as_bytes))
}

/// Reads the rest of the status, where `Status::from_header_map` would panic at bad details.
/// Those are removed, or a tonic client would panic in turn.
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

/// Takes a status out of the headers, with the metadata that belongs to it.
pub(super) fn erase(metadata: &MetadataMap, headers: &mut HeaderMap) {
    let names = metadata
        .as_ref()
        .keys()
        .filter(|name| **name != CONTENT_TYPE);
    for name in names.chain([&STATUS, &MESSAGE, &DETAILS]) {
        headers.remove(name);
    }
}

pub(super) fn write(status: &Status, headers: &mut HeaderMap) {
    if status.add_header(headers).is_err() {
        headers.insert(&STATUS, i32::from(status.code()).into());
    }
}

/// The code's name in the gRPC specification.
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
