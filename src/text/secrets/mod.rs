//! Taking the secrets that we recognise out of a text. `docs/secrets.md` lists them.
//!
//! A parser would refuse the texts that errors are most often about, so this goes by punctuation,
//! and in doubt takes out too much. Each pass takes time linear in the text.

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

use super::marks::Marks;
pub(crate) use named::is_secret;
pub(crate) use path::mask_path_values;

pub(crate) const MASK: &str = "***";

/// How far anything but a secret is read, before or after a mark. It keeps the time linear.
const NEAR: usize = 64;

/// What follows a secret in a sentence more often than it ends one.
const CLOSING: [char; 9] = [')', ']', '}', '\'', '\\', '.', ',', ';', ':'];

/// The places of a text's secrets, in the order of their starts.
type Places = Vec<Range<usize>>;

type Pass = fn(&str) -> Places;

pub(super) fn scrub(mut text: Cow<'_, str>, marks: Marks) -> Cow<'_, str> {
    let passes: [(Marks, Pass); 11] = [
        (Marks::DASH, pem::keys),
        (Marks::AT, url::user_info),
        (Marks::QUERY, url::query_values),
        (Marks::COLON, url::path_tokens),
        (Marks::B_OR_Z, header::authorizations),
        (Marks::EQUALS_OR_QUOTE, header::cookies),
        (Marks::EQUALS_OR_QUOTE, rejected::values),
        (Marks::EQUALS_OR_QUOTE, jar::values),
        (Marks::EQUALS_OR_QUOTE, named::values),
        (Marks::DASH, named::of_flags),
        (Marks::B_OR_Z, bearer::tokens),
    ];
    for (_, find) in passes.into_iter().filter(|&(needed, _)| marks.has(needed)) {
        let places = find(&text);
        if !places.is_empty() {
            text = masked(&text, places).into();
        }
    }
    text
}

fn masked(text: &str, places: Places) -> String {
    let (mut clean, mut done) = (String::with_capacity(text.len()), 0);
    for place in places {
        if let Some(between) = text.get(done..place.start) {
            clean.extend([between, MASK]);
        }
        done = place.end.max(done);
    }
    clean + &text[done..]
}

/// The place of `part`, which is a slice of `text`.
fn place_of(part: &str, text: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

fn ends_with_ignoring_case(text: &str, suffix: &str) -> bool {
    let start = text.len().checked_sub(suffix.len());
    start.is_some_and(|start| text.as_bytes()[start..].eq_ignore_ascii_case(suffix.as_bytes()))
}
