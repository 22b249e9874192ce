//! Serializes a [`Problem`] as `application/problem+json`.

use bytes::Bytes;
use serde::ser::{SerializeMap, Serializer};

use crate::error::{ErrorId, Problem};

/// Returns the JSON document for `problem`, such as:
///
/// ```text
/// {"title":"Not Found","status":404,"error_id":"ed5162f0762175d7"}
/// ```
pub(super) fn write(problem: &Problem, id: ErrorId) -> Bytes {
    const SKELETON: &str = r#"{"title":"","status":500,"error_id":"0123456789abcdef"}"#;

    // The capacity is exact for a bare status, and `Bytes` takes a full `Vec` with no allocation.
    let mut out = Vec::with_capacity(SKELETON.len() + problem.get_title().len());
    serialize(problem, id, &mut out).expect("texts and JSON values always serialize");
    escape_markup(String::from_utf8(out).expect("JSON is UTF-8")).into()
}

fn serialize(problem: &Problem, id: ErrorId, out: &mut Vec<u8>) -> serde_json::Result<()> {
    let mut serializer = serde_json::Serializer::new(out);
    let mut document = serializer.serialize_map(None)?;
    document.serialize_entry("title", problem.get_title())?;
    document.serialize_entry("status", &problem.status().as_u16())?;
    document.serialize_entry("error_id", id.hex().as_str())?;
    if let Some(uri) = problem.get_type_uri() {
        document.serialize_entry("type", uri)?;
    }
    if let Some(detail) = problem.get_detail() {
        document.serialize_entry("detail", detail)?;
    }
    for (name, value) in problem.extensions() {
        document.serialize_entry(name, value)?;
    }
    document.end()
}

/// Replaces `<`, `>` and `&` with JSON escapes, so that the document is inert even if a handler
/// with no layer sends it as HTML. JSON has these characters only in strings, where an escape
/// doesn't change the value.
fn escape_markup(mut json: String) -> String {
    for (character, escape) in [('<', r"\u003c"), ('>', r"\u003e"), ('&', r"\u0026")] {
        if json.contains(character) {
            json = json.replace(character, escape);
        }
    }
    json
}
