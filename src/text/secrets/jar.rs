//! Finds the values in the `Debug` of a cookie or a cookie jar, whose field names aren't secret
//! names.
//!
//! Examples are the `x` in `Cookie { name: "id", value: "x" }`, and the `id=x` in `Cookie("id=x")`.

use super::{NEAR, Ranges, range_of, value};
use crate::text::cut;

pub(super) fn values(text: &str) -> Ranges {
    let mut ranges = Ranges::new();
    if !text.contains("Cookie") {
        return ranges;
    }
    let (mut done, mut is_in_jar) = (0, false);
    for (at, mark) in text.match_indices([':', '(', '{']) {
        let (before, after) = (&text[..at], &text[at + 1..]);
        is_in_jar |= before.ends_with("Cookie ") || before.ends_with("Cookies ");
        // The typed `Cookie` header holds a whole header value, and tower-cookies holds a list of
        // header values.
        let has_headers = (mark == "(" && before.ends_with("Cookie"))
            || (is_in_jar && before.ends_with(" headers"));
        let has_value = is_in_jar && before.ends_with(" value");
        let mut next = Some(after).filter(|_| at >= done && (has_headers || has_value));
        while let Some(secret) = next.and_then(item) {
            done = range_of(secret, text).end;
            if !secret.is_empty() && (has_value || secret.contains('=')) {
                ranges.push(range_of(secret, text));
            }
            let end = cut(&text[done..], NEAR).find([',', ']', ')', '}']);
            next = end.and_then(|end| text[done + end..].strip_prefix(','));
        }
    }
    ranges
}

/// Returns the contents of the string that `text` starts with, skipping the `[` of a list.
fn item(text: &str) -> Option<&str> {
    let list = text.strip_prefix(" [").or(text.strip_prefix('['));
    value::double_quoted_field(list.unwrap_or(text))
}
