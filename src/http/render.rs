//! Putting a problem into a response.

use bytes::Bytes;
use http::header::{self, HeaderName};
use http::response::Parts;
use http::{HeaderMap, HeaderValue, Response, StatusCode};

use crate::error::ErrorId;
use crate::foreign::http::describes_the_body;
use crate::problem::Problem;

pub(super) const PROBLEM_JSON: HeaderValue = HeaderValue::from_static("application/problem+json");

/// The problem as `application/problem+json`.
fn document(problem: &Problem, id: ErrorId) -> Bytes {
    const SKELETON: &str = r#"{"title":"","status":500,"error_id":"0123456789abcdef"}"#;

    // Exact for a problem that is only a status, and `Bytes` takes a full `Vec` as it is.
    let mut out = Vec::with_capacity(SKELETON.len() + problem.get_title().len());
    out.extend_from_slice(br#"{"title":"#);
    if problem.title.is_some() {
        push_text(&mut out, problem.get_title());
    } else {
        // A status's phrase has nothing to escape.
        for part in ["\"", problem.get_title(), "\""] {
            out.extend_from_slice(part.as_bytes());
        }
    }
    out.extend_from_slice(br#","status":"#);
    out.extend_from_slice(problem.status().as_str().as_bytes());
    out.extend_from_slice(br#","error_id":""#);
    out.extend_from_slice(id.hex().as_str().as_bytes());
    out.push(b'"');
    for (name, text) in [
        ("type", problem.get_type_uri()),
        ("detail", problem.get_detail()),
    ] {
        if let Some(text) = text {
            push_name(&mut out, name);
            push_text(&mut out, text);
        }
    }
    for (name, value) in problem.extensions() {
        push_name(&mut out, name);
        serde_json::to_writer(&mut out, value).expect("a Value is always JSON");
    }
    out.push(b'}');
    out.into()
}

fn push_name(out: &mut Vec<u8>, name: &str) {
    out.push(b',');
    push_text(out, name);
    out.push(b':');
}

fn push_text(out: &mut Vec<u8>, text: &str) {
    serde_json::to_writer(out, text).expect("a text is always JSON");
}

/// Adds the problem's headers. What the handler has set under the same name stands, but for cookies.
fn add_headers(headers: &mut HeaderMap, problem: &Problem) {
    let is_new = |&(name, value): &(&HeaderName, &HeaderValue)| {
        let mut present = headers.get_all(name).iter();
        present.all(|other| name == header::SET_COOKIE && other != value)
    };
    let new: Vec<_> = problem.headers().filter(is_new).collect();
    for (name, value) in new {
        headers.append(name, value.clone());
    }
}

/// Takes out the headers of a problem that is not the answer after all.
pub(super) fn remove_headers(headers: &mut HeaderMap, problem: &Problem) {
    for (name, value) in problem.headers() {
        let all = headers.get_all(name).iter();
        let others: Vec<_> = all.filter(|other| *other != value).cloned().collect();
        headers.remove(name);
        for other in others {
            headers.append(name, other);
        }
    }
}

fn remove_body_headers(head: &mut Parts) {
    // A 416's range is about the resource, and tells the client what it may ask for.
    let keeps_range = head.status == StatusCode::RANGE_NOT_SATISFIABLE;
    let stays = |name| keeps_range && name == header::CONTENT_RANGE;
    let is_stale = |&name: &_| describes_the_body(name) && !stays(name);
    let stale: Vec<_> = head.headers.keys().filter(is_stale).cloned().collect();
    for name in stale {
        head.headers.remove(name);
    }
}

/// Makes `head` that of a new body: the one in `custom`, or else a problem document.
pub(super) fn replace_body(
    head: &mut Parts,
    problem: &Problem,
    id: ErrorId,
    custom: Option<Response<Bytes>>,
) -> Bytes {
    head.status = problem.status();
    remove_body_headers(head);
    add_headers(&mut head.headers, problem);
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
