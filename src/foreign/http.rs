use http::{HeaderName, StatusCode};

pub(crate) fn is_failure(status: StatusCode) -> bool {
    status.is_client_error() || status.is_server_error()
}

/// Whether the header says how to read an answer.
pub(crate) fn frames_the_answer(name: &HeaderName) -> bool {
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

/// HTTP/2 forbids these, and resets a stream that has one in its trailers.
pub(crate) fn is_of_a_connection(name: &HeaderName) -> bool {
    ["connection", "keep-alive", "proxy-connection", "upgrade"].contains(&name.as_str())
}

/// Whether the header describes one body, and would be false of another.
pub(crate) fn describes_the_body(name: &HeaderName) -> bool {
    match name.as_str() {
        // It restricts the page, whatever that says.
        "content-security-policy" | "content-security-policy-report-only" => false,
        "digest" | "etag" | "last-modified" | "repr-digest" | "trailer" | "transfer-encoding" => {
            true
        }
        name => name.starts_with("content-"),
    }
}
