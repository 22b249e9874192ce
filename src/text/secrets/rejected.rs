//! What a client sent for a secret's field, where serde or validator quotes it as they refuse it.

use super::named::{is_secret, name_before};
use super::{NEAR, Places, place_of, value};
use crate::text::cut;

/// What follows a field's name: in serde's text, and in validator's `Display`, `Debug` and JSON.
const COMPLAINTS: [&str; 6] = [
    " invalid type:",
    " invalid value:",
    " unknown variant ",
    " Validation error:",
    " Field(",
    "[{",
];

pub(super) fn values(text: &str) -> Places {
    let mut places = Places::new();
    if !["value", "invalid type", "unknown variant"]
        .iter()
        .any(|word| text.contains(word))
    {
        return places;
    }
    // Whether the latest field is a secret's, and whether validator's parameters have begun.
    let (mut is_secret_field, mut has_params) = (false, false);
    // Only `must_match` has an `other`. The field that it refuses repeats a secret, under any name.
    // That shows in any of its rules, so its values wait here until the field ends.
    let (mut is_match, mut waiting) = (false, Places::new());
    let mut done = 0;
    for (before, name, after) in colons(text) {
        if done > before.len() {
            continue;
        }
        let is_param = has_params && matches!(name, b"value" | b"other");
        let is_field = COMPLAINTS.iter().any(|start| after.starts_with(start));
        if !is_param && (is_field || is_secret(name)) {
            (is_match, waiting) = (false, Places::new());
        }
        let secret = match name {
            _ if before.ends_with("invalid type") || before.ends_with("invalid value") => {
                is_secret_field.then(|| of_serde(after)).flatten()
            }
            _ if is_param && (is_secret_field || is_match || name == b"other") => {
                is_match |= name == b"other";
                places.extend(waiting.drain(..).filter(|_| is_match));
                of_param(after)
            }
            _ if is_param => {
                let value = of_param(after).filter(|value| !value.is_empty());
                waiting.extend(value.map(|value| place_of(value, text)));
                // A string may spell anything.
                done = value::of_field(after, false).map_or(done, |s| place_of(s, text).end);
                None
            }
            // The `Debug` of the path that axum's rejections have.
            b"key" if !before.ends_with('"') => {
                let key = value::of_field(cut(after, 2 * NEAR), false);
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
        places.extend(secret.filter(|s| !s.is_empty()).map(|s| place_of(s, text)));
        done = places.last().map_or(0, |last| last.end).max(done);
    }
    places
}

/// For each `:`, all that is before it, the name that that ends in, and all that is after it.
fn colons(text: &str) -> impl Iterator<Item = (&str, &[u8], &str)> {
    text.match_indices(':').map(|(at, _)| {
        let near = &text.as_bytes()[at.saturating_sub(NEAR)..at];
        // An item of a list has its index after the name.
        let index = near.iter().rposition(|&byte| byte == b'[');
        let near = index
            .filter(|_| near.ends_with(b"]"))
            .map_or(near, |index| &near[..index]);
        (&text[..at], name_before(near).0, &text[at + 1..])
    })
}

/// As in ``integer `7`, expected`` or `string "a", expected`. A `map` or a `null` has no value.
fn of_serde(after: &str) -> Option<&str> {
    let start = cut(after, NEAR).find(['`', '"', '\\', ','])?;
    match after[start..].strip_prefix('`') {
        Some(rest) => rest.split("`, ").next(),
        None => value::of_field(&after[start..], false),
    }
}

/// As in `String("a")`, `Number(7)`, `"a"` or `7`. Where a list or a map ends is hard to be sure
/// of, so that takes the rest of the text.
fn of_param(after: &str) -> Option<&str> {
    value::of_field(after, false).or_else(|| {
        let start = cut(after, NEAR).find(|c: char| c.is_ascii_digit() || "[{,}".contains(c))?;
        let rest = &after[start..];
        if rest.starts_with(['[', '{']) {
            return Some(rest);
        }
        rest.split([',', ')', '}', '\n']).next()
    })
}
