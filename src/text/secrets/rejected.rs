//! Finds the value that a client sent for a secret field, where an error of serde or validator
//! quotes the rejected value.
//!
//! ```text
//! password: invalid type: integer `***`, expected a string
//! password: Validation error: length [{"value": String("***")}]
//! ```

use super::named::{is_secret, name_before};
use super::{NEAR, Ranges, range_of, value};
use crate::text::cut;

/// What follows the name and the `:` of a rejected field: in serde's text, and in validator's
/// `Display`, `Debug` and JSON.
const COMPLAINTS: [&str; 6] = [
    " invalid type:",
    " invalid value:",
    " unknown variant ",
    " Validation error:",
    " Field(",
    "[{",
];

pub(super) fn values(text: &str) -> Ranges {
    let mut ranges = Ranges::new();
    if !["value", "invalid type", "unknown variant"]
        .iter()
        .any(|word| text.contains(word))
    {
        return ranges;
    }
    // Whether the current field has a secret name, and whether validator's parameters have begun.
    let (mut is_secret_field, mut has_params) = (false, false);
    // Only validator's `must_match` rule has an `other` parameter. A field with that rule repeats a
    // secret, whatever the field's name. The field's other rules quote the value too and may come
    // first, so the values stay in `waiting` until `other` appears or the field ends.
    let (mut is_must_match, mut waiting) = (false, Ranges::new());
    let mut done = 0;
    for (before, name, after) in colons(text) {
        if done > before.len() {
            continue;
        }
        let is_param = has_params && matches!(name, b"value" | b"other");
        let is_field = COMPLAINTS.iter().any(|start| after.starts_with(start));
        if !is_param && (is_field || is_secret(name)) {
            (is_must_match, waiting) = (false, Ranges::new());
        }
        let secret = match name {
            _ if before.ends_with("invalid type") || before.ends_with("invalid value") => {
                is_secret_field.then(|| of_serde(after)).flatten()
            }
            _ if is_param && (is_secret_field || is_must_match || name == b"other") => {
                is_must_match |= name == b"other";
                ranges.extend(waiting.drain(..).filter(|_| is_must_match));
                of_param(after)
            }
            _ if is_param => {
                let value = of_param(after).filter(|value| !value.is_empty());
                waiting.extend(value.map(|value| range_of(value, text)));
                // Skip a string value, whose contents could look like more fields.
                done = value::double_quoted_field(after).map_or(done, |s| range_of(s, text).end);
                None
            }
            // In the `Debug` of axum's rejections, the path to the field has `key: "password"`.
            b"key" if !before.ends_with('"') => {
                let key = value::double_quoted_field(cut(after, 2 * NEAR));
                is_secret_field = key.is_some_and(|key| is_secret(key.as_bytes()));
                None
            }
            b"original" if is_secret_field => {
                let complaint = cut(after, NEAR).find("unknown variant");
                complaint.and_then(|at| of_serde(&after[at..]))
            }
            _ if is_secret(name) => {
                is_secret_field = true;
                after.strip_prefix(" unknown variant").and_then(of_serde)
            }
            _ => {
                is_secret_field &= !is_field;
                has_params |= name == b"params" || before.ends_with("Validation error");
                None
            }
        };
        ranges.extend(secret.filter(|s| !s.is_empty()).map(|s| range_of(s, text)));
        done = ranges.last().map_or(0, |last| last.end).max(done);
    }
    ranges
}

/// For each `:` in `text`, returns the text before, the name directly before, and the text after.
fn colons(text: &str) -> impl Iterator<Item = (&str, &[u8], &str)> {
    text.match_indices(':').map(|(at, _)| {
        let near = &text.as_bytes()[at.saturating_sub(NEAR)..at];
        // Drop the index of a list item, as in `tokens[0]:`.
        let index = near.iter().rposition(|&byte| byte == b'[');
        let near = index
            .filter(|_| near.ends_with(b"]"))
            .map_or(near, |index| &near[..index]);
        (&text[..at], name_before(near).0, &text[at + 1..])
    })
}

/// Returns the value that serde quotes, as in ``integer `7`, expected`` or `string "a", expected`.
/// serde quotes no value for a `map` or a `null`.
fn of_serde(after: &str) -> Option<&str> {
    let start = cut(after, NEAR).find(['`', '"', '\\', ','])?;
    match after[start..].strip_prefix('`') {
        Some(rest) => rest.split("`, ").next(),
        None => value::double_quoted_field(&after[start..]),
    }
}

/// Returns the value of a validator parameter, as in `String("a")`, `Number(7)`, `"a"` or `7`. The
/// end of a list or a map is hard to find reliably, so such a value takes the rest of the text.
fn of_param(after: &str) -> Option<&str> {
    value::double_quoted_field(after).or_else(|| {
        let start = cut(after, NEAR).find(|c: char| c.is_ascii_digit() || "[{,}".contains(c))?;
        let rest = &after[start..];
        if rest.starts_with(['[', '{']) {
            return Some(rest);
        }
        rest.split([',', ')', '}', ':', '\n']).next()
    })
}
