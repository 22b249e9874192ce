//! The values in the `Debug` of a cookie or of a jar, which has them under ordinary names.

use super::{NEAR, Places, place_of, value};
use crate::text::cut;

pub(super) fn values(text: &str) -> Places {
    let mut places = Places::new();
    if !text.contains("Cookie") {
        return places;
    }
    let (mut done, mut is_in_jar) = (0, false);
    for (at, mark) in text.match_indices([':', '(', '{']) {
        let (before, after) = (&text[..at], &text[at + 1..]);
        is_in_jar |= before.ends_with("Cookie ") || before.ends_with("Cookies ");
        // The typed header and tower-cookies keep whole headers, and the latter a list of them.
        let has_headers = (mark == "(" && before.ends_with("Cookie"))
            || (is_in_jar && before.ends_with(" headers"));
        let has_value = is_in_jar && before.ends_with(" value");
        let mut next = Some(after).filter(|_| at >= done && (has_headers || has_value));
        while let Some(secret) = next.and_then(item) {
            done = place_of(secret, text).end;
            if !secret.is_empty() && (has_value || secret.contains('=')) {
                places.push(place_of(secret, text));
            }
            let end = cut(&text[done..], NEAR).find([',', ']', ')', '}']);
            next = end.and_then(|end| text[done + end..].strip_prefix(','));
        }
    }
    places
}

/// The string that the text starts with, which may be the first of a list.
fn item(text: &str) -> Option<&str> {
    let list = text.strip_prefix(" [").or(text.strip_prefix('['));
    value::of_field(list.unwrap_or(text), false)
}
