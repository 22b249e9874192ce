//! Writes a [`Problem`] as `application/problem+json`.
//!
//! `serde_json` writes the texts and the values. The frame around them is written here, because
//! serializing the whole document costs over 3% of a failing request's instructions.

use bytes::Bytes;

use crate::error::{ErrorId, Problem};

pub(super) fn write(problem: &Problem, id: ErrorId) -> Bytes {
    const SKELETON: &str = r#"{"title":"","status":500,"error_id":"0123456789abcdef"}"#;

    // The capacity is exact for a bare status, and `Bytes` takes a full `Vec` with no allocation.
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
        push_without_markup(&mut out, &value.to_string());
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
    let json = serde_json::to_string(text).expect("a text is always JSON");
    push_without_markup(out, &json);
}

/// Keeps the document inert if a handler with no layer sends it as HTML. In JSON, these characters
/// occur only inside strings, where an escape means the same.
fn push_without_markup(out: &mut Vec<u8>, json: &str) {
    for byte in json.bytes() {
        match byte {
            b'<' => out.extend_from_slice(br"\u003c"),
            b'>' => out.extend_from_slice(br"\u003e"),
            b'&' => out.extend_from_slice(br"\u0026"),
            _ => out.push(byte),
        }
    }
}
