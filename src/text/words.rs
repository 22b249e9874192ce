//! Finds one text in another, as whole words.

use std::ops::Range;

/// Returns the byte ranges where `value` occurs in `text`, other than as part of a longer word or
/// number. For example, `42` occurs in `id 42.` but not in `id 1423`.
pub(crate) fn occurrences<'a>(value: &'a str, text: &'a str) -> impl Iterator<Item = Range<usize>> {
    let found = text.match_indices(value);
    let ranges = found.map(|(start, value)| start..start + value.len());
    ranges.filter(|range| {
        !range.is_empty()
            && !text[..range.start].ends_with(char::is_alphanumeric)
            && !text[range.end..].starts_with(char::is_alphanumeric)
    })
}

/// Whether `outer` contains `inner` as whole words. See [`occurrences`].
pub(crate) fn quotes(outer: &str, inner: &str) -> bool {
    // `contains` is much faster than `match_indices`, and usually returns `false`.
    outer.contains(inner) && occurrences(inner, outer).next().is_some()
}
