//! The status and the headers of a problem document.

use http::header::{self, CONTENT_TYPE, HeaderName};
use http::response::Parts;
use http::{HeaderMap, HeaderValue, StatusCode};

use crate::error::Problem;
use crate::foreign::http::is_json;

pub(super) const PROBLEM_JSON: HeaderValue = HeaderValue::from_static("application/problem+json");

/// Sets the status and the headers in `head` for the problem's document. Every document that this
/// crate writes goes through this function.
///
/// `head` may have been meant for a success, as in `([(CACHE_CONTROL, ..)], logo())`, or for a body
/// that is being masked. Headers that describe the old body or allow caching are removed. Other
/// headers stay, and so does a JSON content type.
pub(super) fn adapt(head: &mut Parts, problem: &Problem) {
    head.status = problem.status();
    let headers = &mut head.headers;
    let chosen_type = headers.get(CONTENT_TYPE).filter(|_| is_json(headers));
    let content_type = chosen_type.cloned().unwrap_or(PROBLEM_JSON);

    for name in headers.keys().cloned().collect::<Vec<_>>() {
        // A 416's `Content-Range` describes the resource, and tells the client which ranges exist.
        let is_range = name == header::CONTENT_RANGE;
        let stays = is_range && head.status == StatusCode::RANGE_NOT_SATISFIABLE;
        if describes_old_body(&name) && !stays {
            headers.remove(name);
        } else if name.as_str().ends_with("cache-control") || name == "surrogate-control" {
            remove_cache_lifetime(headers, name);
        }
    }
    headers.insert(CONTENT_TYPE, content_type);
    add_headers(headers, problem);
}

/// Whether the header describes the replaced body: the content, the location or the expiry.
fn describes_old_body(name: &HeaderName) -> bool {
    match name.as_str() {
        // A security policy applies to any body.
        "content-security-policy" | "content-security-policy-report-only" => false,
        "accept-ranges" | "digest" | "etag" | "expires" | "last-modified" | "location"
        | "repr-digest" | "trailer" | "transfer-encoding" | "x-accel-expires"
        | "x-accel-redirect" | "x-sendfile" => true,
        name => name.starts_with("content-"),
    }
}

/// Stops the header `name`, such as `cache-control`, from letting a cache reuse the answer.
///
/// ```text
/// public, max-age=60     removed
/// private, max-age=60    becomes no-store
/// no-store               unchanged
/// no-cache               unchanged
/// ```
fn remove_cache_lifetime(headers: &mut HeaderMap, name: HeaderName) {
    let has = |wanted: &str| {
        let values = headers.get_all(&name).iter();
        let directives = values.flat_map(|value| value.as_bytes().split(|&byte| byte == b','));
        let mut names = directives.filter_map(|part| part.split(|&byte| byte == b'=').next());
        names.any(|name| name.trim_ascii().eq_ignore_ascii_case(wanted.as_bytes()))
    };
    let grants = [
        "public",
        "max-age",
        "s-maxage",
        "immutable",
        "stale-while-revalidate",
    ];
    if has("no-store") {
        return;
    }
    if has("private") {
        // With no header at all, a shared cache could serve one user's 404 to other users.
        headers.insert(name, HeaderValue::from_static("no-store"));
    } else if grants.into_iter().any(has) {
        headers.remove(name);
    }
}

/// Adds the problem's headers, replacing existing headers of the same name. `Set-Cookie` is the
/// exception: other cookies stay.
fn add_headers(headers: &mut HeaderMap, problem: &Problem) {
    remove_headers(headers, problem);
    for (name, _) in problem.headers() {
        if name != header::SET_COOKIE {
            headers.remove(name);
        }
    }
    for (name, value) in problem.headers() {
        headers.append(name, value.clone());
    }
}

/// Removes each name and value pair that `problem` adds. Other values of the same name stay.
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
