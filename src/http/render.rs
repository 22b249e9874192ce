//! Putting a problem into a response.

use bytes::Bytes;
use http::header::{self, HeaderName};
use http::response::Parts;
use http::{HeaderValue, Response, StatusCode};
use serde_json::Value;

use super::Problem;
use crate::error::ErrorId;

pub(super) const PROBLEM_JSON: HeaderValue = HeaderValue::from_static("application/problem+json");

/// The headers that describe one body, and would be false of another.
static OF_THE_BODY: [HeaderName; 11] = [
    header::CONTENT_DISPOSITION,
    header::CONTENT_ENCODING,
    header::CONTENT_LANGUAGE,
    header::CONTENT_LENGTH,
    header::CONTENT_TYPE,
    header::ETAG,
    header::LAST_MODIFIED,
    header::TRAILER,
    header::TRANSFER_ENCODING,
    HeaderName::from_static("content-digest"),
    HeaderName::from_static("repr-digest"),
];

/// The problem as `application/problem+json`.
pub(super) fn document(problem: &Problem, id: ErrorId) -> Bytes {
    use std::io::Write;

    let write = |out: &mut Vec<u8>| -> std::io::Result<()> {
        out.push(b'{');
        let texts = [
            (r#""type":"#, problem.get_type_uri()),
            (r#""title":"#, Some(problem.get_title())),
            (r#""detail":"#, problem.get_detail()),
        ];
        for (name, text) in texts {
            if let Some(text) = text {
                out.extend_from_slice(name.as_bytes());
                serde_json::to_writer(&mut *out, text)?;
                out.push(b',');
            }
        }
        write!(
            out,
            r#""status":{},"error_id":"{id}""#,
            problem.status().as_str()
        )?;
        for (name, value) in problem.extensions() {
            out.push(b',');
            serde_json::to_writer(&mut *out, name)?;
            out.push(b':');
            serde_json::to_writer::<_, Value>(&mut *out, value)?;
        }
        out.write_all(b"}")
    };
    let mut out = Vec::with_capacity(128);
    write(&mut out).expect("a Vec takes any bytes, and a Value is always JSON");
    out.into()
}

/// Makes `head` that of a new body: the one in `custom`, or else a problem document.
pub(super) fn replace_body(
    head: &mut Parts,
    problem: &Problem,
    id: ErrorId,
    custom: Option<Response<Bytes>>,
) -> Bytes {
    head.status = problem.status();
    if !head.headers.is_empty() {
        for name in &OF_THE_BODY {
            head.headers.remove(name);
        }
        // A 416's range is about the resource, and tells the client what it may ask for.
        if head.status != StatusCode::RANGE_NOT_SATISFIABLE {
            head.headers.remove(header::CONTENT_RANGE);
        }
    }
    let Some(custom) = custom else {
        head.headers.insert(header::CONTENT_TYPE, PROBLEM_JSON);
        return document(problem, id);
    };
    let (mut custom, body) = custom.into_parts();
    // The server works the length out, and hyper panics on a wrong one.
    custom.headers.remove(header::CONTENT_LENGTH);
    head.headers.extend(custom.headers);
    head.extensions.extend(custom.extensions);
    body
}
