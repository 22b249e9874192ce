//! Masks the secrets that this crate recognises in a text. `docs/secrets.md` lists the kinds.
//!
//! Start with [`scrub`] in this file, which runs the passes. A *pass* returns the byte ranges of
//! one kind of secret, in time linear in the text. A *secret name* is a name such as `password`,
//! whose value is masked; `named.rs` has the list. `value.rs` finds where a value starts and ends.
//!
//! Errors tend to quote malformed input, which a parser would reject. So the passes go by
//! punctuation, and mask too much where a text is ambiguous.

mod bearer;
mod header;
mod jar;
mod named;
mod path;
mod pem;
mod rejected;
mod url;
mod value;

use std::borrow::Cow;
use std::ops::Range;

use super::char_classes::CharClasses;
pub(crate) use named::is_secret;
pub(crate) use path::mask_path_values;

pub(crate) const MASK: &str = "***";

/// How many bytes a pass looks behind or ahead of a delimiter, for anything but the secret itself.
/// The bound keeps each pass linear.
const NEAR: usize = 64;

/// Punctuation that is trimmed from the end of an unquoted secret, being more likely a part of the
/// surrounding sentence.
const CLOSING: [char; 9] = [')', ']', '}', '\'', '\\', '.', ',', ';', ':'];

/// The byte ranges of a text's secrets, sorted by start. The ranges may overlap.
type Ranges = Vec<Range<usize>>;

type Pass = fn(&str) -> Ranges;

/// Replaces each recognised secret in `text` with [`MASK`].
///
/// A pass runs only if `classes` has the class of character that the pass needs. Each pass sees the
/// output of the previous pass.
pub(super) fn scrub(mut text: Cow<'_, str>, classes: CharClasses) -> Cow<'_, str> {
    let passes: [(CharClasses, Pass); 11] = [
        (CharClasses::DASH, pem::keys),
        (CharClasses::AT, url::user_info),
        (CharClasses::QUERY, url::query_values),
        (CharClasses::COLON, url::path_tokens),
        (CharClasses::B_OR_Z, header::authorizations),
        (CharClasses::EQUALS_OR_QUOTE, header::cookies),
        (CharClasses::EQUALS_OR_QUOTE, rejected::values),
        (CharClasses::EQUALS_OR_QUOTE, jar::values),
        (CharClasses::EQUALS_OR_QUOTE, named::values),
        (CharClasses::DASH, named::of_flags),
        (CharClasses::B_OR_Z, bearer::tokens),
    ];
    for (_, find) in passes
        .into_iter()
        .filter(|&(needed, _)| classes.has(needed))
    {
        let ranges = find(&text);
        if !ranges.is_empty() {
            text = masked(&text, ranges).into();
        }
    }
    text
}

/// Returns `text` with each range replaced by [`MASK`]. Overlapping ranges share one mask.
fn masked(text: &str, ranges: Ranges) -> String {
    let (mut clean, mut done) = (String::with_capacity(text.len()), 0);
    for range in ranges {
        if let Some(between) = text.get(done..range.start) {
            clean.extend([between, MASK]);
        }
        done = range.end.max(done);
    }
    clean + &text[done..]
}

/// Returns the byte range of `part` within `text`. `part` must be a slice of `text`.
fn range_of(part: &str, text: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

fn ends_with_ignoring_case(text: &str, suffix: &str) -> bool {
    let start = text.len().checked_sub(suffix.len());
    start.is_some_and(|start| text.as_bytes()[start..].eq_ignore_ascii_case(suffix.as_bytes()))
}
