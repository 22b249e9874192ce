//! Finding one text in another.

use std::ops::Range;

/// Where the text has the value, and not merely as part of a longer word or number.
pub(crate) fn occurrences<'a>(value: &'a str, text: &'a str) -> impl Iterator<Item = Range<usize>> {
    let found = text.match_indices(value);
    let places = found.map(|(start, value)| start..start + value.len());
    places.filter(|place| {
        !place.is_empty()
            && !text[..place.start].ends_with(char::is_alphanumeric)
            && !text[place.end..].starts_with(char::is_alphanumeric)
    })
}

/// Whether `outer` has such an occurrence of `inner`.
pub(crate) fn quotes(outer: &str, inner: &str) -> bool {
    // `contains` is much quicker than `match_indices`, and as a rule says no.
    outer.contains(inner) && occurrences(inner, outer).next().is_some()
}
