//! A status as headers or trailers.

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

/// The headers that are about the call and not its status, so they stay when that is replaced.
const OF_THE_CALL: [&str; 4] = [
    "content-type",
    "grpc-accept-encoding",
    "grpc-retry-pushback-ms",
    "x-request-id",
];

const GRPC: &[u8; 16] = b"application/grpc";

pub(super) const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_encode_padding(false)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// Stands for the name of an encoding. The name itself would keep the connection's buffer alive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Encoding(u64);

impl Encoding {
    pub(super) fn new(name: impl AsRef<[u8]>) -> Self {
        let mut hasher = DefaultHasher::new();
        hasher.write(name.as_ref());
        Self(hasher.finish())
    }
}

/// Whether the response is gRPC that can end in trailers, which gRPC-Web can't.
pub(super) fn is_native(headers: &HeaderMap) -> bool {
    let content_type = headers.get(&CONTENT_TYPE).map(HeaderValue::as_bytes);
    let rest = content_type.and_then(|value| value.strip_prefix(GRPC));
    rest.is_some_and(|rest| matches!(rest.first(), None | Some(b'+' | b';')))
}

/// Whether the request is gRPC of any kind.
pub(super) fn is_grpc(headers: &HeaderMap) -> bool {
    let start = headers
        .get(&CONTENT_TYPE)
        .and_then(|value| value.as_bytes().first_chunk::<16>());
    start.is_some_and(|start| start == GRPC || start.eq_ignore_ascii_case(GRPC))
}

/// The code in the headers, unless it is OK. A malformed one is UNKNOWN.
pub(super) fn failure_code(headers: &HeaderMap) -> Option<Code> {
    let code = Code::from_bytes(headers.get(&STATUS)?.as_bytes());
    (code != Code::Ok).then_some(code)
}

/// The bytes of the message.
pub(super) fn message(headers: &HeaderMap) -> PercentDecode<'_> {
    percent_decode(headers.get(&MESSAGE).map_or(&[], HeaderValue::as_bytes))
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
    let names = metadata.as_ref().keys();
    let names = names.filter(|name| !OF_THE_CALL.contains(&name.as_str()));
    for name in names.chain([&STATUS, &MESSAGE, &DETAILS]) {
        headers.remove(name);
    }
}

/// Copies the metadata that [`erase`] would leave, from a status that is not sent after all.
pub(super) fn keep_of_the_call(metadata: &MetadataMap, headers: &mut HeaderMap) {
    let all = metadata.as_ref().iter();
    for (name, value) in all.filter(|(name, _)| OF_THE_CALL[1..].contains(&name.as_str())) {
        headers.insert(name, value.clone());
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
