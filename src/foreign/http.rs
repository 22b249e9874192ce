use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderName, StatusCode};

pub(crate) fn is_failure(status: StatusCode) -> bool {
    status.is_client_error() || status.is_server_error()
}

/// Whether the header tells a client how to read a response, as `content-length` and `grpc-status`
/// do.
pub(crate) fn is_framing_header(name: &HeaderName) -> bool {
    const FRAMING: [&str; 6] = [
        "content-encoding",
        "content-length",
        "content-type",
        "te",
        "trailer",
        "transfer-encoding",
    ];
    FRAMING.contains(&name.as_str()) || name.as_str().starts_with("grpc-")
}

/// Whether the header is connection-specific. HTTP/2 forbids such headers, and resets a stream
/// whose trailers contain one.
pub(crate) fn is_connection_header(name: &HeaderName) -> bool {
    ["connection", "keep-alive", "proxy-connection", "upgrade"].contains(&name.as_str())
}

/// Whether the content type is JSON, as `application/json` and `application/problem+json` are.
pub(crate) fn is_json(headers: &HeaderMap) -> bool {
    let subtype = media_type(headers)
        .rsplit(|byte| b"/+".contains(byte))
        .next();
    subtype.is_some_and(|subtype| subtype.eq_ignore_ascii_case(b"json"))
}

/// Whether the content type is plain text or JSON.
pub(crate) fn is_text(headers: &HeaderMap) -> bool {
    is_plain_text(headers) || is_json(headers)
}

pub(crate) fn is_plain_text(headers: &HeaderMap) -> bool {
    media_type(headers).eq_ignore_ascii_case(b"text/plain")
}

/// Returns the `content-type` without parameters such as `; charset=utf-8`.
fn media_type(headers: &HeaderMap) -> &[u8] {
    let value = headers.get(CONTENT_TYPE);
    let name = value.and_then(|value| value.as_bytes().split(|&byte| byte == b';').next());
    name.unwrap_or_default().trim_ascii()
}
